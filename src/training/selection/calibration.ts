// Platt's sigmoid: logistic regression of the class on the score, with targets drawn in from 0 and 1 by one imagined row
// of each class (Platt 1999), fitted by Newton's method with backtracking (Lin, Lin and Weng 2007).
import type {Calibration} from '../../model/model.js'
import {softplusOfNegative} from '../../model/classifier.js'
import {repeatsPerWeight, weightSums} from '../weights.js'

const MOST_ROUNDS = 100
const SMALLEST_STEP = 1e-10

/** `sides` has 1 for each row of the class, and 0 for the rest. */
export function fitSigmoid(scores: Float64Array, sides: Uint8Array, weights?: Float64Array): Calibration {
  const totals = weightSums(sides, 2, weights)
  const unit = 1 / repeatsPerWeight(weights)
  const [negatives, positives] = totals.map((total) => total / unit)
  const targets = [1 / (negatives + 2), (positives + 1) / (positives + 2)]

  const examine = (slope: number, offset: number) => {
    const sums = {loss: 0, bySlope: 0, byOffset: 0, slopeSlope: 1e-12, slopeOffset: 0, offsetOffset: 1e-12}
    for (let row = 0; row < scores.length; row++) {
      const score = scores[row]
      const weight = weights ? weights[row] / unit : 1
      if (weight === 0) continue
      const logit = slope * score + offset
      const p = 1 / (1 + Math.exp(-logit))
      const error = weight * (p - targets[sides[row]])
      const curvature = weight * p * (1 - p)
      sums.loss += weight * (softplusOfNegative(logit) + (1 - targets[sides[row]]) * logit)
      sums.bySlope += error * score
      sums.byOffset += error
      sums.slopeSlope += curvature * score * score
      sums.slopeOffset += curvature * score
      sums.offsetOffset += curvature
    }
    return {slope, offset, ...sums}
  }

  let at = examine(0, Math.log((positives + 1) / (negatives + 1)))
  for (let round = 0; round < MOST_ROUNDS; round++) {
    const determinant = at.slopeSlope * at.offsetOffset - at.slopeOffset ** 2
    const slope = (at.slopeOffset * at.byOffset - at.offsetOffset * at.bySlope) / determinant
    const offset = (at.slopeOffset * at.bySlope - at.slopeSlope * at.byOffset) / determinant
    const promise = -(slope * at.bySlope + offset * at.byOffset)
    if (!(promise > 1e-12 * at.loss && promise < Infinity)) break
    let next = at
    for (let step = 1; step > SMALLEST_STEP && !(next.loss < at.loss); step /= 2)
      next = examine(at.slope + step * slope, at.offset + step * offset)
    if (!(next.loss < at.loss)) break
    at = next
  }
  return {slope: at.slope, offset: at.offset}
}
