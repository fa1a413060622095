import type {Loss, Penalty} from '../model/model.js'
import type {FtrlSettings} from '../solvers/ftrl/settings.js'
import type {Placement} from '../transport/placement.js'

export const SOLVERS = ['auto', 'cocoa', 'proximal', 'newton', 'sgd', 'ftrl'] as const
export const PRESETS = ['flink', 'spark', 'angel'] as const
export const METRICS = ['accuracy', 'auc', 'f1', 'logLoss'] as const
export const MERGES = ['auto', 'average', 'add'] as const
export const SCALES = ['maxabs', 'std'] as const
export const MULTICLASS = ['ovr', 'softmax'] as const

export type SolverName = Exclude<(typeof SOLVERS)[number], 'auto'>
export type Metric = (typeof METRICS)[number]

/** What to train, and how. Each is the flag of the same name. */
export interface SolverOptions extends Partial<FtrlSettings>, Placement {
  solver?: (typeof SOLVERS)[number]
  preset?: (typeof PRESETS)[number]
  loss?: Loss
  penalty?: Penalty
  c?: number
  regularization?: number
  iterations?: number
  tolerance?: number
  localIterations?: number
  merge?: (typeof MERGES)[number]
  stepsize?: number
  batchFraction?: number
  scale?: (typeof SCALES)[number]
  blocks?: number
  seed?: number | 'random'
  bias?: number
  freeBias?: boolean
  threshold?: number
  positiveLabel?: string
  multiclass?: (typeof MULTICLASS)[number]
  classWeight?: 'balanced' | Record<string, number>
  /** A file with a number per row, or the numbers themselves. */
  rowWeights?: string | ArrayLike<number>
  folds?: number
  searchC?: boolean
  metric?: Metric
  calibrate?: boolean
  /** A model to go on from. */
  resume?: string
  /** A folder to save progress in, and to go on from. */
  checkpoint?: string
  /** LIBLINEAR's solver number. */
  s?: number
  /** LIBLINEAR's tolerance. */
  e?: number
  /** LIBLINEAR's class weights, which may name labels that the data lacks. */
  w?: Record<string, number>
  /** LIBLINEAR's `-C`: search C, and write no model. */
  findC?: boolean
}

export const searchesC = ({searchC, findC}: SolverOptions) => Boolean(searchC || findC)

/** Whether the run only measures, and writes no model. */
export const onlyValidates = ({folds, searchC, findC}: SolverOptions) => Boolean(findC) || (folds !== undefined && !searchC)
