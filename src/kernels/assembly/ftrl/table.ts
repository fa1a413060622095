// A shard's state: 24 bytes an id, in order of arrival, and a hash index of 4-byte places that is 3/8 to 3/4 full.
// Small ids skip the hash, and have a place each in a table whose untouched pages cost nothing.
// Memory is [table][scratch][cells][index]. The index is rebuilt further up as the cells grow, and they reuse its old pages.

/** Throws in the host. */
declare function outOfMemory(): void

@unmanaged
export class Cell {
  id: u64
  z: f64
  n: f64
}

const CELL_BYTES: u32 = 24

const SMALL_IDS: u32 = 1 << 22
const table: usize = (__heap_base + 63) & ~63
export const scratch: usize = table + (SMALL_IDS << 2)
let cells: usize = scratch
let index: usize = 0
let places: u32 = 0
/** The index is built when it is first needed. */
let indexed = false
/** Cell 0 belongs to the constant feature, and is not in the index. */
export let cellCount: u32 = 1

// @inline
export function cellAt(i: u32): Cell {
  return changetype<Cell>(cells + i * CELL_BYTES)
}

// @inline
function homeOf(id: u64): u32 {
  const mixed = (id ^ (id >> 32)) * 0x9e3779b97f4a7c15
  return u32(((mixed ^ (mixed >> 29)) * 0xbf58476d1ce4e5b9) >> 32) & (places - 1)
}

/** Makes room for this much scratch, whose content stays, and for this many more ids. */
export function reserve(scratchBytes: f64, moreIds: u32): void {
  let wanted = max<u32>(places, 1024)
  while ((wanted / 4) * 3 < cellCount + moreIds) wanted *= 2
  const cramped = scratchBytes > f64(cells - scratch)
  if (wanted == places && !cramped) return
  const newCells = cramped ? u64(scratch) + ((2 * u64(scratchBytes) + 63) & ~63) : u64(cells)
  const newIndex = newCells + u64((wanted / 4) * 3) * CELL_BYTES
  const pages = ((newIndex + 4 * u64(wanted)) >> 16) + 1
  if (pages > 65535 || (i32(pages) > memory.size() && memory.grow(i32(pages) - memory.size()) < 0)) outOfMemory()
  memory.copy(usize(newCells), cells, cellCount * CELL_BYTES)
  cells = usize(newCells)
  index = usize(newIndex)
  places = wanted
  indexed = false
}

function buildIndex(): void {
  indexed = true
  memory.fill(index, 0, places << 2)
  for (let i: u32 = 1; i < cellCount; i++) {
    if (cellAt(i).id < SMALL_IDS) continue
    let at = homeOf(cellAt(i).id)
    while (load<u32>(index + (at << 2)) != 0) at = (at + 1) & (places - 1)
    store<u32>(index + (at << 2), i)
  }
}

/** The place in the index that holds this id's cell, or the empty one where it belongs. */
// @inline
function hashedPlace(id: u64): usize {
  if (!indexed) buildIndex()
  let at = homeOf(id)
  let i = load<u32>(index + (at << 2))
  while (i != 0 && cellAt(i).id != id) {
    at = (at + 1) & (places - 1)
    i = load<u32>(index + (at << 2))
  }
  return index + (at << 2)
}

/** The number of the id's cell, which starts at zero if it is new. */
// @inline
export function findCell(id: u64): u32 {
  const place = id < SMALL_IDS ? table + (u32(id) << 2) : hashedPlace(id)
  let i = load<u32>(place)
  if (i == 0) {
    store<u32>(place, (i = cellCount++))
    const cell = cellAt(i)
    cell.id = id
    cell.z = 0
    cell.n = 0
  }
  return i
}

/** Exported only so that the compiler keeps the loads of `fetch`. */
export let fetched: u32 = 0

/** Pulls the listed items of an array into the cache, in a loop so short that many misses overlap. */
// @inline
function fetch(array: usize, itemBytes: u32, list: usize, end: usize, mask: u32): void {
  let sum: u32 = 0
  for (let at = list; at + 16 <= end; at += 16) {
    sum += load<u32>(array + (load<u32>(at) & mask) * itemBytes) + load<u32>(array + (load<u32>(at, 4) & mask) * itemBytes)
    sum += load<u32>(array + (load<u32>(at, 8) & mask) * itemBytes) + load<u32>(array + (load<u32>(at, 12) & mask) * itemBytes)
  }
  fetched = sum
}

/** Replaces the low half of each id by the number of its cell. `highs` may be 0. */
export function findCells(lows: usize, highs: usize, count: u32): void {
  const end = lows + (count << 2)
  if (highs == 0) fetch(table, 4, lows, end, SMALL_IDS - 1)
  for (let at = lows; at < end; at += 4) {
    store<u32>(at, findCell(u64(load<u32>(at)) | (highs == 0 ? 0 : u64(load<u32>(highs + at - lows)) << 32)))
  }
  fetch(cells + 16, CELL_BYTES, lows, end, u32.MAX_VALUE)
}
