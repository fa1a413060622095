// Dense matrices, stored row by row. T is f32 or f64.
import {addMultiple, at, dotProduct, setAt} from './vectors'

/** A tile of the product has this many rows, and two SIMD vectors of columns. Sizes are padded to whole tiles. */
export const TILE_ROWS: u32 = 4
export const TILE_BYTES: u32 = 32

// @inline
function accumulate<T>(sum: v128, a: v128, b: v128): v128 {
  return v128.add<T>(sum, v128.mul<T>(a, b))
}

// @inline
function addPair<T>(c: usize, sign: v128, left: v128, right: v128): void {
  v128.store(c, accumulate<T>(v128.load(c), sign, left))
  v128.store(c, accumulate<T>(v128.load(c, 16), sign, right), 16)
}

/** The steps in bytes between the rows of C, the rows of A, the columns of A, and the rows of B. Swapping A's transposes it. */
let cStep: usize = 0
let aRowStep: usize = 0
let aColumnStep: usize = 0
let bStep: usize = 0

export function setSteps(c: usize, aRow: usize, aColumn: usize, b: usize): void {
  cStep = c
  aRowStep = aRow
  aColumnStep = aColumn
  bStep = b
}

function addTile<T>(c: usize, sign: T, aStart: usize, bStart: usize, depth: u32): void {
  const down = aRowStep
  const across = aColumnStep
  const next = bStep
  let a = aStart
  let c00 = i32x4.splat(0)
  let c01 = c00
  let c10 = c00
  let c11 = c00
  let c20 = c00
  let c21 = c00
  let c30 = c00
  let c31 = c00
  for (let b = bStart, end = bStart + next * depth; b != end; b += next, a += across) {
    const left = v128.load(b)
    const right = v128.load(b, 16)
    let x = v128.load_splat<T>(a)
    c00 = accumulate<T>(c00, x, left)
    c01 = accumulate<T>(c01, x, right)
    x = v128.load_splat<T>(a + down)
    c10 = accumulate<T>(c10, x, left)
    c11 = accumulate<T>(c11, x, right)
    x = v128.load_splat<T>(a + 2 * down)
    c20 = accumulate<T>(c20, x, left)
    c21 = accumulate<T>(c21, x, right)
    x = v128.load_splat<T>(a + 3 * down)
    c30 = accumulate<T>(c30, x, left)
    c31 = accumulate<T>(c31, x, right)
  }
  const signs = v128.splat<T>(sign)
  addPair<T>(c, signs, c00, c01)
  addPair<T>(c + cStep, signs, c10, c11)
  addPair<T>(c + 2 * cStep, signs, c20, c21)
  addPair<T>(c + 3 * cStep, signs, c30, c31)
}

/** C += sign·A·B, where C is `rows` by `columns`. With `upper`, tiles wholly below the diagonal are skipped. */
export function addProduct<T>(c: usize, sign: T, a: usize, b: usize, rows: u32, columns: u32, depth: u32, upper: bool): void {
  const width = TILE_BYTES / sizeof<T>()
  for (let j: u32 = 0; j < columns; j += u32(width)) {
    const end = upper ? min(rows, j + u32(width)) : rows
    for (let i: u32 = 0; i < end; i += TILE_ROWS)
      addTile<T>(c + cStep * i + j * sizeof<T>(), sign, a + aRowStep * i, b + j * sizeof<T>(), depth)
  }
}

// @inline
function cellOf(matrix: usize, width: u32, i: u32, j: u32): usize {
  return matrix + ((i * width + j) << 3)
}

const CHOLESKY_ROWS: u32 = 32

/**
 * Replaces the upper triangle of a symmetric matrix by the U of its Cholesky factorisation UᵀU, and clears the rest.
 * Each diagonal entry first grows by the share `shift`, so that rounding cannot leave a pivot below 0.
 * Gives the least ratio of a pivot to its diagonal entry. `scratch` has room for the diagonal.
 */
export function factorise(matrix: usize, width: u32, shift: f64, scratch: usize): f64 {
  const step = usize(width) << 3
  let least: f64 = 1
  for (let i: u32 = 0; i < width; i++) setAt(scratch, i, load<f64>(cellOf(matrix, width, i, i)))
  setSteps(step, 8, step, step)
  for (let first: u32 = 0; first < width; first += CHOLESKY_ROWS) {
    const end = min(width, first + CHOLESKY_ROWS)
    const above = cellOf(matrix, width, 0, first)
    addProduct<f64>(cellOf(matrix, width, first, first), -1, above, above, end - first, width - first, first, true)
    for (let i = first; i < end; i++) {
      const row = cellOf(matrix, width, i, i)
      const diagonal = at(scratch, i)
      const pivot = max(0, load<f64>(row)) + shift * diagonal
      least = min(least, pivot / diagonal)
      const scale = 1 / sqrt(pivot)
      store<f64>(row, pivot)
      for (let j: u32 = 0; j < width - i; j++) setAt(row, j, at(row, j) * scale)
      for (let k = i + 1; k < end; k++) addMultiple(cellOf(matrix, width, k, k), -at(row, k - i), row + ((k - i) << 3), width - k)
      memory.fill(cellOf(matrix, width, i, 0), 0, i << 3)
    }
  }
  return least
}

/** x = U⁻ᵀx */
export function solveLower(u: usize, width: u32, x: usize): void {
  for (let i: u32 = 0; i < width; i++) {
    const value = at(x, i) / load<f64>(cellOf(u, width, i, i))
    setAt(x, i, value)
    if (value != 0) addMultiple(x + ((i + 1) << 3), -value, cellOf(u, width, i, i + 1), width - i - 1)
  }
}

/** x = U⁻¹x */
export function solveUpper(u: usize, width: u32, x: usize): void {
  for (let i = width; i-- > 0;) {
    const known = dotProduct(cellOf(u, width, i, i + 1), x + ((i + 1) << 3), width - i - 1)
    setAt(x, i, (at(x, i) - known) / load<f64>(cellOf(u, width, i, i)))
  }
}

/** The upper triangle of C += A·B, or with `transposed` of C += Aᵀ·B, for square matrices. */
export function addSquareProduct(c: usize, a: usize, b: usize, width: u32, transposed: bool): void {
  const step = usize(width) << 3
  setSteps(step, transposed ? 8 : step, transposed ? step : 8, step)
  addProduct<f64>(c, 1, a, b, width, width, width, true)
}
