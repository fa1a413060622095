// The arithmetic of the RBF map. A matrix on the right of a product is stored in panels: 32 bytes of columns, row by row.
import {addProduct, setSteps, TILE_BYTES} from '../block/matrix'

export {factorise} from '../block/matrix'

/** Smaller numbers become 0, since products of them would be subnormal, and those are slow. */
const LEAST: f32 = 1e-12
const LEAST_EXPONENT: f32 = -27

export function freeStart(): usize {
  return (__heap_base + 63) & ~63
}

function addPanels<T>(c: usize, width: u32, a: usize, panels: usize, rows: u32, first: u32, depth: u32): void {
  setSteps(width * sizeof<T>(), depth * sizeof<T>(), sizeof<T>(), TILE_BYTES)
  const columns = u32(TILE_BYTES / sizeof<T>())
  for (let j = first; j < width; j += columns)
    addProduct<T>(c + j * sizeof<T>(), 1, a, panels + j * depth * sizeof<T>(), rows, columns, depth, false)
}

/** C += A·B in doubles, from the column `first` on. */
export function addDoubles(c: usize, width: u32, a: usize, panels: usize, rows: u32, first: u32, depth: u32): void {
  addPanels<f64>(c, width, a, panels, rows, first, depth)
}

/** C = A·B in float32, less each row's and each column's offset. */
export function multiply(
  c: usize,
  width: u32,
  a: usize,
  panels: usize,
  rows: u32,
  depth: u32,
  ofRows: usize,
  ofColumns: usize,
): void {
  memory.fill(c, 0, (rows * width) << 2)
  addPanels<f32>(c, width, a, panels, rows, 0, depth)
  for (let row: u32 = 0, at = c; row < rows; row++) {
    const own = v128.load32_splat(ofRows + (row << 2))
    for (let j: u32 = 0; j < width; j += 4, at += 16)
      v128.store(at, f32x4.sub(v128.load(at), f32x4.add(own, v128.load(ofColumns + (j << 2)))))
  }
}

// @inline
function horner(sum: v128, x: v128, coefficient: f32): v128 {
  return f32x4.add(f32x4.mul(sum, x), f32x4.splat(coefficient))
}

/** x = exp(min(x, 0)), as 2ⁿ·exp(r) with |r| ≤ ln(2)/2 and Taylor's series for exp(r). */
export function exponentiate(start: usize, count: u32): void {
  for (let at = start, end = start + (count << 2); at < end; at += 16) {
    const given = v128.load(at)
    const x = f32x4.pmax(f32x4.pmin(given, f32x4.splat(0)), f32x4.splat(LEAST_EXPONENT))
    const n = f32x4.nearest(f32x4.mul(x, f32x4.splat(f32(Math.LOG2E))))
    // ln(2) is split in two, so that n times the first part is exact.
    const r = f32x4.sub(
      f32x4.sub(x, f32x4.mul(n, f32x4.splat(0.693359375))),
      f32x4.mul(n, f32x4.splat(f32(Math.LN2 - 0.693359375))),
    )
    let sum = horner(f32x4.splat(1.0 / 5040), r, 1.0 / 720)
    sum = horner(horner(horner(sum, r, 1.0 / 120), r, 1.0 / 24), r, 1.0 / 6)
    sum = horner(horner(horner(sum, r, 0.5), r, 1), r, 1)
    const power = i32x4.shl(i32x4.add(i32x4.trunc_sat_f32x4_s(n), i32x4.splat(127)), 23)
    v128.store(at, v128.and(f32x4.mul(sum, power), f32x4.gt(given, f32x4.splat(LEAST_EXPONENT))))
  }
}

/** Z = Z·U⁻¹ by forward substitution. Each panel of the upper triangle U ends with its block on the diagonal. */
export function whiten(z: usize, width: u32, rows: u32, factor: usize): void {
  setSteps(width << 2, width << 2, 4, TILE_BYTES)
  for (let first: u32 = 0, panel = factor; first < width; first += 8, panel += first * TILE_BYTES) {
    addProduct<f32>(z + (first << 2), -1, z, panel, rows, 8, first, false)
    const block = panel + first * TILE_BYTES
    for (let j: u32 = 0; j < 8; j++) {
      const column = block + (j << 2)
      const pivot = load<f32>(column + j * TILE_BYTES)
      for (let row: u32 = 0, at = z + (first << 2); row < rows; row++, at += width << 2) {
        let rest = load<f32>(at + (j << 2))
        for (let i: u32 = 0; i < j; i++) rest -= load<f32>(at + (i << 2)) * load<f32>(column + i * TILE_BYTES)
        store<f32>(at + (j << 2), abs(rest) < LEAST ? 0 : rest / pivot)
      }
    }
  }
}
