// Scores and losses of a block's rows under given weights, and the gradients of SGD.
import {classOf, entryOf, rowScratch, vectors} from './classes'
import {addJointly, scoreJointly, VALUES} from './joint-rows'
import {loss, targetOf} from './losses/form'
import {jointLoss} from './losses/joint'
import {order} from './order'
import {addRow, dot, rowAt, rowCount, signOf} from './rows'
import {at, combine, setAt} from './vectors'

/** Writes the scores of all rows. */
export function scoreRows(w: usize, scores: usize): void {
  for (let i: u32 = 0; i < rowCount; i++) {
    if (vectors > 1) scoreJointly(rowAt(i), w, 0, entryOf(scores, i))
    else setAt(scores, i, dot(rowAt(i), w))
  }
}

/** Σ c·loss at these scores times `factor`. */
export function sumLosses(scores: usize, factor: f64): f64 {
  let total: f64 = 0
  for (let i: u32 = 0; i < rowCount; i++) {
    const row = rowAt(i)
    if (row.cost == 0) continue
    if (vectors == 1) {
      total += abs(row.cost) * loss.value(targetOf(i) - signOf(row) * factor * at(scores, i))
      continue
    }
    combine(rowScratch(1), factor, entryOf(scores, i), 0, entryOf(scores, i), vectors)
    total += row.cost * jointLoss.value(rowScratch(1), classOf(i))
  }
  return total
}

/** Gives the loss of the rows in order[0, count), and adds its gradient to `gradient`. Several vectors mean softmax. */
export function addGradient(w: usize, count: u32, gradient: usize): f64 {
  let total: f64 = 0
  for (let place: u32 = 0; place < count; place++) {
    const i = load<u32>(order + (place << 2))
    const row = rowAt(i)
    if (row.cost == 0) continue
    if (vectors == 1) {
      const r = targetOf(i) - signOf(row) * dot(row, w)
      const slope = loss.slope(r)
      total += abs(row.cost) * loss.value(r)
      if (slope != 0) addRow(row, gradient, -row.cost * slope)
      continue
    }
    const alphas = rowScratch(2)
    scoreJointly(row, w, 0, rowScratch(1))
    total += jointLoss.smoothLoss(rowScratch(1), classOf(i), row.cost, 0, 0, alphas, rowScratch(3))
    combine(alphas, -1, alphas, 0, alphas, vectors)
    addJointly(row, gradient, alphas, VALUES)
  }
  return total
}

/**
 * Brings the hinge gradient of all rows up to date, and gives the change in Σ c over the rows with a margin below 1.
 *
 * Only a row that crosses that margin changes it, and none can until w has moved |1 − m|/‖x‖. `travel` is the length of
 * w's path so far, from 1. `rescoreAt` has the travel at which to score each row again, negated while the row is not in
 * the gradient. It starts at 0.
 */
export function updateHingeGradient(w: usize, travel: f64, rescoreAt: usize, gradient: usize): f64 {
  let change: f64 = 0
  for (let i: u32 = 0; i < rowCount; i++) {
    const mark = at(rescoreAt, i)
    if (travel < abs(mark)) continue
    const row = rowAt(i)
    const m = signOf(row) * dot(row, w)
    const due = travel + (0.999 * abs(1 - m)) / sqrt(row.norm)
    store<f64>(rescoreAt + (i << 3), m < 1 ? due : -due)
    const joins = f64(m < 1) - f64(mark > 0)
    if (joins * row.cost == 0) continue
    addRow(row, gradient, -joins * row.cost)
    change += joins * abs(row.cost)
  }
  return change
}
