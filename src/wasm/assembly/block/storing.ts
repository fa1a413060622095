// Turns parsed rows into stored ones, and rewrites them once the features are numbered.
import {allocate} from './arena'
import {cellOf, keyOf, largeIdCount, reserveSmall, smallIds, smallCells} from './dictionary'
import {DOUBLE, indexAt, indexBytes, measure, Row, rowAt, rowBytes, SINGLE, valueAt, WIDE} from './rows'

const NARROW_INDICES: u32 = 1 << 16

/** Once a key has needed 32 bits, so will most columns, and rows are stored wide to save moving them later. */
let width: u32 = 0

// @inline
function increment(cell: usize): void {
  store<u32>(cell, load<u32>(cell) + 1)
}

/** Replaces each id by its key and counts it. Gives a bound that has all the bits of every key. */
function countIds(low: usize, high: usize, entries: u32): u32 {
  const end = low + (entries << 2)
  let lanes = i32x4.splat(0)
  let at = low
  for (; at + 16 <= end; at += 16) lanes = v128.or(lanes, v128.load(at))
  let bits = u32(
    i32x4.extract_lane(lanes, 0) | i32x4.extract_lane(lanes, 1) | i32x4.extract_lane(lanes, 2) | i32x4.extract_lane(lanes, 3),
  )
  for (; at < end; at += 4) bits |= load<u32>(at)

  if (high == 0 && bits < smallIds) {
    reserveSmall(bits)
    const cells = smallCells
    for (at = low; at + 8 <= end; at += 8) {
      increment(cells + (load<u32>(at) << 2))
      increment(cells + (load<u32>(at, 4) << 2))
    }
    if (at < end) increment(cells + (load<u32>(at) << 2))
    return bits
  }
  for (at = low; at < end; at += 4) {
    const key = keyOf(u64(load<u32>(at)) | (high == 0 ? 0 : u64(load<u32>(high + at - low)) << 32))
    increment(cellOf(key))
    store<u32>(at, key)
  }
  return smallIds
}

// These two may read and write up to 16 bytes past the end; the next row, or spare room, lies there.

// @inline
function narrowIndices(to: usize, from: usize, count: u32): void {
  for (let k: u32 = 0; k < count; k += 8) {
    v128.store(to + (k << 1), i16x8.narrow_i32x4_u(v128.load(from + (k << 2)), v128.load(from + (k << 2), 16)))
  }
}

// @inline
function narrowValues(to: usize, from: usize, count: u32): void {
  for (let k: u32 = 0; k < count; k += 4) {
    const low = f32x4.demote_f64x2_zero(v128.load(from + (k << 3)))
    const high = f32x4.demote_f64x2_zero(v128.load(from + (k << 3), 16))
    v128.store(to + (k << 2), i64x2.shuffle(low, high, 0, 2))
  }
}

/** Whether rounding to float32 would move any value by more than `allowed`. Up to 2²⁴ times that, it cannot. */
function needsDoubles(values: usize, entries: u32, allowed: f64): bool {
  if (allowed == 0 || allowed == Infinity) return allowed == 0
  const end = values + (entries << 3)
  let first = f64x2.splat(0)
  let second = first
  let at = values
  for (; at + 32 <= end; at += 32) {
    first = f64x2.pmax(first, f64x2.abs(v128.load(at)))
    second = f64x2.pmax(second, f64x2.abs(v128.load(at, 16)))
  }
  if (v128.any_true(f64x2.gt(f64x2.pmax(first, second), f64x2.splat(allowed * 16777216)))) at = values
  for (; at < end; at += 8) if (abs(load<f64>(at) - f64(f32(load<f64>(at)))) > allowed) return true
  return false
}

/**
 * Stores a parsed batch (`high` and `values` may be 0, as in a RowBatch). Its values are rounded to float32, unless that
 * would move one by more than `rounding`.
 * Writes each row's address and shape to `places`.
 */
export function storeRows(rows: u32, ends: usize, low: usize, high: usize, values: usize, rounding: f64, places: usize): void {
  const entries = load<u32>(ends + ((rows - 1) << 2))
  if (countIds(low, high, entries) >= NARROW_INDICES) width = WIDE
  const kind = width | (values == 0 ? 0 : needsDoubles(values, entries, rounding) ? DOUBLE : SINGLE)
  let to = allocate(f64(entries) * f64(2 + 2 * width + 2 * (kind & 6)) + f64(width ? 0 : 2 * rows) + 16)
  let start: u32 = 0
  for (let r: u32 = 0; r < rows; r++) {
    const count = load<u32>(ends + (r << 2)) - start
    const shape = (count << 3) | kind
    if (width) memory.copy(to, low + (start << 2), count << 2)
    else narrowIndices(to, low + (start << 2), count)
    if (kind & SINGLE) narrowValues(to + indexBytes(shape), values + (start << 3), count)
    if (kind & DOUBLE) memory.copy(to + indexBytes(shape), values + (start << 3), count << 3)
    store<u32>(places + (r << 3), to)
    store<u32>(places + (r << 3), shape, 4)
    to += rowBytes(shape)
    start += count
  }
}

export function setValue(values: usize, shape: u32, k: u32, value: f64): void {
  if (shape & SINGLE) store<f32>(values + (k << 2), f32(value))
  if (shape & DOUBLE) store<f64>(values + (k << 3), value)
}

/** Moves a row to a roomier form. */
export function enlarge(row: Row, kindBits: u32): void {
  const shape = row.shape | kindBits
  const to = allocate(f64(rowBytes(shape)))
  for (let k: u32 = 0; k < shape >> 3; k++) {
    if (shape & WIDE) store<u32>(to + (k << 2), indexAt(row, k))
    else store<u16>(to + (k << 1), indexAt(row, k))
    setValue(to + indexBytes(shape), shape, k, valueAt(row, k))
  }
  row.indices = to
  row.shape = shape
}

// @inline
function renumberSmall<Index>(row: Row): void {
  const cells = smallCells
  const end = row.indices + (row.shape >> 3) * sizeof<Index>()
  for (let at = row.indices; at < end; at += sizeof<Index>()) store<Index>(at, load<u32>(cells + (usize(load<Index>(at)) << 2)))
}

/** In rows [from, to), replaces each key by the column in its cell, and works out each row's norm. All columns are below `dimension`. */
export function renumber(from: u32, to: u32, dimension: u32): void {
  for (let i = from; i < to; i++) {
    const row = rowAt(i)
    if (dimension > NARROW_INDICES && !(row.shape & WIDE)) enlarge(row, WIDE)
    if (!(row.shape & WIDE)) renumberSmall<u16>(row)
    else if (largeIdCount() == 0) renumberSmall<u32>(row)
    else {
      const end = row.indices + indexBytes(row.shape)
      for (let at = row.indices; at < end; at += 4) store<u32>(at, load<u32>(cellOf(load<u32>(at))))
    }
    measure(row)
  }
}
