// The losses of one score, as functions of a row's residual r = t − y·w·x, and their duals.
//
//   logistic   ln(1 + eʳ), with t = 0
//   linear     max(0, r − ε), or with two sides max(0, |r| − ε)
//   squared    the square of that
//
// A class's rows have y = ±1 and all the same t. In regression y is 1, and t is the row's target.
// A row of weight c adds c·loss(r) to the primal objective, and α·t + dualValue(α, c) to the dual one.

/** The forms of model/losses.ts. */
export const LINEAR = 0
export const SQUARED = 1
export const LOGISTIC = 2

export let form = LINEAR
let twoSided = false
let epsilon: f64 = 0
let commonTarget: f64 = 1
let targets: usize = 0

/** With `targetsAt`, each row has its own t. */
export function setLoss(lossForm: i32, hasTwoSides: bool, width: f64, target: f64, targetsAt: usize): void {
  form = lossForm
  twoSided = hasTwoSides
  epsilon = width
  commonTarget = target
  targets = targetsAt
}

// @inline
export function targetOf(i: u32): f64 {
  return targets == 0 ? commonTarget : load<f64>(targets + (i << 3))
}

/** ln(1 + x), as exact as Math.log1p and faster: the second term undoes the rounding of 1 + x. */
// @inline
export function logOnePlus(x: f64): f64 {
  const sum = 1 + x
  return Math.log(sum) + (x - (sum - 1)) / sum
}

// @inline
function excessOf(r: f64): f64 {
  return (twoSided ? abs(r) : r) - epsilon
}

// @inline
export function lossValue(r: f64): f64 {
  if (form == LOGISTIC) return max(0, r) + logOnePlus(Math.exp(-abs(r)))
  const excess = max(0, excessOf(r))
  return form == LINEAR ? excess : excess * excess
}

/** loss′(r) */
// @inline
export function lossSlope(r: f64): f64 {
  if (form == LOGISTIC) return 1 / (1 + Math.exp(-r))
  const excess = excessOf(r)
  return excess > 0 ? copysign(form == LINEAR ? 1 : 2 * excess, r) : 0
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

/** −c·loss*(α/c), with loss* the convex conjugate. */
// @inline
export function dualValue(alpha: f64, c: f64): f64 {
  if (form == LOGISTIC) return c * (entropyTerm(alpha / c) + complementEntropyTerm(alpha / c))
  return -epsilon * abs(alpha) - (form == SQUARED ? (alpha * alpha) / (4 * c) : 0)
}

/** The nearest α at which dualValue is finite. */
// @inline
export function feasible(alpha: f64, c: f64): f64 {
  const most = form == SQUARED ? Infinity : c
  return min(most, max(twoSided ? -most : 0, alpha))
}

/** The derivative of dualValue at an α that is not at a bound. */
// @inline
export function dualSlope(alpha: f64, c: f64): f64 {
  if (form == LOGISTIC) return Math.log((c - alpha) / alpha)
  return -copysign(epsilon, alpha) - (form == SQUARED ? (0.5 * alpha) / c : 0)
}

/** Minus its second derivative there. The linear form has none, and borrows the squared one's to keep Newton's step near the bounds. */
// @inline
export function dualCurvature(alpha: f64, c: f64): f64 {
  return form == LOGISTIC ? c / (alpha * (c - alpha)) : 0.5 / c
}

/** Whether dualValue is smooth around this α. */
// @inline
export function isFree(alpha: f64, c: f64): bool {
  return form == LOGISTIC ? min(alpha, c - alpha) > 1e-12 * c : alpha != 0 && (form == SQUARED || abs(alpha) < c)
}

/** How much the last `dualStep` raised dualValue; for the logistic loss, a lower bound. */
export let stepGain: f64 = 0

/**
 * The α + δ that maximises dualValue(α + δ) + r·δ − q·δ²/2.
 *
 * The logistic loss has no closed form. Its step is Newton's on α/c = loss′(r − q·δ), with the greatest curvature
 * that the step can meet: it needs no logarithm, never overshoots, and is exact in the limit.
 */
// @inline
export function dualStep(alpha: f64, c: f64, r: f64, q: f64): f64 {
  if (form == LOGISTIC) {
    const p = alpha / c
    const slope = 1 / (1 + Math.exp(-r))
    const curvature = (p - 0.5) * (slope - 0.5) < 0 ? 0.25 : max(p * (1 - p), slope * (1 - slope))
    const delta = (c * (slope - p)) / (1 + q * c * curvature)
    stepGain = delta * (q * delta - r) + (curvature > 0 ? (delta * delta) / (2 * c * curvature) : 0)
    return min(c, max(0, alpha + delta))
  }
  const diagonal = form == SQUARED ? 0.5 / c : 0
  const rise = r - alpha * diagonal
  let next = alpha + (rise - epsilon) / (q + diagonal)
  if (!(next > 0)) {
    next = twoSided ? alpha + (rise + epsilon) / (q + diagonal) : 0
    if (!(next < 0)) next = 0
  }
  if (form == LINEAR) next = min(c, max(-c, next))
  stepGain = epsilon * (abs(alpha) - abs(next)) - 0.5 * diagonal * (next - alpha) * (next + alpha)
  return next
}

/** How far the residual is on the side where α would stay at its bound; negative if α is free or wants to move. */
// @inline
export function slack(alpha: f64, c: f64, r: f64): f64 {
  if (form == LOGISTIC) return -1
  if (alpha == 0) return -excessOf(r)
  const excess = (alpha > 0 ? r : -r) - epsilon
  if (form == SQUARED) return -abs(excess - (0.5 * abs(alpha)) / c)
  return abs(alpha) == c ? excess : -abs(excess)
}

/** Set by `smoothLoss`: its first derivative, which is the row's α, and its second. */
export let smoothSlope: f64 = 0
export let smoothCurvature: f64 = 0

/**
 * The row's term in the objective that Newton's method minimises. For the linear form it is the augmented Lagrangian's,
 * max over α of α·r + dualValue(α) − (α − multiplier)²/(2σc). The squared form is scaled by σ/2, and logistic ignores σ.
 */
// @inline
export function smoothLoss(r: f64, c: f64, sigma: f64, multiplier: f64, needsValue: bool): f64 {
  if (form == LOGISTIC) {
    const odds = Math.exp(-abs(r))
    const share = 1 / (1 + odds)
    smoothSlope = c * share * (r > 0 ? 1 : odds)
    smoothCurvature = c * share * share * odds
    return needsValue ? c * (max(0, r) + logOnePlus(odds)) : 0
  }
  const stiffness = sigma * c
  const above = multiplier + stiffness * (r - epsilon)
  const below = twoSided ? multiplier + stiffness * (r + epsilon) : 0
  const unbounded = max(0, above) + min(0, below)
  const alpha = feasible(unbounded, c)
  smoothSlope = alpha
  smoothCurvature = alpha == unbounded && (alpha != 0 || (twoSided && epsilon == 0)) ? stiffness : 0
  return alpha * r - epsilon * abs(alpha) - ((alpha - multiplier) * (alpha - multiplier)) / (2 * stiffness)
}
