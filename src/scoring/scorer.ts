// The coordinator of predict and evaluate: it assigns pieces to workers, and passes on their scores in input order.
import {UsageError} from '../util/errors.js'
import type {Input} from '../format/data/input.js'
import {describeFault, settleTallies, type Tally} from '../format/data/tally.js'
import type {Piece, ReadOptions} from '../format/data/types.js'
import type {OpenedModel} from '../format/model/index.js'
import {usableCores} from '../util/machine.js'
import {yieldToEventLoop} from '../util/observer.js'
import {CallsInFlight} from '../workers/in-flight.js'
import {addCoverage, noCoverage, reportCoverage} from './coverage.js'
import {scoringJob} from './definition.js'
import {type WorkerPool, withPool} from '../workers/pool.js'
import {Classifier} from '../model/classifier.js'
import {isBinary, type ModelInfo} from '../model/model.js'
import {statedThreshold, thresholdNote} from '../model/threshold.js'
import {flagOf} from '../util/ranges.js'
import {hasMap, workFactor} from '../model/pipeline.js'
import type {Scored, ScoreJob} from './job.js'
import type {LineFormat} from './lines.js'
import type {Batch} from './lookup.js'
import type {ScorerOptions} from './options.js'
import {addUnseen, reportUnseen, type Unseen} from './unseen.js'

/** Some rows in order. Their labels are numbered by their place in the tally that `run` gives. */
export type ScoredRows = Pick<Scored, 'scores' | 'labels' | 'targets' | 'weights' | 'keys' | 'text'>

/** Starting a worker, and copying the weights to it, pays only if it gets this much text. */
const WORKER_BYTES = {start: 48 * 2 ** 20, perWeight: 100}
/** The size from which a model is not loaded: for any input, and for one with fewer bytes than the model has weights. */
const LOOKUP_WEIGHTS = {always: 2 ** 24, smallInput: 2 ** 20}
const PIECES_PER_CALL = 32
const CALLS_IN_FLIGHT = 2

function thresholdFor(info: ModelInfo, options: ScorerOptions): number {
  const [flag, other] = (['threshold', 'probabilityThreshold'] as const).filter((name) => options[name] !== undefined).map(flagOf)
  if (other) throw new UsageError(`give ${flag} or ${other}, not both`)
  if (flag && !isBinary(info)) throw new UsageError(`${flag} needs a model of two classes`)
  const {hasProbabilities} = new Classifier(info)
  if (options.probabilityThreshold !== undefined && !hasProbabilities)
    throw new UsageError(
      '--probability-threshold needs a model with probabilities; train with --loss logistic or --calibrate, or give --threshold',
    )
  const note = hasProbabilities && thresholdNote(options, info.calibration)
  if (note) options.onNote?.(note)
  return statedThreshold(options, info.calibration) ?? info.threshold
}

export class Scorer {
  readonly classifier: Classifier

  constructor(
    readonly model: OpenedModel,
    private readonly options: ScorerOptions,
  ) {
    this.classifier = new Classifier({...model.info, threshold: thresholdFor(model.info, options)})
  }

  /** What this model adds to the user's options for reading data. */
  readOptions(labels: ReadOptions['labels']): ReadOptions {
    const {info} = this.classifier
    // Only predictions are awaited row by row, and they need labels only in order to print them.
    const live = labels === 'optional' || ('withTruth' in this.options && this.options.withTruth === true)
    const model = {columns: info.columns, pipeline: info.pipeline, modelLabels: info.labels, modelWidth: info.width}
    return {zeroBased: this.options.zeroBased || info.zeroBased, ...model, labels, live}
  }

  /** Gives every row to `visit` once, even if workers are replaced on the way. */
  async run(input: Input, format: LineFormat | undefined, visit: (rows: ScoredRows) => Promise<void>): Promise<Tally> {
    const {options} = this
    const numbers = new Map<string, number>()
    const numberOf = (label: string) => numbers.get(label) ?? numbers.set(label, numbers.size).size - 1
    const done = {calls: 0, rows: 0, warned: false}
    const covered = noCoverage()
    const allUnseen: Unseen = new Map()
    const workers = options.workers ?? (options.master === undefined ? this.defaultWorkers(input) : undefined)
    const canRetry = () => input.rereadable
    return withPool(scoringJob, {...options, workers, observer: options, canRetry}, async (pool) => {
      await pool.all('start', this.classifier.info, input.layout, format)
      const batches = this.looksUp(input)
        ? (await import('./lookup.js')).batchesOf(this.model, input, options)
        : [{weights: this.model.chunks, pieces: input.pieces()}]
      const renumbering = Array.from({length: pool.size}, (): number[] => [])
      let seen = 0
      for await (const [rank, {newLabels, coverage, unseen, warning, ...rows}] of scoreBatches(pool, batches, workers === 0)) {
        for (const label of newLabels) renumbering[rank].push(numberOf(label))
        if (seen++ < done.calls) continue
        // The results come in input order, so this is the input's first warning. A live input gets it before the row's answer.
        if (warning && !done.warned) options.onWarning?.(describeFault(warning))
        done.warned ||= warning !== undefined
        await visit({...rows, labels: rows.labels.map((label) => (label < 0 ? label : renumbering[rank][label]))})
        addCoverage(covered, coverage)
        addUnseen(allUnseen, unseen)
        done.calls++
        done.rows += rows.labels.length
        options.onProgress?.({stage: 'scoring', fraction: input.fractionRead(), detail: `${done.rows} rows`})
        await yieldToEventLoop(options)
      }
      const tally = settleTallies(await pool.all('report'), input.layout)
      for (const note of tally.notes) options.onNote?.(note)
      const {pipeline} = this.model.info
      if (pipeline) reportUnseen(allUnseen, pipeline, options)
      else reportCoverage(covered, this.model, input.layout, options)
      return tally
    })
  }

  /** Whether to look the input's ids up in the model's file, instead of loading the model. */
  private looksUp({bytes = Infinity}: Input): boolean {
    const {scan, count = 0} = this.model
    const weights = count * this.classifier.vectors
    // A cross or a kernel can make thousands of ids of a few bytes.
    const isSmallInput = !hasMap(this.model.info.pipeline) && weights >= Math.max(LOOKUP_WEIGHTS.smallInput, bytes)
    return scan !== undefined && (weights >= LOOKUP_WEIGHTS.always || isSmallInput)
  }

  private defaultWorkers({bytes = 0}: Input): number {
    const weights = (this.model.count ?? Infinity) * this.classifier.vectors
    const work = bytes * workFactor(this.model.info.pipeline?.steps)
    const workers = Math.min(usableCores(), Math.floor(work / (WORKER_BYTES.start + WORKER_BYTES.perWeight * weights)))
    return workers > 1 ? workers : 0
  }
}

async function* scoreBatches(
  pool: WorkerPool<ScoreJob>,
  batches: AsyncIterable<Batch> | Batch[],
  inProcess: boolean,
): AsyncGenerator<[number, Scored]> {
  let isFirst = true
  for await (const batch of batches) {
    if (!isFirst) await pool.all('clearWeights')
    isFirst = false
    for await (const {ids, weights} of batch.weights) await pool.all('addWeights', ids, weights)
    if (!(yield* scoreInOrder(pool, batch, inProcess))) return
  }
}

/** Each call's result, with the worker that made it. It returns false at a fault. In process, each piece is answered as it comes. */
async function* scoreInOrder(
  pool: WorkerPool<ScoreJob>,
  batch: Batch,
  inProcess: boolean,
): AsyncGenerator<[number, Scored], boolean> {
  const [perCall, inFlight] = inProcess ? [1, 0] : [PIECES_PER_CALL, CALLS_IN_FLIGHT * pool.size]
  const calls = new CallsInFlight<[number, Scored]>()
  const pieces: Piece[] = []
  let turn = 0
  /** Makes a call, and gives results until `left` are in flight. It returns false at a fault. */
  async function* dispatch(left: number): AsyncGenerator<[number, Scored], boolean> {
    const rank = turn++ % pool.size
    calls.add(pool.call(rank, 'score', pieces.splice(0)).then((scored) => [rank, scored]))
    for await (const result of calls.results(left)) {
      yield result
      if (result[1].faulty) return false
    }
    return true
  }
  for await (const piece of batch.pieces) {
    const paused = 'text' in piece && piece.beforePause
    if (pieces.push(piece) < perCall && !paused) continue
    if (!(yield* dispatch(paused ? 0 : inFlight))) return false
  }
  return yield* dispatch(0)
}
