// Builds the rows that --kernel poly and --cross give. model/products.ts defines their ids.
import type {RowBatch} from '../../format/data/types.js'
import {highHash, lowHash, SIGN_BIT} from '../../model/products.js'
import {DataError} from '../../util/errors.js'
import {withRoom} from '../../util/arrays.js'

/** Of one batch. */
const MOST_ENTRIES = 2 ** 27
const LARGEST_PRODUCT = 3.4e38

export class Entries {
  count = 0
  lows = new Uint32Array(0)
  highs = new Int32Array(0)
  values = new Float64Array(0)

  /** Makes room for this many more. */
  reserve(more: number): void {
    const length = this.count + more
    if (length <= this.lows.length) return
    if (length > MOST_ENTRIES)
      throw new DataError(`a row has ${more} products, which is too many to hold; lower --degree, or --cross fewer columns`)
    this.lows = withRoom(this.lows, length)
    this.highs = withRoom(this.highs, length)
    this.values = withRoom(this.values, length)
  }

  add(low: number, high: number, value: number): void {
    this.lows[this.count] = low
    this.highs[this.count] = high
    this.values[this.count++] = value
  }
}

export class ProductRows extends Entries {
  /** The hashes and the values of the present row's features. */
  readonly factors = new Entries()
  /** Its hashed products, as sums of hashes, in any order. */
  readonly hashed = new Entries()
  private starts = new Uint32Array(0)

  setFactors({idLow, idHigh, values}: RowBatch, start: number, end: number): void {
    const {factors} = this
    factors.count = 0
    factors.reserve(end - start)
    for (let k = start; k < end; k++) {
      const high = idHigh === null ? 0 : idHigh[k]
      factors.add(lowHash(idLow[k], high), highHash(idLow[k], high), values === null ? 1 : values[k])
    }
  }

  /** Moves the hashed products into the row, in ascending order. Hashes are spread evenly, so a bucket sort takes linear time. */
  addHashed(): void {
    const {hashed, count: first} = this
    const {count} = hashed
    if (count === 0) return
    this.reserve(count)
    const shift = Math.clz32(count) - 1
    const buckets = 2 ** (31 - shift)
    const starts = (this.starts = withRoom(this.starts, buckets + 1)).fill(0, 0, buckets + 1)
    const {lows, highs, values} = this
    for (let k = 0; k < count; k++) starts[((hashed.highs[k] & ~SIGN_BIT) >>> shift) + 1]++
    for (let bucket = 0; bucket < buckets; bucket++) starts[bucket + 1] += starts[bucket]
    for (let k = 0; k < count; k++) {
      const at = first + starts[(hashed.highs[k] & ~SIGN_BIT) >>> shift]++
      lows[at] = hashed.lows[k]
      highs[at] = hashed.highs[k] | SIGN_BIT
      values[at] = hashed.values[k]
    }
    this.count += count
    hashed.count = 0
    this.sortFrom(first)
  }

  /** An insertion sort of the entries from `first` on, which are nearly in order. */
  sortFrom(first: number): void {
    const {lows, highs, values, count} = this
    for (let k = first + 1; k < count; k++) {
      const low = lows[k]
      const high = highs[k]
      const value = values[k]
      let at = k
      for (; at > first && (highs[at - 1] > high || (highs[at - 1] === high && lows[at - 1] > low)); at--) {
        lows[at] = lows[at - 1]
        highs[at] = highs[at - 1]
        values[at] = values[at - 1]
      }
      lows[at] = low
      highs[at] = high
      values[at] = value
    }
  }

  /** The batch with the rows that `addRow` builds from its own. Their values are products of up to `degree` of its values. */
  map(batch: RowBatch, degree: number, addRow: (start: number, end: number) => void): RowBatch {
    const largest = LARGEST_PRODUCT ** (1 / degree)
    const tooLarge = batch.values?.find((value) => Math.abs(value) > largest)
    if (tooLarge) throw new DataError(`the value ${tooLarge} is too large for products of ${degree} features; train with --scale`)
    const ends = new Uint32Array(batch.rows)
    let hasLargeIds = false
    this.count = 0
    for (let row = 0, start = 0; row < batch.rows; start = batch.ends[row++]) {
      const first = this.count
      addRow(start, batch.ends[row])
      ends[row] = this.count
      hasLargeIds ||= this.count > first && (this.highs[first] !== 0 || this.highs[this.count - 1] !== 0)
    }
    const {lows, highs, values, count} = this
    const ids = {idLow: lows.subarray(0, count), idHigh: hasLargeIds ? highs.subarray(0, count) : null}
    return {...batch, ends, ...ids, values: batch.values && values.subarray(0, count), texts: undefined}
  }
}
