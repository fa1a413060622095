// What a report shows of the scored rows. Its size depends on neither the number of rows nor that of classes.
import type {Classifier} from '../model/classifier.js'
import {isBinary} from '../model/model.js'
import {ratio} from './areas.js'
import type {Evaluation, Metrics} from './evaluation.js'
import {
  cutAt,
  edgesOf,
  histogram,
  type Point,
  prCurve,
  type Ranking,
  rankingOf,
  rocCurve,
  spanOf,
  totalsOf,
  weightAbove,
} from './ranking.js'
import {Reliability, type ReliabilityBin} from './reliability.js'

const MOST_CLASSES = 8
const HISTOGRAM_BINS = 40
const SWEEP_STEPS = 120

/** One class against all other rows. */
export interface ClassProfile {
  label: string
  roc: Point[] | null
  pr: Point[] | null
  /** The rows of the class, and the others, between each edge of the scores and the next. */
  scores: {edges: number[]; own: number[]; others: number[]}
}

export interface SweepStep {
  threshold: number
  rates: Record<string, number | null>
}

export interface Profile {
  /** What the rows are ranked by, in a word. */
  measure: string
  /** The positive class of two, or else those with the most rows. */
  classes: ClassProfile[]
  /** Rates at evenly spaced thresholds: on the score for two classes, and on the winning score for more. */
  sweep: SweepStep[]
  /** The model's threshold, for two classes. */
  operating?: {threshold: number; falsePositiveRate: number | null}
  /** Of the positive label's probability for two classes, and of the predicted label's for more. */
  reliability?: ReliabilityBin[]
}

export interface ScoredData {
  classifier: Classifier
  evaluation: Evaluation
  /** For each label of the data, its index in the model, or -1. */
  matches: number[]
  metrics: Metrics
}

function profileOfClass(label: string, ranking: Ranking): ClassProfile {
  const edges = edgesOf(spanOf(ranking), HISTOGRAM_BINS)
  const scores = {edges, own: histogram(ranking, 'positives', edges), others: histogram(ranking, 'negatives', edges)}
  return {label, roc: rocCurve(ranking), pr: prCurve(ranking), scores}
}

/** The curves of a model of two classes. */
export function curvesOf({evaluation, matches}: ScoredData): Pick<ClassProfile, 'roc' | 'pr'> {
  const ranking = evaluation.ranking(1, 0, matches)
  return {roc: rocCurve(ranking), pr: prCurve(ranking)}
}

function ofTwoClasses({classifier, evaluation, matches}: ScoredData): Profile {
  const ranking = evaluation.ranking(1, 0, matches)
  // A row whose label the model does not know is wrong at any threshold.
  const [known, side] = matches.includes(-1)
    ? [evaluation.ranking(0, 0, matches), 'positives' as const]
    : [ranking, 'negatives' as const]
  const {positives, negatives} = totalsOf(ranking)
  const stepAt = (threshold: number): SweepStep => {
    const {truePositives, falsePositives} = cutAt(ranking, threshold)
    const rates = {
      precision: ratio(truePositives, truePositives + falsePositives),
      recall: ratio(truePositives, positives),
      F1: ratio(2 * truePositives, positives + truePositives + falsePositives),
      accuracy: (truePositives + weightAbove(known, side) - weightAbove(known, side, threshold)) / (positives + negatives),
    }
    return {threshold, rates}
  }
  const reliability = classifier.hasProbabilities ? new Reliability() : undefined
  if (reliability)
    evaluation.eachRow(matches, (scores, truth, weight) =>
      reliability.add(Math.exp(-classifier.logLoss(scores, 1)), truth === 1, weight),
    )
  const {labels, threshold} = classifier.info
  return {
    measure: 'score',
    classes: [profileOfClass(labels[1], ranking)],
    sweep: edgesOf(spanOf(ranking), SWEEP_STEPS).map(stepAt),
    operating: {threshold, falsePositiveRate: ratio(cutAt(ranking, threshold).falsePositives, negatives)},
    reliability: reliability?.bins(),
  }
}

function ofManyClasses({classifier, evaluation, matches, metrics}: ScoredData): Profile {
  // The rows are ranked by their winning scores, with the correct predictions as the positives.
  const {length} = evaluation
  const {totalWeight = length} = metrics
  const [winning, isRight] = [new Float64Array(length), new Uint8Array(length)]
  const weights = metrics.totalWeight === undefined ? undefined : new Float64Array(length)
  const rows = classifier.columns.map(() => 0)
  const reliability = classifier.hasProbabilities ? new Reliability() : undefined
  evaluation.eachRow(matches, (scores, truth, weight, row) => {
    const predicted = classifier.decide(scores)
    winning[row] = classifier.rankingScores(scores)[predicted]
    isRight[row] = Number(predicted === truth)
    if (weights) weights[row] = weight
    if (truth >= 0) rows[truth] += weight
    reliability?.add(Math.exp(-classifier.logLoss(scores, predicted)), predicted === truth, weight)
  })
  const ranking = rankingOf({length, scoreOf: (row) => winning[row], isPositive: (row) => isRight[row] === 1, weights})
  const stepAt = (threshold: number): SweepStep => {
    const {truePositives, falsePositives} = cutAt(ranking, threshold)
    const kept = truePositives + falsePositives
    return {threshold, rates: {'rows kept': kept / totalWeight, 'their accuracy': ratio(truePositives, kept)}}
  }
  const present = classifier.columns.filter((k) => rows[k] > 0)
  const largest = new Set(present.toSorted((a, b) => rows[b] - rows[a]).slice(0, MOST_CLASSES))
  return {
    measure: !classifier.hasRelativeScores ? 'score' : classifier.info.scheme === 'softmax' ? 'log-odds' : 'margin',
    classes: present
      .filter((k) => largest.has(k))
      .map((k) => profileOfClass(classifier.info.labels[k], evaluation.ranking(k, k, matches))),
    sweep: edgesOf(spanOf(ranking), SWEEP_STEPS).map(stepAt),
    reliability: reliability?.bins(),
  }
}

export const profileOf = (scored: ScoredData) => (isBinary(scored.classifier.info) ? ofTwoClasses : ofManyClasses)(scored)
