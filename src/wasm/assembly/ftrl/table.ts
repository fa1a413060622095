// A shard's state. Each id has a cell of 24 bytes, in order of arrival, found by a hash index of 4-byte places that is
// 3/8 to 3/4 full. A small id needs no search: its state lies at its own place in a table whose untouched pages cost
// nothing, and its cell only lists it. A *handle* names a state: it is a small id, or `smallIds` plus a cell's number.
// Memory is [table][bits][scratch][cells][index]. The index is rebuilt further up as the cells grow, and they reuse its old pages.

/** Throws in the host. `isFull` tells WebAssembly's own limit of 4 GiB from a refusal by the system. */
declare function outOfMemory(isFull: bool): void

@unmanaged
export class State {
  z: f64
  n: f64
}

/** A state follows the id. */
@unmanaged
class Cell {
  id: u64
}

const STATE_BYTES: u32 = 16
const CELL_BYTES: u32 = 24

const TABLE_IDS: u32 = 1 << 22
const table: usize = (__heap_base + 63) & ~63
/** Which small ids have a cell. */
const bits: usize = table + TABLE_IDS * STATE_BYTES
export const scratch: usize = bits + TABLE_IDS / 8
/** The ids below this are small. It is also the handle of cell 0. */
export let smallIds: u32 = TABLE_IDS
let cells: usize = scratch
let index: usize = 0
let places: u32 = 0
/** The index is built when it is first needed. */
let indexed = false
/** Cell 0 belongs to the constant feature, and is not in the index. */
export let cellCount: u32 = 1

/** Makes every handle the number of a cell. It must come before the first id. */
export function disableTable(): void {
  smallIds = 0
}

// @inline
export function cellAt(i: u32): Cell {
  return changetype<Cell>(cells + i * CELL_BYTES)
}

// @inline
export function stateAt(handle: u32): State {
  return changetype<State>(handle < smallIds ? table + handle * STATE_BYTES : cells + (handle - smallIds) * CELL_BYTES + 8)
}

export function stateOfCell(i: u32): State {
  const id = cellAt(i).id
  return stateAt(i > 0 && id < smallIds ? u32(id) : smallIds + i)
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
  const needsScratch = scratchBytes > f64(cells - scratch)
  if (wanted == places && !needsScratch) return
  const newCells = needsScratch ? u64(scratch) + ((2 * u64(scratchBytes) + 63) & ~63) : u64(cells)
  const newIndex = newCells + u64((wanted / 4) * 3) * CELL_BYTES
  const pages = ((newIndex + 4 * u64(wanted)) >> 16) + 1
  if (pages > 65535 || (i32(pages) > memory.size() && memory.grow(i32(pages) - memory.size()) < 0)) outOfMemory(pages > 65535)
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
    if (cellAt(i).id < smallIds) continue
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

/** Gives a small id its cell, if it has none yet. */
// @inline
function addSmallId(id: u32): void {
  const at = bits + ((id >> 5) << 2)
  const word = load<u32>(at)
  if ((word >> id) & 1) return
  store<u32>(at, word | (1 << id))
  cellAt(cellCount++).id = id
}

/** The handle of the id's state, which starts at zero if it is new. */
// @inline
export function findHandle(id: u64): u32 {
  if (id < smallIds) {
    addSmallId(u32(id))
    return u32(id)
  }
  const place = hashedPlace(id)
  if (load<u32>(place) == 0) {
    const fresh = stateAt(smallIds + cellCount)
    fresh.z = fresh.n = 0
    store<u32>(place, cellCount)
    cellAt(cellCount++).id = id
  }
  return smallIds + load<u32>(place)
}

/** Exported only so that the compiler keeps the loads of `fetchSmall`. */
export let fetched: u32 = 0

/** Pulls the states of the listed ids into the cache, in a loop so short that many misses overlap. Gives whether all are small. */
// @inline
function fetchSmall(list: usize, end: usize): bool {
  const states = table
  let sum: u32 = 0
  for (let at = list; at < end; at += 4) {
    const id = load<u32>(at)
    if (id >= TABLE_IDS) return false
    sum += load<u32>(states + id * STATE_BYTES)
  }
  fetched = sum
  return true
}

/** Replaces the low half of each id by its handle. `highs` may be 0. */
export function findHandles(lows: usize, highs: usize, count: u32): void {
  const end = lows + (count << 2)
  if (highs == 0 && smallIds != 0 && fetchSmall(lows, end)) {
    for (let at = lows; at < end; at += 4) addSmallId(load<u32>(at))
    return
  }
  for (let at = lows; at < end; at += 4) {
    store<u32>(at, findHandle(u64(load<u32>(at)) | (highs == 0 ? 0 : u64(load<u32>(highs + at - lows)) << 32)))
  }
}
