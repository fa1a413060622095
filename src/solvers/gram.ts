import type {Dataset} from '../dataset/dataset.js'
import type {Vector} from '../dataset/heap.js'
import {withScratch} from '../dataset/scratch.js'

export interface GramPlan {
  /** Ascending. */
  columns: number[]
  /** That of the matrix, which is whole tiles. */
  width: number
  /** As `addGram` and `setGram` in assembly/block/gram.ts take them. By default every row is taken as it is. */
  cutoff?: number
  whitener?: Vector
  /** The most that later calls will need, so that memory is taken once. */
  room?: {width: number; places: number}
}

/** out = the upper triangle of Σ h·x·xᵀ over all rows and some columns. `rows` has each block's h and leverages. */
export function sumGram(
  data: Dataset,
  rows: {h: Vector; leverages: Vector}[],
  plan: GramPlan,
  out: Float64Array,
): Promise<Float64Array> {
  const {columns, width, cutoff = 0, whitener, room = {width, places: columns.at(-1)! + 1}} = plan
  return withScratch((scratch) => {
    const parts = data.blocks.map((block, k) => {
      const places = scratch.vector(block, columns.at(-1)! + 1, room.places)
      const gram = scratch.vector(block, width ** 2, room.width ** 2)
      const ownWhitener = whitener ? scratch.vector(block, width ** 2, room.width ** 2) : null
      ownWhitener?.values.set(whitener!.values)
      places.values.fill(-1)
      columns.forEach((column, place) => (places.values[column] = place))
      const length = block.kernel.setGram(places, places.length, width, ownWhitener)
      const panel = scratch.vector(block, length, (length * room.width) / width)
      block.kernel.addGram(rows[k].h, rows[k].leverages, cutoff, panel, gram)
      return gram.values
    })
    return data.sum.sum(parts, out)
  })
}
