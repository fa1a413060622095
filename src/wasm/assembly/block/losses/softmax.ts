// Softmax: ln Σₖ exp(sₖ) − s_y. Its dual is the entropy of q, so no α reaches a bound and nothing is shrunk.
import {classOf, rivalScore, rowScratch, vectors} from '../classes'
import {dampedCount} from '../damped'
import {addJointly, DAMPED, scoreJointly, VALUES} from '../joint-rows'
import {rowAt} from '../rows'
import {at, setAt} from '../vectors'
import {JointLoss, setAlphas} from './joint'
import {complementEntropyTerm, entropyTerm, logOnePlus} from './logistic'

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

/** The α that one Newton step with a diagonal Hessian reaches. Its q is always a distribution. */
function stepOf(alphas: usize, scores: usize, y: u32, c: f64, stiffness: f64, out: usize): void {
  const q = rowScratch(0)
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

class Softmax extends JointLoss {
  value(scores: usize, y: u32): f64 {
    return softmax(scores, y, rowScratch(0))
  }

  smoothLoss(scores: usize, y: u32, c: f64, _sigma: f64, _multipliers: usize, alphas: usize, p: usize): f64 {
    const loss = softmax(scores, y, p)
    setAlphas(p, y, vectors, c, alphas)
    for (let k: u32 = 0; k < vectors; k++) setAt(p, k, c * at(p, k))
    return c * loss
  }

  dualValue(alphas: usize, share: f64, y: u32, c: f64): f64 {
    let entropy = complementEntropyTerm((share * at(alphas, y)) / c)
    for (let k: u32 = 0; k < vectors; k++) if (k != y) entropy += entropyTerm((-share * at(alphas, k)) / c)
    return c * entropy
  }

  review(i: u32, w: usize, _alphas: usize, softThreshold: f64, _shrinkingThreshold: f64): f64 {
    scoreJointly(rowAt(i), w, softThreshold, rowScratch(1))
    return -1
  }

  /** It reports no gain. */
  dualStep(i: u32, w: usize, alphas: usize, q: f64, sigma: f64): void {
    const next = rowScratch(2)
    stepOf(alphas, rowScratch(1), classOf(i), rowAt(i).cost, q, next)
    for (let k: u32 = 0; k < vectors; k++) {
      const change = at(next, k) - at(alphas, k)
      setAt(alphas, k, at(next, k))
      setAt(next, k, sigma * change)
    }
    addJointly(rowAt(i), w, next, dampedCount > 0 ? DAMPED : VALUES)
  }

  isRivalShrunk(_i: u32, _scores: usize): bool {
    return false
  }

  reactivate(_i: u32, _alphas: usize, _scores: usize, _shrinkingThreshold: f64): f64 {
    return -1
  }
}

export const SOFTMAX: JointLoss = new Softmax()
