import {UsageError} from '../util/errors.js'
import {labelOrderOf} from '../format/model/liblinear/solvers.js'
import {prepareWith} from '../io/file-systems.js'
import {checkOutputs, isStandardOutput, writeOutputs} from '../io/output.js'
import {taskOf} from '../model/tasks.js'
import {csvHeader, type Prediction, valuesOf} from '../scoring/lines.js'
import {Scorer} from '../scoring/scorer.js'
import {MEASURES} from './measures/index.js'
import type {PredictionSummary} from './measures/prediction-summary.js'
import {openEither} from './model.js'
import {type Label, pathsAmong} from './rows.js'
import {withRowsFor} from './scoring-input.js'
import type {OptionsOf} from '../training/options/option.js'
import type {Observer} from '../util/observer.js'
import {checkOptions} from './options/check.js'
import {listOf} from './options/columns.js'
import {warnIdle} from './options/idle.js'
import {predictOptions} from './options/scoring.js'

export interface PredictOptions extends OptionsOf<typeof predictOptions>, Observer {}

export interface PredictResult extends PredictionSummary {
  rows: number
  out?: string
  /** Per row: a label, a number, or with three or more classes a number for each in sorted order. */
  predictions?: (Label | number[])[]
}

type Listed<Value> = Omit<PredictResult, 'predictions'> & {predictions: Value[]}

function predictionOf({scores, probabilities, b = 0, withTruth}: PredictOptions): Prediction {
  if (scores && probabilities) throw new UsageError('give --scores or --probabilities, not both')
  if (b === 0) return scores ? 'scores' : probabilities ? 'probabilities' : 'label'
  if (scores || probabilities || withTruth)
    throw new UsageError('-b 1 does not go with --scores, --probabilities or --with-truth')
  return 'liblinear'
}

/** Writes one line per row, in order, in constant memory. Without `out`, it returns the predictions instead. */
export function predict(options: PredictOptions & {out: string}): Promise<PredictResult & {out: string}>
export function predict(options: PredictOptions & ({scores: true} | {probabilities: true})): Promise<Listed<number | number[]>>
export function predict(options: PredictOptions & {scores?: false; probabilities?: false}): Promise<Listed<Label>>
export function predict(options: PredictOptions): Promise<PredictResult>
export async function predict(options: PredictOptions): Promise<PredictResult> {
  await checkOptions(options, predictOptions)
  const {data, model, out, withTruth} = options
  const prediction = predictionOf(options)
  if (out === undefined && (withTruth || prediction === 'liblinear'))
    throw new UsageError('`withTruth` and `b` describe lines, so they need `out`')
  const keep = listOf(options.keep)
  if (keep && out === undefined) throw new UsageError('`keep` describes lines, so it needs `out`')
  if (keep && prediction === 'liblinear') throw new UsageError('-b 1 does not go with --keep; use --probabilities')
  const outputs = pathsAmong(out)
  await prepareWith(options, data, model, out)
  checkOutputs(outputs, pathsAmong(data, model))
  const scorer = new Scorer(await openEither(model, options), options)
  const {classifier} = scorer
  if (prediction === 'probabilities' || prediction === 'liblinear')
    classifier.needProbabilities(pathsAmong(model)[0] ?? 'the model')
  const valueOf = out === undefined && prediction !== 'liblinear' ? valuesOf(classifier, prediction) : undefined
  const {predicts} = taskOf(classifier.info)
  const reading = {...scorer.readOptions(withTruth ? 'required' : 'optional'), labelsAs: predicts, keep}
  return withRowsFor(scorer.model, options, reading, outputs, (input) =>
    writeOutputs(outputs, async ([output]) => {
      if (prediction === 'liblinear') await output.write(`labels ${labelOrderOf(classifier.info).join(' ')}\n`)
      const {kept, roles} = input.layout.table ?? {}
      if (kept)
        await output.write(
          csvHeader(
            kept.map((column) => roles![column]?.name ?? 'tag'),
            classifier,
            {prediction, withTruth},
          ),
        )
      const predictions: (Label | number[])[] = []
      const gatherer = MEASURES[predicts].summarise(classifier, options)
      const tally = await scorer.run(input, output && {prediction, withTruth}, (rows) => {
        if (valueOf) classifier.eachRow(rows.scores, (scores) => predictions.push(valueOf(scores)))
        gatherer.add(rows)
        return output?.write(rows.text)
      })
      const summary = gatherer.finish(tally)
      // The threshold still counts in the accuracy, wherever that is reported.
      const reportsAccuracy = summary.correct !== null && (out === undefined || !isStandardOutput(out))
      if ((prediction === 'scores' || prediction === 'probabilities') && !reportsAccuracy)
        warnIdle(options, ['threshold', 'probabilityThreshold'], `on --${prediction}, since it only decides labels`)
      return {rows: tally.rows, ...(valueOf ? {predictions} : {out}), ...summary}
    }),
  )
}
