import {generalNumber} from '../format/general-number.js'
import {labelOrderOf} from '../format/model/liblinear/solvers.js'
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

/** Gives the text of one row's prediction. But for LIBLINEAR's line, numbers take the shortest form that reads back exactly. */
export function predictionText(classifier: Classifier, kind: Prediction): (scores: Float64Array) => string {
  const columns = (values: Float64Array) =>
    values.length === 1 ? `${values[0]}` : classifier.columns.map((k) => values[k]).join('\t')
  if (kind === 'liblinear') return liblinearText(classifier)
  if (kind === 'label') return (scores) => classifier.info.labels[classifier.decide(scores)]
  return kind === 'scores' ? columns : (scores) => columns(classifier.probabilities(scores))
}
