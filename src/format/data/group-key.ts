// A group is known by a number, so that a row costs eight bytes whatever its group is called.
import {scramble} from '../../model/products.js'

/** A hash of 53 bits. Two groups that share one count as one group, which keeps the rows of each together all the same. */
export function groupKey(name: string): number {
  let low = 0x811c9dc5
  let high = name.length
  for (let k = 0; k < name.length; k++) {
    low = Math.imul(low ^ name.charCodeAt(k), 0x01000193)
    high = Math.imul(high ^ (high >>> 15) ^ low, 0x9e3779b1)
  }
  return (scramble(high) >>> 11) * 2 ** 32 + (scramble(low) >>> 0)
}
