// What `--solver auto` runs, chosen for each solve from the shape of the data and the problem.
//
// The dual solvers make the cheapest passes, but need more of them as the stiffness c·loss″·‖x‖² grows, which it does with C
// and with the size of the columns. Newton's method needs the same few rounds whatever that is, if it can factorise the
// columns that cause it. Any other solver that does worse than expected hands over to Newton's method.
import type {DataShape} from '../../dataset/shape.js'
import {LOSS_DEFINITIONS} from '../../model/losses.js'
import {penaltyTerms} from '../../model/penalties.js'
import {MOST_LARGE_COLUMNS} from '../../solvers/large-columns.js'
import {denseWidth, factorCost, isSmall, NEGLIGIBLE_NS, passCost} from '../../solvers/newton/costs.js'
import {type MemorySettings, SOLVER_TABLE, type SolveSettings, takesLoss} from '../options/solvers.js'
import type {Problem} from './objective.js'

/** A problem whose solver may still be `auto`. */
export type OpenProblem = Omit<Problem, 'settings'> & {settings: MemorySettings}

export interface Plan {
  first: SolveSettings
  /** It takes over if the first does not converge. */
  second?: SolveSettings
  reason?: string
}

/** `shareBeyond` of dataset/shape.ts. It takes a pass, so it is called only when it may decide. */
type ShareBeyond = (columns: number) => Promise<number>

/** Up to this stiffness, a dual solver is always tried. */
const MILD_STIFFNESS = 30
/** A dual solver needs about this many passes times the root of the stiffness. */
const DUAL_PASSES = 10
/** Newton's rounds, and the passes of each besides the factorisation. */
const NEWTON = {smoothRounds: 10, kinkedRounds: 25, passes: 5}
/** On wide data, Newton's method goes first if the columns outside its dense part have less than this share of ‖x‖². */
const LIGHT_SHARE = 0.02
/** If the other columns are less stiff than this, a loss with a kink leaves too few α inside their bounds for CoCoA to deal with the large ones. */
const LEAST_KINKED_STIFFNESS = 0.1
/** On wide data, CoCoA hands over after this many passes' worth of work. */
const WIDE_PASSES = 1000

function factsOf(problem: OpenProblem, data: DataShape, shareBeyond: ShareBeyond) {
  const {settings, c, costs, vectors} = problem
  const {task, smooth, curvature} = LOSS_DEFINITIONS[settings.loss]
  const shape = {...data, vectors}
  const width = denseWidth(shape)
  const meanCost = (c * costs.reduce((sum, cost) => sum + Math.abs(cost), 0)) / costs.length
  const rounds = smooth ? NEWTON.smoothRounds : NEWTON.kinkedRounds
  const newtonPasses = rounds * (NEWTON.passes + factorCost(shape) / passCost(shape))
  return {
    ...problem,
    task,
    smooth,
    hasL1: penaltyTerms(settings).l1 > 0,
    hasFewRows: data.rows < data.dimension,
    /** The columns that Newton's method would factorise. */
    width,
    isNarrow: width === data.dimension,
    stiffness: meanCost * (curvature / (smooth ? 1 : (data.targets?.unit ?? 1))) * data.meanSquaredNorm,
    /** The work that Newton's method is expected to take. */
    newtonPasses,
    isSmall: isSmall(shape),
    isQuick: newtonPasses * passCost(shape) < 20 * NEGLIGIBLE_NS,
    shareBeyond,
  }
}

type Facts = ReturnType<typeof factsOf>

const isStiff = ({stiffness, isQuick, newtonPasses}: Facts) =>
  stiffness > MILD_STIFFNESS && (isQuick || DUAL_PASSES * Math.sqrt(stiffness) > 0.7 * newtonPasses)

/** The dual solvers deal with a few large columns themselves, so those do not count where they can. */
async function hasManyLargeColumns({stiffness, smooth, vectors, width, shareBeyond}: Facts): Promise<boolean> {
  if (!(stiffness > MILD_STIFFNESS ** 2)) return false
  const left = vectors === 1 ? await shareBeyond(MOST_LARGE_COLUMNS) : 1
  const suitsDual = smooth || stiffness * left > LEAST_KINKED_STIFFNESS
  return (await shareBeyond(width)) < LIGHT_SHARE * (suitsDual ? left : 1)
}

type Candidate = 'newton' | 'cocoa' | 'proximal' | 'frank-wolfe'

/** The first that applies, and whose solver takes the loss, decides. docs/solvers.md has the same table. */
export const RULES: [reason: string, solver: Candidate, applies: (facts: Facts) => unknown][] = [
  ['least squares without a penalty', 'newton', ({settings}) => settings.penalty === 'none'],
  // CoCoA cannot start from weights.
  ['a start from saved weights', 'newton', ({start, hasL1, isNarrow}) => start && (!hasL1 || isNarrow)],
  ['a one-class SVM on many rows', 'frank-wolfe', (facts) => !facts.isSmall && facts.settings.tolerance > 0],
  ['a one-class SVM on few rows, or with no tolerance', 'newton', ({task}) => task === 'one-class'],
  ['a search for C on few columns', 'newton', (facts) => facts.warmStart && facts.isNarrow && facts.smooth && !facts.hasL1],
  // The Hessian is then singular, and an L1 penalty adds nothing to it.
  ['L1 with more columns than rows', 'proximal', ({hasL1, hasFewRows}) => hasL1 && hasFewRows],
  ['few columns, with large values or a high C', 'newton', (facts) => facts.isNarrow && isStiff(facts)],
  ['softmax on few columns', 'newton', ({isNarrow, smooth, vectors}) => isNarrow && smooth && vectors > 1],
  ['a small regression', 'newton', ({task, isNarrow, smooth, isQuick}) => task === 'regression' && isNarrow && smooth && isQuick],
  ['unscaled columns among many others', 'newton', (facts) => !facts.isNarrow && hasManyLargeColumns(facts)],
  ['L1 with moderate values and C', 'proximal', ({hasL1}) => hasL1],
  ['L2 with moderate values and C', 'cocoa', ({hasL1}) => !hasL1],
]

/** The settings of `auto` for one of the solvers that it runs. */
export const settingsFor = (solver: SolveSettings['solver'], settings: MemorySettings) =>
  ({...settings, solver, ...(solver === 'cocoa' && {merge: 'auto', stepsize: 1})}) as SolveSettings

/** The solver, and Newton's method if that gives up. CoCoA does after this many `passes`, and the others when their gap stalls. */
export function withHandOver(solver: Candidate, settings: MemorySettings, passes?: number): Plan {
  const {tolerance, iterations} = settings
  const first = settingsFor(solver, settings)
  const runsAlone = solver === 'newton' || (solver === 'cocoa' && (tolerance === 0 || iterations !== undefined))
  if (runsAlone) return {first}
  const limit = {cocoa: {passes}, proximal: {iterations: iterations && Math.ceil(iterations / 2)}, 'frank-wolfe': {}}[solver]
  return {first: {...first, givesUp: true, ...limit} as SolveSettings, second: settingsFor('newton', settings)}
}

export async function autoPlan(problem: OpenProblem, data: DataShape, shareBeyond: ShareBeyond): Promise<Plan> {
  const facts = factsOf(problem, data, shareBeyond)
  for (const [reason, solver, applies] of RULES) {
    if (!takesLoss(SOLVER_TABLE[solver], problem.settings.loss) || !(await applies(facts))) continue
    return {...withHandOver(solver, problem.settings, facts.isNarrow ? facts.newtonPasses : WIDE_PASSES), reason}
  }
  return {...withHandOver('newton', problem.settings), reason: 'no other solver takes this loss'}
}
