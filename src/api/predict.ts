import {UsageError} from '../errors.js'
import type {Tally} from '../format/data/tally.js'
import {labelOrderOf} from '../format/model/liblinear/solvers.js'
import {prepareFor} from '../io/hdfs.js'
import {checkOutputs, writeOutputs} from '../io/output.js'
import {findLabels} from '../scoring/label-match.js'
import {type Prediction, valuesOf} from '../scoring/lines.js'
import type {ScorerOptions} from '../scoring/options.js'
import {Scorer} from '../scoring/scorer.js'
import {type Model, openEither} from './model.js'
import {type Data, type Label, pathsAmong, withData} from './rows.js'
import * as is from './shapes.js'

export interface PredictOptions extends ScorerOptions {
  data: Data
  model: string | Model
  /** A path, or "-" for standard output. Without it, the result lists the predictions. */
  out?: string
  scores?: boolean
  probabilities?: boolean
  /** LIBLINEAR's `-b`: with 1, a header, and then each row's label and the probability of every class. */
  b?: number
  withTruth?: boolean
}

export interface PredictResult {
  rows: number
  out?: string
  /** Per row: a label, a number, or with three or more classes a number for each in sorted order. */
  predictions?: (Label | number[])[]
  /** The rows whose own label was predicted, and their share; null unless every row has a label. */
  correct: number | null
  accuracy: number | null
}

const shapes: is.Shapes<PredictOptions> = {
  ...is.dataShapes,
  ...is.placementShapes,
  model: is.model,
  out: is.string,
  threshold: is.number,
  b: is.number,
  scores: is.boolean,
  probabilities: is.boolean,
  withTruth: is.boolean,
}

type Listed<Value> = Omit<PredictResult, 'predictions'> & {predictions: Value[]}

/** `counts` is by the data's label, and then by the model's. */
function accuracyOf({rows, labels}: Tally, counts: Float64Array[], known: string[]) {
  if (rows === 0 || labels.reduce((sum, count) => sum + count.rows, 0) < rows) return {correct: null, accuracy: null}
  const correct = findLabels(
    known,
    labels.map(({label}) => label),
  ).reduce((sum, match, i) => sum + (counts[i][match] ?? 0), 0)
  return {correct, accuracy: correct / rows}
}

function predictionOf({scores, probabilities, b = 0, withTruth}: PredictOptions): Prediction {
  if (scores && probabilities) throw new UsageError('give --scores or --probabilities, not both')
  if (b === 0) return scores ? 'scores' : probabilities ? 'probabilities' : 'label'
  if (b !== 1) throw new UsageError(`-b must be 0 or 1, not ${b}`)
  if (scores || probabilities || withTruth)
    throw new UsageError('-b 1 does not go with --scores, --probabilities or --with-truth')
  return 'liblinear'
}

/** Writes one line per row, in order, in constant memory; or without `out`, gives the predictions. */
export function predict(options: PredictOptions & {out: string}): Promise<PredictResult & {out: string}>
export function predict(options: PredictOptions & ({scores: true} | {probabilities: true})): Promise<Listed<number | number[]>>
export function predict(options: PredictOptions & {scores?: false; probabilities?: false}): Promise<Listed<Label>>
export function predict(options: PredictOptions): Promise<PredictResult>
export async function predict(options: PredictOptions): Promise<PredictResult> {
  await is.checkShapes(options, shapes)
  const {data, model, out, withTruth} = options
  const prediction = predictionOf(options)
  if (out === undefined && (withTruth || prediction === 'liblinear'))
    throw new UsageError('`withTruth` and `b` describe lines, so they need `out`')
  const outputs = pathsAmong(out)
  await prepareFor(data, model, out)
  checkOutputs(outputs, pathsAmong(data, model))
  const scorer = new Scorer(await openEither(model, options), options)
  const {classifier} = scorer
  if (prediction === 'probabilities' || prediction === 'liblinear')
    classifier.needProbabilities(pathsAmong(model)[0] ?? 'the model')
  const valueOf = out === undefined && prediction !== 'liblinear' ? valuesOf(classifier, prediction) : undefined
  return withData(data, scorer.readOptions(withTruth ? 'required' : 'optional'), (input) => {
    checkOutputs(outputs, input.files)
    return writeOutputs(outputs, async ([output]) => {
      if (prediction === 'liblinear') await output.write(`labels ${labelOrderOf(classifier.info).join(' ')}\n`)
      const predictions: (Label | number[])[] = []
      const counts: Float64Array[] = []
      const tally = await scorer.run(input, output && {prediction, withTruth}, ({scores: all, labels, text}) => {
        classifier.eachRow(all, (scores, row) => {
          if (valueOf) predictions.push(valueOf(scores))
          if (labels[row] >= 0)
            (counts[labels[row]] ??= new Float64Array(classifier.info.labels.length))[classifier.decide(scores)]++
        })
        return output?.write(text)
      })
      return {rows: tally.rows, ...(valueOf ? {predictions} : {out}), ...accuracyOf(tally, counts, classifier.info.labels)}
    })
  })
}
