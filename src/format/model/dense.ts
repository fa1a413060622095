// LIBLINEAR and Spark keep weights by position, with id j at position j − 1.
import {halvesOf} from '../../arrays.js'
import {ModelError} from '../../errors.js'
import {type ModelStream, vectorCount, type WeightChunk} from '../../model/model.js'
import {withoutZeros} from './chunks.js'
import type {SaveOptions} from './types.js'

/** Both count features in a signed 32-bit integer, and add one for the bias. */
export const MAX_WIDTH = 2 ** 31 - 2

export const USE_SPARSE = 'Use --format native, which keeps any 64-bit id'

export interface Positioned {
  /** The entries that have a weight, each with an id from 1 to `largestId`. */
  chunks: WeightChunk[]
  largestId: number
  width: number
}

function largestIdOf({ids}: WeightChunk, format: string): number {
  const halves = halvesOf(ids)
  let largest = 0
  for (let i = 0; i < ids.length; i++) {
    const low = halves[2 * i]
    if (halves[2 * i + 1] !== 0 || low < 1 || low > MAX_WIDTH) {
      const wayOut = ids[i] === 0n ? 'Train with --zero-based, which adds 1 to every id, or use --format native' : USE_SPARSE
      throw new ModelError(`the ${format} format has ids from 1 to ${MAX_WIDTH}, and this model has id ${ids[i]}. ${wayOut}`)
    }
    if (low > largest) largest = low
  }
  return largest
}

/** Takes in a whole model, checks that every weight has a position, and settles the width. */
export async function position({info, chunks}: ModelStream, {format, features}: SaveOptions): Promise<Positioned> {
  const kept: WeightChunk[] = []
  let largestId = 0
  for await (const chunk of chunks) {
    const copy = withoutZeros(chunk, vectorCount(info))
    largestId = Math.max(largestId, largestIdOf(copy, format))
    kept.push(copy)
  }
  if (features !== undefined && features < largestId) {
    throw new ModelError(`--features ${features} leaves no room for the weight of id ${largestId}. Give at least ${largestId}`)
  }
  const width = features ?? Math.max(largestId, info.width ?? 0)
  if (width > MAX_WIDTH) {
    throw new ModelError(
      `the ${format} format holds up to ${MAX_WIDTH} features, and this model was trained on ${width}. ` +
        `${USE_SPARSE}, or give --features ${Math.max(1, largestId)}, which covers its non-zero weights`,
    )
  }
  return {chunks: kept, largestId, width}
}

/** The weight of id j in vector k, at (j − 1) · vectors + k, for ids up to the largest. */
export function spread({chunks, largestId}: Positioned, vectors: number): Float64Array {
  const dense = new Float64Array(largestId * vectors)
  for (const {ids, weights} of chunks) {
    const halves = halvesOf(ids)
    for (let i = 0; i < ids.length; i++) {
      for (let k = 0; k < vectors; k++) dense[(halves[2 * i] - 1) * vectors + k] = weights[i * vectors + k]
    }
  }
  return dense
}

/** The reverse of `spread`. */
export function gather(dense: Float64Array, vectors: number): WeightChunk {
  const ids = new BigInt64Array(dense.length / vectors)
  const halves = halvesOf(ids)
  for (let i = 0; i < ids.length; i++) halves[2 * i] = i + 1
  return withoutZeros({ids, weights: dense}, vectors)
}
