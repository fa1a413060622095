// The table of solvers: what each one requires and accepts, its defaults, and how a worker starts it.
import type {Dataset} from '../../dataset/dataset.js'
import type {Scale} from '../../dataset/scaling.js'
import {
  DEFAULT_EPSILON,
  DEFAULT_NU,
  type Form,
  JOINT_LOSSES,
  type JointLoss,
  type Loss,
  LOSS_DEFINITIONS,
  type TaskName,
  type Trait,
} from '../../model/losses.js'
import {DEFAULT_L1_RATIO, PENALTIES, type Penalty} from '../../model/penalties.js'
import type {CocoaSettings} from '../../solvers/cocoa/schedule.js'
import type {FrankWolfeSettings} from '../../solvers/frank-wolfe.js'
import {FTRL_DEFAULTS, type FtrlSettings} from '../../solvers/ftrl/settings.js'
import type {NewtonSettings} from '../../solvers/newton/index.js'
import type {ProximalSettings} from '../../solvers/proximal/index.js'
import type {SgdSettings} from '../../solvers/sgd.js'
import type {Solver, Start, StoppingRule} from '../../solvers/solver.js'
import {UsageError} from '../../util/errors.js'
import {resolveSeed} from '../../util/ranges.js'
import {DEFAULT_TOLERANCE} from './liblinear.js'
import {searchesC, type SolverChoice, type SolverName, type SolverOptions} from './options.js'

interface Shared {
  seed: number
  scale?: Scale
  penalty: Penalty
  /** Each is set only with the penalty or loss that has it. */
  l1Ratio?: number
  epsilon?: number
  nu?: number
  /** Leave the weight of the constant feature out of the penalty. */
  freeBias?: boolean
  /** One of these two is set. */
  c?: number
  regularization?: number
}

/** Models and checkpoints record these by name. */
interface OwnSettings {
  auto: Shared & {loss: Loss} & StoppingRule
  cocoa: Shared & CocoaSettings
  proximal: Shared & ProximalSettings
  newton: Shared & NewtonSettings
  'frank-wolfe': Shared & {loss: Loss} & FrankWolfeSettings
  sgd: Shared & SgdSettings
  ftrl: {loss: 'logistic'; penalty: Penalty; scale?: Scale} & FtrlSettings
}

export type Settings<Name extends SolverChoice = SolverChoice> = {[Own in Name]: {solver: Own} & OwnSettings[Own]}[Name]
export type MemorySettings = Settings<Exclude<SolverChoice, 'ftrl'>>
/** Those of one solve, for which `auto` has made its choice. */
export type SolveSettings = Settings<Exclude<SolverName, 'ftrl'>>
export type StreamSettings = Settings<'ftrl'>

/** What a loss must be for a solver to take it. Without `tasks` or `form`, any will do. */
interface Needs {
  tasks?: readonly TaskName[]
  traits: readonly Trait[]
  form?: Form
}

interface SolverDefinition<Name extends SolverChoice> {
  /** Those of the options that not every solver takes. */
  options: readonly (keyof SolverOptions)[]
  needs: Needs
  penalties: readonly Penalty[]
  /** The losses of all classes together that it takes. */
  joint: readonly JointLoss[]
  /** Whether it can start from a saved model. */
  resumes: boolean
  /** Whether it stops on a duality gap. It then needs a penalty, and the rows' costs include C. */
  hasGap: boolean
  /** The bytes that it holds for a value of a row: a float32, a double, or none if it streams the rows. */
  valueBytes: 4 | 8 | 0
  /** Whether it can work on rows without their singletons (dataset/singletons.ts). */
  removesSingletons?: (settings: Settings<Name>) => boolean
  /** The passes that it gets for each solve of a search, where large values of C would take most of the time. */
  searchPasses?: number
  settings: (options: SolverOptions, preset: SolverOptions) => Settings<Name>
  /** Runs on each worker. `auto` has none, nor has a solver that streams the rows. */
  start?: (data: Dataset, settings: Settings<Name>, start: Start) => Promise<Solver>
}

export const COCOA_OPTIONS = ['localIterations', 'merge', 'stepsize'] as const
const FTRL_OPTIONS = Object.keys(FTRL_DEFAULTS) as (keyof FtrlSettings)[]
const MEMORY_OPTIONS = [
  's',
  'e',
  'penalty',
  'c',
  'regularization',
  'iterations',
  'tolerance',
  'multiclass',
  'searchC',
  'findC',
  'calibrate',
  'epsilon',
  'nu',
  'l1Ratio',
] as const
/** A step on one row needs a bound on its curvature, and cannot keep the one-class SVM's Σ α as it is. */
const ROW_STEPS: Needs = {tasks: ['classification', 'regression'], traits: ['boundedCurvature']}

/** C or λ: what the user gave, or else the default. */
function strength({c, regularization}: SolverOptions, fallback: Pick<Shared, 'c' | 'regularization'>) {
  if (c !== undefined && regularization !== undefined) throw new UsageError('give -c or --regularization, not both: C = 1/(λn)')
  return c !== undefined ? {c} : regularization !== undefined ? {regularization} : fallback
}

function commonSettings(options: SolverOptions, defaults: SolverOptions & {loss: Loss; penalty: Penalty}) {
  const {loss = options.multiclass === 'crammer-singer' ? 'hinge' : defaults.loss, penalty = defaults.penalty} = options
  if (penalty === 'none' && ((options.c ?? options.regularization) || searchesC(options)))
    throw new UsageError('-c, --regularization and a search for C do not apply to --penalty none')
  return {
    loss,
    penalty,
    ...(LOSS_DEFINITIONS[loss].hasEpsilon && {epsilon: options.epsilon ?? DEFAULT_EPSILON}),
    ...(loss === 'one-class' && {nu: options.nu ?? DEFAULT_NU}),
    ...(penalty === 'elastic-net' && {l1Ratio: options.l1Ratio ?? DEFAULT_L1_RATIO}),
    ...strength(options, defaults.regularization === undefined ? {c: 1} : {regularization: defaults.regularization}),
    seed: resolveSeed(options.seed),
    scale: options.scale,
    tolerance: options.tolerance ?? defaults.tolerance ?? DEFAULT_TOLERANCE,
    iterations: options.iterations ?? defaults.iterations,
    freeBias: options.freeBias || loss === 'one-class' || undefined,
  }
}

export const SOLVER_TABLE: {[Name in SolverChoice]: SolverDefinition<Name>} = {
  /** It chooses one of the others for each solve, by the rules in memory/auto.ts. */
  auto: {
    options: [...MEMORY_OPTIONS, 'freeBias'],
    needs: {traits: []},
    penalties: PENALTIES,
    joint: JOINT_LOSSES,
    resumes: true,
    hasGap: true,
    valueBytes: 4,
    removesSingletons: () => true,
    settings: (options) => ({solver: 'auto', ...commonSettings(options, {loss: 'hinge', penalty: 'l2'})}),
  },
  cocoa: {
    options: [...MEMORY_OPTIONS, ...COCOA_OPTIONS, 'freeBias'],
    needs: ROW_STEPS,
    penalties: ['l2'],
    joint: ['softmax', 'crammer-singer'],
    resumes: false,
    hasGap: true,
    valueBytes: 4,
    // The textbook schedules keep to the published update.
    removesSingletons: ({merge}) => merge === 'auto',
    searchPasses: 300,
    settings: (options, preset) => ({
      solver: 'cocoa',
      ...commonSettings(options, {...preset, loss: 'hinge', penalty: 'l2'}),
      merge: options.merge ?? preset.merge ?? 'auto',
      stepsize: options.stepsize ?? 1,
      localIterations: options.localIterations ?? preset.localIterations,
    }),
    start: async (...args) => (await import('../../solvers/cocoa/index.js')).startCocoa(...args),
  },
  proximal: {
    options: [...MEMORY_OPTIONS, 'freeBias'],
    needs: {...ROW_STEPS, traits: [...ROW_STEPS.traits, 'smooth']},
    penalties: ['l1', 'elastic-net'],
    joint: ['softmax'],
    resumes: true,
    hasGap: true,
    valueBytes: 4,
    settings: (options) => ({solver: 'proximal', ...commonSettings(options, {loss: 'logistic', penalty: 'l1'})}),
    start: async (...args) => (await import('../../solvers/proximal/index.js')).startProximal(...args),
  },
  newton: {
    options: [...MEMORY_OPTIONS, 'freeBias'],
    needs: {traits: []},
    penalties: PENALTIES,
    joint: ['softmax', 'crammer-singer'],
    resumes: true,
    hasGap: true,
    valueBytes: 4,
    settings: (options) => ({solver: 'newton', ...commonSettings(options, {loss: 'logistic', penalty: 'l2'})}),
    start: async (...args) => (await import('../../solvers/newton/index.js')).startNewton(...args),
  },
  'frank-wolfe': {
    options: ['s', 'e', 'penalty', 'iterations', 'tolerance', 'nu'],
    needs: {tasks: ['one-class'], traits: [], form: 'linear'},
    penalties: ['l2'],
    joint: [],
    resumes: false,
    hasGap: true,
    valueBytes: 4,
    settings(options) {
      if (!options.loss) throw new UsageError('--solver frank-wolfe needs --loss one-class')
      return {solver: 'frank-wolfe', ...commonSettings(options, {loss: 'one-class', penalty: 'l2'})}
    },
    start: async (...args) => (await import('../../solvers/frank-wolfe.js')).startFrankWolfe(...args),
  },
  sgd: {
    options: [...MEMORY_OPTIONS, 'stepsize', 'batchFraction'],
    needs: ROW_STEPS,
    penalties: PENALTIES,
    joint: ['softmax'],
    resumes: true,
    hasGap: false,
    valueBytes: 8,
    settings(options) {
      const unpenalised = options.penalty === 'none'
      return {
        solver: 'sgd',
        ...commonSettings(options, {loss: 'hinge', penalty: 'l2', regularization: unpenalised ? 0 : 0.01}),
        iterations: options.iterations ?? 100,
        stepsize: options.stepsize ?? 1,
        batchFraction: options.batchFraction ?? 1,
        initialBias: options.preset === 'spark' && (options.bias ?? 0) > 0 ? 1 : 0,
      }
    },
    start: async (...args) => (await import('../../solvers/sgd.js')).startSgd(...args),
  },
  ftrl: {
    options: FTRL_OPTIONS,
    needs: {tasks: ['classification'], traits: [], form: 'logistic'},
    penalties: [],
    joint: [],
    resumes: true,
    hasGap: false,
    valueBytes: 0,
    settings(options, preset) {
      const own = {...FTRL_DEFAULTS}
      for (const name of FTRL_OPTIONS) own[name] = options[name] ?? preset[name] ?? own[name]
      const penalty = own.l1 > 0 ? 'l1' : own.l2 > 0 ? 'l2' : 'none'
      return {solver: 'ftrl', loss: 'logistic', penalty, scale: options.scale, ...own}
    },
  },
}

export function takesLoss({needs}: {needs: Needs}, loss: Loss): boolean {
  const definition = LOSS_DEFINITIONS[loss]
  const {tasks = [definition.task], form = definition.form, traits} = needs
  return tasks.includes(definition.task) && form === definition.form && traits.every((trait) => definition[trait])
}

export const streams = (settings: Settings): settings is StreamSettings => SOLVER_TABLE[settings.solver].valueBytes === 0

export function removesSingletons<Name extends SolverChoice>(settings: Settings<Name>): boolean {
  return SOLVER_TABLE[settings.solver].removesSingletons?.(settings) ?? false
}

export function startSolver<Name extends SolverName>(data: Dataset, settings: Settings<Name>, start: Start): Promise<Solver> {
  return SOLVER_TABLE[settings.solver].start!(data, settings, start)
}
