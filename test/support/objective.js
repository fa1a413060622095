// The objectives in their plainest form, as independent answers.
import assert from 'node:assert/strict'
import {assertClose} from './cli.js'
import {dot} from './models.js'

export const losses = {
  hinge: (m) => Math.max(0, 1 - m),
  'squared-hinge': (m) => Math.max(0, 1 - m) ** 2,
  logistic: (m) => Math.log1p(Math.exp(-m)),
}

export const penaltyOf = (w, penalty = 'l2') => w.reduce((sum, x) => sum + (penalty === 'l1' ? Math.abs(x) : (x * x) / 2), 0)

/** Σ weight·loss over rows of label ±1. */
export const lossOf = (w, rows, loss) =>
  rows.reduce((sum, {label, entries, weight = 1}) => sum + weight * losses[loss](label * dot(w, entries)), 0)

export const objective = (w, rows, loss, c, penalty) => penaltyOf(w, penalty) + c * lossOf(w, rows, loss)

/** By central differences. */
export const gradientOf = (f, w, h = 1e-6) => w.map((x, j) => (f(w.with(j, x + h)) - f(w.with(j, x - h))) / (2 * h))

/** At the optimum the loss's gradient cancels a subgradient of the penalty. */
export function assertOptimal(w, slopes, penalty, freeBias) {
  w.forEach((x, j) => {
    if (freeBias && j === 0) assertClose(slopes[j], 0, 1e-4)
    else if (penalty === 'l1' && x === 0) assert.ok(Math.abs(slopes[j]) <= 1 + 1e-4, `weight ${j} should not be 0`)
    else assertClose(slopes[j], penalty === 'l1' ? -Math.sign(x) : -x, 1e-4, `slope ${j}`)
  })
}
