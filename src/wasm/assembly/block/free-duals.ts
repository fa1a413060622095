// Newton's equations for the α that are not at a bound, as conjugate gradients need them. There is one weight vector.
import {dampedCount, dampedNorm} from './damped'
import {loss, targetOf} from './losses/form'
import {dot, rowAt, rowCount, signOf} from './rows'
import {singletonNormOf} from './singletons'
import {at, setAt} from './vectors'

/** Writes the dual objective's slope in each free α, and the inverse of its curvature; and 0 for the other rows. */
export function findFreeDuals(w: usize, alphas: usize, slopes: usize, inverses: usize): void {
  for (let i: u32 = 0; i < rowCount; i++) {
    const row = rowAt(i)
    const alpha = at(alphas, i)
    const c = abs(row.cost)
    const s = singletonNormOf(i)
    const curvature = loss.isFree(alpha, c)
      ? (dampedCount > 0 ? dampedNorm(row, i) : row.norm) + s + loss.dualCurvature(alpha, c)
      : 0
    setAt(slopes, i, curvature > 0 ? targetOf(i) - signOf(row) * dot(row, w) - s * alpha + loss.dualSlope(alpha, c) : 0)
    setAt(inverses, i, curvature > 0 ? 1 / curvature : 0)
  }
}

/** Writes the most that a damped step changes each α by, per unit of its row's score, if its norm counts `t` times. */
export function findResponses(lossCurvature: f64, t: f64, out: usize): void {
  for (let i: u32 = 0; i < rowCount; i++) {
    const c = abs(rowAt(i).cost)
    setAt(out, i, c / (c * t * (dampedNorm(rowAt(i), i) + singletonNormOf(i)) + 1 / lossCurvature))
  }
}

/** Writes the dual's curvature times the direction p, given the change u in the weights along it. Gives p·product. */
export function timesDualHessian(u: usize, alphas: usize, inverses: usize, p: usize, product: usize): f64 {
  let total: f64 = 0
  for (let i: u32 = 0; i < rowCount; i++) {
    const row = rowAt(i)
    const own =
      at(inverses, i) == 0
        ? 0
        : signOf(row) * dot(row, u) + (singletonNormOf(i) + loss.dualCurvature(at(alphas, i), abs(row.cost))) * at(p, i)
    setAt(product, i, own)
    total += own * at(p, i)
  }
  return total
}

/** Writes inverses·residuals, entry by entry, and gives its product with the residuals. */
export function preconditionDuals(inverses: usize, residuals: usize, out: usize): f64 {
  let total: f64 = 0
  for (let i: u32 = 0; i < rowCount; i++) {
    setAt(out, i, at(inverses, i) * at(residuals, i))
    total += at(out, i) * at(residuals, i)
  }
  return total
}

/** out = α + t·step, with each kept within its bounds. */
export function stepDuals(alphas: usize, step: usize, t: f64, out: usize): void {
  for (let i: u32 = 0; i < rowCount; i++) setAt(out, i, loss.feasible(at(alphas, i) + t * at(step, i), abs(rowAt(i).cost)))
}
