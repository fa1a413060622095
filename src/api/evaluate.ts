import {basename} from 'node:path'
import {DataError, UsageError} from '../errors.js'

import {quote} from '../format/data/tokens.js'
import {prepareFor} from '../io/hdfs.js'
import {checkOutputs, writeOutputs} from '../io/output.js'
import {Evaluation, type Metrics} from '../metrics/evaluation.js'
import {type GateOptions, type GateResult, gatesOf, judge} from '../metrics/gates.js'
import {compareLabels} from '../model/labels.js'
import {matchLabels} from '../scoring/label-match.js'
import type {LineFormat} from '../scoring/lines.js'
import type {ScorerOptions} from '../scoring/options.js'
import {Scorer} from '../scoring/scorer.js'
import {type Model, openEither} from './model.js'
import {type Data, pathsAmong, withData} from './rows.js'
import * as is from './shapes.js'

export interface EvaluateOptions extends ScorerOptions, GateOptions {
  data: Data
  model: string | Model
  /** Where to write (truth, prediction) lines. */
  pairs?: string
  /** Pair the truth with scores instead of labels. */
  scores?: boolean
  /** Where to write an HTML page of plots. */
  report?: string
}

export interface EvaluateResult extends Metrics {
  /** One for each bound in `min` and `max`. */
  gates: GateResult[]
  /** Whether every gate passed. A failed gate is no error. */
  passed: boolean
}

const shapes: is.Shapes<EvaluateOptions> = {
  ...is.dataShapes,
  ...is.placementShapes,
  model: is.model,
  threshold: is.number,
  pairs: is.string,
  scores: is.boolean,
  report: is.string,
  min: is.record,
  max: is.record,
}

/** Scores a model on labelled rows. */
export async function evaluate(options: EvaluateOptions): Promise<EvaluateResult> {
  await is.checkShapes(options, shapes)
  const {data, model} = options
  const bounds = gatesOf(options)
  const outputs = [options.pairs, options.report].filter((path) => path !== undefined)
  if (options.scores && options.pairs === undefined) throw new UsageError('--scores needs --pairs')
  await prepareFor(data, model, ...outputs)
  checkOutputs(outputs, pathsAmong(data, model))
  const scorer = new Scorer(await openEither(model, options), options)
  const {classifier} = scorer
  const {scheme, labels: known} = classifier.info
  if (scheme === 'binary' && compareLabels(known[0], known[1]) > 0)
    options.onNote?.(`the model's positive label is ${quote(known[1])}, so precision, recall and F1 are of that class`)
  const format: LineFormat = {prediction: options.scores ? 'scores' : 'label', withTruth: true}
  return withData(data, scorer.readOptions('required'), (input) => {
    checkOutputs(outputs, input.files)
    return writeOutputs(outputs, async (opened) => {
      const [pairs, report] = [options.pairs, options.report].map((path) =>
        path === undefined ? path : opened[outputs.indexOf(path)],
      )
      const evaluation = new Evaluation(classifier)
      const {labels: found} = await scorer.run(input, pairs && format, async ({scores: all, labels, text}) => {
        classifier.eachRow(all, (scores, row) => evaluation.add(scores, labels[row]))
        await pairs?.write(text)
      })
      if (found.length === 0) throw new DataError(`${input.name} has no rows`)
      const matches = matchLabels(classifier.info.labels, found, options)
      const metrics = evaluation.metrics(
        found.map(({label}) => label),
        matches,
      )
      const gates = bounds.map((gate) => judge(gate, metrics))
      if (report) {
        options.onProgress?.({stage: 'drawing'})
        const {evaluationPage} = await import('../report/evaluation.js')
        const names = {data: basename(input.name), model: typeof model === 'string' ? basename(model) : 'the model'}
        await report.write(await evaluationPage({names, model: scorer.model, classifier, evaluation, matches, metrics, gates}))
      }
      return {...metrics, gates, passed: gates.every(({passed}) => passed)}
    })
  })
}
