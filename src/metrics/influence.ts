// The influence of a row on a metric is the metric's derivative by that row's weight. Resampling changes the weights of rows,
// so a resampled metric is, to first order, a sum of influences. That takes one pass over the rows, and not one per resample.
import {type MetricName, metricsOf} from '../model/metrics.js'
import {sum} from '../util/arrays.js'
import {picked} from '../util/sorting.js'
import {meanOf} from './baseline.js'
import type {ClassMetrics, ClassTotals, Evaluation, Metrics} from './evaluation.js'
import {eachCut, type Ranking, totalsOf} from './ranking.js'
import type {RegressionMetrics} from './regression.js'

/** What is resampled: rows, groups, or if those are many, random sets of them. */
export interface Units {
  count: number
  ofRow: Uint16Array
  /** What each row's influence is multiplied by. Default: 1. */
  factors?: Float64Array
}

/** Per metric, the sum over the rows of each unit. */
export type Influences = Partial<Record<MetricName, Float64Array>>

function noInfluences(names: MetricName[], {count}: Units) {
  return Object.fromEntries(names.map((name) => [name, new Float64Array(count)])) as Required<Influences>
}

type Shares = Record<keyof ClassMetrics, number>

/** Adds the influences on one class's areas, times that class's shares in their means. */
function addOfAreas(out: Required<Influences>, ranking: Ranking, own: ClassMetrics, shares: Shares, units: Units) {
  const {positives, negatives} = totalsOf(ranking)
  const {auc, auPR, averagePrecision} = own
  if (auPR === null || averagePrecision === null) return

  // The precision at a cut depends on every row above it. For the cuts that are still to come, these sum the part that each
  // has in the area over the weight above it, alone and times the precision. A cut's part in `auPR` includes half of the next.
  const later = {steps: 0, stepsPrecision: 0, lines: 0, linesPrecision: 0}
  const last = {tp: 0, fp: 0, p: ranking.positives.length, n: ranking.negatives.length}
  function passCut(tp: number, fp: number, sign: number): void {
    const isFirst = last.tp + last.fp === 0
    const above = tp + fp
    const before = isFirst ? above : last.tp + last.fp
    const part = (sign * (tp - last.tp)) / positives
    later.steps += part / above
    later.stepsPrecision += (part * tp) / above ** 2
    later.lines += (part / above + part / before) / 2
    later.linesPrecision += ((part * tp) / above ** 2 + (part * (isFirst ? tp : last.tp)) / before ** 2) / 2
  }
  eachCut(ranking, (tp, fp) => {
    passCut(tp, fp, 1)
    last.tp = tp
    last.fp = fp
  })

  // Rows in order of score lie far apart in memory. A loop that does nothing else fetches them many times sooner.
  const [ofPositives, ofNegatives] = [ranking.rows!.positives, ranking.rows!.negatives].map((rows) => ({
    ofRow: picked(units.ofRow, rows),
    factors: units.factors && picked(units.factors, rows),
  }))
  function add(
    {ofRow, factors}: Omit<Units, 'count'>,
    from: number,
    to: number,
    ofAuc: number,
    ofSteps: number,
    ofLines: number,
  ) {
    for (let k = from; k < to; k++) {
      const unit = ofRow[k]
      const factor = factors ? factors[k] : 1
      if (auc !== null) out.auc[unit] += factor * shares.auc * ofAuc
      out.averagePrecision[unit] += factor * shares.averagePrecision * ofSteps
      out.auPR[unit] += factor * shares.auPR * ofLines
    }
  }
  last.tp = last.fp = 0
  eachCut(ranking, (tp, fp, p, n) => {
    const precision = tp / (tp + fp)
    const before = last.tp + last.fp
    const lastPrecision = before > 0 ? last.tp / before : precision
    // Half of this cut's part in `auPR` goes with the precision of the cut before, which these rows do not change.
    const half = before > 0 ? (tp - last.tp) / positives / 2 / before : 0
    const linesPrecision = later.linesPrecision - half * lastPrecision
    add(
      ofPositives,
      p,
      last.p,
      (1 - (fp + last.fp) / 2 / negatives - auc!) / positives,
      (precision - averagePrecision) / positives + later.steps - later.stepsPrecision,
      ((precision + lastPrecision) / 2 - auPR) / positives + later.lines - half - linesPrecision,
    )
    add(ofNegatives, n, last.n, ((tp + last.tp) / 2 / positives - auc!) / negatives, -later.stepsPrecision, -linesPrecision)
    passCut(tp, fp, -1)
    last.tp = tp
    last.fp = fp
    last.p = p
    last.n = n
  })
}

export function classInfluences(evaluation: Evaluation, totals: ClassTotals, metrics: Metrics, units: Units): Influences {
  const {classifier, judged} = evaluation
  const {ofLabel, counts, rows, predicted} = totals
  const {ofRow, factors} = units
  const out = noInfluences(metricsOf('classes'), units)
  const classes: ClassMetrics[] = metrics.perClass ?? [metrics]
  const names = ['auc', 'auPR', 'averagePrecision', 'precision', 'recall', 'f1'] as const
  const shareIn = (name: keyof ClassMetrics) => 1 / classes.filter((own) => own[name] !== null).length
  const shares = Object.fromEntries(names.map((name) => [name, shareIn(name)])) as Shares
  const byClass = rows.map((): ClassMetrics | undefined => undefined)
  judged.forEach(({label, vector}, k) => {
    byClass[label] = classes[k]
    addOfAreas(out, evaluation.ranking(label, vector, ofLabel, {withRows: true}), classes[k], shares, units)
  })

  const [total, present] = [sum(rows), rows.filter(Boolean).length]
  evaluation.eachRow(ofLabel, (scores, truth, _, row) => {
    const unit = ofRow[row]
    const factor = factors ? factors[row] : 1
    const guess = classifier.decide(scores)
    const right = Number(guess === truth)
    const ofRecall = (factor * (right - counts[truth][truth] / rows[truth])) / rows[truth]
    out.accuracy[unit] += (factor * (right - metrics.accuracy)) / total
    out.balancedAccuracy[unit] += ofRecall / present
    if (metrics.logLoss !== null) out.logLoss[unit] += (factor * (classifier.logLoss(scores, truth) - metrics.logLoss)) / total
    if (byClass[truth]) {
      out.recall[unit] += shares.recall * ofRecall
      out.f1[unit] += (factor * shares.f1 * (right - byClass[truth].f1!)) / (rows[truth] + predicted[truth])
    }
    if (byClass[guess]) {
      out.precision[unit] += (factor * shares.precision * (right - byClass[guess].precision!)) / predicted[guess]
      out.f1[unit] += (factor * shares.f1 * (right - byClass[guess].f1!)) / (rows[guess] + predicted[guess])
    }
  })
  return {...out, errorRate: out.accuracy.map((influence) => -influence)}
}

export interface TargetRows {
  predictions: Float64Array
  targets: Float64Array
  weights?: Float64Array
}

export function targetInfluences(
  {predictions, targets, weights}: TargetRows,
  metrics: RegressionMetrics,
  units: Units,
): Influences {
  const {mse, rmse, mae, r2, totalWeight: total = targets.length} = metrics
  const out = noInfluences(metricsOf('targets'), units)
  const mean = meanOf(targets, weights, (target) => target)
  const variance = meanOf(targets, weights, (target) => (target - mean) ** 2)
  for (let row = 0; row < targets.length; row++) {
    const unit = units.ofRow[row]
    const factor = (units.factors ? units.factors[row] : 1) / total
    const error = targets[row] - predictions[row]
    out.mse[unit] += factor * (error ** 2 - mse)
    out.mae[unit] += factor * (Math.abs(error) - mae)
    if (r2 !== null) out.r2[unit] += (factor * ((1 - r2) * (targets[row] - mean) ** 2 - error ** 2)) / variance
  }
  return {...out, rmse: out.mse.map((influence) => influence / (2 * rmse || 1))}
}
