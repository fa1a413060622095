// The passes of Newton's method. The loss here is `smoothLoss`, and each table has a number per row and vector.
import {classOf, entryOf, rowScratch, vectors} from './classes'
import {addJointly, scoreJointly, SQUARES, VALUES} from './joint-rows'
import {loss, targetOf} from './losses/form'
import {jointLoss, makeFeasible, rowHessianDiagonal, timesRowHessian} from './losses/joint'
import {addRow, addSquares, dot, rowAt, rowCount, signOf} from './rows'
import {addAt, addMultiple, at, combine, dotProduct, setAt} from './vectors'

let sigma: f64 = 2
/** 0 for a loss that needs none. */
let multipliers: usize = 0

export function setSmoothing(sigmaValue: f64, multipliersAt: usize): void {
  sigma = sigmaValue
  multipliers = multipliersAt
}

// @inline
function lossAt(i: u32, score: f64, needsValue: bool): f64 {
  const row = rowAt(i)
  return loss.smoothLoss(
    targetOf(i) - signOf(row) * score,
    abs(row.cost),
    sigma,
    multipliers == 0 ? 0 : at(multipliers, i),
    needsValue,
  )
}

/**
 * Writes each row's α and curvature at these scores.
 *
 * Sums: the loss; and Σ (α − multiplier)²/(2σc), which is what the next update of the multipliers is worth.
 */
export function findDuals(scores: usize, alphas: usize, curvatures: usize, sums: usize): void {
  let total: f64 = 0
  let change: f64 = 0
  for (let i: u32 = 0; i < rowCount; i++) {
    const c = abs(rowAt(i).cost)
    if (c == 0) continue
    if (vectors > 1) {
      total += jointLoss.smoothLoss(
        entryOf(scores, i),
        classOf(i),
        c,
        sigma,
        entryOf(multipliers, i),
        entryOf(alphas, i),
        entryOf(curvatures, i),
      )
    } else {
      total += lossAt(i, at(scores, i), true)
      setAt(alphas, i, loss.smoothSlope)
      setAt(curvatures, i, loss.smoothCurvature)
    }
    if (multipliers == 0) continue
    for (let k = i * vectors; k < (i + 1) * vectors; k++) {
      const difference = at(alphas, k) - at(multipliers, k)
      change += (difference * difference) / (2 * sigma * c)
    }
  }
  addAt(sums, 0, total)
  addAt(sums, 1, change)
}

/** Sums: the first and second derivatives in t of the loss at scores + t·steps. */
export function sumAlongLine(scores: usize, steps: usize, t: f64, sums: usize): void {
  let slope: f64 = 0
  let curvature: f64 = 0
  for (let i: u32 = 0; i < rowCount; i++) {
    const row = rowAt(i)
    if (row.cost == 0) continue
    if (vectors == 1) {
      const step = at(steps, i)
      lossAt(i, at(scores, i) + t * step, false)
      slope -= signOf(row) * loss.smoothSlope * step
      curvature += loss.smoothCurvature * step * step
      continue
    }
    const step = entryOf(steps, i)
    const moved = rowScratch(1)
    combine(moved, 1, entryOf(scores, i), t, step, vectors)
    jointLoss.smoothLoss(moved, classOf(i), row.cost, sigma, entryOf(multipliers, i), rowScratch(2), rowScratch(3))
    slope -= dotProduct(rowScratch(2), step, vectors)
    timesRowHessian(rowScratch(3), step, moved)
    curvature += dotProduct(moved, step, vectors)
  }
  addAt(sums, 0, slope)
  addAt(sums, 1, curvature)
}

/**
 * Makes the α the new multipliers, for a σ that has grown by `growth`. With one vector, the α and curvatures become those
 * of the new problem if no row left the band. Most rows that seem to leave it would be back after one step.
 */
export function updateMultipliers(alphas: usize, curvatures: usize, growth: f64): void {
  for (let k: u32 = 0; k < rowCount * vectors; k++) {
    const alpha = at(alphas, k)
    if (vectors == 1 && at(curvatures, k) != 0) {
      setAt(alphas, k, alpha + growth * (alpha - at(multipliers, k)))
      setAt(curvatures, k, growth * at(curvatures, k))
    }
    setAt(multipliers, k, alpha)
  }
}

/** Moves each α as the quadratic model says it would move if the scores changed by `steps`, but keeps it feasible. */
export function extrapolateDuals(alphas: usize, curvatures: usize, steps: usize): void {
  for (let i: u32 = 0; i < rowCount; i++) {
    const row = rowAt(i)
    if (row.cost == 0) continue
    if (vectors == 1) {
      setAt(alphas, i, loss.feasible(at(alphas, i) - signOf(row) * at(curvatures, i) * at(steps, i), abs(row.cost)))
      continue
    }
    timesRowHessian(entryOf(curvatures, i), entryOf(steps, i), rowScratch(1))
    addMultiple(entryOf(alphas, i), -1, rowScratch(1), vectors)
    makeFeasible(entryOf(alphas, i), classOf(i), row.cost)
  }
}

/** With several vectors, writes the diagonal of each row's Hessian in its scores. */
export function findClassCurvatures(curvatures: usize, out: usize): void {
  for (let i: u32 = 0; i < rowCount; i++) rowHessianDiagonal(entryOf(curvatures, i), entryOf(out, i))
}

/** outⱼ += Σ h·xⱼ², for a table h of each row's curvature in each vector. */
export function addDiagonal(table: usize, out: usize): void {
  for (let i: u32 = 0; i < rowCount; i++) {
    if (vectors > 1) addJointly(rowAt(i), out, entryOf(table, i), SQUARES)
    else if (at(table, i) != 0) addSquares(rowAt(i), out, at(table, i))
  }
}

/** Whether a row adds to the Hessian. With several vectors, that takes two classes of some weight. */
// @inline
export function isCurved(curvatures: usize, i: u32): bool {
  if (vectors == 1) return at(curvatures, i) != 0
  let count = 0
  for (let k: u32 = 0; k < vectors && count < 2; k++) count += i32(at(entryOf(curvatures, i), k) != 0)
  return count == 2
}

/** out += H·v */
export function addHessianTimes(curvatures: usize, v: usize, out: usize): void {
  for (let i: u32 = 0; i < rowCount; i++) {
    if (!isCurved(curvatures, i)) continue
    const row = rowAt(i)
    if (vectors == 1) {
      addRow(row, out, at(curvatures, i) * dot(row, v))
      continue
    }
    const products = rowScratch(1)
    scoreJointly(row, v, 0, products)
    timesRowHessian(entryOf(curvatures, i), products, products)
    addJointly(row, out, products, VALUES)
  }
}
