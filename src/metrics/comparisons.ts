// What stands beside a model's metrics: those of a constant, their intervals, and those of another model.
import {type Figures, METRIC_NAMES, type MetricName, METRICS} from '../model/metrics.js'
import type {Bootstrap, Difference, Differences, Intervals} from './intervals.js'
import type {Judgement} from './judgement.js'

export interface Comparisons {
  /** The metrics of the best constant prediction. */
  baseline: Figures
  /** With `intervals`: the 95% interval of each metric. */
  intervals?: Intervals
  /** With `against`: the other model's metrics. */
  against?: Figures
  /** With `against`: ours minus its, with the 95% interval. */
  difference?: Differences
}

/** Only the metrics, without the counts that come with them. */
export const figuresOf = (metrics: Figures): Figures =>
  Object.fromEntries(METRIC_NAMES.filter((name) => name in metrics).map((name) => [name, metrics[name]]))

export function comparisonsOf(
  bootstrap: Bootstrap,
  ours: Judgement,
  theirs: Judgement | undefined,
  withIntervals = false,
): Comparisons {
  const measure = (judgement: Judgement) => ({metrics: judgement.metrics, influences: judgement.influences(bootstrap.units)})
  const measured = measure(ours)
  return {
    baseline: ours.baseline,
    ...(withIntervals && {intervals: bootstrap.intervals(measured, ours.ratesOf)}),
    ...(theirs && {against: figuresOf(theirs.metrics), difference: bootstrap.differences(measured, measure(theirs))}),
  }
}

/** A row of cells for each metric, under a row of headings. `spell` writes a metric's value. */
export function comparisonTable(
  metrics: Figures,
  {baseline, intervals, against, difference}: Comparisons,
  names: {model: string; against?: string},
  spell: (value: number, name: MetricName) => string,
): string[][] {
  const cell = (value: number | null | undefined, name: MetricName) => (typeof value === 'number' ? spell(value, name) : 'n/a')
  const signed = (value: number, name: MetricName) => `${value > 0 ? '+' : ''}${spell(value, name)}`
  const ofDifference = (write: (own: Difference, name: MetricName) => string) => (name: MetricName) =>
    difference![name] ? write(difference![name], name) : 'n/a'
  const columns: [shown: unknown, heading: string, cellOf: (name: MetricName) => string][] = [
    [true, '', (name) => METRICS[name].title],
    [true, names.model, (name) => cell(metrics[name], name)],
    [intervals, '95% interval', (name) => intervals![name]?.map((end) => spell(end, name)).join(' to ') ?? 'n/a'],
    [true, 'constant', (name) => cell(baseline[name], name)],
    [against, names.against!, (name) => cell(against![name], name)],
    [against, 'difference', ofDifference(({value}, name) => signed(value, name))],
    [against, '95% interval', ofDifference(({low, high}, name) => `${signed(low, name)} to ${signed(high, name)}`)],
  ]
  const shown = columns.filter(([isShown]) => isShown)
  const rows = METRIC_NAMES.filter((name) => name in baseline).map((name) => shown.map(([, , cellOf]) => cellOf(name)))
  return [shown.map(([, heading]) => heading), ...rows]
}
