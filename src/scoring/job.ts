import {joined} from '../arrays.js'
import {RowReader} from '../format/data/row-reader.js'
import type {Tally} from '../format/data/tally.js'
import type {Layout, Piece} from '../format/data/types.js'
import {DataError} from '../errors.js'
import type {ModelInfo} from '../model/model.js'
import {Classifier} from './classifier.js'
import {type LineFormat, predictionText} from './lines.js'
import {WeightTable} from './weight-table.js'

export interface Scored {
  /** Row by row, one per weight vector. */
  scores: Float64Array
  /** Per row, the number of its label, or -1. */
  labels: Int32Array
  /** The labels that this worker met first in these pieces. They take its next numbers. */
  newLabels: string[]
  /** A line per row, if a format was given. */
  text: string
  /** Whether a fault in the input cut the rows short. */
  faulty: boolean
}

/** A worker's part in applying a model: it holds all the weights, and scores the pieces that it is dealt. */
export class ScoreJob {
  private classifier!: Classifier
  private table!: WeightTable
  private reader!: RowReader
  private format?: LineFormat
  private labelsTold = 0

  async start(info: ModelInfo, layout: Layout, format?: LineFormat): Promise<void> {
    this.classifier = new Classifier(info)
    this.table = new WeightTable(info)
    this.reader = await RowReader.create(layout)
    this.format = format
  }

  addWeights(ids: BigInt64Array, weights: Float64Array): void {
    this.table.add(ids, weights)
  }

  score(pieces: Piece[]): Scored {
    const scores: Float64Array[] = []
    const labels: Int32Array[] = []
    let text = ''
    for (const piece of pieces) {
      const batch = this.reader.read(piece)
      if (!batch) break
      const own = this.table.score(batch)
      if (own.includes(NaN)) throw new DataError('a row has values so large that its score is undefined')
      scores.push(own)
      labels.push(batch.labels.slice())
      text += this.lines(own, batch.labels)
    }
    const {tally} = this.reader
    const newLabels = tally.labels.slice(this.labelsTold).map(({label}) => label)
    this.labelsTold += newLabels.length
    return {
      scores: joined(scores, Float64Array),
      labels: joined(labels, Int32Array),
      newLabels,
      text,
      faulty: tally.fault !== undefined,
    }
  }

  report(): Tally {
    return this.reader.tally
  }

  private lines(all: Float64Array, labels: Int32Array): string {
    const {classifier, format} = this
    if (!format) return ''
    const textOf = predictionText(classifier, format.prediction)
    let text = ''
    classifier.eachRow(all, (scores, row) => {
      text += format.withTruth ? `${this.reader.tally.labels[labels[row]].label}\t${textOf(scores)}\n` : `${textOf(scores)}\n`
    })
    return text
  }
}
