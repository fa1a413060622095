// What one pass learns of each feature, whatever its id.
import type {RowBatch} from '../../format/data/types.js'
import {halvesOf, withRoom} from '../../util/arrays.js'
import {IdTable} from '../id-table.js'

export type Rows = Omit<RowBatch, 'labels'>

const SMALL_IDS = 2 ** 16

/** Numbers ids from 0, in the order in which they come. */
export class ColumnIndex {
  size = 0
  private readonly small = new Int32Array(SMALL_IDS)
  private readonly large = new IdTable()
  private halves = new Int32Array(64)

  constructor(ids: BigInt64Array = new BigInt64Array(0)) {
    const halves = halvesOf(ids)
    for (let i = 0; i < ids.length; i++) this.add(halves[2 * i] >>> 0, halves[2 * i + 1])
  }

  /** The number of an id, or -1. `low` is unsigned. */
  find(low: number, high: number): number {
    return (high === 0 && low < SMALL_IDS ? this.small[low] : this.large.countOf(low, high)) - 1
  }

  add(low: number, high: number): number {
    const known = this.find(low, high)
    if (known >= 0) return known
    this.halves = withRoom(this.halves, 2 * this.size + 2)
    this.halves[2 * this.size] = low
    this.halves[2 * this.size++ + 1] = high
    if (high === 0 && low < SMALL_IDS) this.small[low] = this.size
    else this.large.add(low, high, this.size)
    return this.size - 1
  }

  ids(): BigInt64Array {
    return new BigInt64Array(this.halves.slice(0, 2 * this.size).buffer)
  }
}

/** Per column, over its values that are not 0. The sums are of the distances from the first value, so a large mean loses no digits. */
const [COUNT, FIRST, SUM, SQUARES, LEAST, GREATEST, FIELDS] = [0, 1, 2, 3, 4, 5, 6]

export interface ColumnSums {
  rows: number
  weight: number
  ids: BigInt64Array
  sums: Float64Array
}

/** A column over all rows, with absent entries as zeros. */
export interface ColumnSummary {
  /** The share of the rows in which it is not 0. */
  density: number
  mean: number
  variance: number
  range: number
  magnitude: number
}

export class ColumnSurvey {
  rows = 0
  /** That of all rows. Each counts by its weight in the sums. */
  weight = 0
  index = new ColumnIndex()
  private sums = new Float64Array(0)

  add({rows, ends, idLow, idHigh, values, weights}: Rows): void {
    this.rows += rows
    for (let row = 0, k = 0; row < rows; row++) {
      const weight = weights ? weights[row] : 1
      this.weight += weight
      for (const end = ends[row]; k < end; k++) {
        const value = values === null ? 1 : values[k]
        if (value === 0) continue
        const at = this.placeOf(idLow[k], idHigh === null ? 0 : idHigh[k], value)
        const {sums} = this
        const distance = value - sums[at + FIRST]
        sums[at + COUNT] += weight
        sums[at + SUM] += weight * distance
        sums[at + SQUARES] += weight * distance * distance
        if (value < sums[at + LEAST]) sums[at + LEAST] = value
        if (value > sums[at + GREATEST]) sums[at + GREATEST] = value
      }
    }
  }

  /** What was added since the last call. */
  take(): ColumnSums {
    const part = {rows: this.rows, weight: this.weight, ids: this.index.ids(), sums: this.sums.slice(0, FIELDS * this.index.size)}
    this.rows = this.weight = 0
    this.index = new ColumnIndex()
    return part
  }

  merge({rows, weight, ids, sums: part}: ColumnSums): void {
    this.rows += rows
    this.weight += weight
    const halves = halvesOf(ids)
    for (let i = 0, from = 0; i < ids.length; i++, from += FIELDS) {
      const at = this.placeOf(halves[2 * i] >>> 0, halves[2 * i + 1], part[from + FIRST])
      const {sums} = this
      const shift = part[from + FIRST] - sums[at + FIRST]
      sums[at + COUNT] += part[from + COUNT]
      sums[at + SUM] += part[from + SUM] + shift * part[from + COUNT]
      sums[at + SQUARES] += part[from + SQUARES] + shift * (2 * part[from + SUM] + shift * part[from + COUNT])
      sums[at + LEAST] = Math.min(sums[at + LEAST], part[from + LEAST])
      sums[at + GREATEST] = Math.max(sums[at + GREATEST], part[from + GREATEST])
    }
  }

  /** In the order of the index. */
  summaries(): ColumnSummary[] {
    return Array.from({length: this.index.size}, (_, column) => {
      const [count, first, sum, squares, least, greatest] = this.sums.subarray(FIELDS * column, FIELDS * (column + 1))
      const [density, ownMean] = [count / this.weight, first + sum / count]
      return {
        density,
        mean: density * ownMean,
        variance: Math.max(0, squares - (sum * sum) / count) / this.weight + density * (1 - density) * ownMean ** 2,
        range: density < 1 ? Math.max(0, greatest) - Math.min(0, least) : greatest - least,
        magnitude: Math.max(greatest, -least),
      }
    })
  }

  private placeOf(low: number, high: number, value: number): number {
    const known = this.index.find(low, high)
    if (known >= 0) return FIELDS * known
    const at = FIELDS * this.index.add(low, high)
    this.sums = withRoom(this.sums, at + FIELDS)
    this.sums.fill(0, at, at + FIELDS)
    this.sums[at + FIRST] = this.sums[at + LEAST] = this.sums[at + GREATEST] = value
    return at
  }
}
