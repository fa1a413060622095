// Gives the ids of all blocks their slots in one weight vector. Frequent features come first, so that the weights
// used most share cache lines, and blocks can exchange them often as one short prefix.
import {halvesOf} from '../arrays.js'

/** Ids in ascending order, and the number of rows that have each. */
export interface Census {
  ids: BigInt64Array
  counts: Uint32Array
}

const compare = (a: Int32Array, i: number, b: Int32Array, j: number) =>
  a[2 * i + 1] - b[2 * j + 1] || (a[2 * i] >>> 0) - (b[2 * j] >>> 0)

export const emptyCensus = (): Census => ({ids: new BigInt64Array(0), counts: new Uint32Array(0)})

export function joinCensuses(first: Census, second: Census): Census {
  const [m, n] = [first.ids.length, second.ids.length]
  if (m === 0 || n === 0) return m === 0 ? second : first
  const ids = new BigInt64Array(m + n)
  const counts = new Uint32Array(m + n)
  const [a, b, out] = [first.ids, second.ids, ids].map(halvesOf)
  let length = 0
  for (let i = 0, j = 0; i < m || j < n; length++) {
    const order = i === m ? 1 : j === n ? -1 : compare(a, i, b, j)
    out[2 * length] = order <= 0 ? a[2 * i] : b[2 * j]
    out[2 * length + 1] = order <= 0 ? a[2 * i + 1] : b[2 * j + 1]
    counts[length] = Math.min(2 ** 32 - 1, (order <= 0 ? first.counts[i++] : 0) + (order >= 0 ? second.counts[j++] : 0))
  }
  return {ids: ids.subarray(0, length), counts: counts.subarray(0, length)}
}

/** The slot of each id, from 1: by the power of two of its count, falling, and then by id. */
export function assignSlots({counts}: Census): Uint32Array {
  const next = new Uint32Array(34)
  for (let i = 0; i < counts.length; i++) next[Math.clz32(counts[i]) + 1]++
  next[0] = 1
  for (let rank = 1; rank < next.length; rank++) next[rank] += next[rank - 1]
  const slots = new Uint32Array(counts.length)
  for (let i = 0; i < counts.length; i++) slots[i] = next[Math.clz32(counts[i])]++
  return slots
}

/** The slots of a part's ids, given those of the whole. */
export function slotsOf(part: Census, whole: Census, slots: Uint32Array): Uint32Array {
  const [own, all] = [part.ids, whole.ids].map(halvesOf)
  const found = new Uint32Array(part.ids.length)
  for (let i = 0, j = 0; i < found.length; j++)
    if (own[2 * i] === all[2 * j] && own[2 * i + 1] === all[2 * j + 1]) found[i++] = slots[j]
  return found
}
