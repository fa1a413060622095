// All that is worked out from scored rows, in one shape for classes and for targets.
import {labelValue} from '../model/labels.js'
import type {Figures, MetricName} from '../model/metrics.js'
import {taskOf} from '../model/tasks.js'
import {sum} from '../util/arrays.js'
import {constantClass, constantTarget} from './baseline.js'
import {doubtsOfClasses, doubtsOfTargets} from './doubts.js'
import type {Evaluation, Metrics} from './evaluation.js'
import {classInfluences, type Influences, targetInfluences, type TargetRows, type Units} from './influence.js'
import type {Rate} from './intervals.js'
import {type RegressionMetrics, Residuals} from './regression.js'

export interface Judgement<Own = Metrics | RegressionMetrics> {
  metrics: Own
  /** Those of the best constant prediction. */
  baseline: Figures
  /** Warnings about the model. `rows` says which rows these are. */
  doubts: (rows: string) => string[]
  /** `units` covers the rows of weight above 0. */
  influences(units: Units): Influences
  /** The rates of which a metric is the mean: itself, or for a mean of recalls each class's. */
  ratesOf: (name: MetricName) => Rate[]
}

/** `matches` gives each of the data's `labels` its index in the model, or -1. */
export function judgeClasses(evaluation: Evaluation, labels: string[], matches: number[]): Judgement<Metrics> {
  const {info} = evaluation.classifier
  const totals = evaluation.totals(labels, matches)
  const metrics = evaluation.metrics(labels, matches, totals)
  const known = info.labels.map(labelValue)
  const baseline = constantClass(
    metrics,
    evaluation.judged.map(({label}) => known[label]),
  )
  const total = sum(totals.rows)
  const smallest = totals.rows.reduce((least, rows) => Math.min(least, rows || least), total)
  return {
    metrics,
    baseline,
    doubts: (rows) => (taskOf(info).learnsFrom === 'classes' ? doubtsOfClasses(metrics, baseline, known, rows) : []),
    influences: (units) => classInfluences(evaluation, totals, metrics, units),
    ratesOf(name) {
      const rate = (value: number, weight: number) => ({value, rows: weight * Math.max(1, evaluation.length / total)})
      if (name === 'balancedAccuracy' || (name === 'recall' && metrics.perClass))
        return totals.rows.flatMap((rows, k) => (rows > 0 ? rate(totals.counts[k][k] / rows, rows) : []))
      const value = (metrics as Figures)[name]!
      if (name === 'logLoss') return []
      if (name === 'accuracy' || name === 'errorRate') return [rate(value, total)]
      if (name === 'auc' || metrics.perClass) return [rate(value, smallest)]
      return [rate(value, name === 'precision' ? totals.predicted[1] : totals.rows[1])]
    },
  }
}

/** The items of the rows whose weight is above 0. */
export const counted = <Items extends Float64Array | Int32Array>(items: Items, weights?: Float64Array) =>
  weights?.includes(0) ? (items.filter((_, row) => weights[row] > 0) as Items) : items

export function judgeTargets(all: TargetRows): Judgement<RegressionMetrics> {
  const [predictions, targets] = [counted(all.predictions, all.weights), counted(all.targets, all.weights)]
  const rows = {predictions, targets, weights: all.weights && counted(all.weights, all.weights)}
  const residuals = new Residuals()
  residuals.add(all.predictions, all.targets, all.weights)
  const metrics = residuals.metrics()
  const baseline = constantTarget(metrics, targets, rows.weights)
  return {
    metrics,
    baseline,
    doubts: (name) => doubtsOfTargets(metrics, baseline, name),
    influences: (units) => targetInfluences(rows, metrics, units),
    ratesOf: () => [],
  }
}
