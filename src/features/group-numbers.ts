import {scramble} from '../model/products.js'
import {IdTable} from './id-table.js'

/** Numbers the keys of groups from 0, in the order in which they come. Unlike a Map, it holds more than 2²⁴. */
export class GroupNumbers {
  private readonly table = new IdTable()

  get size(): number {
    return this.table.size
  }

  /** A key is a whole number from 0 to 2⁵³. */
  numberOf(key: number): number {
    const high = Math.floor(key / 2 ** 32)
    const low = scramble(key ^ scramble(high))
    const known = this.table.countOf(low, high)
    if (known > 0) return known - 1
    this.table.add(low, high, this.size + 1)
    return this.size - 1
  }
}
