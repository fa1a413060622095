// w·x where w is the soft threshold of a vector u, as proximal SDCA needs it.
import {dampedCount, dampingOf} from './damped'
import {bias, DOUBLE, indexAt, indexBytes, one, Row, SINGLE, two, valueAt, weightAt, WIDE} from './rows'

let freeBias = false

export function setFreeBias(isFree: bool): void {
  freeBias = isFree
}

/** The soft threshold of the bias weight, where the other weights have t. */
// @inline
export function biasThreshold(t: f64): f64 {
  return freeBias ? 0 : t
}

// @inline
export function softThreshold(x: f64, t: f64): f64 {
  return x - max(-t, min(t, x))
}

/** A weight counts as near if |u| is within this share of the threshold, or beyond it. */
export const NEAR: f64 = 0.1

/** Set by `softThresholdDot`: Σ xⱼ² over the near weights. The others stay 0 under a short step, and add no curvature. */
export let nearNorm: f64 = 0

// @inline
function dotOf<Index, Value>(row: Row, u: usize, t: f64): f64 {
  const limit = f64x2.splat(t)
  const near = f64x2.splat(t * (1 - NEAR))
  let indices = row.indices
  let values = indices + indexBytes(row.shape)
  let left = row.shape >> 3
  let sums = f64x2.splat(0)
  let norms = sums
  for (; left >= 2; left -= 2) {
    const pair = v128.load64_lane(weightAt<Index>(u, indices, 1), v128.load64_zero(weightAt<Index>(u, indices, 0)), 1)
    const x = isFloat<Value>() ? two<Value>(values) : f64x2.splat(1)
    sums = f64x2.add(sums, f64x2.mul(x, f64x2.sub(pair, f64x2.pmax(f64x2.neg(limit), f64x2.pmin(limit, pair)))))
    norms = f64x2.add(norms, v128.and(f64x2.mul(x, x), f64x2.ge(f64x2.abs(pair), near)))
    indices += 2 * sizeof<Index>()
    values += 2 * sizeof<Value>()
  }
  let sum = f64x2.extract_lane(sums, 0) + f64x2.extract_lane(sums, 1)
  nearNorm = f64x2.extract_lane(norms, 0) + f64x2.extract_lane(norms, 1) + bias * bias
  if (left > 0) {
    const weight = load<f64>(weightAt<Index>(u, indices, 0))
    const x = one<Value>(values)
    sum += x * softThreshold(weight, t)
    nearNorm += f64(abs(weight) >= t * (1 - NEAR)) * x * x
  }
  return sum + bias * softThreshold(load<f64>(u), biasThreshold(t))
}

/** The same where column j has a threshold of dⱼ·t. A damped column always counts as near. */
function dampedDot(row: Row, u: usize, t: f64): f64 {
  let sum = bias * softThreshold(load<f64>(u), dampingOf(0) * biasThreshold(t))
  let norm = dampingOf(0) * bias * bias
  for (let k: u32 = 0; k < row.shape >> 3; k++) {
    const column = indexAt(row, k)
    const weight = load<f64>(u + (column << 3))
    const share = dampingOf(column)
    const x = valueAt(row, k)
    const excess = abs(weight) - share * t
    sum += x * copysign(excess * f64(excess > 0), weight)
    norm += f64(u32(share < 1) | u32(excess >= -NEAR * t)) * share * x * x
  }
  nearNorm = norm
  return sum
}

export function softThresholdDot(row: Row, u: usize, t: f64): f64 {
  if (dampedCount > 0) return dampedDot(row, u, t)
  const kind = row.shape & 7
  if (kind == SINGLE) return dotOf<u16, f32>(row, u, t)
  if (kind == WIDE) return dotOf<u32, bool>(row, u, t)
  if (kind == (WIDE | SINGLE)) return dotOf<u32, f32>(row, u, t)
  if (kind == 0) return dotOf<u16, bool>(row, u, t)
  return kind == DOUBLE ? dotOf<u16, f64>(row, u, t) : dotOf<u32, f64>(row, u, t)
}
