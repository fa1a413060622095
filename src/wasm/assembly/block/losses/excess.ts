// The two forms of the excess, which is max(0, r − ε), or with two sides max(0, |r| − ε): the excess itself, and its square.
import {epsilon, Form, twoSided} from './form'

/** Negative within the margin. */
// @inline
function excessOf(r: f64): f64 {
  return (twoSided ? abs(r) : r) - epsilon
}

// @inline
function within(alpha: f64, most: f64): f64 {
  return min(most, max(twoSided ? -most : 0, alpha))
}

/** The α + δ of either sign that maximises −ε·|α + δ| + rise·δ − q·δ²/2. */
// @inline
function thresholdedStep(alpha: f64, rise: f64, q: f64): f64 {
  const above = alpha + (rise - epsilon) / q
  if (above > 0) return above
  const below = twoSided ? alpha + (rise + epsilon) / q : 0
  return below < 0 ? below : 0
}

/** The augmented Lagrangian: the maximum over |α| ≤ most of α·r − ε·|α| − (α − multiplier)²/(2·stiffness). */
// @inline
function augmentedLoss(form: Form, r: f64, most: f64, stiffness: f64, multiplier: f64): f64 {
  const above = multiplier + stiffness * (r - epsilon)
  const below = twoSided ? multiplier + stiffness * (r + epsilon) : 0
  const unbounded = max(0, above) + min(0, below)
  const alpha = within(unbounded, most)
  form.smoothSlope = alpha
  form.smoothCurvature = alpha == unbounded && (alpha != 0 || (twoSided && epsilon == 0)) ? stiffness : 0
  return alpha * r - epsilon * abs(alpha) - ((alpha - multiplier) * (alpha - multiplier)) / (2 * stiffness)
}

class Linear extends Form {
  value(r: f64): f64 {
    return max(0, excessOf(r))
  }

  slope(r: f64): f64 {
    return excessOf(r) > 0 ? copysign<f64>(1, r) : 0
  }

  smoothLoss(r: f64, c: f64, sigma: f64, multiplier: f64, _needsValue: bool): f64 {
    return augmentedLoss(this, r, c, sigma * c, multiplier)
  }

  dualValue(alpha: f64, _c: f64): f64 {
    return -epsilon * abs(alpha)
  }

  feasible(alpha: f64, c: f64): f64 {
    return within(alpha, c)
  }

  room(alpha: f64, c: f64): f64 {
    return alpha == 0 ? 0 : max(0, (abs(alpha) * (c - abs(alpha))) / c)
  }

  isFree(alpha: f64, c: f64): bool {
    return alpha != 0 && abs(alpha) < c
  }

  dualSlope(alpha: f64, _c: f64): f64 {
    return -copysign(epsilon, alpha)
  }

  /** It is truly 0. That of the squared form keeps Newton's step near the bounds. */
  dualCurvature(_alpha: f64, c: f64): f64 {
    return 0.5 / c
  }

  dualStep(alpha: f64, c: f64, r: f64, q: f64): f64 {
    const next = min(c, max(-c, thresholdedStep(alpha, r, q)))
    this.stepGain = epsilon * (abs(alpha) - abs(next))
    return next
  }

  slack(alpha: f64, c: f64, r: f64): f64 {
    if (alpha == 0) return -excessOf(r)
    const excess = (alpha > 0 ? r : -r) - epsilon
    return abs(alpha) == c ? excess : -abs(excess)
  }
}

class Squared extends Form {
  value(r: f64): f64 {
    const excess = max(0, excessOf(r))
    return excess * excess
  }

  slope(r: f64): f64 {
    const excess = excessOf(r)
    return excess > 0 ? copysign(2 * excess, r) : 0
  }

  /** With no multiplier, this is the loss times σ/2. */
  smoothLoss(r: f64, c: f64, sigma: f64, multiplier: f64, _needsValue: bool): f64 {
    return augmentedLoss(this, r, Infinity, sigma * c, multiplier)
  }

  dualValue(alpha: f64, c: f64): f64 {
    return -epsilon * abs(alpha) - (alpha * alpha) / (4 * c)
  }

  feasible(alpha: f64, _c: f64): f64 {
    return within(alpha, Infinity)
  }

  room(alpha: f64, _c: f64): f64 {
    return abs(alpha)
  }

  isFree(alpha: f64, _c: f64): bool {
    return alpha != 0
  }

  dualSlope(alpha: f64, c: f64): f64 {
    return -copysign(epsilon, alpha) - (0.5 * alpha) / c
  }

  dualCurvature(_alpha: f64, c: f64): f64 {
    return 0.5 / c
  }

  dualStep(alpha: f64, c: f64, r: f64, q: f64): f64 {
    const diagonal = 0.5 / c
    const next = thresholdedStep(alpha, r - alpha * diagonal, q + diagonal)
    this.stepGain = epsilon * (abs(alpha) - abs(next)) - 0.5 * diagonal * (next - alpha) * (next + alpha)
    return next
  }

  slack(alpha: f64, c: f64, r: f64): f64 {
    if (alpha == 0) return -excessOf(r)
    return -abs((alpha > 0 ? r : -r) - epsilon - (0.5 * abs(alpha)) / c)
  }
}

export const LINEAR: Form = new Linear()
export const SQUARED: Form = new Squared()
