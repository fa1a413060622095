// The step between two rounds of proximal SDCA.
import {addAt, at, setAt} from './vectors'

let t: f64 = 0
let nextT: f64 = 0
let momentum: f64 = 0
let l1: f64 = 1
let l2: f64 = 0

export function setRecentring(step: f64, nextStep: f64, momentumShare: f64, l1Value: f64, l2Value: f64): void {
  t = step
  nextT = nextStep
  momentum = momentumShare
  l1 = l1Value
  l2 = l2Value
}

/**
 * With u = (1 − t·l2)·z + t·v, over `count` columns: the weights w become the soft threshold of `source` at t·l1.
 * The centre z moves to them, and on by `momentum` times their change unless that crosses zero. Then u is worked out
 * again with `nextT`, for the same v.
 *
 * Sums: R(w); w·v; ‖w − z‖² for the earlier z; ‖v‖∞, of which the greater is kept; and Σ max(0, |v| − l1)².
 */
export function recentre(source: usize, u: usize, w: usize, z: usize, count: u32, sums: usize): void {
  const perT = 1 / t
  const threshold = t * l1
  const kept = 1 - t * l2
  const nextKept = 1 - nextT * l2
  let penalty: f64 = 0
  let along: f64 = 0
  let moved: f64 = 0
  let greatest = at(sums, 3)
  let beyondL1: f64 = 0
  for (let j: u32 = 0; j < count; j++) {
    const centre = at(z, j)
    const v = (at(u, j) - kept * centre) * perT
    if (abs(v) > greatest) greatest = abs(v)
    if (abs(v) > l1) beyondL1 += (abs(v) - l1) * (abs(v) - l1)
    const excess = abs(at(source, j)) - threshold
    let place: f64 = 0
    if (excess > 0 || centre != 0 || at(w, j) != 0) {
      const next = excess > 0 ? copysign(excess, at(source, j)) : 0
      const beyond = next + momentum * (next - at(w, j))
      if (beyond * next > 0) place = beyond
      penalty += l1 * abs(next) + 0.5 * l2 * next * next
      along += next * v
      moved += (next - centre) * (next - centre)
      setAt(w, j, next)
      setAt(z, j, place)
    }
    setAt(u, j, nextKept * place + nextT * v)
  }
  addAt(sums, 0, penalty)
  addAt(sums, 1, along)
  addAt(sums, 2, moved)
  setAt(sums, 3, greatest)
  addAt(sums, 4, beyondL1)
}
