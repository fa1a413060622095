// `--scale` for one shard: a survey of the rows gathers each cell's statistics, and later passes divide by them.
import {degreesOfFreedom, type Scale} from '../../dataset/scaling.js'
import type {OpenRows} from './shard.js'

/** Per cell: the weight of its entries, their mean, their squares about it (by Welford's update), and the greatest |x|. */
const FIGURES = 4

export class Scales {
  private figures = new Float64Array(0)
  /** By cell, once the survey is over. */
  divisors?: Float64Array

  constructor(private readonly scale: Scale) {}

  measure({ends, cells, values, costs}: OpenRows, cellCount: number): void {
    if (this.figures.length < FIGURES * cellCount) {
      const larger = new Float64Array(2 * FIGURES * cellCount)
      larger.set(this.figures)
      this.figures = larger
    }
    const {figures} = this
    for (let row = 0, k = 0; row < ends.length; k = ends[row++]) {
      for (; k < ends[row] && costs[row] > 0; k++) {
        const at = FIGURES * cells[k]
        const deviation = values[k] - figures[at + 1]
        figures[at] += costs[row]
        figures[at + 1] += (deviation * costs[row]) / figures[at]
        figures[at + 2] += costs[row] * deviation * (values[k] - figures[at + 1])
        figures[at + 3] = Math.max(figures[at + 3], Math.abs(values[k]))
      }
    }
  }

  /** `mass` is the weight of all rows; those that lack a feature count as zeros. A feature with no spread is left as it is. */
  settle(cellCount: number, mass: number): void {
    this.divisors = Float64Array.from({length: cellCount}, (_, cell) => {
      const [weight, mean, squares, greatest] = this.figures.subarray(FIGURES * cell, FIGURES * (cell + 1))
      const deviation = Math.sqrt((squares + (mean * mean * weight * (mass - weight)) / mass) / degreesOfFreedom(mass))
      return (this.scale === 'maxabs' ? greatest : deviation > 1e-12 * Math.abs(mean) && deviation) || 1
    })
    this.figures = new Float64Array(0)
  }

  divide({cells, values}: OpenRows): void {
    const divisors = this.divisors!
    for (let k = 0; k < cells.length; k++) values[k] /= divisors[cells[k]]
  }
}
