import {ModelError, UsageError} from '../errors.js'
import {withInput} from '../format/data/input.js'
import {readBatches} from '../format/data/read.js'
import type {DataOptions} from '../format/data/types.js'
import {checkOutputs, writeOutput} from '../io/output.js'
import type {Observer} from '../observer.js'
import {Classifier} from '../scoring/classifier.js'
import {predictionText} from '../scoring/lines.js'

export interface PredictOptions extends DataOptions, Observer {
  data: string
  model: string
  /** A path, or "-" for standard output. */
  out: string
  scores?: boolean
  probabilities?: boolean
  withTruth?: boolean
  threshold?: number
}

export interface PredictResult {
  rows: number
  out: string
}

/** Writes one line per row, in order, in constant memory. */
export async function predict(options: PredictOptions): Promise<PredictResult> {
  const {data, model, out, withTruth} = options
  if (options.scores && options.probabilities) throw new UsageError('give --scores or --probabilities, not both')
  checkOutputs([out], [data, model])
  const classifier = await Classifier.load(model, options)
  if (options.probabilities && !classifier.hasProbabilities) {
    throw new ModelError(
      `${model} has ${classifier.info.loss} loss, which gives no probabilities; use --scores, or train with --loss logistic`,
    )
  }
  const textOf = predictionText(classifier, options.scores ? 'scores' : options.probabilities ? 'probabilities' : 'label')

  return withInput(data, classifier.readOptions(options, withTruth ? 'required' : 'optional'), (input) => {
    checkOutputs([out], input.files)
    return writeOutput(out, async (output) => {
      let rows = 0
      for await (const {batch, labels} of readBatches(input, 'predicting', options)) {
        let text = ''
        classifier.eachRow(
          batch,
          (scores, row) => (text += `${withTruth ? `${labels[batch.labels[row]].label}\t` : ''}${textOf(scores)}\n`),
        )
        await output.write(text)
        rows += batch.rows
      }
      return {rows, out}
    })
  })
}
