import {DataError, UsageError} from '../errors.js'
import type {DataOptions, ReadOptions, RowBatch} from '../format/data/types.js'
import {openModel} from '../format/model/index.js'
import {compareLabels} from '../model/labels.js'
import type {ModelInfo} from '../model/model.js'
import type {Observer} from '../observer.js'
import {checkRanges, ranges} from '../ranges.js'
import {WeightTable} from './weight-table.js'

/** −ln of the logistic function, without overflow. */
const softplusOfNegative = (score: number) => Math.max(0, -score) + Math.log1p(Math.exp(-Math.abs(score)))

/** A model ready to apply. Methods take the scores of one row, one per weight vector. */
export class Classifier {
  readonly vectors: number
  /** The vectors in the order of their sorted labels, which is the order of printed columns. */
  readonly columns: number[]

  static async load(path: string, options: {threshold?: number} & Observer): Promise<Classifier> {
    checkRanges(options, {threshold: ranges.finite})
    const model = await openModel(path, options)
    const table = await WeightTable.load(model)

    if (options.threshold !== undefined && model.info.scheme !== 'binary')
      throw new UsageError('--threshold needs a model of two classes')
    return new Classifier({...model.info, threshold: options.threshold ?? model.info.threshold}, table)
  }

  private constructor(
    readonly info: ModelInfo,
    private readonly table: WeightTable,
  ) {
    this.vectors = table.vectors
    this.columns = Array.from({length: this.vectors}, (_, k) => k).sort((a, b) => compareLabels(info.labels[a], info.labels[b]))
  }

  get hasProbabilities(): boolean {
    return this.info.loss === 'logistic' || this.info.calibration !== undefined
  }

  /** How to read data for this model. */
  readOptions({inputFormat, labelColumn, zeroBased}: DataOptions, labels: ReadOptions['labels']): ReadOptions {
    return {inputFormat, labelColumn, zeroBased: zeroBased || this.info.zeroBased, columns: this.info.columns, labels}
  }

  /** Calls `visit` with each row's scores, which hold until it returns. */
  eachRow(batch: RowBatch, visit: (scores: Float64Array, row: number) => void): void {
    const all = this.table.score(batch)
    if (all.includes(NaN)) throw new DataError('a row has values so large that its score is undefined')
    const scores = new Float64Array(this.vectors)
    for (let row = 0; row < batch.rows; row++) {
      for (let k = 0; k < scores.length; k++) scores[k] = all[row * scores.length + k]
      visit(scores, row)
    }
  }

  /** The index of the predicted label. */
  decide(scores: Float64Array): number {
    return this.info.scheme === 'binary' ? Number(scores[0] > this.info.threshold) : scores.indexOf(Math.max(...scores))
  }

  /** −ln of the probability of a label. One-vs-rest divides the sigmoids by their sum, as LIBLINEAR does. */
  surprise(scores: Float64Array, label: number): number {
    const logits = this.logits(scores)
    if (this.info.scheme === 'binary') return softplusOfNegative(label === 1 ? logits[0] : -logits[0])
    const surprises = this.rawSurprises(logits)
    const least = Math.min(...surprises)
    return surprises[label] - least + Math.log(surprises.reduce((sum, other) => sum + Math.exp(least - other), 0))
  }

  /** One per weight vector. */
  probabilities(scores: Float64Array): Float64Array {
    const logits = this.logits(scores)
    if (this.info.scheme === 'binary') return logits.map((logit) => 1 / (1 + Math.exp(-logit)))
    const surprises = this.rawSurprises(logits)
    const least = Math.min(...surprises)
    const odds = surprises.map((surprise) => Math.exp(least - surprise))
    const total = odds.reduce((a, b) => a + b)
    return odds.map((value) => value / total)
  }

  private logits(scores: Float64Array): Float64Array {
    const {calibration} = this.info
    return calibration ? scores.map((score, k) => calibration[k].slope * score + calibration[k].offset) : scores
  }

  /** −ln of each class's probability, before they are made to sum to 1. */
  private rawSurprises(logits: Float64Array): Float64Array {
    return logits.map(this.info.scheme === 'softmax' ? (logit) => -logit : softplusOfNegative)
  }
}
