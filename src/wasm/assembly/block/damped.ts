// The two operations of a damped step, in which feature j counts for only its share dⱼ.
// The table has the shares of the first `dampedCount` columns, and then a 1 that stands for all the rest.
import {addFull, bias, DOUBLE, indexBytes, isFull, one, Row, SINGLE, two, WIDE} from './rows'

let table: usize = 0
export let dampedCount: u32 = 0
/** Per row, Σ dⱼ xⱼ², or 0 until it is first needed. */
let norms: usize = 0

export function setDamping(shares: usize, count: u32, normsAt: usize): void {
  table = shares
  dampedCount = count
  norms = normsAt
}

/** dⱼ */
// @inline
export function dampingOf(column: u32): f64 {
  return load<f64>(table + (min(column, dampedCount) << 3))
}

/** If it `adds`, wⱼ += a·dⱼ·xⱼ. Otherwise it gives Σ dⱼ xⱼ². */
// @inline
function visit<Index, Value>(row: Row, w: usize, a: f64, adds: bool): f64 {
  const shares = table
  const last = dampedCount
  let indices = row.indices
  let values = indices + indexBytes(row.shape)
  let left = row.shape >> 3
  const scale = f64x2.splat(a)
  let sums = f64x2.splat(0)
  for (; left >= 2; left -= 2) {
    const j = u32(load<Index>(indices))
    const k = u32(load<Index>(indices, sizeof<Index>()))
    let terms = v128.load64_lane(shares + (min(k, last) << 3), v128.load64_zero(shares + (min(j, last) << 3)), 1)
    if (isFloat<Value>()) terms = f64x2.mul(terms, two<Value>(values))
    if (adds) {
      const pair = f64x2.add(v128.load64_lane(w + (k << 3), v128.load64_zero(w + (j << 3)), 1), f64x2.mul(scale, terms))
      v128.store64_lane(w + (j << 3), pair, 0)
      v128.store64_lane(w + (k << 3), pair, 1)
    } else {
      sums = f64x2.add(sums, isFloat<Value>() ? f64x2.mul(terms, two<Value>(values)) : terms)
    }
    indices += 2 * sizeof<Index>()
    values += 2 * sizeof<Value>()
  }
  let sum = f64x2.extract_lane(sums, 0) + f64x2.extract_lane(sums, 1)
  if (left > 0) {
    const j = u32(load<Index>(indices))
    const term = load<f64>(shares + (min(j, last) << 3)) * one<Value>(values)
    if (adds) store<f64>(w + (j << 3), load<f64>(w + (j << 3)) + a * term)
    sum += term * one<Value>(values)
  }
  if (adds) store<f64>(w, load<f64>(w) + a * load<f64>(shares) * bias)
  return sum + load<f64>(shares) * bias * bias
}

// @inline
function visitAny(row: Row, w: usize, a: f64, adds: bool): f64 {
  const kind = row.shape & 7
  if (kind == SINGLE) return visit<u16, f32>(row, w, a, adds)
  if (kind == WIDE) return visit<u32, bool>(row, w, a, adds)
  if (kind == (WIDE | SINGLE)) return visit<u32, f32>(row, w, a, adds)
  if (kind == 0) return visit<u16, bool>(row, w, a, adds)
  return kind == DOUBLE ? visit<u16, f64>(row, w, a, adds) : visit<u32, f64>(row, w, a, adds)
}

/** Σ dⱼ xⱼ² of row i. */
export function dampedNorm(row: Row, i: u32): f64 {
  if (load<f64>(norms + (i << 3)) == 0) store<f64>(norms + (i << 3), visitAny(row, 0, 0, false))
  return load<f64>(norms + (i << 3))
}

/** wⱼ += a·dⱼ·xⱼ */
export function addDamped(row: Row, w: usize, a: f64): void {
  if (isFull(row) && dampedCount >= row.shape >> 3) addFull(row, w, a, table, true)
  else visitAny(row, w, a, true)
}
