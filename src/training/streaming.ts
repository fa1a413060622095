// The coordinator of ftrl: a survey if a flag needs the whole input first, the epochs, and then the saving of the shards.
import {createHash} from 'node:crypto'

import {joined} from '../arrays.js'
import type {Tally} from '../format/data/tally.js'
import type {ModelInfo, WeightChunk} from '../model/model.js'
import type {Pass, Position} from '../solvers/ftrl/job.js'
import type {StateChunk} from '../solvers/ftrl/shard.js'
import {exportCells, exportState, restoreState} from '../solvers/ftrl/state.js'
import type {Journal} from './journal.js'
import {type PassListener, runPass, type Stream} from './passes.js'
import type {RunResult} from './result.js'
import {biasInfo, biasOf, describeModel, onWorkers, openJournal, type Run} from './run.js'
import type {StreamSettings} from './settings.js'
import {StreamLabels} from './stream-labels.js'
import {checkRowCount, classWeights, massesOf, namedWeights} from './weights.js'

/** The first part of a checkpoint's state. The chunks of the shards follow it. */
interface SavedPass {
  position: Position
  bias: {z: number; n: number}
  epochLoss: number[]
}

const needsSurvey = ({options, store}: Run) =>
  options.classWeight === 'balanced' || options.scale !== undefined || options.folds !== undefined || Boolean(store?.lasting)

class Learner {
  private known?: {rows: number; info: ModelInfo}
  private classCosts: number[]

  constructor(
    private readonly run: Run,
    private readonly settings: StreamSettings,
    private readonly stream: Stream,
    private readonly journal: Journal,
  ) {
    // The negative label is not known yet, so it gets the weight of any other that is named.
    const named = namedWeights(run.options)
    const {positive} = stream.labels
    this.classCosts = [[...named].find(([label]) => label !== positive)?.[1] ?? 1, named.get(positive) ?? 1]
  }

  /** Known after any pass. */
  get facts() {
    return this.known!
  }

  /** Starts from nothing, or from the model of `--resume`. */
  async reset(): Promise<void> {
    const {resumed} = this.run
    const {team, shards} = this.stream
    await team.all('reset', {z: resumed?.info.ftrl?.biasZ ?? 0, n: resumed?.info.ftrl?.biasN ?? 0})
    if (resumed) await restoreState(team, shards, resumed.chunks)
  }

  /** Gives each row's class. */
  async survey(): Promise<Uint8Array> {
    const {options, observer, rowWeights, resumed, store} = this.run
    const {targets, digests} = await this.pass('surveying', {
      kind: 'survey',
      classCosts: [1, 1],
      rowCosts: rowWeights,
      digests: store?.lasting,
    })
    const classes = joined(targets, Uint8Array)
    const masses = massesOf(classes, 2, rowWeights)
    this.classCosts = classWeights(options, this.facts.info.labels, masses, observer)
    await this.stream.team.all('settleScales', masses[0] + masses[1])
    await this.journal.bind(async () => {
      const hash = createHash('sha256')
        .update(digests.join())
        .update(rowWeights ?? '')
      for await (const {ids, state} of resumed?.chunks ?? []) hash.update(ids).update(state!.z).update(state!.n)
      return hash.digest('hex')
    })
    return classes
  }

  /** Runs the epochs, from where the journal's step was left if it was, and gives their losses. */
  async learn(step: string, rowCosts: Float64Array | undefined): Promise<number[]> {
    const {run, journal, settings} = this
    const saved = await this.restore(step)
    const epochLoss = saved?.epochLoss ?? []
    for (let from = saved?.position; epochLoss.length < settings.epochs; from = undefined) {
      const save = (position: Position) => journal.save(step, this.snapshot(position, epochLoss))
      const pass: Pass = {kind: 'learn', classCosts: this.classCosts, rowCosts, from}
      const {position} = await this.pass(step, pass, epochLoss.length, () => (journal.due ? save : undefined))
      epochLoss.push(position.loss / (position.mass || 1))
      if (run.options.folds === undefined)
        run.observer.onNote?.(`epoch ${epochLoss.length}: loss ${epochLoss.at(-1)!.toFixed(6)}`)
      if (epochLoss.length < settings.epochs && journal.due) await save({rows: 0, loss: 0, mass: 0})
    }
    return epochLoss
  }

  async score(stage: string): Promise<Float64Array> {
    return joined((await this.pass(stage, {kind: 'score', classCosts: [0, 0]})).scores, Float64Array)
  }

  /** The distinct ids and the non-zero weights are counted as they pass. */
  async *chunks(totals: {features: number; nonZeroWeights: number}): AsyncIterable<WeightChunk> {
    for await (const chunk of exportState(this.stream.team, this.stream.shards)) {
      totals.features += chunk.ids.length
      for (let i = 0; i < chunk.ids.length; i++) if (chunk.weights[i] !== 0) totals.nonZeroWeights++
      yield chunk
    }
  }

  private async pass(stage: string, pass: Pass, epoch = 0, wantsPause?: PassListener['wantsPause']) {
    const {run, stream} = this
    const onStep = ({rows, loss, mass}: Position) => {
      const read = stream.input.fractionRead()
      if (pass.kind !== 'learn' || mass === 0) return run.observer.onProgress?.({stage, fraction: read, detail: `${rows} rows`})
      run.record?.(stage === 'training' ? '' : stage, loss / mass, 0)
      const detail = `epoch ${epoch + 1}, ${rows} rows, loss ${(loss / mass).toFixed(4)}`
      run.observer.onProgress?.({stage, fraction: read === undefined ? undefined : (epoch + read) / this.settings.epochs, detail})
    }
    const result = await runPass(stream, pass, {onStep, wantsPause})
    this.known ??= this.vet(result.tally)
    return result
  }

  private vet({labels: counts, rows, notes}: Tally) {
    const {run} = this
    for (const note of notes) run.observer.onNote?.(note)
    const found = counts.map(({label}) => label)
    const info = describeModel(run, this.settings, this.stream.labels.settle(found), found)
    run.check(info)
    checkRowCount(run.rowWeights, rows, run.input.name)
    // A weight for an absent label may already have gone to the negative one, so even under -w it is an error.
    // A survey goes on to give the warnings.
    classWeights(
      {classWeight: Object.fromEntries(namedWeights(run.options))},
      info.labels,
      [1, 1],
      needsSurvey(run) ? {} : run.observer,
    )
    return {rows, info}
  }

  private async *snapshot(position: Position, epochLoss: number[]): AsyncIterable<SavedPass | Omit<StateChunk, 'weights'>> {
    const {team, shards} = this.stream
    const {z, n} = (await exportCells(team, 0, 0, 1)).state
    yield {position, epochLoss, bias: {z: z[0], n: n[0]}}
    for await (const {ids, state} of exportState(team, shards)) yield {ids, state}
  }

  private async restore(step: string): Promise<SavedPass | undefined> {
    const parts = this.journal.stateOf(step)?.[Symbol.asyncIterator]()
    if (!parts) return undefined
    const saved = (await parts.next()).value as SavedPass
    await this.stream.team.all('reset', saved.bias)
    await restoreState(this.stream.team, this.stream.shards, {[Symbol.asyncIterator]: () => parts as AsyncIterator<StateChunk>})
    return saved
  }
}

async function crossValidate(run: Run, learner: Learner, journal: Journal, classes: Uint8Array) {
  const folds = new (await import('./cross-validation.js')).Folds(run, classes, learner.facts.info)
  const heldOut = new Float64Array(classes.length)
  for (let fold = 0; fold < folds.count; fold++) {
    const step = `fold ${fold + 1} of ${folds.count}`
    const scores = await journal.once(step, async () => {
      await learner.reset()
      await learner.learn(
        step,
        heldOut.map((_, row) => (folds.ofRow[row] === fold ? 0 : (run.rowWeights?.[row] ?? 1))),
      )
      return (await learner.score(step)).filter((_, row) => folds.ofRow[row] === fold)
    })
    for (let row = 0, k = 0; k < scores.length; row++) if (folds.ofRow[row] === fold) heldOut[row] = scores[k++]
  }
  return folds.judge(heldOut)
}

export function trainStreaming(run: Run, settings: StreamSettings): Promise<RunResult> {
  const {options} = run
  const started = performance.now()
  return onWorkers('ftrl', run, {rereads: settings.epochs > 1 || needsSurvey(run)}, async (team, input, workers) => {
    const shards = options.blocks ?? (settings.batchSize === 1 ? 1 : team.firstSize)
    const labels = new StreamLabels(run, run.resumed?.info.labels)
    const journal = await openJournal(run, settings, shards)
    const learner = new Learner(run, settings, {team, input, shards, labels}, journal)
    await team.all('start', {settings, layout: input.layout, shards, positive: labels.positive, bias: biasOf(options)})
    await learner.reset()
    const classes = needsSurvey(run) ? await learner.survey() : undefined

    const ready = performance.now()
    const outcome =
      options.folds === undefined
        ? {epochLoss: await learner.learn('training', run.rowWeights)}
        : {crossValidation: await crossValidate(run, learner, journal, classes!), nonZeroWeights: null}
    const seconds = {load: (ready - started) / 1000, solve: (performance.now() - ready) / 1000}

    const {rows, info} = learner.facts
    const {weights, state} = await exportCells(team, 0, 0, 1)
    const totals = {features: 0, nonZeroWeights: Number(biasOf(options) > 0 && weights[0] !== 0)}
    // z and n mean nothing without the factors of --scale, which no format holds.
    const ftrl = settings.scale ? undefined : {biasZ: state.z[0], biasN: state.n[0]}
    if (options.folds === undefined)
      await run.save({info: {...info, bias: biasInfo(options, [weights[0]]), ftrl}, chunks: learner.chunks(totals)})
    else for await (const {ids} of exportState(team, shards)) totals.features += ids.length
    const unproved = {rounds: settings.epochs, objective: null, gap: null, converged: true}
    return {solver: 'ftrl', rows, classes: info.labels, ...totals, ...unproved, workers, blocks: shards, seconds, ...outcome}
  })
}
