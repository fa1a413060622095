import type {BlockSum} from '../transport/block-sum.js'
import type {Block} from './block.js'
import type {Heap, Vector} from './heap.js'
import {type Scratch, withScratch} from './scratch.js'

/** One worker's view of the loaded rows. All but `blocks` is the same on every worker. */
export interface Dataset {
  /** This worker's blocks, in block order. There may be none. */
  blocks: Block[]
  blockCount: number
  sum: BlockSum
  /** Holds the vectors that belong to no block. */
  heap: Heap
  rows: number
  entries: number
  /** The value of the constant feature; 0 for none. */
  bias: number
  /** The length of a weight vector: column 0 for the constant feature, and one column per id. */
  dimension: number
  /** The columns from this one on occur in one row or none. */
  firstSingleton: number
  /** The number of ids that the rows have. */
  features: number
  /** Those ids and any of a model to start from, ascending, and the column of each. */
  ids: BigInt64Array
  columns: Uint32Array
}

/** The sum over all blocks of what `fill` adds to a vector of `length` zeros in each. It has the first `count` places. */
export function sumOverBlocks(
  {blocks, sum}: Dataset,
  length: number,
  fill: (block: Block, vector: Vector, k: number, scratch: Scratch) => void,
  count = length,
): Promise<Float64Array> {
  return withScratch((scratch) => {
    const parts = blocks.map((block, k) => {
      const vector = scratch.vector(block, length)
      fill(block, vector, k, scratch)
      return vector.values
    })
    return sum.sum(parts, new Float64Array(count))
  })
}
