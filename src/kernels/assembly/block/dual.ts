// Stochastic dual coordinate ascent over a block's rows, and the block's share of the duality gap.
// Each kernel adds its figures to the doubles at `figures`.
import {addDamped, dampedCount, dampedNorm} from './damped'
import {dualStep, dualValue, lossValue, slack, stepGain} from './losses'
import {awake, gatherAwake, order} from './order'
import {addRow, dot, fetchRows, rowAt, rowCount, shrunkDot} from './rows'
import {addAt, at} from './vectors'

/**
 * One SDCA step for each row in order[from, to), on the block's view v of the weights:
 * δ = dualStep at margin y·v·x with q = stiffness·‖x‖², then α += δ and v += sigma·δ·y·x; or their damped forms.
 * The margin sees each weight `shrinkage` nearer to zero, and no further.
 * A row whose α rests at a bound with more than `restSlack` is put to sleep. Rows are fetched `ahead` at a time.
 *
 * Figures: the gain in Σ dualValue; the sum of squared violations; their number.
 */
export function ascend(
  loss: i32,
  v: usize,
  alphas: usize,
  from: u32,
  to: u32,
  sigma: f64,
  stiffness: f64,
  shrinkage: f64,
  restSlack: f64,
  ahead: u32,
  figures: usize,
): void {
  let gain: f64 = 0
  let violation: f64 = 0
  let violators: f64 = 0
  let fetchedTo = ahead > 0 ? from : to
  for (let k = from; k < to; k++) {
    if (k == fetchedTo) {
      fetchedTo = min(to, k + ahead)
      fetchRows(order + (k << 2), fetchedTo - k)
    }
    const i = load<u32>(order + (k << 2))
    const row = rowAt(i)
    const alpha = load<f64>(alphas + (i << 3))
    const c = abs(row.cost)
    if (c == 0) continue
    const y = copysign<f64>(1, row.cost)
    const m = y * (shrinkage > 0 ? shrunkDot(row, v, shrinkage) : dot(row, v))
    const room = slack(loss, alpha, c, m)
    if (room >= 0) {
      store<u8>(awake + i, room <= restSlack)
      continue
    }
    const next = dualStep(loss, alpha, c, m, stiffness * (dampedCount > 0 ? dampedNorm(row, i) : row.norm))
    store<f64>(alphas + (i << 3), next)
    if (dampedCount > 0) addDamped(row, v, sigma * y * (next - alpha))
    else addRow(row, v, sigma * y * (next - alpha))
    gain += stepGain
    violation += room * room
    violators++
  }
  addAt(figures, 0, gain)
  addAt(figures, 1, violation)
  addAt(figures, 2, violators)
}

/**
 * Scores `run` rows in every `period`, starting at `first`, with the weights w.
 *
 * Figures: Σ c·loss; Σ dualValue; and the rows' shares of the gap, c·loss(m) − dualValue + α·m ≥ 0, summed over
 * those awake and those asleep. With a `restSlack` of 0 or more, exactly the rows within it are awake afterwards.
 */
export function survey(
  loss: i32,
  w: usize,
  alphas: usize,
  first: u32,
  run: u32,
  period: u32,
  restSlack: f64,
  figures: usize,
): void {
  let primal: f64 = 0
  let dual: f64 = 0
  let gapAwake: f64 = 0
  let gapAsleep: f64 = 0
  for (let start = first; start < rowCount; start += period) {
    for (let i = start, end = min(rowCount, start + run); i < end; i++) {
      const row = rowAt(i)
      const c = abs(row.cost)
      if (c == 0) continue
      const alpha = load<f64>(alphas + (i << 3))
      const m = copysign<f64>(1, row.cost) * dot(row, w)
      const rowPrimal = c * lossValue(loss, m)
      const rowDual = dualValue(loss, alpha, c)
      const gap = rowPrimal - rowDual + alpha * m
      const isAwake = f64(load<u8>(awake + i))
      primal += rowPrimal
      dual += rowDual
      gapAwake += isAwake * gap
      gapAsleep += (1 - isAwake) * gap
      if (restSlack >= 0) store<u8>(awake + i, slack(loss, alpha, c, m) <= restSlack)
    }
  }
  if (restSlack >= 0) gatherAwake()
  addAt(figures, 0, primal)
  addAt(figures, 1, dual)
  addAt(figures, 2, gapAwake)
  addAt(figures, 3, gapAsleep)
}

/** w += Σ α·y·x */
export function addDuals(alphas: usize, w: usize): void {
  for (let i: u32 = 0; i < rowCount; i++) if (at(alphas, i) != 0) addRow(rowAt(i), w, copysign(at(alphas, i), rowAt(i).cost))
}
