import {ModelError, UsageError} from '../errors.js'
import {withInput} from '../format/data/input.js'
import {labelOrderOf} from '../format/model/liblinear/solvers.js'
import {checkOutputs, writeOutput} from '../io/output.js'
import {findLabels} from '../scoring/label-match.js'
import type {Prediction} from '../scoring/lines.js'
import {Scorer, type ScorerOptions} from '../scoring/scorer.js'

export interface PredictOptions extends ScorerOptions {
  data: string
  model: string
  /** A path, or "-" for standard output. */
  out: string
  scores?: boolean
  probabilities?: boolean
  /** LIBLINEAR's `-b`: with 1, a header, and then each row's label and the probability of every class. */
  b?: number
  withTruth?: boolean
}

export interface PredictResult {
  rows: number
  out: string
  /** The rows whose own label was predicted, and their share; null unless every row has a label. */
  correct: number | null
  accuracy: number | null
}

function predictionOf({scores, probabilities, b = 0, withTruth}: PredictOptions): Prediction {
  if (scores && probabilities) throw new UsageError('give --scores or --probabilities, not both')
  if (b === 0) return scores ? 'scores' : probabilities ? 'probabilities' : 'label'
  if (b !== 1) throw new UsageError(`-b must be 0 or 1, not ${b}`)
  if (scores || probabilities || withTruth)
    throw new UsageError('-b 1 does not go with --scores, --probabilities or --with-truth')
  return 'liblinear'
}

/** Writes one line per row, in order, in constant memory. */
export async function predict(options: PredictOptions): Promise<PredictResult> {
  const {data, model, out, withTruth} = options
  const prediction = predictionOf(options)
  checkOutputs([out], [data, model])
  const scorer = await Scorer.load(model, options)
  const {classifier} = scorer
  if ((prediction === 'probabilities' || prediction === 'liblinear') && !classifier.hasProbabilities) {
    throw new ModelError(
      `${model} has ${classifier.info.loss} loss, which gives no probabilities; use --scores, or train with --calibrate or --loss logistic`,
    )
  }
  return withInput(data, scorer.readOptions(withTruth ? 'required' : 'optional'), (input) => {
    checkOutputs([out], input.files)
    return writeOutput(out, async (output) => {
      if (prediction === 'liblinear') await output.write(`labels ${labelOrderOf(classifier.info).join(' ')}\n`)
      const counts: Float64Array[] = []
      const tally = await scorer.run(input, {prediction, withTruth}, ({scores: all, labels, text}) => {
        classifier.eachRow(all, (scores, row) => {
          if (labels[row] >= 0)
            (counts[labels[row]] ??= new Float64Array(classifier.info.labels.length))[classifier.decide(scores)]++
        })
        return output.write(text)
      })
      const {rows, labels} = tally
      if (rows === 0 || labels.reduce((sum, count) => sum + count.rows, 0) < rows)
        return {rows, out, correct: null, accuracy: null}
      const correct = findLabels(
        classifier.info.labels,
        labels.map(({label}) => label),
      ).reduce((sum, match, i) => sum + (counts[i][match] ?? 0), 0)
      return {rows, out, correct, accuracy: correct / rows}
    })
  })
}
