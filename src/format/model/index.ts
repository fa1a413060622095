// Saves a model in a chosen format, and opens one in any.
import {closeSync, openSync, readSync, statSync} from 'node:fs'
import {errorCode, ModelError, reasonOf, UsageError} from '../../errors.js'
import {writeOutput} from '../../io/output.js'
import type {Loss, ModelStream, WeightChunk} from '../../model/model.js'
import type {Observer} from '../../observer.js'
import {quote} from '../data/tokens.js'
import type {ModelFormat} from './names.js'
import {NATIVE_MAGIC, openNative, writeNative} from './native.js'

/** What is known of a model before it is trained. */
export interface Outline {
  solver: string
  loss: Loss
  hasBias: boolean
  threshold: number
  labels?: string[]
}

/** Refuses, as early as can be, a model that the format cannot express. */
export function checkExportable(format: ModelFormat, {labels}: Outline): void {
  const misfit = format === 'liblinear' ? labels?.find((label) => String(Number(label) | 0) !== label) : undefined
  if (misfit !== undefined)
    throw new ModelError(`LIBLINEAR's labels are 32-bit integers, and ${quote(misfit)} is not; use --format native`)
}

async function* finiteChunks(chunks: ModelStream['chunks']): AsyncIterable<WeightChunk> {
  for await (const chunk of chunks) {
    if (chunk.weights.includes(NaN) || chunk.weights.includes(Infinity) || chunk.weights.includes(-Infinity)) {
      throw new ModelError('a weight is not finite, so no model was saved')
    }
    yield chunk
  }
}

export async function saveModel(
  path: string,
  {info, chunks}: ModelStream,
  options: {format: ModelFormat; features?: number} & Observer,
): Promise<void> {
  const {format, features, onNote} = options
  const model = {info, chunks: finiteChunks(chunks)}
  await writeOutput(path, async (output) => {
    if (format === 'native') return writeNative(model, output)
    return (await import('./liblinear.js')).writeLiblinear(model, output, features)
  })
  if (format === 'native') return
  if (info.zeroBased) onNote?.(`the ${format} format does not record --zero-based; give it again with this model`)
  if (info.threshold && info.loss === 'logistic')
    onNote?.('the threshold is folded into the bias, which also shifts the probabilities')
}

function firstBytes(path: string): string {
  if (!statSync(path).isFile()) throw new ModelError(`${path} is not a regular file; are DATA and MODEL swapped?`)
  const head = Buffer.alloc(256)
  const file = openSync(path, 'r')
  const length = readSync(file, head)
  closeSync(file)
  return head.toString('latin1', 0, length)
}

/** Opens a model in any format. Its chunks may be read more than once. */
export async function openModel(path: string): Promise<ModelStream> {
  if (path === '-') throw new UsageError('MODEL must be a file; only DATA can be standard input')
  try {
    const head = firstBytes(path)
    if (head.startsWith(NATIVE_MAGIC)) return openNative(path)
    if (/^\s*solver_type\s/.test(head)) return (await import('./liblinear.js')).openLiblinear(path)
    if (NATIVE_MAGIC.startsWith(head)) throw new ModelError(`${path} is empty or truncated`)
    throw new ModelError(`${path} is not a model in a known format; are DATA and MODEL swapped?`)
  } catch (error) {
    throw errorCode(error) ? new ModelError(`cannot read ${path}: ${reasonOf(error)}`) : error
  }
}
