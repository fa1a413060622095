// Exact areas under the ROC and precision-recall curves, as Spark defines them: rows of equal score give one point,
// points are joined by straight lines, and the precision-recall curve starts level with its first point.
import {eachCut, type Ranking} from './ranking.js'

export interface Areas {
  auc: number | null
  auPR: number | null
}

export function areas(ranking: Ranking): Areas {
  const {positives, negatives} = ranking
  const area = {roc: 0, pr: 0}
  const last = {tp: 0, fp: 0}
  eachCut(ranking, (tp, fp) => {
    const precision = tp / (tp + fp)
    const lastPrecision = last.tp + last.fp > 0 ? last.tp / (last.tp + last.fp) : precision
    area.roc += ((fp - last.fp) * (tp + last.tp)) / 2
    area.pr += ((tp - last.tp) * (precision + lastPrecision)) / 2
    last.tp = tp
    last.fp = fp
  })
  return {auc: ratio(area.roc, positives.length * negatives.length), auPR: ratio(area.pr, positives.length)}
}

/** A rate, which is undefined over nothing. */
export const ratio = (part: number, whole: number) => (whole > 0 ? part / whole : null)
