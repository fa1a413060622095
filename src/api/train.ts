import {UsageError} from '../errors.js'
import type {DataOptions} from '../format/data/types.js'
import {checkExportable, checkFormatOptions, checkModelOutput, saveModel} from '../format/model/index.js'
import type {ModelFormat} from '../format/model/names.js'
import {prepareFor} from '../io/hdfs.js'
import {checkOutputs, writeOutput} from '../io/output.js'
import {labelValue} from '../model/labels.js'
import {type Loss, LOSSES, PENALTIES} from '../model/model.js'
import type {Observer} from '../observer.js'
import {summaryOf} from '../report/summary.js'
import type {TrainingReport} from '../report/training.js'
import {fromLiblinear} from '../training/liblinear.js'
import {MERGES, METRICS, MULTICLASS, onlyValidates, PRESETS, SCALES, type SolverOptions, SOLVERS} from '../training/options.js'
import type {RunResult} from '../training/result.js'
import {biasOf, type Run} from '../training/run.js'
import {resolveSettings, type Settings} from '../training/settings.js'
import {withStore} from '../training/store.js'

import {namedWeights, readRowWeights} from '../training/weights.js'
import type {Model} from './model.js'
import {type Data, type Label, pathsAmong, withData} from './rows.js'
import * as is from './shapes.js'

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

const shapes: is.Shapes<TrainOptions> = {
  ...is.dataShapes,
  ...is.placementShapes,
  model: is.string,
  format: is.string,
  report: is.string,
  resume: is.string,
  checkpoint: is.string,
  positiveLabel: is.string,
  solver: is.oneOf(...SOLVERS),
  preset: is.oneOf(...PRESETS),
  loss: is.oneOf(...LOSSES),
  penalty: is.oneOf(...PENALTIES),
  merge: is.oneOf(...MERGES),
  scale: is.oneOf(...SCALES),
  multiclass: is.oneOf(...MULTICLASS),
  metric: is.oneOf(...METRICS),
  c: is.number,
  regularization: is.number,
  iterations: is.number,
  tolerance: is.number,
  localIterations: is.number,
  stepsize: is.number,
  batchFraction: is.number,
  blocks: is.number,
  bias: is.number,
  threshold: is.number,
  folds: is.number,
  s: is.number,
  e: is.number,
  alpha: is.number,
  beta: is.number,
  l1: is.number,
  l2: is.number,
  batchSize: is.number,
  epochs: is.number,
  dim: is.number,
  features: is.number,
  freeBias: is.boolean,
  searchC: is.boolean,
  findC: is.boolean,
  calibrate: is.boolean,
  seed: is.seed,
  w: is.record,
  classWeight: is.either(is.oneOf('balanced'), is.record),
  rowWeights: is.either(is.string, is.list),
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
      const {scheme, labels, liblinear} = stream.info
      if (format === 'liblinear' && scheme === 'binary' && liblinear?.labelOrder[0] === labels[0]) {
        options.onNote?.(
          `as in LIBLINEAR, the file's positive label is ${labels[0]}, which comes first in the data; --positive-label ${labels[1]} changes that`,
        )
      }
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

  await is.checkShapes(given, shapes)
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
    const {solver, classes, seconds, ...rest} = await withStore(options, async (store) => {
      destination.checkPaths(input.files)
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
    if (result.nonZeroWeights === 0)
      options.onWarning?.('every weight is 0, so the model gives all rows one label; weaken the penalty')
    if (report !== undefined) await writeReport(report, result, settings, {data: input.name, history})
    return result
  })
}
