import {statSync} from 'node:fs'
import {basename} from 'node:path'
import {UsageError} from '../errors.js'
import {withInput} from '../format/data/input.js'
import type {DataOptions} from '../format/data/types.js'
import {checkExportable, saveModel} from '../format/model/index.js'
import type {ModelFormat} from '../format/model/names.js'
import {checkOutputs} from '../io/output.js'
import {labelValue} from '../model/labels.js'
import type {Loss} from '../model/model.js'
import type {Observer} from '../observer.js'
import {checkRanges, ranges} from '../ranges.js'
import {trainInMemory} from '../training/batch.js'
import {biasOf, type Run, type RunResult} from '../training/run.js'
import {resolveSettings, type Settings, type SolverOptions} from '../training/settings.js'

export interface TrainOptions extends SolverOptions, DataOptions, Observer {
  data: string
  /** Default: the base name of `data` with ".model" added. */
  model?: string
  format?: ModelFormat
  /** The width of an exported vector. */
  features?: number
}

export interface TrainResult extends Omit<RunResult, 'classes' | 'seconds'> {
  solver: Settings['solver']
  loss: Loss
  classes: (string | number)[]
  seconds: RunResult['seconds'] & {total: number}
  /** Where the model was saved. */
  model: string
}

function defaultModelPath(data: string): string {
  const status = data === '-' ? undefined : statSync(data, {throwIfNoEntry: false})
  const isStream = data === '-' || /^\/dev\//.test(data) || (status ? !status.isFile() : /[*?[{]/.test(data))
  if (isStream) throw new UsageError('MODEL is needed when DATA is not a single local file')
  return `${basename(data)}.model`
}

export async function train(options: TrainOptions): Promise<TrainResult> {
  const started = performance.now()
  const {data, format = 'native', features, inputFormat, labelColumn, zeroBased} = options
  const settings = resolveSettings(options)
  checkRanges(options, {features: ranges.whole(1)})
  if (features !== undefined && format !== 'liblinear') throw new UsageError('--features applies only to --format liblinear')
  const model = options.model ?? defaultModelPath(data)
  const known = {solver: settings.solver, loss: settings.loss, hasBias: biasOf(options) > 0, threshold: options.threshold ?? 0}
  checkExportable(format, known)
  checkOutputs([model], [data])

  return withInput(data, {inputFormat, labelColumn, zeroBased, labels: 'required', training: true}, async (input) => {
    checkOutputs([model], input.files)
    const run: Run = {
      input,
      options,
      observer: options,
      checkLabels: (labels) => checkExportable(format, {...known, labels}),
      save: (stream) => saveModel(model, stream, {format, features, onNote: options.onNote}),
    }
    const result = await trainInMemory(run, settings)
    const seconds = {...result.seconds, total: (performance.now() - started) / 1000}
    return {solver: settings.solver, loss: settings.loss, ...result, classes: result.classes.map(labelValue), seconds, model}
  })
}
