// The coordinator of predict and evaluate: it deals pieces to workers, and passes on their scores in input order.
import {availableParallelism} from 'node:os'

import {UsageError} from '../errors.js'
import type {Input} from '../format/data/input.js'
import {settleTallies, type Tally} from '../format/data/tally.js'
import type {Piece, ReadOptions} from '../format/data/types.js'
import type {OpenedModel} from '../format/model/index.js'
import {breathe} from '../observer.js'
import {checkRanges, ranges} from '../ranges.js'
import {MAX_WORKERS, type Team, withTeam} from '../transport/team.js'
import {Classifier} from './classifier.js'
import type {Scored, ScoreJob} from './job.js'
import type {LineFormat} from './lines.js'
import type {ScorerOptions} from './options.js'

/** Some rows in order. Their labels are numbered by their place in the tally that `run` gives. */
export type ScoredRows = Pick<Scored, 'scores' | 'labels' | 'text'>

/** A worker earns its start, and its copy of the weights, with this much text. */
const WORKER_BYTES = {start: 48 * 2 ** 20, perWeight: 100}
const PIECES_PER_CALL = 32
const CALLS_IN_FLIGHT = 2

export class Scorer {
  readonly classifier: Classifier

  constructor(
    readonly model: OpenedModel,
    private readonly options: ScorerOptions,
  ) {
    checkRanges(options, {threshold: ranges.finite, workers: ranges.whole(0, MAX_WORKERS)})
    if (options.threshold !== undefined && model.info.scheme !== 'binary')
      throw new UsageError('--threshold needs a model of two classes')
    this.classifier = new Classifier({...model.info, threshold: options.threshold ?? model.info.threshold})
  }

  /** How to read data for this model. */
  readOptions(labels: ReadOptions['labels']): ReadOptions {
    const {inputFormat, labelColumn, zeroBased} = this.options
    const {info} = this.classifier
    return {inputFormat, labelColumn, zeroBased: zeroBased || info.zeroBased, columns: info.columns, labels}
  }

  /** Gives every row to `visit` once, even if workers are replaced on the way. */
  async run(input: Input, format: LineFormat | undefined, visit: (rows: ScoredRows) => Promise<void>): Promise<Tally> {
    const {options} = this
    const numbers = new Map<string, number>()
    const numberOf = (label: string) => numbers.get(label) ?? numbers.set(label, numbers.size).size - 1
    const done = {calls: 0, rows: 0}
    const workers = options.workers ?? (options.master === undefined ? this.defaultWorkers(input) : undefined)
    const canRetry = () => input.rereadable
    return withTeam('score', {...options, workers, observer: options, canRetry}, async (team) => {
      await team.all('start', this.classifier.info, input.layout, format)
      for await (const {ids, weights} of this.model.chunks) await team.all('addWeights', ids, weights)
      const renumbering = Array.from({length: team.size}, (): number[] => [])
      let seen = 0
      for await (const [rank, {newLabels, ...rows}] of scoreInOrder(team, input, workers === 0)) {
        renumbering[rank].push(...newLabels.map(numberOf))
        if (seen++ < done.calls) continue
        await visit({...rows, labels: rows.labels.map((label) => (label < 0 ? label : renumbering[rank][label]))})
        done.calls++
        done.rows += rows.labels.length
        options.onProgress?.({stage: 'scoring', fraction: input.fractionRead(), detail: `${done.rows} rows`})
        await breathe(options)
      }
      const tally = settleTallies(await team.all('report'), input.layout)
      for (const note of tally.notes) options.onNote?.(note)
      return tally
    })
  }

  private defaultWorkers({bytes = 0}: Input): number {
    const weights = (this.model.count ?? Infinity) * this.classifier.vectors
    const workers = Math.min(availableParallelism(), Math.floor(bytes / (WORKER_BYTES.start + WORKER_BYTES.perWeight * weights)))
    return workers > 1 ? workers : 0
  }
}

/** Each call's result, with the worker that made it. It stops at a fault. In process, each piece is answered as it comes. */
async function* scoreInOrder(team: Team<ScoreJob>, input: Input, inProcess: boolean): AsyncGenerator<[number, Scored]> {
  const [perCall, inFlight] = inProcess ? [1, 0] : [PIECES_PER_CALL, CALLS_IN_FLIGHT * team.size]
  const calls: Promise<[number, Scored]>[] = []
  const pieces: Piece[] = []
  let turn = 0
  async function* dispatch(left: number): AsyncGenerator<[number, Scored], boolean> {
    const rank = turn++ % team.size
    calls.push(team.call(rank, 'score', pieces.splice(0)).then((scored) => [rank, scored]))
    // A failure is reported when the call's turn comes to be awaited.
    calls.at(-1)!.catch(() => {})
    while (calls.length > left) {
      const oldest = await calls.shift()!
      yield oldest
      if (oldest[1].faulty) return false
    }
    return true
  }
  for await (const piece of input.pieces()) if (pieces.push(piece) === perCall && !(yield* dispatch(inFlight))) return
  yield* dispatch(0)
}
