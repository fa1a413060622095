// The losses of all classes' scores s together, for a row of class y.
//
//   logistic (softmax)         ln Σₖ exp(sₖ) − s_y
//   linear (Crammer-Singer)    maxₖ (sₖ + [k ≠ y]) − s_y
//
// A row of weight c has a dual variable per class, αₖ = c·([k = y] − qₖ), where q is a probability distribution.
import {complementEntropyTerm, entropyTerm, form, LOGISTIC, logOnePlus} from './losses'
import {at, setAt} from './vectors'

/** The number of weight vectors. The weights of one column lie together, and so do the scores of one row. */
export let vectors: u32 = 1
let classes: usize = 0
/** Room for a number per class, six times. The first belongs to this file. */
let scratch: usize = 0

/** `classesAt` has each row's class, as a double. */
export function setVectors(count: u32, classesAt: usize, scratchAt: usize): void {
  vectors = count
  classes = classesAt
  scratch = scratchAt
}

// @inline
export function rowScratch(which: u32): usize {
  return scratch + ((which * vectors) << 3)
}

// @inline
export function classOf(i: u32): u32 {
  return u32(at(classes, i))
}

/** Entry i of a table that has a number per vector. */
// @inline
export function entryOf(table: usize, i: u32): usize {
  return table + ((i * vectors) << 3)
}

/** The greatest of `count` scores but y's. */
// @inline
export function rivalAmong(scores: usize, y: u32, count: u32): f64 {
  let greatest: f64 = -Infinity
  for (let k: u32 = 0; k < count; k++) if (k != y && at(scores, k) > greatest) greatest = at(scores, k)
  return greatest
}

// @inline
export function rivalScore(scores: usize, y: u32): f64 {
  return rivalAmong(scores, y, vectors)
}

/** Writes the probabilities at these scores, and gives the loss. */
function softmax(scores: usize, y: u32, out: usize): f64 {
  const own = at(scores, y)
  const greatest = max(own, rivalScore(scores, y))
  let others: f64 = 0
  for (let k: u32 = 0; k < vectors; k++) {
    const odds = Math.exp(at(scores, k) - greatest)
    setAt(out, k, odds)
    if (k != y) others += odds
  }
  const sum = others + at(out, y)
  const share = 1 / sum
  for (let k: u32 = 0; k < vectors; k++) setAt(out, k, at(out, k) * share)
  return own == greatest ? logOnePlus(others) : Math.log(sum) + greatest - own
}

export function jointLoss(scores: usize, y: u32): f64 {
  return form == LOGISTIC ? softmax(scores, y, scratch) : max(0, 1 + rivalScore(scores, y) - at(scores, y))
}

/** The row's term in the dual objective, at this share of its α. */
export function jointDualValue(alphas: usize, share: f64, y: u32, c: f64): f64 {
  if (form != LOGISTIC) return share * at(alphas, y)
  let entropy = complementEntropyTerm((share * at(alphas, y)) / c)
  for (let k: u32 = 0; k < vectors; k++) if (k != y) entropy += entropyTerm((-share * at(alphas, k)) / c)
  return c * entropy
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
function setAlphas(q: usize, y: u32, count: u32, c: f64, out: usize): void {
  let sum: f64 = 0
  for (let k: u32 = 0; k < count; k++) {
    if (k != y) sum += at(q, k)
    setAt(out, k, -c * at(q, k))
  }
  setAt(out, y, c * sum)
}

/** Replaces z by the nearest probability distribution, by Michelot's method, starting from a bound on the threshold. */
function projectOntoSimplex(z: usize, count: u32): void {
  let greatest: f64 = -Infinity
  for (let k: u32 = 0; k < count; k++) if (at(z, k) > greatest) greatest = at(z, k)
  let threshold: f64 = -1
  for (let earlier: u32 = count + 1; ;) {
    let sum: f64 = 0
    let above: u32 = 0
    for (let k: u32 = 0; k < count; k++) {
      if (!(at(z, k) - greatest > threshold)) continue
      sum += at(z, k) - greatest
      above++
    }
    if (above >= earlier) break
    earlier = above
    threshold = (sum - 1) / f64(above)
  }
  for (let k: u32 = 0; k < count; k++) setAt(z, k, max(0, at(z, k) - greatest - threshold))
}

/** Crammer-Singer's q that is nearest to that of `alphas` after a gradient step of this length. */
// @inline
function stepOnSimplex(alphas: usize, scores: usize, y: u32, count: u32, c: f64, length: f64, q: usize): void {
  const own = at(scores, y)
  for (let k: u32 = 0; k < count; k++) setAt(q, k, length * (at(scores, k) - own + 1) - at(alphas, k) / c)
  setAt(q, y, 1 - at(alphas, y) / c)
  projectOntoSimplex(q, count)
}

/** For Crammer-Singer, writes the α + δ of `count` classes that maximises jointDualValue(α + δ) − s·δ − stiffness·‖δ‖²/2. */
export function stepAmong(alphas: usize, scores: usize, y: u32, count: u32, c: f64, stiffness: f64, out: usize): void {
  stepOnSimplex(alphas, scores, y, count, c, 1 / max(1e-100, stiffness * c), scratch)
  setAlphas(scratch, y, count, c, out)
}

/** The same for softmax, roughly: one Newton step with a diagonal Hessian, whose result is always a distribution. */
export function softmaxDualStep(alphas: usize, scores: usize, y: u32, c: f64, stiffness: f64, out: usize): void {
  const q = scratch
  const a = max(1e-100, stiffness * c)
  softmax(scores, y, q)
  let released: f64 = 0
  let wanted: f64 = 0
  for (let k: u32 = 0; k < vectors; k++) {
    const before = max(0, f64(k == y) - at(alphas, k) / c)
    const share = 1 / (1 + a * max(before, at(q, k)))
    released += share * before
    wanted += share * at(q, k)
    setAt(out, k, (1 - share) * before)
    setAt(q, k, share * at(q, k))
  }
  const factor = released / wanted
  for (let k: u32 = 0; k < vectors; k++) setAt(q, k, at(out, k) + factor * at(q, k))
  setAlphas(q, y, vectors, c, out)
}

/**
 * As `smoothLoss` in losses.ts. It writes α, which is minus the gradient in the scores, and the p of the Hessian
 * diag(p) − p·pᵀ/Σp.
 */
export function jointSmoothLoss(scores: usize, y: u32, c: f64, sigma: f64, multipliers: usize, alphas: usize, p: usize): f64 {
  if (form == LOGISTIC) {
    const loss = softmax(scores, y, p)
    setAlphas(p, y, vectors, c, alphas)
    for (let k: u32 = 0; k < vectors; k++) setAt(p, k, c * at(p, k))
    return c * loss
  }
  stepOnSimplex(multipliers, scores, y, vectors, c, sigma, p)
  setAlphas(p, y, vectors, c, alphas)
  let value = at(alphas, y)
  for (let k: u32 = 0; k < vectors; k++) {
    const change = at(alphas, k) - at(multipliers, k)
    value -= at(alphas, k) * at(scores, k) + (change * change) / (2 * sigma * c)
    setAt(p, k, at(p, k) > 0 ? sigma * c : 0)
  }
  return value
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
