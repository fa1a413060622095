// What the two ways to train, on loaded rows and on a stream, have in common.
import type {Input} from '../format/data/input.js'
import type {ModelInfo, ModelStream} from '../model/model.js'
import type {Observer} from '../observer.js'
import type {Settings, SolverOptions} from './settings.js'

export interface Run {
  input: Input
  options: SolverOptions
  observer: Observer
  /** Refuses labels that the chosen format cannot hold. */
  checkLabels(labels: string[]): void
  save(model: ModelStream): Promise<void>
}

export interface RunResult {
  rows: number
  /** Distinct ids seen. */
  features: number
  classes: string[]
  rounds: number
  objective: number | null
  gap: number | null
  converged: boolean
  nonZeroWeights: number
  /** Child processes; 0 if the work was done in the calling process. */
  workers: number
  blocks: number
  seconds: {load: number; solve: number}
  epochLoss?: number[]
}

/** The value of the constant feature. As in LIBLINEAR, a negative one means none. */
export const biasOf = ({bias}: SolverOptions) => Math.max(0, bias ?? 0)

export function describeModel({input, options}: Run, settings: Settings, labels: string[], biasWeights: number[]): ModelInfo {
  const {loss, penalty, ...rest} = settings
  const bias = biasOf(options)
  return {
    scheme: labels.length === 2 ? 'binary' : 'ovr',
    labels,
    loss,
    penalty,
    bias: bias > 0 ? {value: bias, weights: biasWeights} : null,
    threshold: options.threshold ?? 0,
    settings: {...rest},
    zeroBased: input.layout.zeroBased || undefined,
    columns: input.layout.columns ?? input.layout.dense?.columns,
  }
}
