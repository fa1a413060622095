// Stochastic dual coordinate ascent over a block's rows, and the block's share of the duality gap.
// Each kernel adds its results to the doubles at `sums`.
import {byClass, copyIn, copyOut} from './by-class'
import {scoreAllClasses} from './class-shrinking'
import {addDamped, dampedCount, dampedNorm} from './damped'
import {classOf, entryOf, rowScratch, vectors} from './classes'
import {loss, targetOf} from './losses/form'
import {jointLoss} from './losses/joint'
import {active, listActive, order} from './order'
import {addRow, dot, fetchRows, rowAt, rowCount, signOf} from './rows'
import {NEAR, nearNorm, softThresholdDot} from './thresholded'
import {singletonNormOf} from './singletons'
import {addAt, at, dotProduct, setAt} from './vectors'

let sigma: f64 = 1
let stiffness: f64 = 1
let threshold: f64 = 0
let shrinkingThreshold: f64 = Infinity
let ahead: u32 = 0

/** Sets up `ascend`. `AscentSettings` in wasm/block.ts describes each number. */
export function setAscent(sigmaValue: f64, stiffnessValue: f64, soft: f64, shrinking: f64, rowsAhead: u32): void {
  sigma = sigmaValue
  stiffness = stiffnessValue
  threshold = soft
  shrinkingThreshold = shrinking
  ahead = rowsAhead
}

// @inline
function normOf(i: u32): f64 {
  return dampedCount > 0 ? dampedNorm(rowAt(i), i) : rowAt(i).norm
}

// @inline
function stiffnessOf(i: u32): f64 {
  return stiffness * normOf(i)
}

// @inline
function countStep(sums: usize, gain: f64, violation: f64): void {
  addAt(sums, 0, gain)
  addAt(sums, 1, violation * violation)
  addAt(sums, 2, 1)
}

/** The step that the near weights' curvature allows, if it is too short to bring another weight to the threshold; or else a safe one. */
// @inline
function thresholdedStep(i: u32, alpha: f64, c: f64, r: f64): f64 {
  const change = loss.dualStep(alpha, c, r, stiffness * nearNorm) - alpha
  const farNorm = normOf(i) - nearNorm
  const room = (NEAR * threshold) / sigma
  if (change * change * farNorm <= room * room) return alpha + change
  const safe = loss.dualStep(alpha, c, r, stiffnessOf(i)) - alpha
  return alpha + copysign(max(abs(safe), room / sqrt(farNorm)), change)
}

/** δ = dualStep at the row's residual under v, with q = stiffness·‖x‖²; then α += δ and v += sigma·δ·y·x, or their damped forms. */
// @inline
function step(i: u32, v: usize, alphas: usize, sums: usize): void {
  const row = rowAt(i)
  const alpha = at(alphas, i)
  const c = abs(row.cost)
  const y = signOf(row)
  const s = singletonNormOf(i)
  const r = targetOf(i) - y * (threshold > 0 ? softThresholdDot(row, v, threshold) : dot(row, v)) - s * alpha
  const room = loss.slack(alpha, c, r)
  if (room >= 0) {
    store<u8>(active + i, room <= shrinkingThreshold)
    return
  }
  const next = threshold > 0 ? thresholdedStep(i, alpha, c, r) : loss.dualStep(alpha, c, r, stiffnessOf(i) + s)
  setAt(alphas, i, next)
  if (dampedCount > 0) addDamped(row, v, sigma * y * (next - alpha))
  else addRow(row, v, sigma * y * (next - alpha))
  countStep(sums, loss.stepGain + (next - alpha) * (targetOf(i) - 0.5 * s * (next + alpha)), room)
}

/** The same step for all classes of a row together. */
function jointStep(i: u32, v: usize, allAlphas: usize, sums: usize): void {
  const alphas = entryOf(allAlphas, i)
  const room = jointLoss.review(i, v, alphas, threshold, shrinkingThreshold)
  if (room >= 0) {
    store<u8>(active + i, room <= shrinkingThreshold)
    return
  }
  jointLoss.dualStep(i, v, alphas, stiffnessOf(i), sigma)
  countStep(sums, jointLoss.stepGain, room)
}

/**
 * One SDCA step for each row in order[from, to), on the block's view v of the weights.
 *
 * Sums: the gain in the rows' terms of the dual objective; the sum of squared violations; their number.
 */
export function ascend(v: usize, alphas: usize, from: u32, to: u32, sums: usize): void {
  if (byClass != 0) copyIn(v)
  let fetchedTo = ahead > 0 ? from : to
  for (let k = from; k < to; k++) {
    if (k == fetchedTo) {
      fetchedTo = min(to, k + ahead)
      fetchRows(order + (k << 2), fetchedTo - k)
    }
    const i = load<u32>(order + (k << 2))
    if (rowAt(i).cost == 0) continue
    if (vectors == 1) step(i, v, alphas, sums)
    else jointStep(i, v, alphas, sums)
  }
  if (byClass != 0) copyOut(v)
}

// @inline
function countTerms(sums: usize, primal: f64, dual: f64, gap: f64, isActive: bool): void {
  addAt(sums, 0, primal)
  addAt(sums, 1, dual)
  addAt(sums, isActive ? 2 : 3, gap)
}

/** The β of a row's singletons that is best for the other weights, or for the logistic loss nearly so. */
// @inline
function bestBeta(alpha: f64, c: f64, r: f64, s: f64): f64 {
  return s > 0 ? loss.dualStep(alpha, c, r - s * alpha, s) : 0
}

/**
 * Scores `run` rows in every `period`, starting at `first`, with the weights w. With `betas`, writes each row's β there.
 *
 * Sums: the rows' terms of the primal objective, and of the dual one; and their shares of the gap, each 0 or more, over
 * the active rows and the shrunk ones. With a `reactivateWithin` of 0 or more, exactly the rows with no more slack than
 * that are active afterwards.
 */
export function sumGapTerms(
  w: usize,
  alphas: usize,
  betas: usize,
  first: u32,
  run: u32,
  period: u32,
  reactivateWithin: f64,
  sums: usize,
): void {
  if (byClass != 0) copyIn(w)
  for (let start = first; start < rowCount; start += period) {
    for (let i = start, end = min(rowCount, start + run); i < end; i++) {
      const row = rowAt(i)
      const c = abs(row.cost)
      if (c == 0) continue
      if (vectors > 1) {
        const own = entryOf(alphas, i)
        const scores = rowScratch(1)
        scoreAllClasses(row, w, scores)
        const primal = c * jointLoss.value(scores, classOf(i))
        const dual = jointLoss.dualValue(own, 1, classOf(i), c)
        const isActive = load<bool>(active + i) && !jointLoss.isRivalShrunk(i, scores)
        countTerms(sums, primal, dual, primal - dual + dotProduct(own, scores, vectors), isActive)
        if (reactivateWithin >= 0)
          store<u8>(active + i, jointLoss.reactivate(i, own, scores, reactivateWithin) <= reactivateWithin)
        continue
      }
      const alpha = at(alphas, i)
      const s = singletonNormOf(i)
      const r = targetOf(i) - signOf(row) * dot(row, w)
      const beta = bestBeta(alpha, c, r, s)
      const primal = c * loss.value(r - s * beta) + 0.5 * s * beta * beta
      const dual = loss.dualValue(alpha, c) - 0.5 * s * alpha * alpha
      if (betas != 0) setAt(betas, i, beta)
      countTerms(sums, primal, dual + alpha * targetOf(i), primal - dual - alpha * r, load<bool>(active + i))
      if (reactivateWithin >= 0) store<u8>(active + i, loss.slack(alpha, c, r - s * alpha) <= reactivateWithin)
    }
  }
  if (reactivateWithin >= 0) listActive()
}
