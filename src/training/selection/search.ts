// The search for C. As in LIBLINEAR, C doubles from a value too small to learn much, up to a limit.
import {asError, isSmoothMetric} from '../../model/tasks.js'
import type {CrossValidation} from '../result.js'

export interface Trial {
  crossValidation: CrossValidation
  /** The length of all folds' weights together, without the bias. */
  size: number
  converged: boolean
  /**
   * Absent under LIBLINEAR's `-C`, and in checkpoints that were saved without it. Then a tie keeps the smaller C, and there
   * is no look at the largest.
   */
  tieBreak?: TieBreak
}

export interface TieBreak {
  /** The mean loss of the held-out rows. */
  loss: number
  /** That of the metric, or 0 if the metric is itself a loss. */
  standardError: number
}

export interface Search<Best> {
  bestC: number
  best: Best
  points: {c: number; value: number}[]
}

export interface SearchPlan {
  /** Whether it may end as soon as the metric levels off, as under `--auto`. */
  brief?: boolean
  /** Whether the rows far outnumber the features, so that the largest C is quick to try and may not overfit. */
  isTall?: boolean
  /** The unit of C for a regression: the value that regularises these targets about as much as C = 1 does a classifier. */
  unit?: number
  /** In that unit. */
  largest?: number
}

const LARGEST_C = 1024
/** LIBLINEAR tries this many values of p. */
const EPSILON_STEPS = 20
/** The search ends early after this many values in a row that leave the weights as they are, or that are clearly worse. */
const PATIENCE = {unchanged: 5, worse: 3}
/** Smaller values never end it, since one large feature can settle long before the others begin to count. */
const LEAST_DECISIVE_C = 0.25
/** The least relative changes that count: in the norm of the weights, in the error and in the held-out loss. */
const NOTICEABLE = {size: 0.001, error: 0.02, loss: 0.01}

/** A held-out loss is clearly above the least if it passes it by this share of it, or of the range of all the losses. */
const EXCESS_LOSS = {ofLeast: 0.05, ofRange: 0.25}

/** Under `--auto` it ends after this many values in a row that gain less than this share of the error. */
const PLATEAU = {smooth: 2, stepped: 4, gain: 0.001}

export const errorOf = ({crossValidation: {metric, value}}: Trial) => asError(metric, value)
const lossOf = ({tieBreak}: Trial) => tieBreak?.loss ?? Infinity

export const powerOfTwoBelow = (value: number) => 2 ** Math.floor(Math.log2(Math.min(LARGEST_C, value)))

/** LIBLINEAR's values of p: evenly spaced from just below the largest target, or from a `start` above 0, down to 0. */
export function epsilonsBelow(largestTarget: number, start = 0): number[] {
  const step = largestTarget / EPSILON_STEPS
  const first = largestTarget > 0 ? Math.min(EPSILON_STEPS - 1, start > 0 ? Math.floor(start / step) : Infinity) : 0
  return Array.from({length: first + 1}, (_, k) => ((first - k) * largestTarget) / EPSILON_STEPS)
}

const leastError = <Tried extends Trial>(trials: Tried[]) =>
  trials.reduce((a, b) => (errorOf(b) < errorOf(a) || (errorOf(b) === errorOf(a) && lossOf(b) < lossOf(a)) ? b : a))

/**
 * The trial with the best metric, unless another within one standard error of it has a clearly lower held-out loss.
 * Accuracy, F1 and AUC ignore the size of the scores, so alone they may choose a C at which every probability is about ½.
 */
export function bestOf<Tried extends Trial>(trials: Tried[]): Tried {
  const leader = leastError(trials)
  const near = trials.filter((trial) => errorOf(trial) <= errorOf(leader) + (leader.tieBreak?.standardError ?? 0))
  const leastLoss = Math.min(...near.map(lossOf))
  const range = Math.max(...trials.map(lossOf)) - leastLoss
  const excess = Math.min(EXCESS_LOSS.ofLeast * leastLoss, EXCESS_LOSS.ofRange * range)
  const sound = near.filter((trial) => lossOf(trial) <= leastLoss + excess)
  return sound.length > 0 ? leastError(sound) : leader
}

/** Gives a function that hears of the trials in order of C, and says whether larger values look useless. */
function stoppingRule({brief, unit = 1}: SearchPlan): (trials: Trial[], c: number) => boolean {
  let [unchanged, worse, level] = [0, 0, 0]
  return (trials, c) => {
    const [earlier, trial] = [trials.slice(0, -1), trials.at(-1)!]
    const [leader, best] = [leastError(trials), bestOf(trials)]
    const size = earlier.at(-1)?.size ?? 0
    const isBelowEarlier = (measure: (trial: Trial) => number) =>
      earlier.every((other) => measure(trial) < (1 - PLATEAU.gain) * measure(other))
    const gains = isBelowEarlier(errorOf) || (best === trial && isBelowEarlier(lossOf))
    const isDecisive = c >= LEAST_DECISIVE_C * unit
    // While doubling C nearly doubles the weights, the penalty still dominates, and a larger C may yet improve the metric.
    const saturating = trial.size < 1.7 * size
    const isWorseBy = (share: number) => errorOf(trial) > (1 + share) * errorOf(leader)
    const poor = best !== trial && (isWorseBy(NOTICEABLE.error) || !trial.converged)
    const isSmooth = isSmoothMetric(trial.crossValidation.metric)
    unchanged = isDecisive && Math.abs(trial.size - size) < NOTICEABLE.size * size ? unchanged + 1 : 0
    worse = isDecisive && saturating && poor ? worse + 1 : 0
    level = saturating && !gains && (isSmooth || isDecisive) ? level + 1 : 0
    if (unchanged >= PATIENCE.unchanged || worse >= PATIENCE.worse) return true
    if (!brief) return false
    // A smooth error mostly falls and then rises, so a clear rise is past its least value.
    return isSmooth ? level >= PLATEAU.smooth || isWorseBy(5 * PLATEAU.gain) : level >= PLATEAU.stepped
  }
}

/** `attempt` also gets its share of the whole search, as far as that is known. */
export async function searchC<Tried extends Trial>(
  first: number,
  attempt: (c: number, from: number, to: number) => Promise<Tried>,
  plan: SearchPlan = {},
): Promise<Search<Tried>> {
  const {isTall, unit = 1, largest = LARGEST_C} = plan
  const values = Math.max(1, Math.floor(Math.log2((largest * unit) / first)) + 1)
  const cAt = (k: number) => first * 2 ** k
  const trials: Tried[] = []
  let attempts = 0
  const tryAt = (k: number) => attempt(cAt(k), attempts / values, ++attempts / values)
  const stops = stoppingRule(plan)
  do trials.push(await tryAt(trials.length))
  while (trials.length < values && !stops(trials, cAt(trials.length - 1)))

  // A feature with a small spread, or the difference of two that are nearly equal, counts only at a far larger C. The metric
  // is level until then, so the largest C is tried, and if that is better, the values below it are too.
  const before = bestOf(trials)
  const overfits = lossOf(trials.at(-1)!) > (1 + EXCESS_LOSS.ofLeast) * lossOf(before)
  if (trials.length < values && isTall && before.tieBreak && !overfits) {
    const last = await tryAt(values - 1)
    if (bestOf([...trials, last]) === last && lossOf(last) < (1 - NOTICEABLE.loss) * lossOf(before)) {
      while (trials.length < values - 1) trials.push(await tryAt(trials.length))
      trials.push(last)
    }
  }
  const best = bestOf(trials)
  return {
    bestC: cAt(trials.indexOf(best)),
    best,
    points: trials.map((trial, k) => ({c: cAt(k), value: trial.crossValidation.value})),
  }
}
