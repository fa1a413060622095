// Loading and saving models. A format's code is imported only when a model needs it.
import {ModelError, UsageError} from '../../errors.js'
import {prepareFor} from '../../io/hdfs.js'
import {checkOutputs, isStandardOutput, restoreFolder} from '../../io/output.js'
import type {Model, ModelInfo, ModelStream} from '../../model/model.js'
import type {Observer} from '../../observer.js'
import {chunksToSave} from './chunks.js'
import {detectFormat} from './detect.js'
import {checkExportable, checkFormatOptions, reportChanges} from './exportable.js'
import {HEAD_BYTES, listFolder, ModelFile} from './file.js'
import {invalidField} from './info.js'
import type {ModelFormat} from './names.js'
import {checkReplaceable} from './spark/folder.js'
import type {OpenedModel, SaveOptions} from './types.js'

export {checkExportable, checkFormatOptions, type OpenedModel, type SaveOptions}
export {MODEL_FORMATS, type ModelFormat} from './names.js'

const FILE_READERS = {
  native: () => import('./native.js'),
  liblinear: () => import('./liblinear/read.js'),
  angel: () => import('./angel/weights.js'),
  'angel-state': () => import('./angel/state.js'),
}

const WRITERS = {
  native: () => import('./native.js'),
  liblinear: () => import('./liblinear/write.js'),
  spark: () => import('./spark/write.js'),
  'spark-ml': () => import('./spark/write.js'),
  angel: () => import('./angel/weights.js'),
  'angel-state': () => import('./angel/state.js'),
}

const isFolderFormat = (format: ModelFormat) => format === 'spark' || format === 'spark-ml'

/**
 * Opens a model of any format. Native and Angel models are read as their chunks are asked for,
 * so a fault in the weights is thrown during the iteration.
 */
export async function openModel(path: string, observer: Observer = {}): Promise<OpenedModel> {
  if (path === '-') throw new UsageError('MODEL must be a file; only DATA can be standard input')
  await prepareFor(path)
  restoreFolder(path)
  if (await listFolder(path)) return (await import('./spark/read.js')).open(path, observer)
  const file = await ModelFile.open(path, (head) => detectFormat(path, head))
  const reader = await FILE_READERS[detectFormat(path, await file.read(0, HEAD_BYTES))]()
  return reader.open(file, observer)
}

/** Refuses, before any work, a path that a model of this format cannot or must not be written to. */
export function checkModelOutput(path: string, format: ModelFormat, inputs: string[]): void {
  checkFormatOptions({format})
  const folder = isFolderFormat(format)
  if (isStandardOutput(path) && folder) throw new UsageError(`a ${format} model is a folder, so it cannot go to standard output`)
  if (isStandardOutput(path) && format === 'native' && process.stdout.isTTY) {
    throw new UsageError('a native model is binary, so it cannot go to a terminal. Name a file')
  }
  checkOutputs([path], inputs, {folder})
  if (folder) checkReplaceable(path)
}

function checkInfo(info: ModelInfo): void {
  const field = invalidField(info)
  if (!field) return
  const numeric = ['bias', 'threshold', 'calibration', 'ftrl'].includes(field)
  throw new ModelError(`cannot save the model: its field "${field}" is ${numeric ? 'malformed or not finite' : 'malformed'}`)
}

/** Saves a model whole or not at all. A stream may reuse a chunk's arrays once the next chunk is asked for. */
export async function saveModel(path: string, model: Model | ModelStream, options: SaveOptions): Promise<void> {
  const {format} = options
  checkFormatOptions(options)
  checkInfo(model.info)
  checkExportable(format, {ftrl: undefined, ...model.info})
  if (isFolderFormat(format)) checkModelOutput(path, format, [])
  const info = format === 'native' || format === 'angel-state' ? model.info : {...model.info, ftrl: undefined}
  const chunks = chunksToSave({info, chunks: 'chunks' in model ? model.chunks : [model]}, options)
  await (await WRITERS[format]()).save(path, {info, chunks}, options)
  reportChanges(format, info, options)
}
