import type {Classifier} from './classifier.js'

export type Prediction = 'label' | 'scores' | 'probabilities'

/** Gives the text of one row's prediction. Numbers take the shortest form that reads back exactly. */
export function predictionText(classifier: Classifier, kind: Prediction): (scores: Float64Array) => string {
  const columns = (values: Float64Array) =>
    values.length === 1 ? `${values[0]}` : classifier.columns.map((k) => values[k]).join('\t')
  if (kind === 'label') return (scores) => classifier.info.labels[classifier.decide(scores)]
  return kind === 'scores' ? columns : (scores) => columns(classifier.probabilities(scores))
}
