import {statSync} from 'node:fs'
import {basename} from 'node:path'
import {UsageError} from '../errors.js'
import {withInput} from '../format/data/input.js'
import type {DataOptions} from '../format/data/types.js'
import {checkExportable, checkFormatOptions, checkModelOutput, saveModel} from '../format/model/index.js'
import type {ModelFormat} from '../format/model/names.js'

import {labelValue} from '../model/labels.js'
import type {Loss} from '../model/model.js'
import type {Observer} from '../observer.js'

import {resumeFrom} from '../training/resume.js'
import {biasOf, type Run, type RunResult} from '../training/run.js'
import {resolveSettings, type Settings, type SolverOptions} from '../training/settings.js'

export interface TrainOptions extends SolverOptions, DataOptions, Observer {
  data: string
  /** Default: the base name of `data` with ".model" added. */
  model?: string
  /** A model whose FTRL state and settings to go on from. */
  resume?: string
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

export async function train(given: TrainOptions): Promise<TrainResult> {
  const started = performance.now()
  const {options, model: resumed} = given.resume === undefined ? {options: given} : await resumeFrom(given.resume, given)
  const {data, format = 'native', features, inputFormat, labelColumn, zeroBased} = options
  const settings = resolveSettings(options)
  checkFormatOptions({format, features})
  const model = options.model ?? defaultModelPath(data)
  const known = {solver: settings.solver, hasBias: biasOf(options) > 0, threshold: options.threshold ?? 0}
  checkExportable(format, known)
  checkModelOutput(model, format, [data])

  const dim = settings.solver === 'ftrl' && settings.dim > 0 ? settings.dim : undefined
  const columns = resumed?.info.columns
  return withInput(
    data,
    {inputFormat, labelColumn, zeroBased, dim, columns, labels: 'required', training: true},
    async (input) => {
      checkModelOutput(model, format, input.files)
      const run: Run = {
        input,
        options,
        observer: options,
        checkLabels: (labels) => checkExportable(format, {...known, labels, scheme: labels.length > 2 ? 'ovr' : 'binary'}),
        save: (stream) => saveModel(model, stream, {...options, format}),
      }
      const result =
        settings.solver === 'ftrl'
          ? await (await import('../training/streaming.js')).trainStreaming(run, settings, resumed)
          : await (await import('../training/batch.js')).trainInMemory(run, settings)
      const seconds = {...result.seconds, total: (performance.now() - started) / 1000}
      return {solver: settings.solver, loss: settings.loss, ...result, classes: result.classes.map(labelValue), seconds, model}
    },
  )
}
