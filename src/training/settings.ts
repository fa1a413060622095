// From the options of `train` to the full settings of one solver: presets, defaults, and what is refused.
import type {Scale} from '../dataset/scaling.js'
import {UsageError} from '../errors.js'
import type {Loss, Penalty} from '../model/model.js'
import {checkRanges, flagOf, type Range, ranges, resolveSeed} from '../ranges.js'
import type {CocoaSettings} from '../solvers/cocoa/schedule.js'
import {FTRL_DEFAULTS, type FtrlSettings} from '../solvers/ftrl/settings.js'
import type {NewtonSettings} from '../solvers/newton/index.js'
import type {ProximalSettings} from '../solvers/proximal.js'
import type {SgdSettings} from '../solvers/sgd.js'
import {MAX_WORKERS} from '../transport/team.js'
import {DEFAULT_TOLERANCE} from './liblinear.js'
import {type PRESETS, searchesC, type SolverName, type SolverOptions} from './options.js'

interface Shared {
  seed: number
  scale?: Scale
  penalty: Penalty
  /** One of these two is set. */
  c?: number
  regularization?: number
}

export type BatchSettings = Shared &
  (
    | ({solver: 'cocoa'} & CocoaSettings)
    | ({solver: 'proximal'} & ProximalSettings)
    | ({solver: 'newton'} & NewtonSettings)
    | ({solver: 'sgd'} & Omit<SgdSettings, 'lambda'>)
  )
export type StreamSettings = {solver: 'ftrl'; loss: 'logistic'; penalty: Penalty; scale?: Scale} & FtrlSettings
export type Settings = BatchSettings | StreamSettings

export const presets: Record<(typeof PRESETS)[number], SolverOptions & {solver: SolverName}> = {
  flink: {solver: 'cocoa', merge: 'average', iterations: 10, localIterations: 10, regularization: 1, tolerance: 0},
  spark: {solver: 'sgd'},
  angel: {solver: 'ftrl', alpha: 2, beta: 1, l1: 0.1, l2: 5, batchSize: 100, epochs: 3},
}

const ftrlOptions = Object.keys(FTRL_DEFAULTS) as (keyof FtrlSettings)[]
const cocoaOptions = ['localIterations', 'merge', 'stepsize'] as const
const batchOptions = [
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
] as const
/** The options that not every solver takes, and the losses and penalties of each. */
const accepts: Record<SolverName, {options: (keyof SolverOptions)[]; loss: Loss[]; penalty: Penalty[]}> = {
  cocoa: {options: [...batchOptions, ...cocoaOptions], loss: ['hinge', 'squared-hinge', 'logistic'], penalty: ['l2']},
  proximal: {options: [...batchOptions], loss: ['squared-hinge', 'logistic'], penalty: ['l1']},
  newton: {options: [...batchOptions, 'freeBias'], loss: ['squared-hinge', 'logistic'], penalty: ['l2', 'l1']},
  sgd: {options: [...batchOptions, 'stepsize', 'batchFraction'], loss: ['hinge', 'logistic'], penalty: ['l2', 'l1', 'none']},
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
  folds: ranges.whole(2),
}

function checkApplies(solver: SolverName, options: SolverOptions): void {
  const solvers = Object.keys(accepts) as SolverName[]
  const refuse = (what: string, takes: (other: SolverName) => boolean) => {
    if (!takes(solver))
      throw new UsageError(`${what} does not apply to ${solver}; it needs --solver ${solvers.filter(takes).join(' or ')}`)
  }
  for (const name of solvers.flatMap((other) => accepts[other].options)) {
    if (options[name] !== undefined && options[name] !== false)
      refuse(name === 'findC' ? '-C' : flagOf(name), (other) => accepts[other].options.includes(name))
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
  return {
    solver: 'cocoa',
    loss: options.loss ?? 'hinge',
    penalty: 'l2',
    ...strength(options, preset.regularization ? {regularization: preset.regularization} : {c: 1}),
    seed: resolveSeed(options.seed),
    scale: options.scale,
    merge: options.merge ?? preset.merge ?? 'auto',
    stepsize: options.stepsize ?? 1,
    tolerance: options.tolerance ?? preset.tolerance ?? DEFAULT_TOLERANCE,
    iterations: options.iterations ?? preset.iterations,
    localIterations: options.localIterations ?? preset.localIterations,
  }
}

function newtonSettings(options: SolverOptions): Settings & {solver: 'newton'} {
  return {
    solver: 'newton',
    loss: options.loss ?? 'logistic',
    penalty: options.penalty ?? 'l2',
    ...strength(options, {c: 1}),
    seed: resolveSeed(options.seed),
    scale: options.scale,
    tolerance: options.tolerance ?? DEFAULT_TOLERANCE,
    iterations: options.iterations,
    freeBias: options.freeBias || undefined,
  }
}

const proximalSettings = (options: SolverOptions): Settings => ({...newtonSettings(options), solver: 'proximal', penalty: 'l1'})

function sgdSettings(options: SolverOptions): Settings {
  if (options.penalty === 'none' && ((options.c ?? options.regularization) || searchesC(options)))
    throw new UsageError('-c, --regularization and a search for C do not apply to --penalty none')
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
  return {
    solver: 'ftrl',
    loss: 'logistic',
    penalty: settings.l1 > 0 ? 'l1' : settings.l2 > 0 ? 'l2' : 'none',
    scale: options.scale,
    ...settings,
  }
}

/** The solver that the options name, or imply by a preset or by flags that only it has. */
export function chosenSolver(options: SolverOptions): SolverName | undefined {
  if (options.solver !== undefined && options.solver !== 'auto') return options.solver
  if (options.preset) return presets[options.preset].solver
  return cocoaOptions.some((name) => options[name] !== undefined) ? 'cocoa' : undefined
}

/** Newton's method takes what the dual methods cannot, and searches for C under L2, where large values slow CoCoA down. */
function autoSolver(options: SolverOptions): SolverName {
  const {loss = 'hinge', penalty, multiclass, freeBias, resume} = options
  if (loss !== 'hinge') {
    if (multiclass === 'softmax' || freeBias || resume !== undefined) return 'newton'
    return penalty === 'l1' ? 'proximal' : searchesC(options) ? 'newton' : 'cocoa'
  }
  if (penalty === 'l1') throw new UsageError('--penalty l1 needs --loss logistic or squared-hinge, or else --solver sgd')
  if (freeBias) throw new UsageError('--free-bias (-R) needs --loss logistic or squared-hinge')
  return 'cocoa'
}

/** Flags that each apply to the solver, but not together. */
function checkCombination(options: SolverOptions, {solver, loss}: Settings): void {
  const searches = searchesC(options)
  const isDual = solver === 'cocoa' || solver === 'proximal'
  const softmax = options.multiclass === 'softmax'
  const faults: [unknown, string][] = [
    [options.regularization === 0 && solver !== 'sgd', `--regularization must be above 0 for ${solver}`],
    [softmax && loss !== 'logistic', '--multiclass softmax needs --loss logistic'],
    [softmax && isDual, `--multiclass softmax does not apply to ${solver}; it needs --solver newton or sgd`],
    [options.freeBias && softmax, '--free-bias (-R) does not go with --multiclass softmax'],
    [options.freeBias && !(options.bias! > 0), '--free-bias (-R) needs --bias (-B) above 0'],
    [options.calibrate && loss === 'logistic', '--calibrate is for SVMs; logistic loss already gives probabilities'],
    [options.metric && !searches && options.folds === undefined, '--metric needs --folds or --search-c'],
    [
      options.metric === 'logLoss' && loss !== 'logistic' && !options.calibrate,
      '--metric logLoss needs --loss logistic or --calibrate',
    ],
    [searches && options.regularization !== undefined, 'a search for C starts at -c, and takes no --regularization'],
    [options.w && options.classWeight, 'give -w or --class-weight, not both'],
    [
      options.checkpoint !== undefined && options.seed === 'random',
      '--checkpoint needs a fixed --seed, so that the same command is the same run',
    ],
    [
      options.resume !== undefined && solver === 'ftrl' && options.scale,
      "--scale does not go with ftrl's --resume, whose state is that of unscaled features",
    ],
    [
      options.resume !== undefined && isDual,
      `${solver} cannot --resume, since a model holds no dual variables. Use --checkpoint to go on with a stopped run, or start from the weights with --solver sgd or newton`,
    ],
  ]
  const fault = faults.find(([holds]) => holds)
  if (fault) throw new UsageError(fault[1])
}

export function resolveSettings(options: SolverOptions): Settings {
  checkRanges(options, limits)

  const preset = options.preset && presets[options.preset]
  const solver = chosenSolver(options) ?? autoSolver(options)
  if (preset && preset.solver !== solver)
    throw new UsageError(`--preset ${options.preset} is for ${preset.solver}, not --solver ${solver}`)
  checkApplies(solver, options)
  const settings = {
    cocoa: cocoaSettings,
    proximal: proximalSettings,
    newton: newtonSettings,
    sgd: sgdSettings,
    ftrl: ftrlSettings,
  }[solver](options, preset ?? {})
  checkCombination(options, settings)
  return settings
}

/** A merge may keep at most all of a round's change, or α leaves its bounds and the gap proves nothing. */
export function checkStepsize(settings: Settings, blocks: number): void {
  if (settings.solver !== 'cocoa') return
  const most = settings.merge === 'average' ? blocks : 1
  if (settings.stepsize > most)
    throw new UsageError(`--stepsize must be at most ${most} with --merge ${settings.merge} and --blocks ${blocks}`)
}
