// The coordinator of ftrl: it deals pieces in steps, epoch after epoch, and then saves the shards.
import {DataError} from '../errors.js'
import type {Input} from '../format/data/input.js'
import {settleTallies} from '../format/data/tally.js'
import {quote} from '../format/data/tokens.js'
import type {Piece} from '../format/data/types.js'
import {canonicalLabel} from '../model/labels.js'
import type {ModelStream} from '../model/model.js'
import type {Observer} from '../observer.js'
import type {FtrlJob, Standing} from '../solvers/ftrl/job.js'
import {exportCells, exportState, restoreState} from '../solvers/ftrl/state.js'
import {type Team, withTeam} from '../transport/team.js'
import {orderLabels} from './classes.js'
import {defaultWorkers} from './dealing.js'
import {biasOf, describeModel, type Run, type RunResult} from './run.js'
import type {StreamSettings} from './settings.js'

const PIECES_PER_PARSER = 4
const STEPS_IN_FLIGHT = 3
const NEGATIVES = ['0', '-1']

/** A stream is learnt from before all its labels are known, so which is positive must be settled in advance. */
class StreamLabels {
  readonly positive: string

  constructor(
    private readonly run: Run,
    private readonly saved?: string[],
  ) {
    this.positive = saved?.[1] ?? canonicalLabel(run.options.positiveLabel ?? '1')
  }

  /** Why these labels will not do, whatever others follow. */
  objection(found: string[]): string | undefined {
    const others = found.filter((label) => label !== this.positive)
    const shown = found.slice(0, 3).map(quote).join(', ')
    if (found.length > 2) return `ftrl takes two labels, but ${this.run.input.name} has ${shown}`
    const usual =
      this.positive === '1' &&
      others.length < 2 &&
      [...others, ...(this.saved?.slice(0, 1) ?? [])].every((label) => NEGATIVES.includes(label))
    if (usual) return undefined
    if (this.saved)
      return others.some((label) => label !== this.saved![0])
        ? `the labels ${shown} are not the model's, ${this.saved.map(quote).join(' and ')}`
        : undefined
    if (this.run.options.positiveLabel === undefined)
      return `ftrl needs --positive-label for labels other than 0/1 or -1/+1, such as ${shown}`
    return others.length > 1 ? `--positive-label ${quote(this.positive)} is not among the labels ${shown}` : undefined
  }

  settle(found: string[]): string[] {
    const {saved, run} = this
    const objection = this.objection(found)
    if (objection) throw new DataError(objection)
    if (!saved || found.length === 0) return orderLabels(found, run.input.name, this.positive)
    const twin = found.find((label) => !saved.includes(label))
    if (twin !== undefined) run.observer.onNote?.(`the data's label ${twin} is matched with the model's ${saved[0]}`)
    return saved
  }
}

/** Deals all pieces, or stops at a fault or a label that will not do. With fewer shards than workers, the rest parse. */
async function feed(
  team: Team<FtrlJob>,
  input: Input,
  shards: number,
  labels: StreamLabels,
  onStep: (standing: Standing) => void,
) {
  const firstParser = shards < team.size ? shards : 0
  const parsers = team.size - firstParser
  const steps: Promise<Standing[]>[] = []
  const pieces: Piece[] = []
  let sound = true
  const dispatch = async (inFlight: number) => {
    const shares = pieces.splice(0).map((piece) => ({parser: firstParser + (piece.index % parsers), piece}))
    const sharesFor = (rank: number) => shares.map((share) => (share.parser === rank ? share : {parser: share.parser}))
    const step = Promise.all(Array.from({length: team.size}, (_, rank) => team.call(rank, 'step', sharesFor(rank))))
    // A failure is reported when the step's turn comes to be awaited.
    step.catch(() => {})
    steps.push(step)
    while (steps.length > inFlight) {
      const standings = await steps.shift()!
      sound &&=
        !standings.some(({faulty}) => faulty) && !labels.objection([...new Set(standings.flatMap((standing) => standing.labels))])
      onStep(standings[0])
    }
  }
  for await (const piece of input.pieces()) {
    if (pieces.push(piece) === PIECES_PER_PARSER * parsers) await dispatch(STEPS_IN_FLIGHT)
    if (!sound) break
  }
  await dispatch(0)
}

function progressOf(observer: Observer, input: Input, epoch: number, epochs: number) {
  return ({rows, loss}: Standing) => {
    const read = input.fractionRead()
    const detail = `epoch ${epoch + 1}, ${rows} rows, loss ${(loss / Math.max(1, rows)).toFixed(4)}`
    observer.onProgress?.({stage: 'training', fraction: read === undefined ? undefined : (epoch + read) / epochs, detail})
  }
}

export async function trainStreaming(run: Run, settings: StreamSettings, resumed?: ModelStream): Promise<RunResult> {
  const {options, observer} = run
  const started = performance.now()
  const [workers, input] = options.workers === undefined ? await defaultWorkers(run.input) : [options.workers, run.input]
  const shards = options.blocks ?? (settings.batchSize === 1 ? 1 : Math.max(1, workers))
  const labels = new StreamLabels(run, resumed?.info.labels)
  const spools = settings.epochs > 1 && input.bytes === undefined
  const bias = {value: biasOf(options), z: resumed?.info.ftrl?.biasZ ?? 0, n: resumed?.info.ftrl?.biasN ?? 0}

  return withTeam('ftrl', {workers, observer}, async (team) => {
    await team.all('start', {settings, layout: input.layout, shards, positive: labels.positive, bias, spools})
    if (resumed) await restoreState(team, shards, resumed)
    const loaded = performance.now()
    const epochLoss: number[] = []
    let classes: string[] = []
    let rows = 0
    for (let epoch = 0; epoch < settings.epochs; epoch++) {
      await team.all('startEpoch')
      if (spools && epoch > 0) await team.all('replay')
      else await feed(team, input, shards, labels, progressOf(observer, input, epoch, settings.epochs))
      const ends = await team.all('endEpoch')
      if (epoch === 0) {
        const tally = settleTallies(
          ends.map((end) => end.tally),
          input.layout,
        )
        for (const note of tally.notes) observer.onNote?.(note)
        classes = labels.settle(tally.labels.map(({label}) => label))
        run.checkLabels(classes)
        rows = tally.rows
      }
      epochLoss.push(ends[0].loss / ends[0].rows)
      observer.onNote?.(`epoch ${epoch + 1}: loss ${epochLoss[epoch].toFixed(6)}`)
    }
    await team.all('close')
    const seconds = {load: (loaded - started) / 1000, solve: (performance.now() - loaded) / 1000}

    const {weights, state} = await exportCells(team, 0, 0, 1)
    const info = {...describeModel(run, settings, classes, [weights[0]]), ftrl: {biasZ: state.z[0], biasN: state.n[0]}}
    const totals = {features: 0, nonZeroWeights: Number(bias.value > 0 && weights[0] !== 0)}
    await run.save({info, chunks: exportState(team, shards, totals)})
    return {
      rows,
      ...totals,
      classes,
      rounds: settings.epochs,
      objective: null,
      gap: null,
      converged: true,
      workers,
      blocks: shards,
      seconds,
      epochLoss,
    }
  })
}
