// Gathers scored rows, and works out the metrics once the data's labels can be matched with the model's.
import {sum, withRoom} from '../util/arrays.js'
import {DataError} from '../util/errors.js'
import {MAX_CLASSES} from '../format/data/tally.js'
import {compareLabels, labelValue} from '../model/labels.js'
import type {Classifier} from '../model/classifier.js'
import {isBinary} from '../model/model.js'
import {type Areas, areas, ratio} from './areas.js'
import {type Ranking, rankingOf} from './ranking.js'

export interface ClassMetrics extends Areas {
  precision: number | null
  recall: number | null
  f1: number | null
}

/** With three or more classes, the metrics of a class are means over the classes that have them. */
export interface Metrics extends ClassMetrics {
  rows: number
  /** Present if the rows have weights. Every other figure then counts a row by its weight. */
  totalWeight?: number
  accuracy: number
  errorRate: number
  /** The mean recall of the classes that have rows. */
  balancedAccuracy: number
  logLoss: number | null
  /** counts[truth][predicted] */
  confusion: {labels: (string | number)[]; counts: number[][]}
  perClass?: (ClassMetrics & {label: string | number; rows: number})[]
}

/** The sums of a confusion matrix, by class. The model's classes come first, and then those that only the data has. */
export interface ClassTotals {
  names: string[]
  /** For each label of the data, its class. */
  ofLabel: number[]
  counts: number[][]
  rows: number[]
  predicted: number[]
}

/** The mean of those that are defined. */
export function meanOfDefined(values: (number | null)[]): number | null {
  const defined = values.filter((value) => value !== null)
  return ratio(sum(defined), defined.length)
}

export class Evaluation {
  /** The rows that count. One of weight 0 is not kept. */
  length = 0
  /** How many of those have each label. */
  readonly rowsOfLabel: number[] = []
  private rows = 0
  private scores = new Float64Array(0)
  private labels = new Uint16Array(0)
  private weights?: Float64Array
  /** The rows' ranking scores, once they have been asked for. */
  private ranked?: Float64Array
  /** With two classes, one ranking serves the metrics, their intervals and the report. */
  private ofPositive?: Ranking

  /** Under `resamples`, a ranking that is kept has its rows, so that intervals need no second sort. */
  constructor(
    readonly classifier: Classifier,
    private readonly resamples = false,
  ) {}

  /** `label` numbers the labels of the data. Either all rows have a weight, or none. */
  add(scores: ArrayLike<number>, label: number, weight?: number): void {
    if (label >= MAX_CLASSES) throw new DataError('the data has more labels than the limit of 10,000 classes')
    this.rows++
    if (weight === 0) return
    const row = this.length++
    if (row === this.labels.length) {
      this.labels = withRoom(this.labels, row + 1)
      this.scores = withRoom(this.scores, this.labels.length * scores.length)
      if (weight !== undefined) this.weights = withRoom(this.weights ?? new Float64Array(0), row + 1)
    }
    this.ranked = this.ofPositive = undefined
    this.labels[row] = label
    this.rowsOfLabel[label] = (this.rowsOfLabel[label] ?? 0) + 1
    if (weight !== undefined) this.weights![row] = weight
    for (let k = 0; k < scores.length; k++) this.scores[row * scores.length + k] = scores[k]
  }

  /** `matches` gives each of the data's `labels` its index in the model, or -1. */
  totals(labels: string[], matches: number[]): ClassTotals {
    const {classifier} = this
    const names = [...classifier.info.labels]
    const ofLabel = labels.map((label, i) => (matches[i] < 0 && this.rowsOfLabel[i] ? names.push(label) - 1 : matches[i]))
    const counts = names.map(() => names.map(() => 0))
    this.eachRow(ofLabel, (scores, truth, weight) => (counts[truth][classifier.decide(scores)] += weight))
    return {names, ofLabel, counts, rows: counts.map(sum), predicted: names.map((_, k) => sum(counts.map((row) => row[k])))}
  }

  metrics(labels: string[], matches: number[], {names, counts, rows, predicted} = this.totals(labels, matches)): Metrics {
    const {classifier} = this
    const total = sum(rows)
    const right = sum(counts.map((row, k) => row[k]))
    const classes = this.judged.map(({label, vector}) => ({
      label: labelValue(names[label]),
      rows: rows[label],
      ...areas(this.ranking(label, vector, matches)),
      precision: ratio(counts[label][label], predicted[label]),
      recall: ratio(counts[label][label], rows[label]),
      f1: ratio(2 * counts[label][label], rows[label] + predicted[label]),
    }))
    const mean = (name: keyof ClassMetrics) => meanOfDefined(classes.map((metrics) => metrics[name]))
    let logLoss = classifier.hasProbabilities && names.length === classifier.info.labels.length ? 0 : Infinity
    if (logLoss === 0) this.eachRow(matches, (scores, truth, weight) => (logLoss += weight * classifier.logLoss(scores, truth)))
    const sorted = names.map((_, k) => k).sort((a, b) => compareLabels(names[a], names[b]))
    return {
      rows: this.rows,
      ...(this.weights && {totalWeight: total}),
      accuracy: right / total,
      errorRate: (total - right) / total,
      balancedAccuracy: meanOfDefined(rows.map((own, k) => ratio(counts[k][k], own)))!,
      auc: mean('auc'),
      auPR: mean('auPR'),
      averagePrecision: mean('averagePrecision'),
      precision: mean('precision'),
      recall: mean('recall'),
      f1: mean('f1'),
      logLoss: Number.isFinite(logLoss) ? logLoss / total : null,
      confusion: {
        labels: sorted.map((k) => labelValue(names[k])),
        counts: sorted.map((truth) => sorted.map((k) => counts[truth][k])),
      },
      perClass: isBinary(classifier.info) ? undefined : classes,
    }
  }

  /** The classes that have metrics of their own, each with the weight vector that ranks its rows. */
  get judged(): {label: number; vector: number}[] {
    const {columns, info} = this.classifier
    return columns.map((vector) => ({label: isBinary(info) ? 1 : vector, vector}))
  }

  /** Calls `visit` with each row's scores, which hold until it returns, and with the item of `matches` for its label. */
  eachRow(matches: number[], visit: (scores: Float64Array, truth: number, weight: number, row: number) => void): void {
    const {classifier, labels, weights} = this
    classifier.eachRow(this.scores.subarray(0, this.length * classifier.vectors), (scores, row) =>
      visit(scores, matches[labels[row]], weights ? weights[row] : 1, row),
    )
  }

  /** The rows of one label and all others, ranked by one weight vector. */
  ranking(label: number, vector: number, matches: number[], {withRows = false} = {}): Ranking {
    const {labels, length, weights} = this
    const {vectors} = this.classifier
    const ranked = (this.ranked ??= this.rankingScores())
    const isPositive = (row: number) => matches[labels[row]] === label
    const rows = {length, scoreOf: (row: number) => ranked[row * vectors + vector], isPositive, weights}
    if (vectors > 1 || label !== 1) return rankingOf(rows, withRows)
    if (!this.ofPositive || (withRows && !this.ofPositive.rows)) this.ofPositive = rankingOf(rows, withRows || this.resamples)
    return this.ofPositive
  }

  private rankingScores(): Float64Array {
    const {classifier} = this
    if (!classifier.hasRelativeScores) return this.scores
    const ranked = new Float64Array(this.length * classifier.vectors)
    this.eachRow([], (scores, _, __, row) => ranked.set(classifier.rankingScores(scores), row * scores.length))
    return ranked
  }
}
