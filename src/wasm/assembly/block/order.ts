// Which rows a pass visits, and in what order.
import {allocate} from './arena'
import {rowAt, rowCount} from './rows'

/** The row numbers to visit. */
export let order: usize = 0
/** Per row, 1 while it is in the active set, and 0 once it has been shrunk. */
export let active: usize = 0
/** The rows that were active at the last shuffle, ascending. */
let members: usize = 0
let memberCount: u32 = 0
let state: u64 = 0

export function createOrder(): usize {
  order = allocate(4 * f64(rowCount))
  members = allocate(4 * f64(rowCount))
  return order
}

export function useActiveFlags(flags: usize): void {
  active = flags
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

/** Lists the rows whose flag in `active` has been set from outside a pass. */
export function listActive(): void {
  memberCount = 0
  for (let i: u32 = 0; i < rowCount; i++) {
    store<u32>(members + (memberCount << 2), i)
    memberCount += load<u8>(active + i)
  }
}

export function activateAll(): void {
  for (let i: u32 = 0; i < rowCount; i++) store<u8>(active + i, rowAt(i).cost != 0)
  listActive()
}

/** Room for the numbers of up to 16 streams. */
const STARTS = memory.data(64)
/** Few rows make shorter runs, so that their order stays random. */
const FEWEST_RUNS: u32 = 512

// @inline
function put(place: u32, member: u32): void {
  store<u32>(order + (place << 2), load<u32>(members + ((member < memberCount ? member : member - memberCount) << 2)))
}

/** Drops the rows that have been shrunk from the members. */
function dropShrunk(): void {
  let count: u32 = 0
  for (let k: u32 = 0; k < memberCount; k++) {
    const i = load<u32>(members + (k << 2))
    store<u32>(members + (count << 2), i)
    count += load<u8>(active + i)
  }
  memberCount = count
}

/**
 * Puts the rows that are active into `order`, and gives their number. Runs of up to `longest` neighbours are shuffled whole,
 * so that memory is read in stretches. Then `streams` runs at a time take turns, so that neighbours, which may be
 * alike, do not follow each other.
 */
export function shuffle(longest: u32, streams: u32): u32 {
  dropShrunk()
  const count = memberCount
  if (count == 0) return 0
  const bucket = max(1, min(longest, count / FEWEST_RUNS))
  const runs = count / bucket
  // The runs' numbers wait at the end of `order`, and each is read before the rows reach it.
  const numbers = order + ((count - runs) << 2)
  for (let run: u32 = 0; run < runs; run++) {
    const other = numbers + (below(run + 1) << 2)
    store<u32>(numbers + (run << 2), load<u32>(other))
    store<u32>(other, run)
  }
  // Starting at a random place changes the runs from pass to pass.
  const turn = below(count)
  let place: u32 = 0
  for (let run: u32 = 0; run < runs; run += streams) {
    const width = min(streams, runs - run)
    memory.copy(STARTS, numbers + (run << 2), width << 2)
    for (let k: u32 = 0; k < bucket; k++) {
      for (let stream: u32 = 0; stream < width; stream++) put(place++, turn + load<u32>(STARTS + (stream << 2)) * bucket + k)
    }
  }
  for (; place < count; place++) put(place, turn + place)
  return count
}
