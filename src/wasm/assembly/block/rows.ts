// How rows lie in memory, and the two operations that every solver is made of: w·x, and w += a·x.
//
// A row's indices are followed by its values, each in the narrowest form that fits, since a pass over the rows is
// bound by memory. Column 0 of a weight vector belongs to the constant feature, whose value is `bias` (0 for none).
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

/** y */
// @inline
export function signOf(row: Row): f64 {
  return copysign<f64>(1, row.cost)
}

/** The shape of a row of float32 that has every column in order, and so needs no indices; or 0 if there is none such. */
let fullShape: u32 = 0

/** Says that the columns are in the order of the ids, and how many there are. */
export function setFullRows(features: u32): void {
  fullShape = (features << 3) | SINGLE
}

// @inline
export function isFull(row: Row): bool {
  return row.shape == fullShape && fullShape != 0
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

/** Works out the row's norm. */
export function measure(row: Row): void {
  const count = row.shape >> 3
  let sum = row.shape & 6 ? 0 : f64(count)
  let k: u32 = row.shape & 6 ? 0 : count
  if (row.shape & SINGLE) {
    let sums = f64x2.splat(0)
    for (let at = row.indices + indexBytes(row.shape); k + 4 <= count; k += 4, at += 16) {
      const low = f64x2.promote_low_f32x4(v128.load64_zero(at))
      const high = f64x2.promote_low_f32x4(v128.load64_zero(at, 8))
      sums = f64x2.add(sums, f64x2.add(f64x2.mul(low, low), f64x2.mul(high, high)))
    }
    sum = f64x2.extract_lane(sums, 0) + f64x2.extract_lane(sums, 1)
  }
  for (; k < count; k++) {
    const value = valueAt(row, k)
    sum += value * value
  }
  row.norm = sum + bias * bias
}

// Below, Index is u16 or u32, and Value is f32, f64, or bool for rows that store no values.

// @inline
export function weightAt<Index>(w: usize, indices: usize, k: usize): usize {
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
function gather<Index, Value>(w: usize, indices: usize, values: usize, k: usize): v128 {
  const low = v128.load64_zero(weightAt<Index>(w, indices, k))
  const pair = v128.load64_lane(weightAt<Index>(w, indices, k + 1), low, 1)
  return isFloat<Value>() ? f64x2.mul(pair, two<Value>(values + k * sizeof<Value>())) : pair
}

// @inline
function dotOf<Index, Value>(row: Row, w: usize): f64 {
  let indices = row.indices
  let values = indices + indexBytes(row.shape)
  let left = row.shape >> 3
  let even = f64x2.splat(0)
  let odd = f64x2.splat(0)
  for (; left >= 4; left -= 4) {
    even = f64x2.add(even, gather<Index, Value>(w, indices, values, 0))
    odd = f64x2.add(odd, gather<Index, Value>(w, indices, values, 2))
    indices += 4 * sizeof<Index>()
    values += 4 * sizeof<Value>()
  }
  even = f64x2.add(even, odd)
  let sum = f64x2.extract_lane(even, 0) + f64x2.extract_lane(even, 1)
  for (; left > 0; left--) {
    const weight = load<f64>(weightAt<Index>(w, indices, 0))
    sum += weight * one<Value>(values)
    indices += sizeof<Index>()
    values += sizeof<Value>()
  }
  return sum
}

// @inline
function scatter<Index, Value>(w: usize, indices: usize, values: usize, k: usize, scale: v128, squared: bool): void {
  const first = weightAt<Index>(w, indices, k)
  const second = weightAt<Index>(w, indices, k + 1)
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
    const at = weightAt<Index>(w, indices, 0)
    const x = one<Value>(values)
    store<f64>(at, load<f64>(at) + a * (squared ? x * x : x))
    indices += sizeof<Index>()
    values += sizeof<Value>()
  }
}

// @inline
function dotAny(row: Row, w: usize): f64 {
  const kind = row.shape & 7
  let sum: f64
  if (kind == SINGLE) sum = dotOf<u16, f32>(row, w)
  else if (kind == WIDE) sum = dotOf<u32, bool>(row, w)
  else if (kind == (WIDE | SINGLE)) sum = dotOf<u32, f32>(row, w)
  else if (kind == 0) sum = dotOf<u16, bool>(row, w)
  else if (kind == DOUBLE) sum = dotOf<u16, f64>(row, w)
  else sum = dotOf<u32, f64>(row, w)
  return sum + bias * load<f64>(w)
}

/** It adds in the same order as `dotOf`, so the result has the same bits. */
// @inline
function dotFull(row: Row, w: usize): f64 {
  let values = row.indices + indexBytes(row.shape)
  let weights = w + 8
  const end = values + ((row.shape >> 3) << 2)
  let even = f64x2.splat(0)
  let odd = f64x2.splat(0)
  for (; values + 16 <= end; values += 16, weights += 32) {
    even = f64x2.add(even, f64x2.mul(v128.load(weights), two<f32>(values)))
    odd = f64x2.add(odd, f64x2.mul(v128.load(weights, 16), f64x2.promote_low_f32x4(v128.load64_zero(values, 8))))
  }
  even = f64x2.add(even, odd)
  let sum = f64x2.extract_lane(even, 0) + f64x2.extract_lane(even, 1)
  for (; values < end; values += 4, weights += 8) sum += load<f64>(weights) * one<f32>(values)
  return sum + bias * load<f64>(w)
}

/** w·x */
export function dot(row: Row, w: usize): f64 {
  if (isFull(row)) return dotFull(row, w)
  return dotAny(row, w)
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

/** For a full row, wⱼ += a·xⱼ; or with `factors`, one per column, wⱼ += a·factorⱼ·xⱼ; or if `squared`, wⱼ += a·xⱼ². */
// @inline
export function addFull(row: Row, w: usize, a: f64, factors: usize, hasFactors: bool, squared: bool = false): void {
  const values = row.indices + indexBytes(row.shape)
  const count = row.shape >> 3
  const scale = f64x2.splat(a)
  let k: u32 = 0
  for (; k + 2 <= count; k += 2) {
    const x = two<f32>(values + (k << 2))
    const term = squared ? f64x2.mul(x, x) : hasFactors ? f64x2.mul(v128.load(factors + (k << 3), 8), x) : x
    v128.store(w + (k << 3), f64x2.add(v128.load(w + (k << 3), 8), f64x2.mul(scale, term)), 8)
  }
  if (k < count) {
    const x = one<f32>(values + (k << 2))
    const term = squared ? x * x : hasFactors ? load<f64>(factors + (k << 3), 8) * x : x
    store<f64>(w + (k << 3), load<f64>(w + (k << 3), 8) + a * term, 8)
  }
  store<f64>(w, load<f64>(w) + (hasFactors ? a * load<f64>(factors) : a) * (squared ? bias * bias : bias))
}

/** w += a·x */
export function addRow(row: Row, w: usize, a: f64): void {
  if (isFull(row)) addFull(row, w, a, 0, false)
  else addAny(row, w, a, false)
}

/** wⱼ += a·xⱼ² */
export function addSquares(row: Row, w: usize, a: f64): void {
  if (isFull(row)) addFull(row, w, a, 0, false, true)
  else addAny(row, w, a, true)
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
    const start = isFull(row) ? row.indices + indexBytes(row.shape) : row.indices
    for (let line = start & ~63; line < end; line += 64) sum += load<u32>(line)
  }
  fetched = sum
}
