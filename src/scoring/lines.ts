import {generalNumber} from '../format/general-number.js'
import {labelOrderOf} from '../format/model/liblinear/solvers.js'
import {labelValue} from '../model/labels.js'
import type {Classifier} from './classifier.js'

/** `liblinear` is the line of its `predict -b 1`. */
export type Prediction = 'label' | 'scores' | 'probabilities' | 'liblinear'

export interface LineFormat {
  prediction: Prediction
  withTruth?: boolean
}

/** The label, and the probability of every class in the order of a LIBLINEAR model file. */
function liblinearText(classifier: Classifier): (scores: Float64Array) => string {
  const {labels, scheme} = classifier.info
  const order = labelOrderOf(classifier.info).map((label) => labels.indexOf(label))
  return (scores) => {
    const own = classifier.probabilities(scores)
    const all = scheme === 'binary' ? [1 - own[0], own[0]] : own
    return `${labels[classifier.decide(scores)]} ${order.map((k) => generalNumber(all[k])).join(' ')}`
  }
}

/** Gives one row's prediction: a label, a number, or with three or more classes a number for each in sorted order. */
export function valuesOf(
  classifier: Classifier,
  kind: Exclude<Prediction, 'liblinear'>,
): (scores: Float64Array) => string | number | number[] {
  const columns = (values: Float64Array) => (values.length === 1 ? values[0] : classifier.columns.map((k) => values[k]))
  if (kind === 'label') return (scores) => labelValue(classifier.info.labels[classifier.decide(scores)])
  return kind === 'scores' ? columns : (scores) => columns(classifier.probabilities(scores))
}

/** Gives the text of one row's prediction. But for LIBLINEAR's line, numbers take the shortest form that reads back exactly. */
export function predictionText(classifier: Classifier, kind: Prediction): (scores: Float64Array) => string {
  if (kind === 'liblinear') return liblinearText(classifier)
  if (kind === 'label') return (scores) => classifier.info.labels[classifier.decide(scores)]
  const valueOf = valuesOf(classifier, kind)
  return classifier.vectors === 1 ? (scores) => String(valueOf(scores)) : (scores) => (valueOf(scores) as number[]).join('\t')
}
