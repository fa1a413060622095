// `--scale` for one shard: a first pass over the rows gathers each cell's statistics, and later passes divide by them.
import type {Scale} from '../../dataset/scaling.js'
import {degreesOfFreedom} from '../../util/row-weights.js'
import type {OpenRows} from './shard.js'

/** Per cell: the weight of its entries, their mean, their squares about it (by Welford's update), and the greatest |x|. */
const STATISTICS = 4

export class Scales {
  private statistics = new Float64Array(0)
  /** By cell, once the first pass is over. */
  divisors?: Float64Array

  constructor(private readonly scale: Scale) {}

  measure({ends, cells, values, costs}: OpenRows, cellCount: number): void {
    if (this.statistics.length < STATISTICS * cellCount) {
      const larger = new Float64Array(2 * STATISTICS * cellCount)
      larger.set(this.statistics)
      this.statistics = larger
    }
    const {statistics} = this
    for (let row = 0, k = 0; row < ends.length; k = ends[row++]) {
      for (; k < ends[row] && costs[row] > 0; k++) {
        const at = STATISTICS * cells[k]
        const deviation = values[k] - statistics[at + 1]
        statistics[at] += costs[row]
        statistics[at + 1] += (deviation * costs[row]) / statistics[at]
        statistics[at + 2] += costs[row] * deviation * (values[k] - statistics[at + 1])
        statistics[at + 3] = Math.max(statistics[at + 3], Math.abs(values[k]))
      }
    }
  }

  /** `totalWeight` is the weight of all rows; those that lack a feature count as zeros. A feature with no spread is left as it is. */
  finish(cellCount: number, totalWeight: number): void {
    this.divisors = Float64Array.from({length: cellCount}, (_, cell) => {
      const [weight, mean, squares, greatest] = this.statistics.subarray(STATISTICS * cell, STATISTICS * (cell + 1))
      const deviation = Math.sqrt(
        (squares + (mean * mean * weight * (totalWeight - weight)) / totalWeight) / degreesOfFreedom(totalWeight),
      )
      return (this.scale === 'maxabs' ? greatest : deviation > 1e-12 * Math.abs(mean) && deviation) || 1
    })
    this.statistics = new Float64Array(0)
  }

  divide({cells, values}: OpenRows): void {
    const divisors = this.divisors!
    for (let k = 0; k < cells.length; k++) values[k] /= divisors[cells[k]]
  }
}
