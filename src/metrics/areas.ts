// Exact areas under the ROC and precision-recall curves, as Spark defines them: rows of equal score give one point,
// points are joined by straight lines, and the precision-recall curve starts level with its first point.

export interface Areas {
  auc: number | null
  auPR: number | null
}

/** Sorts both arrays of scores in place. */
export function areas(positives: Float64Array, negatives: Float64Array): Areas {
  positives.sort()
  negatives.sort()
  let [truePositives, falsePositives, roc, pr] = [0, 0, 0, 0]
  let precision: number | undefined
  for (let p = positives.length, n = negatives.length; p + n > 0;) {
    const score = Math.max(p > 0 ? positives[p - 1] : -Infinity, n > 0 ? negatives[n - 1] : -Infinity)
    while (p > 0 && positives[p - 1] === score) p--
    while (n > 0 && negatives[n - 1] === score) n--
    const tp = positives.length - p
    const fp = negatives.length - n
    const nextPrecision = tp / (tp + fp)
    roc += ((fp - falsePositives) * (tp + truePositives)) / 2
    pr += ((tp - truePositives) * (nextPrecision + (precision ?? nextPrecision))) / 2
    truePositives = tp
    falsePositives = fp
    precision = nextPrecision
  }
  return {auc: ratio(roc, positives.length * negatives.length), auPR: ratio(pr, positives.length)}
}

/** A rate, which is undefined over nothing. */
export const ratio = (part: number, whole: number) => (whole > 0 ? part / whole : null)
