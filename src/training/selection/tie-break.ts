// What the search for C needs to tell trials apart when their metric cannot: the held-out loss, and the metric's noise.
import {Classifier} from '../../model/classifier.js'
import {LOSS_DEFINITIONS} from '../../model/losses.js'
import type {ModelInfo} from '../../model/model.js'
import {asError, isSmoothMetric, type Metric} from '../../model/tasks.js'
import {sum} from '../../util/arrays.js'
import type {CrossValidation} from '../result.js'
import {repeatsPerWeight, weightSums} from '../weights.js'
import type {Folds} from './cross-validation.js'
import type {TieBreak} from './search.js'

/** The log loss of a model with probabilities, and otherwise the loss that it was trained with. */
function rowLoss(classifier: Classifier): (scores: Float64Array, label: number) => number {
  const {scheme, loss} = classifier.info
  const {value, margin} = LOSS_DEFINITIONS[loss]
  const lossAt = (signedScore: number) => value(margin - signedScore)
  if (classifier.hasProbabilities) return (scores, label) => classifier.logLoss(scores, label)
  if (scheme === 'binary') return (scores, label) => lossAt(label === 1 ? scores[0] : -scores[0])
  if (scheme === 'crammer-singer') return (scores, label) => lossAt(classifier.rankingScores(scores)[label])
  return (scores, label) => scores.reduce((total, score, k) => total + lossAt(k === label ? score : -score), 0)
}

/**
 * The n for which a metric of value v has a variance of about v(1 − v)/n. F1 and average precision rest on the rows of
 * their class. An AUC of ½ has the variance (1/positives + 1/negatives)/12. With three or more classes, all are means over
 * the classes, as balanced accuracy always is.
 */
function effectiveRows(metric: Metric, counts: number[]): number {
  const rows = sum(counts)
  if (metric === 'accuracy') return rows
  const judged = counts.length === 2 && metric !== 'balancedAccuracy' ? [counts[1]] : counts.filter(Boolean)
  return judged.length ** 2 / sum(judged.map((count) => (metric === 'auc' ? (1 / count + 1 / (rows - count)) / 3 : 1 / count)))
}

/** `scores` come row by row, one per weight vector. */
export function tieBreakOf(
  {metric, value}: CrossValidation,
  info: ModelInfo,
  {scores, folds, classWeights}: {scores: Float64Array; folds: Folds; classWeights: number[]},
): TieBreak {
  if (isSmoothMetric(metric)) return {loss: asError(metric, value), standardError: 0}
  const classifier = new Classifier(info)
  const lossOf = rowLoss(classifier)
  const {classes} = folds.rows
  let [loss, total] = [0, 0]
  classifier.eachRow(scores, (own, row) => {
    const weight = classWeights[classes[row]] * (folds.weights?.[row] ?? 1)
    if (weight > 0) loss += weight * lossOf(own, classes[row])
    total += weight
  })
  const counts = weightSums(classes, info.labels.length, folds.figureWeights)
  const rows = effectiveRows(metric, counts) * repeatsPerWeight(folds.figureWeights)
  return {loss: loss / total, standardError: Math.sqrt((value * (1 - value)) / rows) || 0}
}
