// Passes over a block's rows for the methods that work on the weights directly.
//
// With one weight vector a row's loss is c·loss(y·w·x). With more it is softmax's, c·(ln Σₖ exp(wₖ·x) − w_y·x).
// The vectors lie one after another, and so do the scores of a row.
import {entropyTerm, dualValue, lossCurvature, lossSlope, lossValue} from './losses'
import {order} from './order'
import {addRow, addSquares, dot, rowAt, rowCount} from './rows'
import {addAt, at} from './vectors'

let loss: i32 = 0
let vectors: u32 = 1
let vectorBytes: u32 = 0
/** For softmax: each row's class, as a double, and room for two numbers per class. */
let classes: usize = 0
let chances: usize = 0
let products: usize = 0

export function setObjective(lossNumber: i32, vectorCount: u32, dimension: u32, classesAt: usize, scratch: usize): void {
  loss = lossNumber
  vectors = vectorCount
  vectorBytes = dimension << 3
  classes = classesAt
  chances = scratch
  products = scratch + (vectorCount << 3)
}

// @inline
function scoreRow(i: u32, w: usize, out: usize): void {
  for (let k: u32 = 0; k < vectors; k++) store<f64>(out + (k << 3), dot(rowAt(i), w + k * vectorBytes))
}

// @inline
function ofRow(table: usize, i: u32): usize {
  return table + ((i * vectors) << 3)
}

// @inline
function isClass(i: u32, k: u32): f64 {
  return f64(at(classes, i) == f64(k))
}

/** Writes the probabilities that row i has at these scores, and gives its loss. */
function softmax(i: u32, scores: usize, out: usize): f64 {
  let greatest: f64 = -Infinity
  for (let k: u32 = 0; k < vectors; k++) greatest = max(greatest, at(scores, k))
  const own = at(scores, u32(at(classes, i)))
  let sum: f64 = 0
  for (let k: u32 = 0; k < vectors; k++) {
    store<f64>(out + (k << 3), Math.exp(at(scores, k) - greatest))
    sum += at(out, k)
  }
  for (let k: u32 = 0; k < vectors; k++) store<f64>(out + (k << 3), at(out, k) / sum)
  return Math.log(sum) + greatest - own
}

/** Gives the loss of the rows in order[0, count), and adds its gradient to `gradient`. */
export function addGradient(w: usize, count: u32, gradient: usize): f64 {
  let total: f64 = 0
  for (let place: u32 = 0; place < count; place++) {
    const i = load<u32>(order + (place << 2))
    const row = rowAt(i)
    if (row.cost == 0) continue
    if (vectors == 1) {
      const m = copysign<f64>(1, row.cost) * dot(row, w)
      const slope = lossSlope(loss, m)
      total += abs(row.cost) * lossValue(loss, m)
      if (slope != 0) addRow(row, gradient, -row.cost * slope)
    } else {
      scoreRow(i, w, products)
      total += row.cost * softmax(i, products, chances)
      for (let k: u32 = 0; k < vectors; k++) addRow(row, gradient + k * vectorBytes, row.cost * (at(chances, k) - isClass(i, k)))
    }
  }
  return total
}

/**
 * Brings the hinge gradient of all rows up to date, and gives the change in Σ c over the rows with a margin below 1.
 *
 * Only a row that crosses that margin changes it, and none can until w has moved |1 − m|/‖x‖. So each row has a mark:
 * the `travel` of w at which to score it again, positive while it is in the gradient. Marks start at 0, and travel at 1.
 */
export function updateHingeGradient(w: usize, travel: f64, marks: usize, gradient: usize): f64 {
  let change: f64 = 0
  for (let i: u32 = 0; i < rowCount; i++) {
    const mark = at(marks, i)
    if (travel < abs(mark)) continue
    const row = rowAt(i)
    const m = copysign<f64>(1, row.cost) * dot(row, w)
    const due = travel + (0.999 * abs(1 - m)) / sqrt(row.norm)
    store<f64>(marks + (i << 3), m < 1 ? due : -due)
    const joins = f64(m < 1) - f64(mark > 0)
    if (joins * row.cost == 0) continue
    addRow(row, gradient, -joins * row.cost)
    change += joins * abs(row.cost)
  }
  return change
}

/** Writes the scores of all rows. */
export function scoreRows(w: usize, scores: usize): void {
  for (let i: u32 = 0; i < rowCount; i++) scoreRow(i, w, ofRow(scores, i))
}

/** With one vector, first adds `shift` to every score. Figures: the loss, and its two derivatives along such a shift. */
export function sumLosses(scores: usize, shift: f64, figures: usize): void {
  let total: f64 = 0
  let slope: f64 = 0
  let curvature: f64 = 0
  for (let i: u32 = 0; i < rowCount; i++) {
    const cost = rowAt(i).cost
    if (cost == 0) continue
    if (vectors > 1) {
      total += cost * softmax(i, ofRow(scores, i), chances)
      continue
    }
    addAt(scores, i, shift)
    const m = copysign<f64>(1, cost) * at(scores, i)
    const pull = lossSlope(loss, m)
    total += abs(cost) * lossValue(loss, m)
    slope -= cost * pull
    curvature += abs(cost) * lossCurvature(loss, pull)
  }
  addAt(figures, 0, total)
  addAt(figures, 1, slope)
  addAt(figures, 2, curvature)
}

/**
 * Adds the loss's gradient and the diagonal of its Hessian at these scores, and writes what `addHessianTimes` needs to
 * `curvatures`: each row's c·loss″, or for softmax its probabilities.
 */
export function addDerivatives(scores: usize, curvatures: usize, gradient: usize, diagonal: usize): void {
  for (let i: u32 = 0; i < rowCount; i++) {
    const row = rowAt(i)
    if (vectors == 1) {
      const pull = lossSlope(loss, copysign<f64>(1, row.cost) * at(scores, i))
      const curvature = abs(row.cost) * lossCurvature(loss, pull)
      store<f64>(curvatures + (i << 3), curvature)
      if (row.cost * pull != 0) addRow(row, gradient, -row.cost * pull)
      if (curvature != 0) addSquares(row, diagonal, curvature)
    } else if (row.cost != 0) {
      softmax(i, ofRow(scores, i), ofRow(curvatures, i))
      for (let k: u32 = 0; k < vectors; k++) {
        const p = at(ofRow(curvatures, i), k)
        addRow(row, gradient + k * vectorBytes, row.cost * (p - isClass(i, k)))
        addSquares(row, diagonal + k * vectorBytes, row.cost * p * (1 - p))
      }
    }
  }
}

/** out += H·v */
export function addHessianTimes(curvatures: usize, v: usize, out: usize): void {
  for (let i: u32 = 0; i < rowCount; i++) {
    const row = rowAt(i)
    if (vectors == 1) {
      if (at(curvatures, i) != 0) addRow(row, out, at(curvatures, i) * dot(row, v))
    } else if (row.cost != 0) {
      const p = ofRow(curvatures, i)
      scoreRow(i, v, products)
      let mean: f64 = 0
      for (let k: u32 = 0; k < vectors; k++) mean += at(p, k) * at(products, k)
      for (let k: u32 = 0; k < vectors; k++) addRow(row, out + k * vectorBytes, row.cost * at(p, k) * (at(products, k) - mean))
    }
  }
}

/** Σ dualValue at `share` of the dual point that these scores suggest, which is minus the loss's derivative in each score. */
export function sumDuals(scores: usize, share: f64): f64 {
  let total: f64 = 0
  for (let i: u32 = 0; i < rowCount; i++) {
    const cost = rowAt(i).cost
    if (cost == 0) continue
    if (vectors == 1) {
      total += dualValue(loss, share * abs(cost) * lossSlope(loss, copysign<f64>(1, cost) * at(scores, i)), abs(cost))
      continue
    }
    softmax(i, ofRow(scores, i), chances)
    for (let k: u32 = 0; k < vectors; k++) total += cost * entropyTerm(share * at(chances, k) + (1 - share) * isClass(i, k))
  }
  return total
}
