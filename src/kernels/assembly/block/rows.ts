// How rows lie in memory, and the two operations that every solver is made of: w·x, and w += a·x.
//
// A row's indices are followed by its values, each in the narrowest form that fits, since a pass over the rows is
// bound by memory. Slot 0 of a weight vector belongs to the constant feature, whose value is `bias` (0 for none).
import {allocate} from './arena'

/** Bit 0 of a row's kind: 32-bit indices instead of 16-bit ones. */
export const WIDE: u32 = 1
/** The other bits: float32 or float64 values. With neither, every value is 1. */
export const SINGLE: u32 = 2
export const DOUBLE: u32 = 4

@unmanaged
export class Row {
  indices: usize
  /** The number of entries · 8 + the kind. */
  shape: u32
  /** ‖x‖², with the constant feature. */
  norm: f64
  /** The row's label (±1) times the weight of its loss. 0 leaves the row out. */
  cost: f64
}

const ROW_BYTES: u32 = 24

let table: usize = 0
export let rowCount: u32 = 0
export let bias: f64 = 0

export function createTable(rows: u32, biasValue: f64): usize {
  rowCount = rows
  bias = biasValue
  table = allocate(f64(rows) * ROW_BYTES)
  return table
}

// @inline
export function rowAt(i: u32): Row {
  return changetype<Row>(table + i * ROW_BYTES)
}

// @inline
export function indexBytes(shape: u32): usize {
  return (((shape >> 3) << (1 + (shape & WIDE))) + 3) & ~3
}

// @inline
export function rowBytes(shape: u32): usize {
  return indexBytes(shape) + (shape >> 3) * (shape & 6) * 2
}

// @inline
export function indexAt(row: Row, k: u32): u32 {
  return row.shape & WIDE ? load<u32>(row.indices + (k << 2)) : u32(load<u16>(row.indices + (k << 1)))
}

// @inline
export function valueAt(row: Row, k: u32): f64 {
  const values = row.indices + indexBytes(row.shape)
  return row.shape & SINGLE ? f64(load<f32>(values + (k << 2))) : row.shape & DOUBLE ? load<f64>(values + (k << 3)) : 1
}

// Below, Index is u16 or u32, and Value is f32, f64, or bool for rows that store no values.

// @inline
function slot<Index>(w: usize, indices: usize, k: usize): usize {
  return w + (usize(load<Index>(indices + k * sizeof<Index>())) << 3)
}

// @inline
export function one<Value>(values: usize): f64 {
  return isFloat<Value>() ? f64(load<Value>(values)) : 1
}

// @inline
export function two<Value>(values: usize): v128 {
  return sizeof<Value>() == 4 ? f64x2.promote_low_f32x4(v128.load64_zero(values)) : v128.load(values)
}

// @inline
function shrink(x: f64, t: f64): f64 {
  return x - max(-t, min(t, x))
}

// @inline
function gather<Index, Value>(w: usize, indices: usize, values: usize, k: usize, shrinks: bool, t: v128): v128 {
  const low = v128.load64_zero(slot<Index>(w, indices, k))
  let pair = v128.load64_lane(slot<Index>(w, indices, k + 1), low, 1)
  if (shrinks) pair = f64x2.sub(pair, f64x2.pmax(f64x2.neg(t), f64x2.pmin(t, pair)))
  return isFloat<Value>() ? f64x2.mul(pair, two<Value>(values + k * sizeof<Value>())) : pair
}

// @inline
function dotOf<Index, Value>(row: Row, w: usize, shrinks: bool, t: f64): f64 {
  const limits = f64x2.splat(t)
  let indices = row.indices
  let values = indices + indexBytes(row.shape)
  let left = row.shape >> 3
  let even = f64x2.splat(0)
  let odd = f64x2.splat(0)
  for (; left >= 4; left -= 4) {
    even = f64x2.add(even, gather<Index, Value>(w, indices, values, 0, shrinks, limits))
    odd = f64x2.add(odd, gather<Index, Value>(w, indices, values, 2, shrinks, limits))
    indices += 4 * sizeof<Index>()
    values += 4 * sizeof<Value>()
  }
  even = f64x2.add(even, odd)
  let sum = f64x2.extract_lane(even, 0) + f64x2.extract_lane(even, 1)
  for (; left > 0; left--) {
    const weight = load<f64>(slot<Index>(w, indices, 0))
    sum += (shrinks ? shrink(weight, t) : weight) * one<Value>(values)
    indices += sizeof<Index>()
    values += sizeof<Value>()
  }
  return sum
}

// @inline
function scatter<Index, Value>(w: usize, indices: usize, values: usize, k: usize, scale: v128, squared: bool): void {
  const first = slot<Index>(w, indices, k)
  const second = slot<Index>(w, indices, k + 1)
  let step = scale
  if (isFloat<Value>()) {
    const x = two<Value>(values + k * sizeof<Value>())
    step = f64x2.mul(scale, squared ? f64x2.mul(x, x) : x)
  }
  const pair = f64x2.add(v128.load64_lane(second, v128.load64_zero(first), 1), step)
  v128.store64_lane(first, pair, 0)
  v128.store64_lane(second, pair, 1)
}

// @inline
function addOf<Index, Value>(row: Row, w: usize, a: f64, squared: bool): void {
  let indices = row.indices
  let values = indices + indexBytes(row.shape)
  let left = row.shape >> 3
  const scale = f64x2.splat(a)
  for (; left >= 4; left -= 4) {
    scatter<Index, Value>(w, indices, values, 0, scale, squared)
    scatter<Index, Value>(w, indices, values, 2, scale, squared)
    indices += 4 * sizeof<Index>()
    values += 4 * sizeof<Value>()
  }
  for (; left > 0; left--) {
    const at = slot<Index>(w, indices, 0)
    const x = one<Value>(values)
    store<f64>(at, load<f64>(at) + a * (squared ? x * x : x))
    indices += sizeof<Index>()
    values += sizeof<Value>()
  }
}

// @inline
function dotAny(row: Row, w: usize, shrinks: bool, t: f64): f64 {
  const kind = row.shape & 7
  let sum: f64
  if (kind == SINGLE) sum = dotOf<u16, f32>(row, w, shrinks, t)
  else if (kind == WIDE) sum = dotOf<u32, bool>(row, w, shrinks, t)
  else if (kind == (WIDE | SINGLE)) sum = dotOf<u32, f32>(row, w, shrinks, t)
  else if (kind == 0) sum = dotOf<u16, bool>(row, w, shrinks, t)
  else if (kind == DOUBLE) sum = dotOf<u16, f64>(row, w, shrinks, t)
  else sum = dotOf<u32, f64>(row, w, shrinks, t)
  return sum + bias * (shrinks ? shrink(load<f64>(w), t) : load<f64>(w))
}

/** w·x */
export function dot(row: Row, w: usize): f64 {
  return dotAny(row, w, false, 0)
}

/** w·x with each weight t nearer to zero, and no further. */
export function shrunkDot(row: Row, w: usize, t: f64): f64 {
  return dotAny(row, w, true, t)
}

// @inline
function addAny(row: Row, w: usize, a: f64, squared: bool): void {
  const kind = row.shape & 7
  if (kind == SINGLE) addOf<u16, f32>(row, w, a, squared)
  else if (kind == WIDE) addOf<u32, bool>(row, w, a, squared)
  else if (kind == (WIDE | SINGLE)) addOf<u32, f32>(row, w, a, squared)
  else if (kind == 0) addOf<u16, bool>(row, w, a, squared)
  else if (kind == DOUBLE) addOf<u16, f64>(row, w, a, squared)
  else addOf<u32, f64>(row, w, a, squared)
  store<f64>(w, load<f64>(w) + a * (squared ? bias * bias : bias))
}

/** w += a·x */
export function addRow(row: Row, w: usize, a: f64): void {
  addAny(row, w, a, false)
}

/** wⱼ += a·xⱼ² */
export function addSquares(row: Row, w: usize, a: f64): void {
  addAny(row, w, a, true)
}

/** Exported only so that the compiler keeps the loads of `fetchRows`. */
export let fetched: u32 = 0

/**
 * Pulls the listed rows into the cache. WebAssembly has no prefetch instruction, but plain loads that nothing
 * waits for overlap their misses, which a solver that needs each row's result before the next cannot do.
 */
export function fetchRows(list: usize, count: u32): void {
  let sum: u32 = 0
  for (let k: u32 = 0; k < count; k++) {
    const row = rowAt(load<u32>(list + (k << 2)))
    const end = row.indices + rowBytes(row.shape)
    for (let line = row.indices & ~63; line < end; line += 64) sum += load<u32>(line)
  }
  fetched = sum
}
