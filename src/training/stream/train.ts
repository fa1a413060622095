// The coordinator of ftrl: a scan if a flag needs the whole input first, the epochs, and then the saving of the shards.
import {createHash} from 'node:crypto'

import {joined, sum} from '../../util/arrays.js'
import {DataError} from '../../util/errors.js'
import {picked} from '../../util/sorting.js'
import {repeatable} from '../../format/model/chunks.js'
import type {Tally} from '../../format/data/tally.js'
import type {ModelInfo, WeightChunk} from '../../model/model.js'
import type {Pass, Position} from './job.js'
import type {StateChunk} from '../../solvers/ftrl/shard.js'
import {exportCells, exportState, restoreState} from './state.js'
import {keepsLabels} from '../../format/data/tokens.js'
import type {Checkpoint} from '../checkpoint.js'
import {workersFor} from '../../workers/count.js'
import {type PassListener, runPass, type Stream} from './passes.js'
import {labelWarnings} from '../label-checks.js'
import type {RunResult} from '../result.js'
import {biasInfo, biasOf, describeModel, onWorkers, openCheckpoint, type Run} from '../run.js'
import {drawsFolds} from '../options/options.js'
import {holdOutOption} from '../options/topics/validation.js'
import type {Folds, RowFacts} from '../selection/cross-validation.js'
import type {StreamSettings} from '../options/settings.js'
import {streamJob} from './definition.js'
import {choosesPositive, findPositive, StreamLabels} from './labels.js'
import {checkRowCount, checkNamedWeights, classWeights, namedWeights, weightSums} from '../weights.js'

/** The first part of a checkpoint's state. The chunks of the shards follow it. */
interface SavedPass {
  position: Position
  bias: {z: number; n: number}
  epochLoss: number[]
}

const needsScan = ({options, checkpointFile}: Run) =>
  options.classWeight === 'balanced' || options.scale !== undefined || drawsFolds(options) || Boolean(checkpointFile?.lasting)

class Learner {
  private known?: {rows: number; info: ModelInfo}
  private classCosts: number[]

  constructor(
    private readonly run: Run,
    private readonly settings: StreamSettings,
    private readonly stream: Stream,
    private readonly checkpoint: Checkpoint,
  ) {
    // The negative label is not known yet, so it gets the weight of any other that is named.
    const named = namedWeights(run.options, keepsLabels(run.input.layout))
    const {positive} = stream.labels
    this.classCosts = [[...named].find(([label]) => label !== positive)?.[1] ?? 1, named.get(positive) ?? 1]
  }

  /** The number of rows and the model's description, which the first pass finds. */
  get facts() {
    return this.known!
  }

  /** Starts from nothing, or from the model of `--resume`. */
  async reset(): Promise<void> {
    const {resumed} = this.run
    const {pool, shards} = this.stream
    await pool.all('reset', {z: resumed?.info.ftrl?.biasZ ?? 0, n: resumed?.info.ftrl?.biasN ?? 0})
    if (resumed) await restoreState(pool, shards, resumed.chunks)
  }

  /** Reads the input without learning, for the class weights, the scales and the checkpoint's fingerprint. */
  async scan(): Promise<RowFacts> {
    const {options, observer, rowWeights, resumed, checkpointFile} = this.run
    const {
      targets,
      weights: ownWeights,
      digests,
    } = await this.pass('scanning', {
      kind: 'scan',
      classCosts: [1, 1],
      rowCosts: rowWeights,
      digests: checkpointFile?.lasting,
    })
    const classes = joined(targets, Uint8Array)
    const weights = this.stream.input.layout.weighted
      ? joined(ownWeights, Float64Array).map((weight, row) => weight * (rowWeights?.[row] ?? 1))
      : rowWeights
    const pieces = (await this.stream.pool.all('takePieceKeys')).flat().sort(([a], [b]) => a - b)
    const keys = joined(
      pieces.map(([, own]) => own),
      Float64Array,
    )
    const sums = weightSums(classes, 2, weights)
    this.classCosts = classWeights(options, this.facts.info.labels, sums, observer)
    await this.stream.pool.all('finishScales', sum(sums))
    await this.checkpoint.bind(async () => {
      const hash = createHash('sha256')
        .update(digests.join())
        .update(rowWeights ?? '')
        .update(holdOutOption(options) ? keys : '')
      for await (const {ids, state} of resumed?.chunks ?? []) hash.update(ids).update(state!.z).update(state!.n)
      return hash.digest('hex')
    })
    return {classes, weights, keys}
  }

  /** Runs the epochs, from where the checkpoint's step was left if it was, and gives their losses. */
  async learn(step: string, rowCosts: Float64Array | undefined): Promise<number[]> {
    const {run, checkpoint, settings} = this
    const saved = await this.restore(step)
    const epochLoss = saved?.epochLoss ?? []
    for (let from = saved?.position; epochLoss.length < settings.epochs; from = undefined) {
      const save = (position: Position) => checkpoint.save(step, this.snapshot(position, epochLoss))
      const pass: Pass = {kind: 'learn', classCosts: this.classCosts, rowCosts, from}
      const {position} = await this.pass(step, pass, epochLoss.length, () => (checkpoint.due ? save : undefined))
      if (position.mass === 0 && this.stream.input.layout.weighted) throw new DataError('every row weight is 0')
      epochLoss.push(position.loss / (position.mass || 1))
      if (step === 'training') run.observer.onNote?.(`epoch ${epochLoss.length}: loss ${epochLoss.at(-1)!.toFixed(6)}`)
      if (epochLoss.length < settings.epochs && checkpoint.due) await save({rows: 0, loss: 0, mass: 0})
    }
    return epochLoss
  }

  async score(stage: string): Promise<Float64Array> {
    return joined((await this.pass(stage, {kind: 'score', classCosts: [0, 0]})).scores, Float64Array)
  }

  /** The distinct ids and the non-zero weights are counted as they pass. */
  async *chunks(totals: {features: number; nonZeroWeights: number}): AsyncGenerator<WeightChunk> {
    for await (const chunk of exportState(this.stream.pool, this.stream.shards)) {
      totals.features += chunk.ids.length
      for (let i = 0; i < chunk.ids.length; i++) if (chunk.weights[i] !== 0) totals.nonZeroWeights++
      yield chunk
    }
  }

  async largestId(): Promise<number> {
    let largest: bigint | undefined
    for await (const {ids} of exportState(this.stream.pool, this.stream.shards))
      for (const id of ids) if (largest === undefined || id > largest) largest = id
    return Number(largest ?? 0)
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
    if (!this.known) {
      this.known = this.checkData(result.tally)
      if (result.followsLabel)
        run.observer.onWarning?.(
          `the rows of ${run.input.name} are largely sorted or grouped by label, and ftrl learns from them in that order, so its model favours the last class and its loss looks better than it is; shuffle the rows, or use another --solver`,
        )
      // Without a scan the sums of the classes' weights are unknown, so only the named weights can be checked.
      if (pass.kind !== 'scan') classWeights(run.options, this.known.info.labels, [1, 1], run.observer)
    }
    return result
  }

  private checkData({labels: counts, rows, notes}: Tally) {
    const {run} = this
    for (const note of notes) run.observer.onNote?.(note)
    const found = counts.map(({label}) => label)
    const info = describeModel(run, this.settings, this.stream.labels.settle(found), found)
    for (const warning of labelWarnings(counts, run.input.layout)) run.observer.onWarning?.(warning)
    run.check(info)
    checkRowCount(run.rowWeights, rows, run.input.name)
    // A weight for a label that the data lacks may already have been applied to the negative class, so even with -w it is an error.
    checkNamedWeights(run.options, info.labels)
    return {rows, info}
  }

  private async *snapshot(position: Position, epochLoss: number[]): AsyncIterable<SavedPass | Omit<StateChunk, 'weights'>> {
    const {pool, shards} = this.stream
    const {z, n} = (await exportCells(pool, 0, 0, 1)).state
    yield {position, epochLoss, bias: {z: z[0], n: n[0]}}
    for await (const {ids, state} of exportState(pool, shards)) yield {ids, state}
  }

  private async restore(step: string): Promise<SavedPass | undefined> {
    const parts = this.checkpoint.stateOf(step)?.[Symbol.asyncIterator]()
    if (!parts) return undefined
    const saved = (await parts.next()).value as SavedPass
    await this.stream.pool.all('reset', saved.bias)
    await restoreState(this.stream.pool, this.stream.shards, {[Symbol.asyncIterator]: () => parts as AsyncIterator<StateChunk>})
    return saved
  }
}

/** `stage` goes before the name of each fold's step. */
async function scoreHeldOut(run: Run, learner: Learner, checkpoint: Checkpoint, folds: Folds, stage = ''): Promise<Float64Array> {
  const {ofRow, sources, count} = folds
  const heldOut = new Float64Array(ofRow.length)
  for (let fold = 0; fold < count; fold++) {
    const step = `${stage}fold ${fold + 1} of ${count}`
    const scores = await checkpoint.once(step, async () => {
      await learner.reset()
      await learner.learn(
        step,
        folds.trainingShares(fold).map((share, row) => share * (run.rowWeights?.[row] ?? 1)),
      )
      const all = await learner.score(step)
      return (sources ? picked(all, sources) : all).filter((_, row) => ofRow[row] === fold)
    })
    for (let row = 0, k = 0; k < scores.length; row++) if (ofRow[row] === fold) heldOut[row] = scores[k++]
  }
  return heldOut
}

async function crossValidate(run: Run, learner: Learner, checkpoint: Checkpoint, rows: RowFacts) {
  const {accept, assess, drawFolds} = await import('../selection/held-out.js')
  const {CHECKING_GROUPS, checkSuspectedGroups} = await import('../selection/suspected-groups.js')
  const {info} = learner.facts
  const folds = drawFolds(run, rows, info)
  const assessment = assess(run, info, await scoreHeldOut(run, learner, checkpoint, folds), folds)
  const accepted = accept(run, assessment)
  const warning = await checkSuspectedGroups(run, info, folds, assessment, (grouped) =>
    scoreHeldOut(run, learner, checkpoint, grouped, `${CHECKING_GROUPS}, `),
  )
  if (warning) run.observer.onWarning?.(warning)
  if (run.options.folds !== undefined) return {...accepted, crossValidation: assessment.crossValidation, nonZeroWeights: null}
  await learner.reset()
  return accepted
}

export function trainStreaming(planned: Run, settings: StreamSettings): Promise<RunResult> {
  const {options} = planned
  const started = performance.now()
  // The workers follow the input's size alone. Unlike the other solvers, ftrl does not copy every id's weight to every worker.
  const {bytes} = planned.input
  const chosen = options.workers ?? (bytes === undefined || options.master !== undefined ? undefined : workersFor(bytes))
  const placed = {...planned, options: {...options, workers: chosen}}
  const rereads = settings.epochs > 1 || needsScan(planned) || choosesPositive(planned)
  return onWorkers(streamJob, placed, {rereads}, async (pool, input, workers) => {
    const run = {...planned, input}
    const labels = new StreamLabels(run, choosesPositive(run) ? await findPositive(input) : options.positiveLabel)
    const checkpoint = await openCheckpoint(run, settings, settings.batchSize === 1 ? 1 : pool.firstSize)
    const shards = checkpoint.blocks
    const learner = new Learner(run, settings, {pool, input, shards, labels}, checkpoint)
    await pool.all('start', {settings, layout: input.layout, shards, positive: labels.positive, bias: biasOf(options)})
    await learner.reset()
    const scanned = needsScan(run) ? await learner.scan() : undefined

    const ready = performance.now()
    const validation = drawsFolds(options) ? await crossValidate(run, learner, checkpoint, scanned!) : {}
    const outcome = {
      ...validation,
      ...(options.folds === undefined && {epochLoss: await learner.learn('training', run.rowWeights)}),
    }
    const seconds = {load: (ready - started) / 1000, solve: (performance.now() - ready) / 1000}

    const {rows, info} = learner.facts
    const {weights, state} = await exportCells(pool, 0, 0, 1)
    const totals = {features: 0, nonZeroWeights: Number(biasOf(options) > 0 && weights[0] !== 0)}
    // z and n mean nothing without the factors of --scale, which no format holds.
    const ftrl = settings.scale ? undefined : {biasZ: state.z[0], biasN: state.n[0]}
    if (options.folds === undefined) {
      // The state lists every id, and so gives the width. Without it, the ids of zero weights are dropped.
      const width = ftrl ? undefined : await learner.largestId()
      // The chunks are read a second time only to rescue a model that could not be saved.
      const chunks = repeatable(() => learner.chunks(totals))
      const {threshold = info.threshold} = validation
      await run.save({info: {...info, threshold, bias: biasInfo(options, [weights[0]]), ftrl, width}, chunks})
    } else for await (const {ids} of exportState(pool, shards)) totals.features += ids.length
    const noGap = {rounds: settings.epochs, objective: null, gap: null, converged: true}
    return {solver: 'ftrl', rows, classes: info.labels, ...totals, ...noGap, workers, blocks: shards, seconds, ...outcome}
  })
}
