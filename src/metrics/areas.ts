// Exact areas under the ROC and precision-recall curves. Rows of equal score give one point. `auc` and `auPR` join the points
// by straight lines, as Spark does, and `auPR` starts level with its first. Average precision is scikit-learn's sum of steps.
import {eachCut, type Ranking, totalsOf} from './ranking.js'

export interface Areas {
  auc: number | null
  auPR: number | null
  averagePrecision: number | null
}

export function areas(ranking: Ranking): Areas {
  const {positives, negatives} = totalsOf(ranking)
  const area = {roc: 0, lines: 0, steps: 0}
  const last = {tp: 0, fp: 0}
  eachCut(ranking, (tp, fp) => {
    const precision = tp / (tp + fp)
    const lastPrecision = last.tp + last.fp > 0 ? last.tp / (last.tp + last.fp) : precision
    area.roc += ((fp - last.fp) * (tp + last.tp)) / 2
    area.lines += ((tp - last.tp) * (precision + lastPrecision)) / 2
    area.steps += (tp - last.tp) * precision
    last.tp = tp
    last.fp = fp
  })
  return {
    auc: ratio(area.roc, positives * negatives),
    auPR: ratio(area.lines, positives),
    averagePrecision: ratio(area.steps, positives),
  }
}

/** A rate, which is undefined over nothing. Rounding in sums of weights does not take it above 1. */
export const ratio = (part: number, whole: number) => (whole > 0 ? Math.min(1, part / whole) : null)
