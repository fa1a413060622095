// Chooses a threshold on held-out scores.
import {shortFigure} from '../../metrics/doubts.js'
import {eachCut, type Ranking, totalsOf} from '../../metrics/ranking.js'
import type {Goal} from '../options/threshold-goal.js'

/** A precision counts only if it rests on this many rows, or on half of the positives if that is fewer. */
const LEAST_FLAGGED = 10

interface Outcome {
  precision: number
  recall: number
  f1: number
  accuracy: number
  balancedAccuracy: number
}

/** Each goal's value at a threshold, which is NaN if it misses the bound. */
const VALUES: Record<Goal['metric'], (outcome: Outcome, bound: number, isSupported: boolean) => number> = {
  f1: ({f1}) => f1,
  accuracy: ({accuracy}) => accuracy,
  balancedAccuracy: ({balancedAccuracy}) => balancedAccuracy,
  precision: ({precision, recall}, bound, isSupported) => (isSupported && precision >= bound ? recall : NaN),
  recall: ({precision, recall}, bound) => (recall >= bound ? precision : NaN),
}

/** Halfway between the lowest score that is flagged and the next, so that new rows near either fall on its side. */
function between(flagged: number, next: number): number {
  if (flagged === Infinity) return next + Math.max(1, Math.abs(next))
  if (next === -Infinity) return flagged - Math.max(1, Math.abs(flagged))
  const middle = flagged / 2 + next / 2
  return middle < flagged ? middle : next
}

/** Of equally good thresholds it takes the highest. `unit` is the weight of one row. */
export function tuneThreshold(
  ranking: Ranking,
  {metric, bound = 0}: Goal,
  unit: number,
): {threshold: number} | {refusal: string} {
  const {positives, negatives} = totalsOf(ranking)
  if (positives === 0 || negatives === 0)
    return {refusal: '--tune-threshold needs held-out rows of both classes, but all are of one'}
  const leastFlagged = Math.min(LEAST_FLAGGED * unit, positives / 2)
  const highestLeft = (p: number, n: number) =>
    Math.max(ranking.positives[p - 1] ?? -Infinity, ranking.negatives[n - 1] ?? -Infinity)
  let best = {value: -Infinity, threshold: NaN}
  let mostPrecise = {precision: 0, recall: 0}
  let flagged = Infinity
  function tryCut(tp: number, fp: number, p: number, n: number): void {
    const [precision, recall] = [tp / (tp + fp), tp / positives]
    const outcome = {
      precision,
      recall,
      f1: (2 * tp) / (positives + tp + fp),
      accuracy: (tp + negatives - fp) / (positives + negatives),
      balancedAccuracy: (recall + 1 - fp / negatives) / 2,
    }
    const isSupported = tp + fp >= leastFlagged
    const value = VALUES[metric](outcome, bound, isSupported)
    if (value > best.value) best = {value, threshold: between(flagged, highestLeft(p, n))}
    if (isSupported && precision >= mostPrecise.precision) mostPrecise = outcome
    flagged = highestLeft(p, n)
  }
  tryCut(0, 0, ranking.positives.length, ranking.negatives.length)
  eachCut(ranking, tryCut)
  if (best.value > -Infinity) return {threshold: best.threshold}
  // Rounded down, the figure is a goal that can be reached.
  const reachable = Math.floor(1000 * mostPrecise.precision) / 1000
  return {
    refusal: `--tune-threshold precision=${bound} cannot be reached; the best precision on held-out rows is ${reachable}, with a recall of ${shortFigure(mostPrecise.recall)}`,
  }
}
