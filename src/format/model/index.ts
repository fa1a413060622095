// Loading and saving models. A format's code is imported only when a model needs it.
import {HalfspaceError, ModelError, UsageError, WorkerLostError} from '../../util/errors.js'
import {fileSystemOf, prepareFor} from '../../io/file-systems.js'
import {checkOutputs, isStandardOutput} from '../../io/output.js'
import type {Model, ModelInfo, ModelStream} from '../../model/model.js'
import {checkReplaceable as checkAngelFolder, findMatrix} from './angel/layout.js'
import {RATE_NAMES} from './angel/rates.js'
import {chunksToSave} from './chunks.js'
import {detectFormat} from './detect.js'
import {checkExportable, checkFormatOptions, reportChanges} from './exportable.js'
import {HEAD_BYTES, listFolder, ModelFile} from './file.js'
import {absorbPipeline} from './absorb.js'
import {invalidField} from './info.js'
import type {ModelFormat} from './names.js'
import {checkReplaceable as checkSparkFolder} from './spark/folder.js'
import type {OpenedModel, OpenOptions, SaveOptions} from './types.js'

export {checkExportable, checkFormatOptions, type OpenedModel, type OpenOptions, type SaveOptions}
export {MODEL_FORMATS, type ModelFormat} from './names.js'

const FILE_READERS = {
  native: () => import('./native.js'),
  liblinear: () => import('./liblinear/read.js'),
  angel: () => import('./angel/weights.js'),
  'angel-state': () => import('./angel/state.js'),
}

interface Writer {
  load(): Promise<{save(path: string, model: ModelStream, options: SaveOptions): Promise<void>}>
  /** For a format that is a folder: refuses to replace one that holds anything else. */
  checkFolder?: (path: string) => void
  /** Whether it keeps weights by position, and so takes its width from the ids of zero weights too. */
  positional?: boolean
  keepsState?: boolean
  keepsPipeline?: boolean
}

const SPARK: Writer = {load: () => import('./spark/write.js'), checkFolder: checkSparkFolder, positional: true}

const WRITERS: Record<ModelFormat, Writer> = {
  native: {load: () => import('./native.js'), keepsState: true, keepsPipeline: true},
  liblinear: {load: () => import('./liblinear/write.js'), positional: true},
  onnx: {load: () => import('./onnx/write.js'), positional: true, keepsPipeline: true},
  spark: SPARK,
  'spark-ml': SPARK,
  'spark-ml-logistic': SPARK,
  angel: {load: () => import('./angel/weights.js')},
  'angel-state': {load: () => import('./angel/state.js'), keepsState: true},
  'angel-folder': {load: () => import('./angel/write-folder.js'), checkFolder: checkAngelFolder, keepsState: true},
}

async function openAnyFormat(path: string, options: OpenOptions): Promise<OpenedModel> {
  if (listFolder(path))
    return (await (findMatrix(path) ? import('./angel/read-folder.js') : import('./spark/read.js'))).open(path, options)
  const file = await ModelFile.open(path, (head) => detectFormat(path, head))
  const reader = await FILE_READERS[detectFormat(path, await file.read(0, HEAD_BYTES))]()
  return {...(await reader.open(file, options)), hold: (work) => file.hold(work)}
}

/**
 * Opens a model of any format. Native and Angel models are read as their chunks are asked for,
 * so a fault in the weights is thrown during the iteration.
 */
export async function openModel(path: string, options: OpenOptions = {}): Promise<OpenedModel> {
  if (path === '-') throw new UsageError('MODEL must be a file; only DATA can be standard input')
  await prepareFor(path)
  fileSystemOf(path).restoreFolder?.(path)
  const model = await openAnyFormat(path, options)
  for (const name of model.takesRates || options.resuming ? [] : RATE_NAMES)
    if (options[name] !== undefined)
      options.onWarning?.(`--${name} has no effect, since ${path} is not an Angel state that lacks its rates`)
  return model
}

/** Refuses, before any work, a path that a model of this format cannot or must not be written to. */
export function checkModelOutput(path: string, format: ModelFormat, inputs: string[]): void {
  checkFormatOptions({format})
  const {checkFolder} = WRITERS[format]
  const folder = checkFolder !== undefined
  if (isStandardOutput(path) && folder) throw new UsageError(`a ${format} model is a folder, so it cannot go to standard output`)
  if (isStandardOutput(path) && format === 'native' && process.stdout.isTTY) {
    throw new UsageError('a native model is binary, so it cannot go to a terminal. Name a file')
  }
  checkOutputs([path], inputs, {folder})
  checkFolder?.(path)
}

function checkInfo(info: ModelInfo): void {
  const field = invalidField(info)
  if (!field) return
  const numeric = ['bias', 'threshold', 'calibration', 'ftrl'].includes(field)
  throw new ModelError(`cannot save the model: its field "${field}" is ${numeric ? 'malformed or not finite' : 'malformed'}`)
}

async function write(path: string, given: ModelStream, options: SaveOptions): Promise<void> {
  const {format} = options
  const writer = WRITERS[format]
  checkExportable(format, {pipeline: given.info.pipeline})
  const model = given.info.pipeline && !writer.keepsPipeline ? await absorbPipeline(given, options) : given
  checkExportable(format, {ftrl: undefined, ...model.info})
  if (writer.checkFolder) checkModelOutput(path, format, [])
  const info = writer.keepsState ? model.info : {...model.info, ftrl: undefined}
  const chunks = chunksToSave({info, chunks: model.chunks}, options, {keepZeros: writer.positional})
  await (await writer.load()).save(path, {...model, info, chunks}, options)
  reportChanges(format, info, options)
}

/** Whether the model is fresh from training, so that a failed save would lose it. Others are still in memory or in their file. */
const wouldBeLost = (model: Model | ModelStream): model is ModelStream => 'chunks' in model && !('format' in model)

/**
 * Saves a model whole or not at all. A stream may reuse a chunk's arrays once the next chunk is asked for.
 * If a model fresh from training cannot be saved, its chunks are read again into a copy, which the error names.
 */
export async function saveModel(path: string, model: Model | ModelStream, options: SaveOptions): Promise<void> {
  checkFormatOptions(options)
  checkInfo(model.info)
  try {
    await write(path, 'chunks' in model ? model : {info: model.info, chunks: [model]}, options)
  } catch (error) {
    const isFaultOfSaving = error instanceof HalfspaceError && !(error instanceof WorkerLostError)
    // An iterator, unlike other iterables, cannot be read again.
    if (!isFaultOfSaving || !wouldBeLost(model) || 'next' in model.chunks) throw error
    const copy = await (await import('./rescue.js')).rescue(model, options)
    if (copy) error.message += `. The trained model is kept in ${copy}, in the native format; move it, or convert it`
    throw error
  }
}
