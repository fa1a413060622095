// Crammer-Singer's dual is linear in q, so a step is a projection onto the probability distributions.
import {at, setAt} from '../vectors'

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

/** Writes the q that is nearest to that of `alphas` after a gradient step of this length. */
// @inline
export function stepOnSimplex(alphas: usize, scores: usize, y: u32, count: u32, c: f64, length: f64, q: usize): void {
  const own = at(scores, y)
  for (let k: u32 = 0; k < count; k++) setAt(q, k, length * (at(scores, k) - own + 1) - at(alphas, k) / c)
  setAt(q, y, 1 - at(alphas, y) / c)
  projectOntoSimplex(q, count)
}
