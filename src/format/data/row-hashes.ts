// Hashes of whole rows, by which `split` finds those that repeat.
import {scramble} from '../../model/products.js'

/** Each row's hash is built from its bytes, which may come in parts. */
export class RowHashes {
  private readonly words: Int32Array

  constructor(rows: number) {
    this.words = new Int32Array(2 * rows)
  }

  add(row: number, bytes: Uint8Array, start = 0, end = bytes.length): this {
    let high = this.words[2 * row] + end - start + 1
    let low = this.words[2 * row + 1]
    let at = start
    for (; at + 4 <= end; at += 4) {
      high = Math.imul(high ^ (bytes[at] | (bytes[at + 1] << 8) | (bytes[at + 2] << 16) | (bytes[at + 3] << 24)), 0x9e3779b1)
      high ^= high >>> 15
      low = (Math.imul(low, 31) + high) | 0
    }
    for (; at < end; at++) high = Math.imul(high ^ bytes[at], 0x01000193)
    this.words[2 * row] = high = scramble(high)
    this.words[2 * row + 1] = Math.imul(low, 31) + high
    return this
  }

  /** Gives a row's hash, of 53 bits, and empties its place for another row. */
  take(row: number): number {
    const {words} = this
    const hash = (scramble(words[2 * row] ^ scramble(words[2 * row + 1])) >>> 0) * 2 ** 21 + (words[2 * row + 1] >>> 11)
    words[2 * row] = words[2 * row + 1] = 0
    return hash
  }
}
