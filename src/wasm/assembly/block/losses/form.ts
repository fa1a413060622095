// A loss of one score is a form, which is a function of the row's residual r = t − y·w·x.
//
// A class's rows have y = ±1 and all the same t. In regression y is 1, and t is the row's target.
// A row of weight c adds c·loss(r) to the primal objective, and α·t + dualValue(α, c) to the dual one.

/** Each of the forms in model/losses.ts has a subclass. No formula has a default, so one that is left out does not compile. */
export abstract class Form {
  /** How much the last `dualStep` raised `dualValue`, or a lower bound of that. */
  stepGain: f64 = 0
  /** Set by `smoothLoss`: its first derivative, which is the row's α, and its second. */
  smoothSlope: f64 = 0
  smoothCurvature: f64 = 0

  abstract value(r: f64): f64

  abstract slope(r: f64): f64

  /** The row's term in the objective that Newton's method minimises. Its value may be left out unless it `needsValue`. */
  abstract smoothLoss(r: f64, c: f64, sigma: f64, multiplier: f64, needsValue: bool): f64

  /** −c·loss*(α/c), with loss* the convex conjugate. */
  abstract dualValue(alpha: f64, c: f64): f64

  /** The nearest α at which `dualValue` is finite. */
  abstract feasible(alpha: f64, c: f64): f64

  /** About how far α can go both ways within those bounds. */
  abstract room(alpha: f64, c: f64): f64

  /** Whether `dualValue` is smooth around this α. */
  abstract isFree(alpha: f64, c: f64): bool

  /** The derivative of `dualValue` at such an α. */
  abstract dualSlope(alpha: f64, c: f64): f64

  /** Minus its second derivative there. */
  abstract dualCurvature(alpha: f64, c: f64): f64

  /** The α + δ that maximises dualValue(α + δ) + r·δ − q·δ²/2. */
  abstract dualStep(alpha: f64, c: f64, r: f64, q: f64): f64

  /** How far the residual is on the side where α would stay at its bound; negative if α is free or wants to move. */
  abstract slack(alpha: f64, c: f64, r: f64): f64
}

/** It has no value until `setLoss` is called. */
export let loss = changetype<Form>(0)
/** Whether residuals count on both sides of 0, as in regression. */
export let twoSided = false
/** Residuals within this distance of 0 cost nothing. */
export let epsilon: f64 = 0
let commonTarget: f64 = 1
let targets: usize = 0

/** With `targetsAt`, each row has its own t. */
export function setLoss(form: usize, hasTwoSides: bool, width: f64, target: f64, targetsAt: usize): void {
  loss = changetype<Form>(form)
  twoSided = hasTwoSides
  epsilon = width
  commonTarget = target
  targets = targetsAt
}

// @inline
export function targetOf(i: u32): f64 {
  return targets == 0 ? commonTarget : load<f64>(targets + (i << 3))
}
