// The metrics of the best constant prediction, which any model should beat.
import type {Figures} from '../model/metrics.js'
import {sum} from '../util/arrays.js'
import {median} from '../util/sorting.js'
import {ratio} from './areas.js'
import {meanOfDefined, type Metrics} from './evaluation.js'
import type {RegressionMetrics} from './regression.js'

/** It predicts the commonest class, and gives each class its share of the rows as its probability. */
export function constantClass({confusion: {labels, counts}}: Metrics, judged: (string | number)[]): Figures {
  const rows = counts.map(sum)
  const total = sum(rows)
  const shares = rows.map((own) => own / total)
  const commonest = rows.indexOf(rows.reduce((a, b) => Math.max(a, b)))
  const classes = judged.map((label) => labels.indexOf(label))
  const mean = (valueOf: (share: number, isPredicted: boolean) => number | null) =>
    meanOfDefined(classes.map((k) => valueOf(shares[k], k === commonest)))
  const prevalence = mean((share) => share || null)
  return {
    accuracy: shares[commonest],
    errorRate: (total - rows[commonest]) / total,
    balancedAccuracy: 1 / rows.filter(Boolean).length,
    auc: mean((share) => (share > 0 && share < 1 ? 0.5 : null)),
    auPR: prevalence,
    averagePrecision: prevalence,
    precision: mean((share, isPredicted) => (isPredicted ? share : null)),
    recall: mean((share, isPredicted) => (share > 0 ? Number(isPredicted) : null)),
    f1: mean((share, isPredicted) => (isPredicted ? ratio(2 * share, 1 + share) : share > 0 ? 0 : null)),
    logLoss: sum(shares.map((share) => (share > 0 && share < 1 ? -share * Math.log(share) : 0))),
  }
}

export function meanOf(values: Float64Array, weights: Float64Array | undefined, term: (value: number) => number): number {
  let total = 0
  for (let row = 0; row < values.length; row++) total += (weights ? weights[row] : 1) * term(values[row])
  return total / (weights ? sum(weights) : values.length)
}

/** The best constant is the mean for squared errors, and the median for absolute ones. */
export function constantTarget({r2}: RegressionMetrics, targets: Float64Array, weights?: Float64Array): Figures {
  const middle = median(targets, weights)
  const shift = meanOf(targets, weights, (target) => target - middle)
  const mse = meanOf(targets, weights, (target) => (target - middle - shift) ** 2)
  return {
    mse,
    rmse: Math.sqrt(mse),
    mae: meanOf(targets, weights, (target) => Math.abs(target - middle)),
    r2: r2 === null ? null : 0,
  }
}
