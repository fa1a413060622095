// Puts the entries of a row in the order of their ids, as signed 64-bit numbers. Equal ids keep their order.

/** An entry in scratch memory: its id, and then its value. */
export const ENTRY_BYTES: u32 = 16

/** Up to this many ids of 31 bits are placed by counting, for each, those below it. That takes no branch on the data. */
const MOST_COUNTED: u32 = 256

/** Gives false if an id is repeated. It writes 64 bytes past the ids. */
function placeByRank(lows: usize, values: usize, count: u32, to: usize): bool {
  const end = lows + (count << 2)
  for (let at = end; at < end + 64; at += 16) v128.store(at, i32x4.splat(i32.MAX_VALUE))
  let rankSum: u32 = 0
  for (let k: u32 = 0; k < count; k++) {
    const id = v128.load32_splat(lows + (k << 2))
    let below = i32x4.splat(0)
    for (let at = lows; at < end; at += 64) {
      const front = i32x4.add(i32x4.gt_s(id, v128.load(at)), i32x4.gt_s(id, v128.load(at, 16)))
      const back = i32x4.add(i32x4.gt_s(id, v128.load(at, 32)), i32x4.gt_s(id, v128.load(at, 48)))
      below = i32x4.sub(below, i32x4.add(front, back))
    }
    const pairs = i64x2.extract_lane(below, 0) + i64x2.extract_lane(below, 1)
    const rank = u32(pairs + (pairs >> 32))
    store<i64>(to + rank * ENTRY_BYTES, load<u32>(lows + (k << 2)))
    store<f64>(to + rank * ENTRY_BYTES, load<f64>(values + (k << 3)), 8)
    rankSum += rank
  }
  return 2 * rankSum == count * (count - 1)
}

/** Merges the sorted stretches [left, middle) and [middle, end). */
// @inline
function merge(left: usize, middle: usize, end: usize, to: usize): void {
  let right = middle
  for (; left < middle && right < end; to += ENTRY_BYTES) {
    const takesRight = load<i64>(right) < load<i64>(left)
    v128.store(to, v128.load(select(right, left, takesRight)))
    right += u32(takesRight) * ENTRY_BYTES
    left += u32(!takesRight) * ENTRY_BYTES
  }
  for (; left < middle; left += ENTRY_BYTES, to += ENTRY_BYTES) v128.store(to, v128.load(left))
  for (; right < end; right += ENTRY_BYTES, to += ENTRY_BYTES) v128.store(to, v128.load(right))
}

/** Copies the entries to `scratch`, which has room for twice as many, in sorted order. Gives the address of the first. */
export function sortEntries(lows: usize, highs: usize, values: usize, count: u32, scratch: usize): usize {
  if (count <= MOST_COUNTED) {
    let large: u32 = 0
    for (let at: usize = 0; at < count << 2; at += 4) large |= load<u32>(highs + at) | (load<u32>(lows + at) >> 31)
    if (large == 0 && placeByRank(lows, values, count, scratch)) return scratch
  }
  const bytes = count * ENTRY_BYTES
  let from = scratch
  let to = scratch + bytes
  for (let k: u32 = 0; k < count; k++) {
    store<u32>(from + k * ENTRY_BYTES, load<u32>(lows + (k << 2)))
    store<u32>(from + k * ENTRY_BYTES, load<u32>(highs + (k << 2)), 4)
    store<f64>(from + k * ENTRY_BYTES, load<f64>(values + (k << 3)), 8)
  }
  for (let width = ENTRY_BYTES; width < bytes; width *= 2) {
    for (let at: u32 = 0; at < bytes; at += 2 * width)
      merge(from + at, from + min(at + width, bytes), from + min(at + 2 * width, bytes), to + at)
    const merged = to
    to = from
    from = merged
  }
  return from
}
