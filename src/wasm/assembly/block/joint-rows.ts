// w·x and w += a·x for several weight vectors at once. A column's weights lie together, so an entry costs one cache miss.
import {dampingOf} from './damped'
import {entryOf, vectors} from './classes'
import {bias, indexAt, Row, valueAt} from './rows'
import {biasThreshold, softThreshold} from './thresholded'
import {addAt, addMultiple, at} from './vectors'

// @inline
function addThresholded(out: usize, x: f64, w: usize, t: f64): void {
  const factor = f64x2.splat(x)
  const limit = f64x2.splat(t)
  let k: u32 = 0
  for (; k + 2 <= vectors; k += 2) {
    const pair = v128.load(w + (k << 3))
    const kept = f64x2.sub(pair, f64x2.pmax(f64x2.neg(limit), f64x2.pmin(limit, pair)))
    v128.store(out + (k << 3), f64x2.add(v128.load(out + (k << 3)), f64x2.mul(factor, kept)))
  }
  if (k < vectors) addAt(out, k, x * softThreshold(at(w, k), t))
}

/** Adds the terms of the entries from n to n + 3 to the scores, which are then read and written only once. */
// @inline
function addFourEntries(row: Row, n: u32, w: usize, out: usize): void {
  const w0 = entryOf(w, indexAt(row, n))
  const w1 = entryOf(w, indexAt(row, n + 1))
  const w2 = entryOf(w, indexAt(row, n + 2))
  const w3 = entryOf(w, indexAt(row, n + 3))
  const x0 = f64x2.splat(valueAt(row, n))
  const x1 = f64x2.splat(valueAt(row, n + 1))
  const x2 = f64x2.splat(valueAt(row, n + 2))
  const x3 = f64x2.splat(valueAt(row, n + 3))
  const end: usize = vectors << 3
  for (let place: usize = 0; place < end; place += 16) {
    // With an odd number of vectors, the last pair reads one number too many, and drops it.
    let sums = f64x2.add(v128.load(out + place), f64x2.mul(x0, v128.load(w0 + place)))
    sums = f64x2.add(sums, f64x2.mul(x1, v128.load(w1 + place)))
    sums = f64x2.add(sums, f64x2.mul(x2, v128.load(w2 + place)))
    sums = f64x2.add(sums, f64x2.mul(x3, v128.load(w3 + place)))
    if (place + 8 < end) v128.store(out + place, sums)
    else v128.store64_lane(out + place, sums, 0)
  }
}

/** Writes the row's score under each vector, with the weights soft-thresholded at t. */
export function scoreJointly(row: Row, w: usize, t: f64, out: usize): void {
  for (let k: u32 = 0; k < vectors; k++) store<f64>(out + (k << 3), bias * softThreshold(at(w, k), biasThreshold(t)))
  let n: u32 = 0
  if (t == 0) for (; n + 4 <= row.shape >> 3; n += 4) addFourEntries(row, n, w, out)
  for (; n < row.shape >> 3; n++) {
    if (t > 0) addThresholded(out, valueAt(row, n), entryOf(w, indexAt(row, n)), t)
    else addMultiple(out, valueAt(row, n), entryOf(w, indexAt(row, n)), vectors)
  }
}

/** What `addJointly` adds a multiple of: x, each xⱼ², or each xⱼ times its column's damping. */
export const VALUES = 0
export const SQUARES = 1
export const DAMPED = 2

/** Room to list the factors that are not 0, if there are few. */
const FEW: u32 = 8
const LISTED = memory.data(4 * FEW)

/** wₖ += factorsₖ·x for every vector k. */
export function addJointly(row: Row, w: usize, factors: usize, what: i32): void {
  let count: u32 = 0
  for (let k: u32 = 0; k < vectors && count <= FEW; k++) {
    if (at(factors, k) == 0) continue
    if (count < FEW) store<u32>(LISTED + (count << 2), k)
    count++
  }
  if (count == 0) return
  const sparse = count <= FEW && count * 2 < vectors
  const entries = row.shape >> 3
  for (let n: u32 = 0; n <= entries; n++) {
    const column = n < entries ? indexAt(row, n) : 0
    let x = n < entries ? valueAt(row, n) : bias
    if (what != VALUES) x *= what == SQUARES ? x : dampingOf(column)
    const weights = entryOf(w, column)
    if (!sparse) addMultiple(weights, x, factors, vectors)
    else {
      for (let place: u32 = 0; place < count; place++) {
        const k = load<u32>(LISTED + (place << 2))
        addAt(weights, k, x * at(factors, k))
      }
    }
  }
}
