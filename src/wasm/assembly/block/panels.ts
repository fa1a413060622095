// Passes for several weight vectors over dense rows, as matrix products: a panel of rows at a time is spread out in full.
import {entryOf, rowScratch, vectors} from './classes'
import {timesRowHessian} from './losses/joint'
import {addProduct, setSteps, TILE_BYTES, TILE_ROWS} from './matrix'
import {isCurved} from './newton'
import {bias, indexAt, indexBytes, isFull, rowAt, rowCount, valueAt} from './rows'
import {addAt, at, setAt} from './vectors'

/** What a sweep does: table = X·w; out += Xᵀ·table; the same with the squares of X; or out += H·w for the curvatures in the table. */
export const SCORES = 0
export const DUALS = 1
export const DIAGONAL = 2
export const HESSIAN_TIMES = 3

const PANEL_ROWS: u32 = 64
const MEMBERS = memory.data(4 * PANEL_ROWS)

let dimension: u32 = 0
let single = false

// @inline
function padded(count: u32, unit: u32): u32 {
  return ((count + unit - 1) / unit) * unit
}

/** With `inSingle` the products are in float32. Gives the doubles of scratch that `sweepPanels` needs. */
export function setPanels(columns: u32, inSingle: bool): u32 {
  dimension = columns
  single = inSingle
  const height = padded(columns, TILE_ROWS)
  const width = padded(vectors, TILE_BYTES / 4)
  return 2 * height * width + PANEL_ROWS * (height + width)
}

// @inline
function spread<T>(i: u32, out: usize, height: u32, squared: bool): void {
  const row = rowAt(i)
  const entries = row.shape >> 3
  memory.fill(out, 0, height * sizeof<T>())
  store<T>(out, <T>(squared ? bias * bias : bias))
  if (sizeof<T>() == 4 && isFull(row) && !squared) {
    memory.copy(out + 4, row.indices + indexBytes(row.shape), entries << 2)
    return
  }
  for (let k: u32 = 0; k < entries; k++) {
    const x = valueAt(row, k)
    store<T>(out + indexAt(row, k) * sizeof<T>(), <T>(squared ? x * x : x))
  }
}

/** A float32 this small is dropped, since products of such numbers are subnormal, and slow. */
const NEGLIGIBLE = 1e-25

// @inline
function pack<T>(from: usize, to: usize): void {
  for (let k: u32 = 0; k < vectors; k++) {
    const value = at(from, k)
    store<T>(to + k * sizeof<T>(), <T>(sizeof<T>() == 4 && abs(value) < NEGLIGIBLE ? 0 : value))
  }
}

// @inline
function unpack<T>(from: usize, to: usize): void {
  for (let k: u32 = 0; k < vectors; k++) setAt(to, k, f64(load<T>(from + k * sizeof<T>())))
}

function sweep<T>(what: i32, w: usize, table: usize, scratch: usize, out: usize): void {
  const height = padded(dimension, TILE_ROWS)
  const width = padded(vectors, TILE_BYTES / u32(sizeof<T>()))
  const line = width * sizeof<T>()
  const rowBytes = height * sizeof<T>()
  const weights = scratch
  const sums = weights + height * line
  const products = sums + height * line
  const panel = products + PANEL_ROWS * line
  const scores = what == SCORES || what == HESSIAN_TIMES
  memory.fill(scratch, 0, panel - scratch)
  if (scores) for (let j: u32 = 0; j < dimension; j++) pack<T>(entryOf(w, j), weights + j * line)

  for (let i: u32 = 0; i < rowCount;) {
    let rows: u32 = 0
    for (; i < rowCount && rows < PANEL_ROWS; i++) {
      if (what == HESSIAN_TIMES ? !isCurved(table, i) : what != SCORES && rowAt(i).cost == 0) continue
      spread<T>(i, panel + rows * rowBytes, height, what == DIAGONAL)
      store<u32>(MEMBERS + (rows++ << 2), i)
    }
    if (scores) {
      memory.fill(products, 0, PANEL_ROWS * line)
      setSteps(line, rowBytes, sizeof<T>(), line)
      addProduct<T>(products, 1, panel, weights, padded(rows, TILE_ROWS), width, dimension, false)
    }
    for (let n: u32 = 0; n < rows; n++) {
      const entry = entryOf(table, load<u32>(MEMBERS + (n << 2)))
      if (what == SCORES) unpack<T>(products + n * line, entry)
      else if (what != HESSIAN_TIMES) pack<T>(entry, products + n * line)
      else {
        unpack<T>(products + n * line, rowScratch(1))
        timesRowHessian(entry, rowScratch(1), rowScratch(1))
        pack<T>(rowScratch(1), products + n * line)
      }
    }
    if (what == SCORES) continue
    setSteps(line, sizeof<T>(), rowBytes, line)
    addProduct<T>(sums, 1, panel, products, height, width, rows, false)
  }
  if (what == SCORES) return
  for (let j: u32 = 0; j < dimension; j++) {
    for (let k: u32 = 0; k < vectors; k++) addAt(entryOf(out, j), k, f64(load<T>(sums + j * line + k * sizeof<T>())))
  }
}

export function sweepPanels(what: i32, w: usize, table: usize, scratch: usize, out: usize): void {
  if (single) sweep<f32>(what, w, table, scratch, out)
  else sweep<f64>(what, w, table, scratch, out)
}
