// The dense Hessian Σ h·x·xᵀ over some of the columns, from a sample of the rows.
//
// A row's priority is h times its leverage. It is taken with probability priority/cutoff, or always if that is above 1,
// and its h is divided by that probability. The sample is systematic, so it needs no random numbers.
import {entryOf} from './classes'
import {addProduct, setSteps, solveLower} from './matrix'
import {bias, indexAt, indexBytes, isFull, Row, rowAt, rowCount, two, valueAt} from './rows'
import {addAt, at, setAt} from './vectors'

const PANEL_ROWS: u32 = 96

let places: usize = 0
let placeCount: u32 = 0
let width: u32 = 0
let panel: usize = 0
let whitener: usize = 0

/**
 * `placesAt` has, for each of the first `count` columns, its place in the matrix, or −1. With a `whitenerAt` U, each row
 * is first replaced by U⁻ᵀx. Gives the doubles of scratch that `addGram` needs.
 */
export function setGram(placesAt: usize, count: u32, matrixWidth: u32, whitenerAt: usize): u32 {
  places = placesAt
  placeCount = count
  width = matrixWidth
  whitener = whitenerAt
  return (PANEL_ROWS + 2) * width
}

/** Σ xⱼ²·factorⱼ over the first entries of a full row, whose number is a multiple of 4. */
// @inline
function weightedSquares(row: Row, factors: usize, entries: u32): f64 {
  const values = row.indices + indexBytes(row.shape)
  let even = f64x2.splat(0)
  let odd = f64x2.splat(0)
  for (let k: u32 = 0; k < entries; k += 4) {
    const x = two<f32>(values + (k << 2))
    const y = two<f32>(values + (k << 2) + 8)
    even = f64x2.add(even, f64x2.mul(f64x2.mul(x, x), v128.load(factors + (k << 3), 8)))
    odd = f64x2.add(odd, f64x2.mul(f64x2.mul(y, y), v128.load(factors + (k << 3), 24)))
  }
  even = f64x2.add(even, odd)
  return f64x2.extract_lane(even, 0) + f64x2.extract_lane(even, 1)
}

/** Writes each row's Σ xⱼ²·factorⱼ over the first `count` columns. With the Hessian's inverse diagonal, it estimates the row's leverage. */
export function findLeverages(factors: usize, count: u32, leverages: usize): void {
  for (let i: u32 = 0; i < rowCount; i++) {
    const row = rowAt(i)
    let sum = bias * bias * at(factors, 0)
    const done = isFull(row) && row.shape >> 3 < count ? (row.shape >> 3) & ~3 : 0
    sum += weightedSquares(row, factors, done)
    for (let k = done; k < row.shape >> 3; k++) {
      const column = indexAt(row, k)
      const x = valueAt(row, k)
      if (column < count) sum += x * x * at(factors, column)
    }
    setAt(leverages, i, sum + 1e-100)
  }
}

/** `table` points at one vector's h of the first row. Sums: Σ min(priority, cutoff), and the number of rows with an h above 0. */
export function sumPriorities(table: usize, leverages: usize, cutoff: f64, sums: usize): void {
  let total: f64 = 0
  let count: f64 = 0
  for (let i: u32 = 0; i < rowCount; i++) {
    const h = load<f64>(entryOf(table, i))
    const priority = h * at(leverages, i)
    total += priority < cutoff ? priority : cutoff
    count += f64(h > 0)
  }
  addAt(sums, 0, total)
  addAt(sums, 1, count)
}

/** Lists the places and values of a row's entries that are in the matrix, and gives their number. */
function listEntries(i: u32, listed: usize, values: usize): u32 {
  const row = rowAt(i)
  const entries = row.shape >> 3
  let count: u32 = 0
  for (let k: u32 = 0; k <= entries; k++) {
    const column = k < entries ? indexAt(row, k) : 0
    const place = column < placeCount ? i32(at(places, column)) : -1
    if (place < 0) continue
    store<u32>(listed + (count << 2), place)
    setAt(values, count++, k < entries ? valueAt(row, k) : bias)
  }
  return count
}

function addOuterProduct(out: usize, h: f64, listed: usize, values: usize, count: u32): void {
  for (let a: u32 = 0; a < count; a++) {
    const first = load<u32>(listed + (a << 2))
    const factor = h * at(values, a)
    for (let b = a; b < count; b++) {
      const second = load<u32>(listed + (b << 2))
      addAt(out, min(first, second) * width + max(first, second), factor * at(values, b))
    }
  }
}

function addPanel(out: usize, rows: u32): void {
  setSteps(width << 3, 8, width << 3, width << 3)
  addProduct<f64>(out, 1, panel, panel, width, width, rows, true)
  memory.fill(panel, 0, (rows * width) << 3)
}

/** Adds to the upper triangle of `out`. A sparse row adds its own products; the rest are gathered for one matrix product. */
export function addGram(table: usize, leverages: usize, cutoff: f64, scratch: usize, out: usize): void {
  const listed = scratch
  const values = scratch + (width << 3)
  panel = values + (width << 3)
  let gathered: u32 = 0
  let owed = cutoff / 2
  for (let i: u32 = 0; i < rowCount; i++) {
    let h = load<f64>(entryOf(table, i))
    if (!(h > 0)) continue
    const priority = h * at(leverages, i)
    if (priority < cutoff) {
      if ((owed += priority) < cutoff) continue
      owed -= cutoff
      h = cutoff / at(leverages, i)
    }
    const count = listEntries(i, listed, values)
    if (whitener == 0 && count * 3 < width) {
      addOuterProduct(out, h, listed, values, count)
      continue
    }
    const dense = panel + ((gathered * width) << 3)
    const root = sqrt(h)
    for (let k: u32 = 0; k < count; k++) setAt(dense, load<u32>(listed + (k << 2)), root * at(values, k))
    if (whitener != 0) solveLower(whitener, width, dense)
    if (++gathered < PANEL_ROWS) continue
    addPanel(out, gathered)
    gathered = 0
  }
  if (gathered > 0) addPanel(out, gathered)
}
