// The losses, as functions of the margin m = y·w·x, and their duals.
//
// A row of weight c adds c·loss(m) to the primal objective, and dualValue(α, c) to the dual one.
// The numbers of the losses are their places in the host's list.

export const HINGE = 0
export const SQUARED_HINGE = 1
export const LOGISTIC = 2

// @inline
export function lossValue(loss: i32, m: f64): f64 {
  if (loss == LOGISTIC) return max(0, -m) + Math.log(1 + Math.exp(-abs(m)))
  const shortfall = max(0, 1 - m)
  return loss == HINGE ? shortfall : shortfall * shortfall
}

/** −loss′(m) */
// @inline
export function lossSlope(loss: i32, m: f64): f64 {
  if (loss == LOGISTIC) return 1 / (1 + Math.exp(m))
  return loss == HINGE ? f64(m < 1) : 2 * max(0, 1 - m)
}

/** loss″ of a smooth loss, where its `lossSlope` is this. */
// @inline
export function lossCurvature(loss: i32, slope: f64): f64 {
  return loss == LOGISTIC ? slope * (1 - slope) : 2 * f64(slope > 0)
}

/** −p·ln p */
// @inline
export function entropyTerm(p: f64): f64 {
  return p > 0 ? -p * Math.log(p) : 0
}

/** −c·loss*(−α/c), with loss* the convex conjugate. */
// @inline
export function dualValue(loss: i32, alpha: f64, c: f64): f64 {
  if (loss == HINGE) return alpha
  if (loss == SQUARED_HINGE) return alpha - (alpha * alpha) / (4 * c)
  return c * (entropyTerm(alpha / c) + entropyTerm(1 - alpha / c))
}

/** How much the last `dualStep` raised dualValue; for the logistic loss, a lower bound. */
export let stepGain: f64 = 0

/**
 * The α + δ that maximises dualValue(α + δ) − m·δ − q·δ²/2.
 *
 * The logistic loss has no closed form. Its step is Newton's on α/c = −loss′(m + q·δ), with the greatest curvature
 * that the step can meet: it needs no logarithm, never overshoots, and is exact in the limit.
 */
// @inline
export function dualStep(loss: i32, alpha: f64, c: f64, m: f64, q: f64): f64 {
  if (loss == HINGE) {
    const clipped = q > 0 ? min(c, max(0, alpha + (1 - m) / q)) : c
    stepGain = clipped - alpha
    return clipped
  }
  if (loss == SQUARED_HINGE) {
    const diagonal = 0.5 / c
    const next = max(0, alpha + (1 - m - alpha * diagonal) / (q + diagonal))
    stepGain = (next - alpha) * (1 - 0.5 * diagonal * (next + alpha))
    return next
  }
  const p = alpha / c
  const target = 1 / (1 + Math.exp(m))
  const curvature = (p - 0.5) * (target - 0.5) < 0 ? 0.25 : max(p * (1 - p), target * (1 - target))
  const delta = (c * (target - p)) / (1 + q * c * curvature)
  stepGain = delta * (m + q * delta) + (curvature > 0 ? (delta * delta) / (2 * c * curvature) : 0)
  return min(c, max(0, alpha + delta))
}

/** How far the margin is on the side where α would stay at its bound; negative if α is free or wants to move. */
// @inline
export function slack(loss: i32, alpha: f64, c: f64, m: f64): f64 {
  if (loss == LOGISTIC) return -1
  if (alpha == 0) return m - 1
  if (loss == SQUARED_HINGE) return -abs(m - 1 + (0.5 * alpha) / c)
  return alpha == c ? 1 - m : -abs(m - 1)
}
