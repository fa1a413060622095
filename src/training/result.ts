import type {Figures} from '../model/metrics.js'
import type {Metric, SolverName} from './options/options.js'

export interface CrossValidation {
  metric: Metric
  /** Over the held-out scores of all folds together. */
  value: number
  folds: number
  /** In a regression: of the held-out predictions and the targets. */
  squaredCorrelation?: number | null
}

/** What stays together in a fold: single rows, groups, or a stretch of time. */
export type FoldsBy = 'rows' | 'groups' | 'time'

/** Over the held-out scores of all folds together, with the settings of the model. */
export interface HeldOut {
  folds: number
  by: FoldsBy
  metrics: Figures
  /** Those of the best constant prediction. */
  baseline: Figures
}

export interface RunResult {
  /** What ran. */
  solver: SolverName
  /** Why `auto` chose it, in words. Absent if the solver was named. */
  solverReason?: string
  rows: number
  /** Distinct ids seen. */
  features: number
  classes: string[]
  rounds: number
  objective: number | null
  gap: number | null
  converged: boolean
  /** Null if no model was made. */
  nonZeroWeights: number | null
  /** Child processes or Spark tasks; 0 if the work was done in the calling process. */
  workers: number
  blocks: number
  seconds: {load: number; solve: number}
  epochLoss?: number[]
  crossValidation?: CrossValidation
  /** Present whenever folds were drawn. */
  heldOut?: HeldOut
  /** After `tuneThreshold`, or `probabilityThreshold` with `calibrate`: the score above which a row is positive. */
  threshold?: number
  bestC?: number
  /** After `findC` with an epsilon-insensitive loss. `search` then has the values of C that were tried with it. */
  bestEpsilon?: number
  /** The metric at each C that was tried. */
  search?: {c: number; value: number}[]
}
