// From the options of `train` to the full settings of one solver: presets, defaults, and what is refused.
import {isSmooth, type Loss, LOSS_DEFINITIONS} from '../../model/losses.js'
import {penaltyTerms} from '../../model/penalties.js'
import {type LabelUse, taskOf} from '../../model/tasks.js'
import {UsageError} from '../../util/errors.js'
import {flagOf} from '../../util/ranges.js'
import {type PRESETS, searchesC, type SolverChoice, type SolverName, type SolverOptions, THRESHOLD_OPTIONS} from './options.js'
import {COCOA_OPTIONS, type Settings, SOLVER_TABLE, takesLoss} from './solvers.js'
import {kernelFaults} from './topics/kernel.js'

export type {MemorySettings, Settings, StreamSettings} from './solvers.js'

export const presets: Record<(typeof PRESETS)[number], SolverOptions & {solver: SolverName}> = {
  flink: {solver: 'cocoa', merge: 'average', iterations: 10, localIterations: 10, regularization: 1, tolerance: 0},
  spark: {solver: 'sgd'},
  angel: {solver: 'ftrl', alpha: 2, beta: 1, l1: 0.1, l2: 5, batchSize: 100, epochs: 3},
}

type Definition = (typeof SOLVER_TABLE)[SolverChoice]

/** The solvers that pass a test, for a message. `auto` is none of them. */
const solversThat = (takes: (definition: Definition) => boolean) =>
  Object.entries(SOLVER_TABLE)
    .flatMap(([name, definition]) => (name !== 'auto' && takes(definition) ? name : []))
    .join(' or ')

function checkApplies(solver: SolverChoice, options: SolverOptions): void {
  const refuse = (what: string, takes: (definition: Definition) => boolean) => {
    if (!takes(SOLVER_TABLE[solver]))
      throw new UsageError(`${what} does not apply to ${solver}; it needs --solver ${solversThat(takes)}`)
  }
  for (const name of Object.values(SOLVER_TABLE).flatMap((definition) => definition.options)) {
    if (options[name] !== undefined && options[name] !== false)
      refuse(name === 'findC' ? '-C' : flagOf(name), (definition) => definition.options.includes(name))
  }
  const {loss, penalty} = options
  if (loss) refuse(`--loss ${loss}`, (definition) => takesLoss(definition, loss))
  if (penalty)
    refuse(
      `--penalty ${penalty}`,
      ({penalties, hasGap}) => penalties.includes(penalty) && (penalty !== 'none' || !hasGap || loss === 'squared'),
    )
}

const CLASS_OPTIONS = [...THRESHOLD_OPTIONS, 'positiveLabel', 'multiclass', 'classWeight', 'w', 'calibrate'] as const

/** The options that mean nothing, by what a task makes of the labels. */
const REFUSED: Record<LabelUse, readonly (keyof SolverOptions)[]> = {
  classes: [],
  targets: CLASS_OPTIONS,
  ignored: [...CLASS_OPTIONS, 'c', 'regularization', 'searchC', 'findC', 'freeBias'],
}

/** Refuses the options that belong to another task, loss or penalty. */
function checkObjective(options: SolverOptions): void {
  const {loss, penalty = 'l2', metric, bias = -1} = options
  const task = taskOf(options)
  const refused = REFUSED[task.learnsFrom].find((name) => options[name] !== undefined && options[name] !== false)
  const faults: [unknown, string][] = [
    [refused, `${refused === 'findC' ? '-C' : flagOf(refused ?? '')} does not apply to ${task.name}`],
    [task.bias && bias >= 0, `--bias (-B) does not apply to ${task.name}, which fits its own offset`],
    [loss === 'one-class' && penalty !== 'l2', `--penalty ${penalty} does not apply to ${task.name}`],
    [
      metric && !task.metrics.includes(metric),
      `--metric ${metric} does not apply to ${task.name}; use ${task.metrics.join(', ')}`,
    ],
    [
      options.epsilon !== undefined && !(loss && LOSS_DEFINITIONS[loss].hasEpsilon),
      '--epsilon (-p) needs --loss epsilon-insensitive or squared-epsilon-insensitive',
    ],
    [options.nu !== undefined && loss !== 'one-class', '--nu (-n) needs --loss one-class'],
    [options.l1Ratio !== undefined && penalty !== 'elastic-net', '--l1-ratio needs --penalty elastic-net'],
    [
      options.multiclass === 'crammer-singer' &&
        (LOSS_DEFINITIONS[loss ?? 'hinge'].joint !== options.multiclass || penalty !== 'l2'),
      '--multiclass crammer-singer needs --loss hinge and --penalty l2',
    ],
  ]
  const fault = faults.find(([holds]) => holds)
  if (fault) throw new UsageError(fault[1])
}

function needsSmoothLoss(penalty: string, loss: Loss): string {
  const smooth = taskOf({loss}).learnsFrom === 'targets' ? 'squared or squared-epsilon-insensitive' : 'logistic or squared-hinge'
  return `--penalty ${penalty} needs --loss ${smooth}, or else --solver sgd`
}

/** The solver that the options name, or imply by a preset or by flags that only it has. */
export function chosenSolver(options: SolverOptions): SolverName | undefined {
  if (options.solver !== undefined && options.solver !== 'auto') return options.solver
  if (options.preset) return presets[options.preset].solver
  return COCOA_OPTIONS.some((name) => options[name] !== undefined) ? 'cocoa' : undefined
}

/** Flags that each apply to the solver, but not together. */
function checkCombination(options: SolverOptions, {solver, loss, penalty}: Settings): void {
  const searches = searchesC(options)
  const definition = SOLVER_TABLE[solver]
  const {multiclass = 'ovr'} = options
  const thresholds = THRESHOLD_OPTIONS.filter((name) => options[name] !== undefined).map(flagOf)
  const faults: [unknown, string][] = [
    [options.regularization === 0 && definition.hasGap, `--regularization must be above 0 for ${solver}`],
    [multiclass === 'softmax' && LOSS_DEFINITIONS[loss].joint !== multiclass, '--multiclass softmax needs --loss logistic'],
    [
      multiclass !== 'ovr' && !definition.joint.includes(multiclass),
      `--multiclass ${multiclass} does not apply to ${solver}; it needs --solver ${solversThat(({joint}) => joint.some((own) => own === multiclass))}`,
    ],
    [
      options.freeBias && ((options.merge ?? 'auto') !== 'auto' || options.preset === 'flink'),
      '--free-bias (-R) needs --merge auto',
    ],
    [definition.hasGap && !isSmooth(loss) && penaltyTerms({...options, penalty}).l1 > 0, needsSmoothLoss(penalty, loss)],
    [options.freeBias && !(options.bias! > 0), '--free-bias (-R) needs --bias (-B) above 0'],
    [options.calibrate && loss === 'logistic', '--calibrate is for SVMs; logistic loss already gives probabilities'],
    [options.metric && !searches && options.folds === undefined, '--metric needs --folds or --search-c'],
    [
      options.metric === 'logLoss' && loss !== 'logistic' && !options.calibrate,
      '--metric logLoss needs --loss logistic or --calibrate',
    ],
    [thresholds.length > 1, `give ${thresholds[0]} or ${thresholds[1]}, not both`],
    [
      options.probabilityThreshold !== undefined && loss !== 'logistic' && !options.calibrate,
      '--probability-threshold needs --loss logistic or --calibrate',
    ],
    [searches && options.regularization !== undefined, 'a search for C starts at -c, and takes no --regularization'],
    ...kernelFaults(options),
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
      options.resume !== undefined && !definition.resumes,
      `${solver} cannot --resume, since a model holds no dual variables. Use --checkpoint to resume a stopped run, or start from the weights with --loss ${loss} --solver newton`,
    ],
    [
      options.resume !== undefined && solver === 'auto' && !options.loss && multiclass === 'ovr' && penalty === 'l2',
      '--resume would turn any model into an SVM. Use --checkpoint to resume a stopped run, or start from the weights with --loss hinge, or another --loss',
    ],
  ]
  const fault = faults.find(([holds]) => holds)
  if (fault) throw new UsageError(fault[1])
}

export function resolveSettings(options: SolverOptions): Settings {
  checkObjective(options)
  const preset = options.preset && presets[options.preset]
  const solver = chosenSolver(options) ?? 'auto'
  if (preset && preset.solver !== solver)
    throw new UsageError(`--preset ${options.preset} is for ${preset.solver}, not --solver ${solver}`)
  checkApplies(solver, options)
  const settings = SOLVER_TABLE[solver].settings(options, preset ?? {})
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
