import type {Input} from '../format/data/input.js'
import type {ReadOptions} from '../format/data/types.js'
import type {OpenedModel} from '../format/model/index.js'
import {checkOutputs} from '../io/output.js'
import {pickDataOptions} from './options/data.js'
import {warnIdleInScoring} from './options/idle.js'
import type {Data} from './rows.js'
import {withData} from './with-data.js'

/**
 * Opens the rows that a model is to score, and runs `work` on them. It refuses data that is also one of the `outputs`.
 * The model's file stays open, so a long job keeps reading the same model even if a new one is saved under its name.
 */
export function withRowsFor<Result>(
  model: OpenedModel,
  options: Parameters<typeof warnIdleInScoring>[0] & {data: Data},
  reading: ReadOptions,
  outputs: string[],
  work: (input: Input) => Promise<Result>,
): Promise<Result> {
  const run = () =>
    withData(options.data, {...pickDataOptions(options), ...reading}, options, (input) => {
      checkOutputs(outputs, input.files)
      warnIdleInScoring(options, input.layout)
      return work(input)
    })
  return model.hold?.(run) ?? run()
}
