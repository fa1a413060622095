import {labelColumnHint} from '../../format/data/tally.js'
import {Evaluation, type Metrics} from '../../metrics/evaluation.js'
import {judgeClasses} from '../../metrics/judgement.js'
import {isNumericLabel} from '../../model/labels.js'
import {findLabels, listLabels, matchLabels} from '../../scoring/label-match.js'
import type {Measures} from './measures.js'

export const ofClasses: Measures<Metrics> = {
  summarise(classifier, observer) {
    const known = classifier.info.labels
    /** `counts[i][k]` is the number of rows with the data's label i that were given the model's label k. */
    const counts: Float64Array[] = []
    return {
      add: ({scores: all, labels}) =>
        classifier.eachRow(all, (scores, row) => {
          if (labels[row] >= 0) (counts[labels[row]] ??= new Float64Array(known.length))[classifier.decide(scores)]++
        }),
      finish({rows, labels}) {
        const found = labels.map(({label}) => label)
        const matches = findLabels(known, found, found.every(isNumericLabel) ? {} : observer)
        if (found.length > 0 && matches.every((match) => match < 0))
          observer.onWarning?.(`no label of the data (${listLabels(found)}) matches the model's (${listLabels(known)})`)
        if (rows === 0 || labels.reduce((sum, count) => sum + count.rows, 0) < rows) return {correct: null, accuracy: null}
        const correct = matches.reduce((sum, match, i) => sum + (counts[i][match] ?? 0), 0)
        return {correct, accuracy: correct / rows}
      },
    }
  },

  evaluate(classifier, {layout, observer, resamples}) {
    const evaluation = new Evaluation(classifier, resamples)
    return {
      add: ({scores: all, labels, weights}) =>
        classifier.eachRow(all, (scores, row) => evaluation.add(scores, labels[row], weights?.[row])),
      finish({labels}) {
        const found = labels.map(({label}, i) => ({label, rows: evaluation.rowsOfLabel[i] ?? 0}))
        const matches = matchLabels(classifier.info.labels, found, observer, labelColumnHint(layout))
        const judgement = judgeClasses(
          evaluation,
          labels.map(({label}) => label),
          matches,
        )
        const scored = {classifier, evaluation, matches, metrics: judgement.metrics}
        return {
          ...judgement,
          scored,
          page: async (facts, other) =>
            (await import('../../report/evaluation.js')).evaluationPage({...facts, ...scored, other: other?.scored}),
        }
      },
    }
  },
}
