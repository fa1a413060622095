// The step between two rounds of proximal SDCA.
import {addAt, at} from './vectors'

/**
 * With u = z + t·v, over `count` places: the weights w become `source` shrunk towards zero by t. The centre z moves to
 * them, and on by `momentum` times their change unless that crosses zero. Then u = z + nextT·v, for the same v.
 *
 * Figures: ‖w‖₁; w·v; ‖w − z‖² for the earlier z; and ‖v‖∞, of which the greater is kept.
 */
export function recentre(
  source: usize,
  u: usize,
  w: usize,
  z: usize,
  from: u32,
  to: u32,
  t: f64,
  nextT: f64,
  momentum: f64,
  figures: usize,
): void {
  const perT = 1 / t
  let size: f64 = 0
  let along: f64 = 0
  let moved: f64 = 0
  let greatest = at(figures, 3)
  for (let j = from; j < to; j++) {
    const centre = at(z, j)
    const v = (at(u, j) - centre) * perT
    if (abs(v) > greatest) greatest = abs(v)
    const excess = abs(at(source, j)) - t
    let place: f64 = 0
    if (excess > 0 || centre != 0 || at(w, j) != 0) {
      const next = excess > 0 ? copysign(excess, at(source, j)) : 0
      const beyond = next + momentum * (next - at(w, j))
      if (beyond * next > 0) place = beyond
      size += abs(next)
      along += next * v
      moved += (next - centre) * (next - centre)
      store<f64>(w + (j << 3), next)
      store<f64>(z + (j << 3), place)
    }
    store<f64>(u + (j << 3), place + nextT * v)
  }
  addAt(figures, 0, size)
  addAt(figures, 1, along)
  addAt(figures, 2, moved)
  store<f64>(figures, greatest, 24)
}
