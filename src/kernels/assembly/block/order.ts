// Which rows a pass visits, and in what order.
import {allocate} from './arena'
import {rowAt, rowCount} from './rows'

/** The row numbers to visit. */
export let order: usize = 0
/** Per row, 1 while it takes part in passes. */
export let awake: usize = 0
/** The rows that were awake at the last shuffle, ascending. */
let members: usize = 0
let memberCount: u32 = 0
let state: u64 = 0

export function createOrder(): usize {
  order = allocate(4 * f64(rowCount))
  members = allocate(4 * f64(rowCount))
  return order
}

export function useAwake(flags: usize): void {
  awake = flags
}

export function seedOrder(high: u32, low: u32): void {
  state = (u64(high) << 32) | low
}

/** A number in [0, bound), from SplitMix64. */
// @inline
function below(bound: u32): u32 {
  let z = (state += 0x9e3779b97f4a7c15)
  z = (z ^ (z >> 30)) * 0xbf58476d1ce4e5b9
  z = (z ^ (z >> 27)) * 0x94d049bb133111eb
  return u32(((z >> 32) * bound) >> 32)
}

/** Lists the rows whose flag in `awake` has been set from outside a pass. */
export function gatherAwake(): void {
  memberCount = 0
  for (let i: u32 = 0; i < rowCount; i++) {
    store<u32>(members + (memberCount << 2), i)
    memberCount += load<u8>(awake + i)
  }
}

export function wakeAll(): void {
  for (let i: u32 = 0; i < rowCount; i++) store<u8>(awake + i, rowAt(i).cost != 0)
  gatherAwake()
}

// @inline
function swap(list: usize, a: u32, b: u32): void {
  const held = load<u32>(list + (a << 2))
  store<u32>(list + (a << 2), load<u32>(list + (b << 2)))
  store<u32>(list + (b << 2), held)
}

/**
 * Puts the rows that are awake into `order`, and gives their number. Runs of `bucket` neighbours are shuffled whole,
 * so that memory is read in stretches. Then each `window` of rows is shuffled within, so that neighbours, which
 * may be alike, do not follow each other.
 */
export function shuffle(bucket: u32, window: u32): u32 {
  let count: u32 = 0
  for (let k: u32 = 0; k < memberCount; k++) {
    const i = load<u32>(members + (k << 2))
    store<u32>(members + (count << 2), i)
    count += load<u8>(awake + i)
  }
  memberCount = count
  if (count == 0) return 0

  // Starting at a random place changes the buckets from pass to pass.
  const turn = below(count)
  memory.copy(order, members + (turn << 2), (count - turn) << 2)
  memory.copy(order + ((count - turn) << 2), members, turn << 2)
  for (let left = count / bucket; left > 1; left--) {
    const other = below(left)
    for (let k: u32 = 0; k < bucket; k++) swap(order, (left - 1) * bucket + k, other * bucket + k)
  }
  for (let start: u32 = 0; window > 1 && start < count; start += window) {
    for (let left = min(window, count - start); left > 1; left--) {
      swap(order, start + left - 1, start + below(left))
    }
  }
  return count
}
