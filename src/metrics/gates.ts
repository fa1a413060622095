// Gates are bounds that metrics must keep, so that a pipeline can stop on a poor model.
import {type Figures, METRIC_NAMES, type MetricName, METRICS, metricsOf} from '../model/metrics.js'
import type {TaskDefinition} from '../model/tasks.js'
import {UsageError} from '../util/errors.js'
import {flagOf} from '../util/ranges.js'
import {didYouMean} from '../util/suggest.js'
import type {Differences} from './intervals.js'

export type GatedMetric = MetricName | 'rows'
export const GATED_METRICS: readonly GatedMetric[] = [...METRIC_NAMES, 'rows']
export type Bounds = Partial<Record<GatedMetric, number>>

export interface GateOptions {
  /** The least that each metric may be. */
  min?: Bounds
  /** The most that each metric may be. */
  max?: Bounds
  /** The metrics that may not be clearly worse than those of another model. */
  notWorse?: string | string[]
}

export interface Gate {
  metric: GatedMetric
  kind: 'min' | 'max' | 'notWorse'
  /** 0 for `notWorse`. */
  bound: number
}

export interface GateResult extends Gate {
  /** For `notWorse` it is the difference from the other model, whose interval is from `low` to `high`. */
  value: number | null
  low?: number
  high?: number
  /** A value equal to its bound passes, and null never does. */
  passed: boolean
}

function checkedGate(kind: Gate['kind'], name: string, bound: number): Gate {
  const known = kind === 'notWorse' ? METRIC_NAMES : GATED_METRICS
  const metric = known.find((other) => other === name)
  if (!metric) {
    const help = didYouMean(name, known) ?? `Use one of ${known.join(', ')}.`
    throw new UsageError(`${flagOf(kind)}: there is no metric "${name}". ${help}`)
  }
  if (!Number.isFinite(bound)) throw new UsageError(`--${kind} ${metric} must be a finite number, not ${bound}`)
  const isRate = metric !== 'rows' && METRICS[metric].range !== 'loss'
  if (isRate && bound > 1) throw new UsageError(`--${kind} ${metric}=${bound} is above 1: rates are fractions, so 90% is 0.9`)
  return {metric, kind, bound}
}

export function gatesOf(options: GateOptions): Gate[] {
  const bounds = (['min', 'max'] as const).flatMap((kind) =>
    Object.entries(options[kind] ?? {}).flatMap(([name, bound]) => (bound === undefined ? [] : checkedGate(kind, name, bound))),
  )
  const compared = new Set([options.notWorse ?? []].flat().flatMap((text) => text.split(',')))
  return [...bounds, ...[...compared].map((name) => checkedGate('notWorse', name, 0))]
}

/** Refuses a gate on a metric that models of this task never have. */
export function checkGatesApply(gates: Gate[], {name, predicts}: TaskDefinition): void {
  const misfit = gates.find(({metric}) => metric !== 'rows' && METRICS[metric].of !== predicts)
  if (!misfit) return
  const fitting = [...metricsOf(predicts), ...(misfit.kind === 'notWorse' ? [] : ['rows'])]
  throw new UsageError(`${flagOf(misfit.kind)} ${misfit.metric} does not apply to ${name}; use ${fitting.join(', ')}`)
}

export function judge(gate: Gate, metrics: Figures & {rows: number}, differences: Differences = {}): GateResult {
  if (gate.kind === 'notWorse') {
    const metric = gate.metric as MetricName
    const difference = differences[metric]
    if (!difference) return {...gate, value: null, passed: false}
    return {...gate, ...difference, passed: METRICS[metric].lowerIsBetter ? difference.low <= 0 : difference.high >= 0}
  }
  const value = metrics[gate.metric] ?? null
  return {...gate, value, passed: value !== null && (gate.kind === 'min' ? value >= gate.bound : value <= gate.bound)}
}

const whyUndefined = (metric: GatedMetric) => METRICS[metric as MetricName].undefinedIf

const signed = (value: number) => `${value > 0 ? '+' : ''}${Number(value.toPrecision(3))}`

function describeComparison({metric, value, low, high, passed}: GateResult): string {
  if (value === null) return `${metric} is undefined for one of the models (${whyUndefined(metric)}), so they cannot be compared`
  const verdict = !passed ? 'worse' : low! > 0 || high! < 0 ? 'better' : 'within the noise'
  const interval = `${signed(low!)} to ${signed(high!)}`
  return `${metric} differs from the other model's by ${signed(value)} (${interval}), which is ${verdict}`
}

/** A sentence with the value and the bound. The value has every digit where rounding would put it on the other side of the bound. */
export function describeGate(gate: GateResult): string {
  const {metric, kind, bound, value, passed} = gate
  if (kind === 'notWorse') return describeComparison(gate)
  const limit = `the ${kind}imum of ${bound}`
  if (value === null) return `${metric} is undefined (${whyUndefined(metric)}), so it misses ${limit}`
  const rounded = Number(Math.abs(value) < 0.001 ? value.toPrecision(4) : value.toFixed(6))
  const shown = Math.sign(rounded - bound) === Math.sign(value - bound) ? rounded : value
  return `${metric} is ${shown}, ${passed ? 'which meets' : kind === 'min' ? 'below' : 'above'} ${limit}`
}
