// Statistics of the features, and their rescaling.
import {addSquares, DOUBLE, indexAt, indexBytes, measure, rowAt, rowCount, SINGLE, valueAt} from './rows'
import {enlarge, setValue} from './storing'

/**
 * Adds to four vectors in a row at `out`, over each column's stored entries in rows of cost c ≠ 0:
 * c, c·x, c·(x − means[j])², and the greatest |x|.
 */
export function describeColumns(means: usize, out: usize, dimension: u32): void {
  const stride = dimension << 3
  for (let i: u32 = 0; i < rowCount; i++) {
    const row = rowAt(i)
    if (row.cost == 0) continue
    for (let k: u32 = 0; k < row.shape >> 3; k++) {
      const j = indexAt(row, k) << 3
      const value = valueAt(row, k)
      const deviation = value - load<f64>(means + j)
      const at = out + j
      store<f64>(at, load<f64>(at) + row.cost)
      store<f64>(at + stride, load<f64>(at + stride) + row.cost * value)
      store<f64>(at + 2 * stride, load<f64>(at + 2 * stride) + row.cost * deviation * deviation)
      store<f64>(at + 3 * stride, max(load<f64>(at + 3 * stride), abs(value)))
    }
  }
}

/** Σ c */
export function sumCosts(): f64 {
  let sum: f64 = 0
  for (let i: u32 = 0; i < rowCount; i++) sum += abs(rowAt(i).cost)
  return sum
}

/** Σ c·‖x‖² */
export function sumSquaredNorms(): f64 {
  let sum: f64 = 0
  for (let i: u32 = 0; i < rowCount; i++) sum += abs(rowAt(i).cost) * rowAt(i).norm
  return sum
}

/** outⱼ += Σ c·xⱼ², over `run` rows in every `period`. */
export function addColumnSquares(run: u32, period: u32, out: usize): void {
  for (let start: u32 = 0; start < rowCount; start += period) {
    for (let i = start; i < min(rowCount, start + run); i++) addSquares(rowAt(i), out, abs(rowAt(i).cost))
  }
}

/** Divides each value by its column's divisor. */
export function divideColumns(divisors: usize, exact: bool): void {
  for (let i: u32 = 0; i < rowCount; i++) {
    const row = rowAt(i)
    for (let k: u32 = 0; k < row.shape >> 3; k++) {
      const divisor = load<f64>(divisors + (indexAt(row, k) << 3))
      if (divisor == 1) continue
      if (!(row.shape & (SINGLE | DOUBLE))) enlarge(row, exact ? DOUBLE : SINGLE)
      setValue(row.indices + indexBytes(row.shape), row.shape, k, valueAt(row, k) / divisor)
    }
    measure(row)
  }
}
