import {joined} from '../util/arrays.js'
import {RowReader} from '../features/row-reader.js'
import type {Tally} from '../format/data/tally.js'
import type {Layout, Piece, RowBatch} from '../format/data/types.js'
import {DataError} from '../util/errors.js'
import type {ModelInfo} from '../model/model.js'
import {Classifier} from '../model/classifier.js'
import {countCoverage, type Coverage, noCoverage} from './coverage.js'
import {csvLine, type LineFormat, predictionText} from './lines.js'
import {type Unseen, unseenCounter} from './unseen.js'
import {WeightTable} from './weight-table.js'

export interface Scored {
  /** Row by row, one per weight vector. */
  scores: Float64Array
  /** Per row, the number of its label, or -1. */
  labels: Int32Array
  /** Per row, its target or NaN, if the labels are read as targets. */
  targets?: Float64Array
  /** Per row, if they are read. */
  weights?: Float64Array
  keys?: Float64Array
  /** The labels that this worker met first in these pieces. They take its next numbers. */
  newLabels: string[]
  /** A line per row, if a format was given. */
  text: string
  /** The first is counted for a model without a pipeline, and the second for one with. */
  coverage: Coverage
  unseen: Unseen
  /** The worker's first warning, from these pieces or earlier ones. */
  warning?: Tally['warning']
  /** Whether a fault in the input cut the rows short. */
  faulty: boolean
}

/** A worker's part in applying a model: it holds the weights that it is sent, and scores the pieces that it is given. */
export class ScoreJob {
  private classifier!: Classifier
  private table!: WeightTable
  private reader!: RowReader
  private format?: LineFormat
  private countUnseen?: ReturnType<typeof unseenCounter>
  private labelsTold = 0

  async start(info: ModelInfo, layout: Layout, format?: LineFormat): Promise<void> {
    this.classifier = new Classifier(info)
    this.table = new WeightTable(info)
    this.reader = await RowReader.create(layout)
    this.format = format
    this.countUnseen = info.pipeline && unseenCounter(info.pipeline)
  }

  clearWeights(): void {
    this.table = new WeightTable(this.classifier.info)
  }

  addWeights(ids: BigInt64Array, weights: Float64Array): void {
    this.table.add(ids, weights)
  }

  score(pieces: Piece[]): Scored {
    const scores: Float64Array[] = []
    const labels: Int32Array[] = []
    const perRow = {targets: [] as Float64Array[], weights: [] as Float64Array[], keys: [] as Float64Array[]}
    const whole = (parts: Float64Array[]) => (parts.length > 0 ? joined(parts, Float64Array) : undefined)
    const coverage = noCoverage()
    const unseen: Unseen = new Map()
    let text = ''
    for (const piece of pieces) {
      const rows = this.reader.readUnmapped(piece, (raw) => this.countUnseen?.(unseen, raw, this.table))
      if (!rows) break
      for (const [batch] of this.reader.mapped(rows)) {
        const own = this.table.score(batch)
        if (own.includes(NaN)) throw new DataError('a row has values so large that its score is undefined')
        if (!this.countUnseen) countCoverage(coverage, batch, piece.index, this.table, this.classifier.info.width)
        scores.push(own)
        labels.push(batch.labels.slice())
        for (const name of ['targets', 'weights', 'keys'] as const) if (batch[name]) perRow[name].push(batch[name].slice())
        text += this.lines(own, batch)
      }
    }
    const {tally} = this.reader
    const newLabels = tally.labels.slice(this.labelsTold).map(({label}) => label)
    this.labelsTold += newLabels.length
    return {
      scores: joined(scores, Float64Array),
      labels: joined(labels, Int32Array),
      targets: whole(perRow.targets),
      weights: whole(perRow.weights),
      keys: whole(perRow.keys),
      newLabels,
      text,
      coverage,
      unseen,
      warning: tally.warning,
      faulty: tally.fault !== undefined,
    }
  }

  report(): Tally {
    return this.reader.tally
  }

  private lines(all: Float64Array, {labels, targets, kept}: RowBatch): string {
    const {classifier, format} = this
    if (!format) return ''
    const textOf = predictionText(classifier, format.prediction)
    let text = ''
    classifier.eachRow(all, (scores, row) => {
      const truth = format.withTruth ? [targets ? String(targets[row]) : this.reader.tally.labels[labels[row]].label] : []
      if (kept) text += csvLine([...kept[row], ...truth, ...textOf(scores).split('\t')])
      else text += format.withTruth ? `${truth[0]}\t${textOf(scores)}\n` : `${textOf(scores)}\n`
    })
    return text
  }
}
