// ln(1 + eʳ), with t = 0. Its dual is the entropy of α/c.
import {Form} from './form'

/** ln(1 + x), as exact as Math.log1p and faster: the second term undoes the rounding of 1 + x. */
// @inline
export function logOnePlus(x: f64): f64 {
  const sum = 1 + x
  return Math.log(sum) + (x - (sum - 1)) / sum
}

/** −p·ln p */
// @inline
export function entropyTerm(p: f64): f64 {
  return p > 0 ? -p * Math.log(p) : 0
}

/** −(1 − p)·ln(1 − p), which keeps its digits where p is tiny. */
// @inline
export function complementEntropyTerm(p: f64): f64 {
  return p < 1 ? (p - 1) * logOnePlus(-p) : 0
}

class Logistic extends Form {
  value(r: f64): f64 {
    return max(0, r) + logOnePlus(Math.exp(-abs(r)))
  }

  slope(r: f64): f64 {
    return 1 / (1 + Math.exp(-r))
  }

  smoothLoss(r: f64, c: f64, _sigma: f64, _multiplier: f64, needsValue: bool): f64 {
    const odds = Math.exp(-abs(r))
    const share = 1 / (1 + odds)
    this.smoothSlope = c * share * (r > 0 ? 1 : odds)
    this.smoothCurvature = c * share * share * odds
    return needsValue ? c * (max(0, r) + logOnePlus(odds)) : 0
  }

  dualValue(alpha: f64, c: f64): f64 {
    return c * (entropyTerm(alpha / c) + complementEntropyTerm(alpha / c))
  }

  feasible(alpha: f64, c: f64): f64 {
    return min(c, max(0, alpha))
  }

  room(alpha: f64, c: f64): f64 {
    return alpha == 0 ? 0 : max(0, (alpha * (c - alpha)) / c)
  }

  isFree(alpha: f64, c: f64): bool {
    return min(alpha, c - alpha) > 1e-12 * c
  }

  dualSlope(alpha: f64, c: f64): f64 {
    return Math.log((c - alpha) / alpha)
  }

  dualCurvature(alpha: f64, c: f64): f64 {
    return c / (alpha * (c - alpha))
  }

  /**
   * There is no closed form. This is Newton's step on α/c = loss′(r − q·δ), with the greatest curvature that the step can
   * meet: it needs no logarithm, never overshoots, and is exact in the limit.
   */
  dualStep(alpha: f64, c: f64, r: f64, q: f64): f64 {
    const p = alpha / c
    const slope = 1 / (1 + Math.exp(-r))
    const curvature = (p - 0.5) * (slope - 0.5) < 0 ? 0.25 : max(p * (1 - p), slope * (1 - slope))
    const delta = (c * (slope - p)) / (1 + q * c * curvature)
    this.stepGain = delta * (q * delta - r) + (curvature > 0 ? (delta * delta) / (2 * c * curvature) : 0)
    return min(c, max(0, alpha + delta))
  }

  /** α never reaches a bound. */
  slack(_alpha: f64, _c: f64, _r: f64): f64 {
    return -1
  }
}

export const LOGISTIC: Form = new Logistic()
