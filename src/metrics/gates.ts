// Gates are bounds that metrics must keep, so that a pipeline can stop on a poor model.
import {UsageError} from '../errors.js'
import {didYouMean} from '../suggest.js'

export const GATED_METRICS = ['accuracy', 'errorRate', 'auc', 'auPR', 'precision', 'recall', 'f1', 'logLoss', 'rows'] as const
export type GatedMetric = (typeof GATED_METRICS)[number]
export type Bounds = Partial<Record<GatedMetric, number>>

export interface GateOptions {
  /** The least that each metric may be. */
  min?: Bounds
  /** The most that each metric may be. */
  max?: Bounds
}

export interface Gate {
  metric: GatedMetric
  kind: 'min' | 'max'
  bound: number
}

export interface GateResult extends Gate {
  value: number | null
  /** A value equal to its bound passes, and null never does. */
  passed: boolean
}

function checkedGate(kind: Gate['kind'], name: string, bound: number): Gate {
  const metric = GATED_METRICS.find((known) => known === name)
  if (!metric) {
    const help = didYouMean(name, GATED_METRICS) ?? `Use one of ${GATED_METRICS.join(', ')}.`
    throw new UsageError(`--${kind}: there is no metric "${name}". ${help}`)
  }
  if (!Number.isFinite(bound)) throw new UsageError(`--${kind} ${metric} must be a finite number, not ${bound}`)
  const isRate = metric !== 'rows' && metric !== 'logLoss'
  if (isRate && bound > 1) throw new UsageError(`--${kind} ${metric}=${bound} is above 1: rates are fractions, so 90% is 0.9`)
  return {metric, kind, bound}
}

export function gatesOf(options: GateOptions): Gate[] {
  return (['min', 'max'] as const).flatMap((kind) =>
    Object.entries(options[kind] ?? {}).flatMap(([name, bound]) => (bound === undefined ? [] : checkedGate(kind, name, bound))),
  )
}

export function judge(gate: Gate, metrics: Record<GatedMetric, number | null>): GateResult {
  const value = metrics[gate.metric]
  return {...gate, value, passed: value !== null && (gate.kind === 'min' ? value >= gate.bound : value <= gate.bound)}
}

const whyUndefined: Partial<Record<GatedMetric, string>> = {
  auc: 'it needs rows of two classes',
  auPR: 'no row is positive',
  precision: 'no row is predicted positive',
  recall: 'no row is positive',
  f1: 'no row is positive or predicted so',
  logLoss: 'it needs a model with probabilities that knows every label',
}

/** A sentence with the value and the bound. The value has every digit where rounding would blur the verdict. */
export function describeGate({metric, kind, bound, value, passed}: GateResult): string {
  const limit = `the ${kind}imum of ${bound}`
  if (value === null) return `${metric} is undefined (${whyUndefined[metric]}), so it misses ${limit}`
  const rounded = Number(value.toFixed(6))
  const shown = Math.sign(rounded - bound) === Math.sign(value - bound) ? rounded : value
  return `${metric} is ${shown}, ${passed ? 'which meets' : kind === 'min' ? 'below' : 'above'} ${limit}`
}
