// Rescales the features in place. Nothing is centred, so rows stay sparse and the scale folds into the weights.
import {allCombine} from '../transport/collectives.js'
import type {Transport} from '../transport/transport.js'
import type {Dataset} from './dataset.js'

export type Scale = 'maxabs' | 'std'

/** Row weights count as repeats, unless they are too small to be counts. */
export const degreesOfFreedom = (mass: number) => (mass >= 2 ? mass - 1 : mass)

/** Per block, and then per slot: the count, the sum, the squares about `means`, and the greatest magnitude. */
function describe({blocks, dimension}: Dataset, means: Float64Array): Float64Array[] {
  return blocks.map((block) => {
    const [centres, figures] = [block.vector('view', dimension), block.vector('columns', 4 * dimension)]
    centres.values.set(means)
    block.kernel.describeColumns(centres.address, figures.address, dimension)
    return figures.values
  })
}

/** Sample standard deviations, with absent entries as zeros. Two passes keep a large mean from drowning a small spread. */
async function deviations(data: Dataset, rows: number): Promise<Float64Array> {
  const {dimension} = data
  const totals = (means: Float64Array) => data.sum.sum(describe(data, means), new Float64Array(3 * dimension))
  const means = (await totals(new Float64Array(dimension))).slice(dimension, 2 * dimension).map((sum) => sum / rows)
  const figures = await totals(means)
  return means.map((mean, j) => {
    const deviation = Math.sqrt(
      (figures[2 * dimension + j] + Math.max(0, rows - figures[j]) * mean * mean) / degreesOfFreedom(rows),
    )
    return deviation > 1e-12 * Math.abs(mean) ? deviation : 0
  })
}

function magnitudes(data: Dataset, transport: Transport): Promise<Float64Array> {
  const zeros: Float64Array = new Float64Array(data.dimension)
  const greater = (a: Float64Array, b: Float64Array) => a.map((value, j) => Math.max(value, b[j]))
  const own = describe(data, zeros).map((figures) => figures.subarray(3 * data.dimension))
  return allCombine(transport, own.reduce(greater, zeros), greater)
}

/** Gives what each slot was divided by. A feature with no spread is left as it is. Rows count by their posed costs, of sum `mass`. */
export async function rescale(data: Dataset, transport: Transport, scale: Scale, mass: number): Promise<Float64Array> {
  const divisors = (await (scale === 'std' ? deviations(data, mass) : magnitudes(data, transport))).map((size) => size || 1)
  for (const block of data.blocks) {
    const own = block.vector('view', data.dimension)
    own.values.set(divisors)
    block.kernel.divideColumns(own.address, block.exact)
  }
  return divisors
}
