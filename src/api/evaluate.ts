import {DataError, UsageError} from '../errors.js'
import {withInput} from '../format/data/input.js'
import {readBatches} from '../format/data/read.js'
import type {LabelCount} from '../format/data/tally.js'
import type {DataOptions} from '../format/data/types.js'
import {checkOutputs, writeOutputs} from '../io/output.js'
import {Evaluation, type Metrics} from '../metrics/evaluation.js'
import type {Observer} from '../observer.js'
import {Classifier} from '../scoring/classifier.js'
import {matchLabels} from '../scoring/label-match.js'
import {predictionText} from '../scoring/lines.js'

export interface EvaluateOptions extends DataOptions, Observer {
  data: string
  model: string
  threshold?: number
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
  const classifier = await Classifier.load(model, options)
  const textOf = predictionText(classifier, options.scores ? 'scores' : 'label')

  return withInput(data, classifier.readOptions(options, 'required'), (input) => {
    checkOutputs(outputs, input.files)
    return writeOutputs(outputs, async ([pairs]) => {
      const evaluation = new Evaluation(classifier)
      let found: LabelCount[] = []
      for await (const {batch, labels} of readBatches(input, 'scoring', options)) {
        let text = ''
        classifier.eachRow(batch, (scores, row) => {
          evaluation.add(scores, batch.labels[row])
          if (pairs) text += `${labels[batch.labels[row]].label}\t${textOf(scores)}\n`
        })
        await pairs?.write(text)
        found = labels
      }
      if (found.length === 0) throw new DataError(`${input.name} has no rows`)
      return evaluation.metrics(
        found.map(({label}) => label),
        matchLabels(classifier.info.labels, found, options),
      )
    })
  })
}
