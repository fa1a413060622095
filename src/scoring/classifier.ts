import {ModelError} from '../errors.js'
import {compareLabels} from '../model/labels.js'
import {type ModelInfo, vectorCount} from '../model/model.js'

/** −ln of the logistic function, without overflow. */
export const softplusOfNegative = (score: number) => Math.max(0, -score) + Math.log1p(Math.exp(-Math.abs(score)))

/** What a model makes of scores. Methods take those of one row, one per weight vector. */
export class Classifier {
  readonly vectors: number
  /** The vectors in the order of their sorted labels, which is the order of printed columns. */
  readonly columns: number[]

  constructor(readonly info: ModelInfo) {
    this.vectors = vectorCount(info)
    this.columns = Array.from({length: this.vectors}, (_, k) => k).sort((a, b) => compareLabels(info.labels[a], info.labels[b]))
  }

  get hasProbabilities(): boolean {
    return this.info.loss === 'logistic' || this.info.calibration !== undefined
  }

  needProbabilities(name: string): void {
    if (this.hasProbabilities) return
    throw new ModelError(
      `${name} has ${this.info.loss} loss, which gives no probabilities; use --scores, or train with --calibrate or --loss logistic`,
    )
  }

  /** Calls `visit` with each row's scores, which hold until it returns. */
  eachRow(all: Float64Array, visit: (scores: Float64Array, row: number) => void): void {
    const scores = new Float64Array(this.vectors)
    for (let row = 0, at = 0; at < all.length; row++) {
      for (let k = 0; k < scores.length; k++) scores[k] = all[at++]
      visit(scores, row)
    }
  }

  /** The index of the predicted label. */
  decide(scores: Float64Array): number {
    return this.info.scheme === 'binary' ? Number(scores[0] > this.info.threshold) : scores.indexOf(Math.max(...scores))
  }

  /** −ln of the probability of a label. */
  surprise(scores: Float64Array, label: number): number {
    if (this.info.scheme !== 'binary') return this.surprises(scores)[label]
    return softplusOfNegative((label === 1 ? 1 : -1) * this.logit(scores[0], 0))
  }

  /** One per weight vector. */
  probabilities(scores: Float64Array): Float64Array {
    if (this.info.scheme === 'binary') return scores.map((score) => 1 / (1 + Math.exp(-this.logit(score, 0))))
    return this.surprises(scores).map((surprise) => Math.exp(-surprise))
  }

  private logit(score: number, vector: number): number {
    const sigmoid = this.info.calibration?.[vector]
    return sigmoid ? sigmoid.slope * score + sigmoid.offset : score
  }

  /** −ln of each class's probability. One-vs-rest divides the sigmoids by their sum, as LIBLINEAR does. */
  private surprises(scores: Float64Array): Float64Array {
    const raw = scores.map((score, k) => (this.info.scheme === 'softmax' ? -score : softplusOfNegative(this.logit(score, k))))
    const least = Math.min(...raw)
    const logOfSum = Math.log(raw.reduce((sum, surprise) => sum + Math.exp(least - surprise), 0))
    return raw.map((surprise) => surprise - least + logOfSum)
  }
}
