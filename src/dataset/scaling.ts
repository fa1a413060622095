// Rescales the features in place. Nothing is centred, so rows stay sparse and the weights can absorb the scale.
import {allCombine} from '../transport/collectives.js'
import type {Transport} from '../transport/transport.js'
import {degreesOfFreedom} from '../util/row-weights.js'
import type {Dataset} from './dataset.js'
import {type Scratch, withScratch} from './scratch.js'

export type Scale = 'maxabs' | 'std'

/** Per block, and then per column: the count, the sum, the squares about `means`, and the greatest magnitude. */
function describe({blocks, dimension}: Dataset, means: Float64Array, scratch: Scratch): Float64Array[] {
  return blocks.map((block) => {
    const [centres, sums] = [scratch.vector(block, dimension), scratch.vector(block, 4 * dimension)]
    centres.values.set(means)
    block.kernel.describeColumns(centres, sums, dimension)
    return sums.values
  })
}

/** Sample standard deviations, with absent entries as zeros. Two passes keep a large mean from drowning a small spread. */
async function deviations(data: Dataset, rows: number): Promise<Float64Array> {
  const {dimension} = data
  const totals = (means: Float64Array) =>
    withScratch((scratch) => data.sum.sum(describe(data, means, scratch), new Float64Array(3 * dimension)))
  const means = (await totals(new Float64Array(dimension))).slice(dimension, 2 * dimension).map((sum) => sum / rows)
  const sums = await totals(means)
  return means.map((mean, j) => {
    const deviation = Math.sqrt((sums[2 * dimension + j] + Math.max(0, rows - sums[j]) * mean * mean) / degreesOfFreedom(rows))
    return deviation > 1e-12 * Math.abs(mean) ? deviation : 0
  })
}

function magnitudes(data: Dataset, transport: Transport): Promise<Float64Array> {
  const zeros: Float64Array = new Float64Array(data.dimension)
  const greater = (a: Float64Array, b: Float64Array) => a.map((value, j) => Math.max(value, b[j]))
  const own = withScratch((scratch) =>
    describe(data, zeros, scratch)
      .map((sums) => sums.subarray(3 * data.dimension))
      .reduce(greater, zeros),
  )
  return allCombine(transport, own, greater)
}

/** Gives what each column was divided by. A feature with no spread is left as it is. Rows count by their costs, of sum `totalWeight`. */
export async function rescale(data: Dataset, transport: Transport, scale: Scale, totalWeight: number): Promise<Float64Array> {
  const divisors = (await (scale === 'std' ? deviations(data, totalWeight) : magnitudes(data, transport))).map(
    (size) => size || 1,
  )
  withScratch((scratch) => {
    for (const block of data.blocks) {
      const own = scratch.vector(block, data.dimension)
      own.values.set(divisors)
      block.kernel.divideColumns(own, block.storage.rounding === 0)
    }
  })
  return divisors
}
