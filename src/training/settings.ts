// From the options of `train` to the full settings of one solver: presets, defaults, and what is refused.
import type {Scale} from '../dataset/scaling.js'
import {UsageError} from '../errors.js'
import type {Loss, Penalty} from '../model/model.js'
import type {CocoaSettings} from '../solvers/cocoa/schedule.js'
import {FTRL_DEFAULTS, type FtrlSettings} from '../solvers/ftrl/settings.js'
import type {SgdSettings} from '../solvers/sgd.js'
import {MAX_WORKERS} from '../transport/team.js'
import {checkRanges, flagOf, type Range, ranges, resolveSeed} from '../ranges.js'

export const SOLVERS = ['auto', 'cocoa', 'sgd', 'ftrl'] as const
export const PRESETS = ['flink', 'spark', 'angel'] as const
type Solver = Exclude<(typeof SOLVERS)[number], 'auto'>

/** Each is the flag of the same name. */
export interface SolverOptions extends Partial<FtrlSettings> {
  solver?: (typeof SOLVERS)[number]
  preset?: (typeof PRESETS)[number]
  loss?: Loss
  penalty?: Penalty
  c?: number
  regularization?: number
  iterations?: number
  tolerance?: number
  localIterations?: number
  merge?: CocoaSettings['merge']
  stepsize?: number
  batchFraction?: number
  scale?: Scale
  workers?: number
  blocks?: number
  seed?: number | 'random'
  bias?: number
  threshold?: number
  positiveLabel?: string
}

interface Shared {
  scale?: Scale
  penalty: Penalty
  /** One of these two is set. */
  c?: number
  regularization?: number
}

export type BatchSettings = Shared & (({solver: 'cocoa'} & CocoaSettings) | ({solver: 'sgd'} & Omit<SgdSettings, 'lambda'>))
export type StreamSettings = {solver: 'ftrl'; loss: 'logistic'; penalty: Penalty} & FtrlSettings
export type Settings = BatchSettings | StreamSettings

export const presets: Record<(typeof PRESETS)[number], SolverOptions & {solver: Solver}> = {
  flink: {solver: 'cocoa', merge: 'average', iterations: 10, localIterations: 10, regularization: 1, tolerance: 0},
  spark: {solver: 'sgd'},
  angel: {solver: 'ftrl', alpha: 2, beta: 1, l1: 0.1, l2: 5, batchSize: 100, epochs: 3},
}

const ftrlOptions = Object.keys(FTRL_DEFAULTS) as (keyof FtrlSettings)[]
const batchOptions = ['penalty', 'c', 'regularization', 'iterations', 'tolerance', 'stepsize', 'scale'] as const
/** The options that not every solver takes, and the losses and penalties of each. */
const accepts: Record<Solver, {options: (keyof SolverOptions)[]; loss: Loss[]; penalty: Penalty[]}> = {
  cocoa: {options: [...batchOptions, 'localIterations', 'merge'], loss: ['hinge', 'squared-hinge', 'logistic'], penalty: ['l2']},
  sgd: {options: [...batchOptions, 'batchFraction'], loss: ['hinge', 'logistic'], penalty: ['l2', 'l1', 'none']},
  ftrl: {options: ftrlOptions, loss: ['logistic'], penalty: []},
}

const MAX_BLOCKS = 1024

const limits: Partial<Record<keyof SolverOptions, Range>> = {
  c: ranges.positive,
  regularization: ranges.notNegative,
  iterations: ranges.whole(1),
  tolerance: ranges.notNegative,
  localIterations: ranges.whole(1),
  stepsize: ranges.positive,
  batchFraction: {text: 'above 0 and at most 1', holds: (value) => value > 0 && value <= 1},
  alpha: ranges.positive,
  beta: ranges.notNegative,
  l1: ranges.notNegative,
  l2: ranges.notNegative,
  batchSize: ranges.whole(1),
  epochs: ranges.whole(1),
  dim: {
    text: '-1, or a whole number from 1 to 2^63',
    holds: (value) => value === -1 || (Number.isInteger(value) && value >= 1 && value <= 2 ** 63),
  },
  workers: ranges.whole(0, MAX_WORKERS),
  blocks: ranges.whole(1, MAX_BLOCKS),
  bias: {text: 'a number of at most 3.4e38', holds: (value) => value < 3.4e38},
  threshold: ranges.finite,
}

function checkApplies(solver: Solver, options: SolverOptions): void {
  const solvers = Object.keys(accepts) as Solver[]
  const refuse = (what: string, takes: (other: Solver) => boolean) => {
    if (!takes(solver))
      throw new UsageError(`${what} does not apply to ${solver}; it needs --solver ${solvers.filter(takes).join(' or ')}`)
  }
  for (const name of solvers.flatMap((other) => accepts[other].options)) {
    if (options[name] !== undefined) refuse(flagOf(name), (other) => accepts[other].options.includes(name))
  }
  const {loss, penalty} = options
  if (loss) refuse(`--loss ${loss}`, (other) => accepts[other].loss.includes(loss))
  if (penalty) refuse(`--penalty ${penalty}`, (other) => accepts[other].penalty.includes(penalty))
}

/** C or λ: what the user gave, or else the default. */
function strength({c, regularization}: SolverOptions, fallback: Pick<Shared, 'c' | 'regularization'>) {
  if (c !== undefined && regularization !== undefined) throw new UsageError('give -c or --regularization, not both: C = 1/(λn)')
  return c !== undefined ? {c} : regularization !== undefined ? {regularization} : fallback
}

function cocoaSettings(options: SolverOptions, preset: SolverOptions): Settings {
  if (options.regularization === 0) throw new UsageError('--regularization must be above 0 for cocoa')
  return {
    solver: 'cocoa',
    loss: options.loss ?? 'hinge',
    penalty: 'l2',
    ...strength(options, preset.regularization ? {regularization: preset.regularization} : {c: 1}),
    seed: resolveSeed(options.seed),
    scale: options.scale,
    merge: options.merge ?? preset.merge ?? 'auto',
    stepsize: options.stepsize ?? 1,
    tolerance: options.tolerance ?? preset.tolerance ?? 0.001,
    iterations: options.iterations ?? preset.iterations,
    localIterations: options.localIterations ?? preset.localIterations,
  }
}

function sgdSettings(options: SolverOptions): Settings {
  if (options.penalty === 'none' && (options.c ?? options.regularization))
    throw new UsageError('-c and --regularization do not apply to --penalty none')
  return {
    solver: 'sgd',
    loss: options.loss ?? 'hinge',
    penalty: options.penalty ?? 'l2',
    ...strength(options, {regularization: options.penalty === 'none' ? 0 : 0.01}),
    seed: resolveSeed(options.seed),
    stepsize: options.stepsize ?? 1,
    tolerance: options.tolerance ?? 0.001,
    iterations: options.iterations ?? 100,
    scale: options.scale,
    batchFraction: options.batchFraction ?? 1,
    initialBias: options.preset === 'spark' && (options.bias ?? 0) > 0 ? 1 : 0,
  }
}

function ftrlSettings(options: SolverOptions, preset: SolverOptions): Settings {
  const settings = {...FTRL_DEFAULTS}
  for (const name of ftrlOptions) settings[name] = options[name] ?? preset[name] ?? settings[name]
  return {solver: 'ftrl', loss: 'logistic', penalty: settings.l1 > 0 ? 'l1' : settings.l2 > 0 ? 'l2' : 'none', ...settings}
}

export function resolveSettings(options: SolverOptions): Settings {
  checkRanges(options, limits)
  const preset = options.preset && presets[options.preset]
  const solver = options.solver === undefined || options.solver === 'auto' ? (preset?.solver ?? 'cocoa') : options.solver
  if (preset && preset.solver !== solver)
    throw new UsageError(`--preset ${options.preset} is for ${preset.solver}, not --solver ${solver}`)
  checkApplies(solver, options)
  return {cocoa: cocoaSettings, sgd: sgdSettings, ftrl: ftrlSettings}[solver](options, preset ?? {})
}

/** A merge may keep at most all of a round's change, or α leaves its bounds and the gap proves nothing. */
export function checkStepsize(settings: Settings, blocks: number): void {
  if (settings.solver !== 'cocoa') return
  const most = settings.merge === 'average' ? blocks : 1
  if (settings.stepsize > most)
    throw new UsageError(`--stepsize must be at most ${most} with --merge ${settings.merge} and --blocks ${blocks}`)
}
