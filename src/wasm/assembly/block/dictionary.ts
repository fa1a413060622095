// The feature ids that a block has seen. While loading, an id is known by a 32-bit key: a small id is its own key,
// and any other gets the next key above those from a hash table. Each key has a cell, which counts the id's rows
// until the features are numbered, and then holds the id's column in the weight vector.
import {allocate, reallocate, release} from './arena'

export let smallIds: u32 = 1 << 22
/** Past this many cells, room for all small ids is made at once. Untouched pages cost nothing, and outgrown copies do. */
const DOUBLING_LIMIT: u32 = 1 << 22

/** A power of two. It must be set before the first id. */
export function setSmallIds(count: u32): void {
  smallIds = count
}

export let smallCells: usize = 0
let smallCapacity: u32 = 0

/** Per large id, in order of arrival: the id, and its cell. */
let largeIds: usize = 0
let largeCells: usize = 0
let largeCount: u32 = 0
let largeCapacity: u32 = 0
/** Open addressing, at most half full. Holds keys; 0 is empty. */
let table: usize = 0

/** Makes room for the cells of small ids up to this one. */
export function reserveSmall(id: u32): void {
  if (id < smallCapacity) return
  const capacity = id < DOUBLING_LIMIT ? max<u32>(1024, 1 << (32 - clz(id))) : smallIds
  smallCells = reallocate(smallCells, smallCapacity << 2, capacity << 2)
  smallCapacity = capacity
}

/** The place in the table that holds this id's key, or the empty one where it belongs. */
// @inline
function placeOf(id: u64): usize {
  let hash = (id ^ (id >> 32)) * 0x9e3779b97f4a7c15
  hash = (hash ^ (hash >> 29)) * 0xbf58476d1ce4e5b9
  const mask = 2 * largeCapacity - 1
  let at = u32(hash >> 32) & mask
  let key = load<u32>(table + (at << 2))
  while (key != 0 && load<u64>(largeIds + ((key - smallIds) << 3)) != id) {
    at = (at + 1) & mask
    key = load<u32>(table + (at << 2))
  }
  return table + (at << 2)
}

function growLarge(): void {
  const capacity = max<u32>(1024, 2 * largeCapacity)
  table = allocate(8 * f64(capacity))
  largeIds = reallocate(largeIds, largeCapacity << 3, capacity << 3)
  largeCells = reallocate(largeCells, largeCapacity << 2, capacity << 2)
  largeCapacity = capacity
  for (let i: u32 = 0; i < largeCount; i++) store<u32>(placeOf(load<u64>(largeIds + (i << 3))), smallIds + i)
}

export function keyOf(id: u64): u32 {
  if (id < smallIds) {
    reserveSmall(u32(id))
    return u32(id)
  }
  if (largeCount == largeCapacity) growLarge()
  const place = placeOf(id)
  if (load<u32>(place) == 0) {
    store<u64>(largeIds + (largeCount << 3), id)
    store<u32>(place, smallIds + largeCount++)
  }
  return load<u32>(place)
}

// @inline
export function cellOf(key: u32): usize {
  return key < smallIds ? smallCells + (key << 2) : largeCells + ((key - smallIds) << 2)
}

/** Frees the cells of the small ids up to this one, once the rows have their columns. */
export function releaseDictionary(greatestId: f64): void {
  release(smallCells, 4 * min(greatestId, f64(smallCapacity)))
}

export function largeIdCount(): u32 {
  return largeCount
}

/** The number of distinct ids. With an address, also writes them there: the small ones in order, then the rest. */
export function listIds(out: usize): u32 {
  let count: u32 = 0
  for (let id: u32 = 0; id < smallCapacity; id++) {
    if (out != 0) store<u64>(out + (count << 3), id)
    count += u32(load<u32>(smallCells + (id << 2)) != 0)
  }
  if (out != 0) memory.copy(out + (count << 3), largeIds, largeCount << 3)
  return count + largeCount
}

/** Swaps the cell of each of these ids with the matching entry of `cells`. */
export function swapCells(ids: usize, cells: usize, count: u32): void {
  for (let i: u32 = 0; i < count; i++) {
    const cell = cellOf(keyOf(load<u64>(ids + (i << 3))))
    const held = load<u32>(cell)
    store<u32>(cell, load<u32>(cells + (i << 2)))
    store<u32>(cells + (i << 2), held)
  }
}
