// A loss of all classes' scores s together, for a row of class y.
//
// A row of weight c has a dual variable per class, αₖ = c·([k = y] − qₖ), where q is a probability distribution.
import {vectors} from '../classes'
import {at, setAt} from '../vectors'

/** Each joint loss in model/losses.ts has a subclass. `Form` describes the members that they have in common. */
export abstract class JointLoss {
  stepGain: f64 = 0

  abstract value(scores: usize, y: u32): f64

  /** Writes α, which is minus the gradient in the scores, and the p of the Hessian diag(p) − p·pᵀ/Σp. */
  abstract smoothLoss(scores: usize, y: u32, c: f64, sigma: f64, multipliers: usize, alphas: usize, p: usize): f64

  /** At this share of α. */
  abstract dualValue(alphas: usize, share: f64, y: u32, c: f64): f64

  /** Scores row i for SDCA under w, with the two thresholds of `setAscent`, and gives its slack. */
  abstract review(i: u32, w: usize, alphas: usize, softThreshold: f64, shrinkingThreshold: f64): f64

  /** The step for the row that was last reviewed: α += δ, and w += sigma·δ·x or its damped form. */
  abstract dualStep(i: u32, w: usize, alphas: usize, q: f64, sigma: f64): void

  /** Whether the class that is the greatest rival of row i's own takes no part in its steps. */
  abstract isRivalShrunk(i: u32, scores: usize): bool

  /** Given the scores of all classes, decides anew which take part in row i's steps, and gives its slack. */
  abstract reactivate(i: u32, alphas: usize, scores: usize, shrinkingThreshold: f64): f64
}

/** It has a value only with several weight vectors. */
export let jointLoss = changetype<JointLoss>(0)

export function setJointLoss(loss: usize): void {
  jointLoss = changetype<JointLoss>(loss)
}

/** Makes α feasible: the other classes' entries are at most 0 and sum to at least −c, and its own balances them. */
export function makeFeasible(alphas: usize, y: u32, c: f64): void {
  let sum: f64 = 0
  for (let k: u32 = 0; k < vectors; k++) {
    setAt(alphas, k, k == y ? 0 : min(0, at(alphas, k)))
    sum -= at(alphas, k)
  }
  if (sum > c) for (let k: u32 = 0; k < vectors; k++) setAt(alphas, k, (at(alphas, k) * c) / sum)
  setAt(alphas, y, min(c, sum))
}

/** Writes the α of the distribution q. The own class's entry is the sum of the others, since 1 − q_y may have lost its digits. */
// @inline
export function setAlphas(q: usize, y: u32, count: u32, c: f64, out: usize): void {
  let sum: f64 = 0
  for (let k: u32 = 0; k < count; k++) {
    if (k != y) sum += at(q, k)
    setAt(out, k, -c * at(q, k))
  }
  setAt(out, y, c * sum)
}

/** The class with the greatest p. Differences from it keep their digits where it has nearly all of the sum. */
// @inline
function heaviestOf(p: usize): u32 {
  let heaviest: u32 = 0
  for (let k: u32 = 1; k < vectors; k++) if (at(p, k) > at(p, heaviest)) heaviest = k
  return heaviest
}

/** out = (diag(p) − p·pᵀ/Σp)·z. `out` may be z. */
export function timesRowHessian(p: usize, z: usize, out: usize): void {
  const base = at(z, heaviestOf(p))
  let total: f64 = 0
  let mean: f64 = 0
  for (let k: u32 = 0; k < vectors; k++) {
    total += at(p, k)
    mean += at(p, k) * (at(z, k) - base)
  }
  mean = total > 0 ? mean / total : 0
  for (let k: u32 = 0; k < vectors; k++) setAt(out, k, at(p, k) * (at(z, k) - base - mean))
}

/** Writes the diagonal of that Hessian. */
export function rowHessianDiagonal(p: usize, out: usize): void {
  const heaviest = heaviestOf(p)
  let others: f64 = 0
  for (let k: u32 = 0; k < vectors; k++) if (k != heaviest) others += at(p, k)
  const total = others + at(p, heaviest)
  for (let k: u32 = 0; k < vectors; k++)
    setAt(out, k, total > 0 ? (at(p, k) * (k == heaviest ? others : total - at(p, k))) / total : 0)
}
