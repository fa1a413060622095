// Several weight vectors, each in one piece. A dense row is scored under a few of them far faster than if a column's weights
// lay together, as they do elsewhere, since then every column would cost a cache line.
import {entryOf, vectors} from './classes'
import {bias, dot, indexBytes, isFull, one, Row, two} from './rows'
import {at, setAt} from './vectors'

/** Room for a copy of the weights in this order; or 0 if the rows are too sparse to gain from one. */
export let byClass: usize = 0
let columns: u32 = 0

export function useWeightsByClass(room: usize, dimension: u32): void {
  byClass = room
  columns = dimension
}

// @inline
export function vectorOf(k: u32): usize {
  return byClass + ((k * columns) << 3)
}

export function copyIn(w: usize): void {
  for (let j: u32 = 0; j < columns; j++) for (let k: u32 = 0; k < vectors; k++) setAt(vectorOf(k), j, at(entryOf(w, j), k))
}

export function copyOut(w: usize): void {
  for (let j: u32 = 0; j < columns; j++) for (let k: u32 = 0; k < vectors; k++) setAt(entryOf(w, j), k, at(vectorOf(k), j))
}

// @inline
function addTerms(sums: v128, x: v128, weights: usize): v128 {
  return f64x2.add(sums, f64x2.mul(x, v128.load(weights, 8)))
}

/** `last` is the value of a final column that the pairs left out, or 0. */
// @inline
function totalOf(sums: v128, w: usize, last: f64): f64 {
  return f64x2.extract_lane(sums, 0) + f64x2.extract_lane(sums, 1) + last * at(w, columns - 1) + bias * at(w, 0)
}

/** The scores of a full row under two to four listed vectors, which share the reading of the row. */
// @inline
function scoreGroup(row: Row, list: usize, size: u32, out: usize): void {
  const a = vectorOf(load<u32>(list))
  const b = vectorOf(load<u32>(list, 4))
  const c = size > 2 ? vectorOf(load<u32>(list, 8)) : 0
  const d = size > 3 ? vectorOf(load<u32>(list, 12)) : 0
  const count = row.shape >> 3
  let values = row.indices + indexBytes(row.shape)
  let sumsA = f64x2.splat(0)
  let sumsB = sumsA
  let sumsC = sumsA
  let sumsD = sumsA
  for (let place: usize = 0, end: usize = (count >> 1) << 4; place < end; place += 16, values += 8) {
    const x = two<f32>(values)
    sumsA = addTerms(sumsA, x, a + place)
    sumsB = addTerms(sumsB, x, b + place)
    if (size > 2) sumsC = addTerms(sumsC, x, c + place)
    if (size > 3) sumsD = addTerms(sumsD, x, d + place)
  }
  const last = count & 1 ? one<f32>(values) : 0
  setAt(out, 0, totalOf(sumsA, a, last))
  setAt(out, 1, totalOf(sumsB, b, last))
  if (size > 2) setAt(out, 2, totalOf(sumsC, c, last))
  if (size > 3) setAt(out, 3, totalOf(sumsD, d, last))
}

/** Writes the row's score under each of the listed vectors. */
export function scoreByClass(row: Row, list: usize, count: u32, out: usize): void {
  let n: u32 = 0
  if (isFull(row)) {
    for (; n + 4 <= count; n += 4) scoreGroup(row, list + (n << 2), 4, out + (n << 3))
    if (count - n == 3) scoreGroup(row, list + (n << 2), 3, out + (n << 3))
    if (count - n == 2) scoreGroup(row, list + (n << 2), 2, out + (n << 3))
    if (count - n > 1) return
  }
  for (; n < count; n++) setAt(out, n, dot(row, vectorOf(load<u32>(list + (n << 2)))))
}
