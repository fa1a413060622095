import {UsageError} from '../errors.js'
import type {DataOptions} from '../format/data/types.js'
import {checkExportable, checkFormatOptions, checkModelOutput, saveModel} from '../format/model/index.js'
import type {ModelFormat} from '../format/model/names.js'
import {prepareFor} from '../io/hdfs.js'
import {checkOutputs, writeOutput} from '../io/output.js'
import {labelValue} from '../model/labels.js'
import type {Loss} from '../model/model.js'
import type {Observer} from '../observer.js'
import type {TrainingReport} from '../report/training.js'
import {fromLiblinear} from '../training/liblinear.js'
import {onlyValidates, type SolverOptions} from '../training/options.js'
import {biasOf, type Run, type RunResult} from '../training/run.js'
import {resolveSettings, type Settings} from '../training/settings.js'
import {withStore} from '../training/store.js'
import {summaryOf} from '../training/summary.js'
import {namedWeights, readRowWeights} from '../training/weights.js'
import type {Model} from './model.js'
import {type Data, type Label, pathsAmong, withData} from './rows.js'

export interface TrainOptions extends SolverOptions, DataOptions, Observer {
  data: Data
  /** Where to save the model. Without it, the result holds the model. */
  model?: string
  /** Default: native, or liblinear if `s` is given. */
  format?: ModelFormat
  /** The width of an exported vector. */
  features?: number
  /** Where to write an HTML page about the run. */
  report?: string
}

export interface TrainResult<Outcome = Model | string | null> extends Omit<RunResult, 'classes' | 'seconds'> {
  loss: Loss
  classes: Label[]
  seconds: RunResult['seconds'] & {total: number}
  /** The model, or where it was saved; null if the run only cross-validated. */
  model: Outcome
}

/** Where the model goes. All that can be refused before the work starts is refused here. */
function destinationOf(options: TrainOptions, settings: Settings) {
  const {format = options.s === undefined ? 'native' : 'liblinear', features, report} = options
  const path = onlyValidates(options) ? undefined : options.model
  if (path !== options.model) options.onNote?.(`cross-validation writes no model, so ${options.model} is left as it is`)
  const known = {
    solver: settings.solver,
    hasBias: biasOf(options) > 0,
    threshold: options.threshold ?? 0,
    settings: {scale: settings.scale ?? null},
  }
  checkFormatOptions({format, features})
  const destination = {
    model: (path ?? null) as TrainResult['model'],
    checkPaths(inputs: string[]) {
      if (path !== undefined) checkModelOutput(path, format, inputs)
      if (report !== undefined) checkOutputs([report], pathsAmong(...inputs, path, options.resume))
    },
    check: (({labels, scheme}) => path !== undefined && checkExportable(format, {...known, labels, scheme})) as Run['check'],
    save: (async (stream) => {
      if (path !== undefined) await saveModel(path, stream, {...options, format})
      else destination.model = await (await import('./model.js')).holdModel(stream, options)
    }) as Run['save'],
  }
  if (path !== undefined) checkExportable(format, known)
  destination.checkPaths(pathsAmong(options.data, options.rowWeights))
  return destination
}

async function writeReport(
  path: string,
  result: TrainResult,
  settings: Settings,
  known: Pick<TrainingReport, 'data' | 'history'>,
) {
  const {gap, bestC, search: points, crossValidation} = result
  const search = points && {metric: crossValidation!.metric, bestC: bestC!, points}
  const tolerance = gap !== null && 'tolerance' in settings ? settings.tolerance : undefined
  const {trainingPage} = await import('../report/training.js')
  const page = await trainingPage({...known, facts: summaryOf(result), measure: gap === null ? 'loss' : 'gap', tolerance, search})
  await writeOutput(path, (output) => output.write(page))
}

type MakesModel = {findC?: false} & ({folds?: undefined} | {searchC: true})

/** Trains a linear classifier, or cross-validates one. */
export function train(options: TrainOptions & MakesModel & {model: string}): Promise<TrainResult<string>>
export function train(options: TrainOptions & MakesModel & {model?: undefined}): Promise<TrainResult<Model>>
export function train(options: TrainOptions): Promise<TrainResult>
export async function train(given: TrainOptions): Promise<TrainResult> {
  const started = performance.now()
  const secondsSince = (ago = 0) => (performance.now() - ago - started) / 1000
  given.signal?.throwIfAborted()
  await prepareFor(given.data, given.model, given.resume, given.checkpoint, given.rowWeights, given.report)
  const spelled = fromLiblinear(given)
  const {options, model: resumed} =
    given.resume === undefined
      ? {options: spelled}
      : await (await import('../training/resume.js')).resumeFrom(given.resume, spelled)
  const {data, report, inputFormat, labelColumn, zeroBased} = options
  const settings = resolveSettings(options)
  namedWeights(options)
  if (data === '-' && options.rowWeights === '-') throw new UsageError('DATA and --row-weights cannot both be standard input')
  const destination = destinationOf(options, settings)
  const rowWeights = options.rowWeights === undefined ? undefined : await readRowWeights(options.rowWeights)

  const history: TrainingReport['history'] = []
  const record: Run['record'] =
    report === undefined ? undefined : (series, value, ago) => history.push({series, value, seconds: secondsSince(ago)})
  const dim = settings.solver === 'ftrl' && settings.dim > 0 ? settings.dim : undefined
  const reading = {inputFormat, labelColumn, zeroBased, dim, columns: resumed?.info.columns, training: true}
  return withData(data, {...reading, labels: 'required'}, async (input) => {
    destination.checkPaths(input.files)
    const {solver, classes, seconds, ...rest} = await withStore(options, async (store) => {
      const run: Run = {
        input,
        options,
        observer: options,
        rowWeights,
        resumed,
        store,
        record,
        check: destination.check,
        save: destination.save,
      }
      return settings.solver === 'ftrl'
        ? (await import('../training/streaming.js')).trainStreaming(run, settings)
        : (await import('../training/batch.js')).trainInMemory(run, settings)
    })
    const result = {
      solver,
      loss: settings.loss,
      classes: classes.map(labelValue),
      ...rest,
      seconds: {...seconds, total: secondsSince()},
      model: destination.model,
    }
    if (report !== undefined) await writeReport(report, result, settings, {data: input.name, history})
    return result
  })
}
