// Singletons, the features that only one row has, are most of the features of text and click data. Removing them from
// the rows (assembly/block/singletons.ts) shortens every weight vector, and blocks no longer merge them.
import type {Dataset} from './dataset.js'
import type {Scratch} from './scratch.js'

/** Rows with 16-bit indices are left whole: their weights fit in the cache as they are. */
const FEWEST_COLUMNS = 2 ** 16
const LEAST_SHARE = 0.2

export const hasManySingletons = ({dimension, firstSingleton}: Dataset) =>
  dimension > FEWEST_COLUMNS && dimension - firstSingleton > LEAST_SHARE * dimension

/** Removes the singletons from the blocks' rows, or puts them back, and gives the dataset as it then is. */
export async function withSingletons(whole: Dataset, how: 'removed' | 'kept'): Promise<Dataset> {
  const entries = whole.blocks.map((block) => [block.removeSingletons(how === 'removed' ? whole.firstSingleton : undefined)])
  if (how === 'kept') return whole
  return {...whole, dimension: whole.firstSingleton, entries: (await whole.sum.sumNumbers(entries, 1))[0]}
}

/** The weights of the columns from `firstSingleton` on, given each row's β in the blocks' `betas`. */
export async function singletonWeights(data: Dataset, scratch: Scratch): Promise<Float64Array> {
  const {blocks, blockCount, dimension, firstSingleton, sum} = data
  const parts = blocks.map((block) => {
    const weights = scratch.vector(block, dimension - firstSingleton)
    block.kernel.writeSingletonWeights(block.betas!, firstSingleton, weights)
    return weights.values
  })
  return blockCount === 1 && sum.isLocal ? parts[0] : sum.sum(parts, new Float64Array(dimension - firstSingleton))
}
