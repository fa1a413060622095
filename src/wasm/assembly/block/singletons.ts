// Singletons are the features that only one row has. Under an L2 penalty the weight of one is β·y·x, for a number β of
// its row. So they can be removed from the rows: a row keeps only s = Σ x² over them, and its score gains β·s.
import {allocate} from './arena'
import {indexAt, indexBytes, measure, Row, rowAt, rowBytes, rowCount, valueAt} from './rows'
import {at, setAt} from './vectors'

/** Per row, s; or 0 while the rows are whole. */
let singletonNorms: usize = 0
let norms: usize = 0
/** Per row, how many singletons it has. They are stored as a row of their own, straight after it. */
let counts: usize = 0
/** Room for a copy of the longest row. */
let spare: usize = 0

// @inline
export function singletonNormOf(i: u32): f64 {
  return singletonNorms == 0 ? 0 : at(singletonNorms, i)
}

const VIEW = memory.data(24, 8)

// @inline
function viewOf(indices: usize, count: u32, like: Row): Row {
  const view = changetype<Row>(VIEW)
  view.indices = indices
  view.shape = (count << 3) | (like.shape & 7)
  return view
}

// @inline
function singletonsOf(i: u32): Row {
  const row = rowAt(i)
  return viewOf(row.indices + rowBytes(row.shape), load<u32>(counts + (i << 2)), row)
}

/** Copies entry k of a row to place n of the row of `count` entries at `to`. Rows that lose their singletons have 32-bit indices. */
// @inline
function copyEntry(row: Row, k: u32, to: usize, n: u32, count: u32): void {
  const size = (row.shape & 6) * 2
  const value = row.indices + indexBytes(row.shape) + k * size
  store<u32>(to + (n << 2), indexAt(row, k))
  if (size == 4) store<u32>(to + ((count + n) << 2), load<u32>(value))
  if (size == 8) store<u64>(to + (count << 2) + (n << 3), load<u64>(value))
}

function allocateOnce(): void {
  if (norms != 0) return
  let longest: usize = 0
  for (let i: u32 = 0; i < rowCount; i++) longest = max(longest, rowBytes(rowAt(i).shape))
  spare = allocate(f64(longest))
  counts = allocate(4 * f64(rowCount))
  norms = allocate(8 * f64(rowCount) + 8)
}

/** Removes the columns from `first` on, in rows [from, to). Gives the number of their entries. */
export function removeSingletons(first: u32, from: u32, to: u32): f64 {
  allocateOnce()
  singletonNorms = norms
  let total: f64 = 0
  for (let i = from; i < to; i++) {
    const row = rowAt(i)
    const entries = row.shape >> 3
    let kept: u32 = 0
    for (let k: u32 = 0; k < entries; k++) kept += u32(load<u32>(row.indices + (k << 2)) < first)
    const removed = entries - kept
    if (removed == 0) continue
    const shape = (kept << 3) | (row.shape & 7)
    const rest = spare + rowBytes(shape)
    let norm: f64 = 0
    for (let k: u32 = 0, n: u32 = 0; k < entries; k++) {
      const stays = indexAt(row, k) < first
      copyEntry(row, k, select(spare, rest, stays), select(n, k - n, stays), select(kept, removed, stays))
      norm += f64(!stays) * valueAt(row, k) * valueAt(row, k)
      n += u32(stays)
    }
    memory.copy(row.indices, spare, rowBytes(row.shape))
    row.shape = shape
    measure(row)
    store<u32>(counts + (i << 2), removed)
    setAt(norms, i, norm)
    total += f64(removed)
  }
  return total
}

/** Makes the rows whole again, with their singletons last. */
export function restoreSingletons(): void {
  singletonNorms = 0
  for (let i: u32 = 0; i < rowCount; i++) {
    const row = rowAt(i)
    const singletons = singletonsOf(i)
    const kept = row.shape >> 3
    const entries = kept + (singletons.shape >> 3)
    for (let k: u32 = 0; k < kept; k++) copyEntry(row, k, spare, k, entries)
    for (let k = kept; k < entries; k++) copyEntry(singletons, k - kept, spare, k, entries)
    row.shape = (entries << 3) | (row.shape & 7)
    memory.copy(row.indices, spare, rowBytes(row.shape))
    measure(row)
  }
}

/** Writes the singletons' weights, given each row's β. The weight of column `first` goes to the start of `out`. */
export function writeSingletonWeights(betas: usize, first: u32, out: usize): void {
  for (let i: u32 = 0; i < rowCount; i++) {
    if (at(betas, i) == 0) continue
    const singletons = singletonsOf(i)
    const factor = rowAt(i).cost < 0 ? -at(betas, i) : at(betas, i)
    for (let k: u32 = 0; k < singletons.shape >> 3; k++)
      setAt(out, indexAt(singletons, k) - first, factor * valueAt(singletons, k))
  }
}
