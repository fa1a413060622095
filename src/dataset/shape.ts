// What the choice of a solver needs to know of the rows. Each row counts by its cost.
import {sum as total} from '../util/arrays.js'
import type {Block} from './block.js'
import {type Dataset, sumOverBlocks} from './dataset.js'

export interface DataShape {
  rows: number
  entries: number
  dimension: number
  meanSquaredNorm: number
  /** In regression: the targets' mean, and a power of two near their mean distance from it. */
  targets?: {mean: number; unit: number}
}

/** The power of two nearest to a size, or 1 for 0. Dividing by it loses no digits. */
export const unitNear = (size: number) => (size > 0 && size < Infinity ? 2 ** Math.round(Math.log2(size)) : 1)

/** The mean of a number per row, and the mean distance from it, by the rows' sample weights. Nothing if the blocks have no such numbers. */
export async function meanAndSpread({blocks, sum}: Dataset, numbersOf: (block: Block) => Float64Array | undefined) {
  const meanOf = async (term: (value: number) => number) => {
    const parts = blocks.map((block) => {
      const sums = [0, 0]
      numbersOf(block)?.forEach((value, row) => {
        const weight = block.sampleWeights?.[row] ?? 1
        sums[0] += weight * term(value)
        sums[1] += weight
      })
      return sums
    })
    const [terms, weights] = await sum.sumNumbers(parts, 2)
    return weights > 0 ? terms / weights : undefined
  }
  const mean = await meanOf((value) => value)
  return mean === undefined ? undefined : {mean, spread: (await meanOf((value) => Math.abs(value - mean)))!}
}

/** Σ cᵢ or Σ cᵢ‖xᵢ‖², over all blocks. */
export async function totalOf({blocks, sum}: Dataset, name: 'sumCosts' | 'sumSquaredNorms'): Promise<number> {
  return (
    await sum.sumNumbers(
      blocks.map(({kernel}) => [kernel[name]()]),
      1,
    )
  )[0]
}

export async function describeShape(data: Dataset): Promise<DataShape> {
  const {rows, entries, dimension} = data
  const squares = await totalOf(data, 'sumSquaredNorms')
  const found = await meanAndSpread(data, (block) => block.targets)
  const targets = found && {mean: found.mean, unit: unitNear(found.spread || Math.abs(found.mean))}
  return {rows, entries, dimension, meanSquaredNorm: squares / rows, targets}
}

/** Σ cᵢ xᵢⱼ² for each column. */
export const columnSquares = (data: Dataset) =>
  sumOverBlocks(data, data.dimension, ({kernel}, squares) => kernel.addColumnSquares(1, 1, squares))

/** The share of Σ ‖x‖² that is left without this many of the largest columns. */
export async function shareBeyond(data: Dataset, columns: number): Promise<number> {
  const squares = (await columnSquares(data)).sort()
  return total(squares.subarray(0, Math.max(0, data.dimension - columns))) / total(squares)
}
