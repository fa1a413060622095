import {DataError, UsageError} from '../errors.js'
import {withInput} from '../format/data/input.js'
import {checkOutputs, writeOutputs} from '../io/output.js'
import {Evaluation, type Metrics} from '../metrics/evaluation.js'
import {matchLabels} from '../scoring/label-match.js'
import type {LineFormat} from '../scoring/lines.js'
import {Scorer, type ScorerOptions} from '../scoring/scorer.js'

export interface EvaluateOptions extends ScorerOptions {
  data: string
  model: string
  /** Where to write (truth, prediction) lines. */
  pairs?: string
  /** Pair the truth with scores instead of labels. */
  scores?: boolean
}

export async function evaluate(options: EvaluateOptions): Promise<Metrics> {
  const {data, model} = options
  const outputs = options.pairs === undefined ? [] : [options.pairs]
  if (options.scores && outputs.length === 0) throw new UsageError('--scores needs --pairs')
  checkOutputs(outputs, [data, model])
  const scorer = await Scorer.load(model, options)
  const {classifier} = scorer
  const format: LineFormat = {prediction: options.scores ? 'scores' : 'label', withTruth: true}
  return withInput(data, scorer.readOptions('required'), (input) => {
    checkOutputs(outputs, input.files)
    return writeOutputs(outputs, async ([pairs]) => {
      const evaluation = new Evaluation(classifier)
      const {labels: found} = await scorer.run(input, pairs && format, async ({scores: all, labels, text}) => {
        classifier.eachRow(all, (scores, row) => evaluation.add(scores, labels[row]))
        await pairs?.write(text)
      })
      if (found.length === 0) throw new DataError(`${input.name} has no rows`)
      return evaluation.metrics(
        found.map(({label}) => label),
        matchLabels(classifier.info.labels, found, options),
      )
    })
  })
}
