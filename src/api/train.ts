import {mkdirSync, statSync} from 'node:fs'
import {tmpdir} from 'node:os'
import {basename, join} from 'node:path'

import {HalfspaceError, reasonOf, UsageError} from '../errors.js'
import {withInput} from '../format/data/input.js'
import type {DataOptions} from '../format/data/types.js'
import {checkExportable, checkFormatOptions, checkModelOutput, saveModel} from '../format/model/index.js'
import type {ModelFormat} from '../format/model/names.js'
import {isHdfs, joinPath} from '../io/hdfs.js'
import {checkOutputs, writeOutput} from '../io/output.js'
import {temporary} from '../io/temporary.js'
import {labelValue} from '../model/labels.js'
import type {Loss} from '../model/model.js'
import type {Observer} from '../observer.js'
import type {TrainingReport} from '../report/training.js'
import type {Store} from '../training/journal.js'
import {fromLiblinear} from '../training/liblinear.js'
import {onlyValidates, type SolverOptions} from '../training/options.js'
import {biasOf, type Run, type RunResult} from '../training/run.js'
import {resolveSettings} from '../training/settings.js'
import {summaryOf} from '../training/summary.js'
import {namedWeights, readRowWeights} from '../training/weights.js'

export interface TrainOptions extends SolverOptions, DataOptions, Observer {
  data: string
  /** Default: the base name of `data` with ".model" added. */
  model?: string
  /** Default: native, or liblinear if `s` is given. */
  format?: ModelFormat
  /** The width of an exported vector. */
  features?: number
  /** Where to write an HTML page about the run. */
  report?: string
}

export interface TrainResult extends Omit<RunResult, 'classes' | 'seconds'> {
  loss: Loss
  classes: (string | number)[]
  seconds: RunResult['seconds'] & {total: number}
  /** Where the model was saved; null if the run only cross-validated. */
  model: string | null
}

function defaultModelPath(data: string): string {
  const status = data === '-' ? undefined : statSync(data, {throwIfNoEntry: false})
  const isStream = data === '-' || /^(\/dev\/|hdfs:\/\/)/.test(data) || (status ? !status.isFile() : /[*?[{]/.test(data))
  if (isStream) throw new UsageError('MODEL is needed when DATA is not a single local file')
  return `${basename(data)}.model`
}

/** Progress goes to `--checkpoint`; on Spark without one, to a file that lasts for the run. */
async function withStore<Result>({checkpoint, master}: SolverOptions, work: (store?: Store) => Promise<Result>): Promise<Result> {
  if (checkpoint !== undefined) {
    try {
      if (!isHdfs(checkpoint)) mkdirSync(checkpoint, {recursive: true})
    } catch (error) {
      throw new HalfspaceError(`cannot make the checkpoint folder ${checkpoint}: ${reasonOf(error)}`)
    }
    const path = joinPath(checkpoint, 'checkpoint')
    checkOutputs([path], [])
    return work({path, lasting: true})
  }
  if (master === undefined) return work()
  const path = join(tmpdir(), `halfspace-${crypto.randomUUID()}`)
  return work({path, lasting: false}).finally(temporary(path))
}

async function writeReport(
  path: string,
  result: TrainResult,
  known: Pick<TrainingReport, 'data' | 'history' | 'tolerance'>,
): Promise<void> {
  const {gap, bestC, search: points, crossValidation} = result
  const search = points && {metric: crossValidation!.metric, bestC: bestC!, points}
  const {trainingPage} = await import('../report/training.js')
  const page = await trainingPage({...known, facts: summaryOf(result), measure: gap === null ? 'loss' : 'gap', search})
  await writeOutput(path, (output) => output.write(page))
}

export async function train(given: TrainOptions): Promise<TrainResult> {
  const started = performance.now()
  const spelled = fromLiblinear(given)
  const {options, model: resumed} =
    given.resume === undefined
      ? {options: spelled}
      : await (await import('../training/resume.js')).resumeFrom(given.resume, spelled)
  const {
    data,
    report,
    format = options.s === undefined ? 'native' : 'liblinear',
    features,
    inputFormat,
    labelColumn,
    zeroBased,
  } = options
  const settings = resolveSettings(options)
  namedWeights(options)
  checkFormatOptions({format, features})
  if (data === '-' && options.rowWeights === '-') throw new UsageError('DATA and --row-weights cannot both be standard input')

  const model = onlyValidates(options) ? null : (options.model ?? defaultModelPath(data))
  if (model === null && options.model !== undefined)
    options.onNote?.(`cross-validation writes no model, so ${options.model} is left as it is`)
  const known = {
    solver: settings.solver,
    hasBias: biasOf(options) > 0,
    threshold: options.threshold ?? 0,
    settings: {scale: settings.scale ?? null},
  }
  const check: Run['check'] = (outline) =>
    model !== null && checkExportable(format, {...known, labels: outline.labels, scheme: outline.scheme})
  const checkPaths = (inputs: string[]) => {
    if (model !== null) checkModelOutput(model, format, inputs)
    if (report !== undefined)
      checkOutputs(
        [report],
        [...inputs, model, options.resume].filter((path) => typeof path === 'string'),
      )
  }
  if (model !== null) checkExportable(format, known)
  checkPaths(typeof options.rowWeights === 'string' ? [data, options.rowWeights] : [data])
  const rowWeights = options.rowWeights === undefined ? undefined : await readRowWeights(options.rowWeights)

  const history: TrainingReport['history'] = []
  const record: Run['record'] = (series, value, ago) =>
    history.push({series, value, seconds: (performance.now() - ago - started) / 1000})
  const dim = settings.solver === 'ftrl' && settings.dim > 0 ? settings.dim : undefined
  const reading = {inputFormat, labelColumn, zeroBased, dim, columns: resumed?.info.columns, training: true}
  const ran = await withInput(data, {...reading, labels: 'required'}, (input) =>
    withStore(options, async (store) => {
      checkPaths(input.files)
      const save: Run['save'] = (stream) => saveModel(model!, stream, {...options, format})
      const run: Run = {
        input,
        options,
        observer: options,
        rowWeights,
        resumed,
        store,
        check,
        save,
        record: report === undefined ? undefined : record,
      }
      return settings.solver === 'ftrl'
        ? (await import('../training/streaming.js')).trainStreaming(run, settings)
        : (await import('../training/batch.js')).trainInMemory(run, settings)
    }),
  )
  const {solver, classes, seconds, ...rest} = ran
  const result = {
    solver,
    loss: settings.loss,
    classes: classes.map(labelValue),
    ...rest,
    seconds: {...seconds, total: (performance.now() - started) / 1000},
    model,
  }
  if (report !== undefined)
    await writeReport(report, result, {
      data,
      history,
      tolerance: settings.solver === 'ftrl' || settings.solver === 'sgd' ? undefined : settings.tolerance,
    })
  return result
}
