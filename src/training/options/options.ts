// The options that say what to train and how. Each is declared in the file of its topic.
import type {Placement} from '../../workers/placement.js'
import type {OptionsOf} from './option.js'
import {ftrlOptions} from './topics/ftrl.js'
import {kernelOptions} from './topics/kernel.js'
import {liblinearOptions} from './topics/liblinear.js'
import {problemOptions} from './topics/problem.js'
import {runOptions} from './topics/run.js'
import {solverOptions} from './topics/solver.js'
import {validationOptions} from './topics/validation.js'

export type {SolverChoice, SolverName} from './solver-names.js'
export {PRESETS} from './topics/solver.js'
export type {Metric} from './topics/validation.js'

/** In the order of the help. */
export const trainingOptions = {
  ...problemOptions,
  ...kernelOptions,
  ...validationOptions,
  ...solverOptions,
  ...ftrlOptions,
  ...liblinearOptions,
  ...runOptions,
}

export interface SolverOptions extends OptionsOf<typeof trainingOptions>, Placement {}

export const searchesC = ({searchC, findC}: SolverOptions) => Boolean(searchC || findC)

/** Whether the run only cross-validates, and writes no model. */
export const onlyValidates = ({folds, searchC, findC}: SolverOptions) => Boolean(findC) || (folds !== undefined && !searchC)

/** Whether the run scores held-out rows. */
export const drawsFolds = (options: SolverOptions) =>
  options.folds !== undefined || searchesC(options) || Boolean(options.calibrate) || options.tuneThreshold !== undefined

/** The options that set a threshold. At most one is given. */
export const THRESHOLD_OPTIONS = ['threshold', 'probabilityThreshold', 'tuneThreshold'] as const
