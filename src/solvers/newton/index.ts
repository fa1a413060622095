// A truncated Newton method for P(w) = R(w) + L(w), with a smooth loss L. Its steps do not grow with the number of blocks.
//
// Under R = ‖w‖₁ a round keeps each weight on one side of zero, where P is smooth, and a weight that would cross becomes
// exactly 0 (Byrd, Chin, Nocedal and Oztoprak 2016). The Hessian may then be singular, so it is damped.
//
// The duality gap is taken at the dual point α = −L′(scores), for which Σ αᵢ yᵢ xᵢ = −∇L:
//   l2   P − D = ½‖w + ∇L‖²
//   l1   D = Σ dualValue(s·αᵢ), with the s ≤ 1 that makes ‖s·∇L‖∞ ≤ 1
// A bias without a penalty also needs Σ αᵢ yᵢ = 0, which holds since that bias is always set to its best value.
import type {Dataset} from '../../dataset/dataset.js'
import type {Vector} from '../../dataset/heap.js'
import type {Loss, Penalty} from '../../model/model.js'
import {penaltyOf, shareDone, type Solution, type Solver, type Standing, type Start, usualBudget, workOf} from '../solver.js'
import {Direction} from './direction.js'
import {SmoothLoss} from './smooth-loss.js'

export interface NewtonSettings {
  loss: Loss
  penalty: Penalty
  /** The relative gap to stop at. */
  tolerance: number
  /** Without it, rounds go on until a budget of work is spent. */
  iterations?: number
  /** Leave the weight of the constant feature out of the penalty. */
  freeBias?: boolean
}

/** A step must gain this share of what its slope promises, give or take rounding. */
const ARMIJO = {share: 1e-4, rounding: 1e-14, halvings: 30}
/** By how much a step should shrink the gradient, while the gap is wide and after. */
const ACCURACY = {far: 0.3, near: 0.1}
/** The L1 ridge, as a share of the Hessian's diagonal. */
const DAMPING = {first: 0.1, least: 1e-10, most: 1e6, factor: 4}
/** Rounds in a row that lower neither P nor the gap, after which only rounding is left. */
const MOST_IDLE_ROUNDS = 5

export class Newton implements Solver {
  private readonly memo = {rounds: 0, work: 0, primal: 0, gap: 1, leastGap: Infinity, idle: 0, damping: DAMPING.first}
  readonly memos = [this.memo]
  private readonly loss: SmoothLoss
  private readonly direction: Direction
  private readonly w: Vector
  private readonly trial: Float64Array
  /** The weights before this one have no penalty. */
  private readonly firstPenalised: number

  /** More than one weight vector means softmax. */
  constructor(
    private readonly data: Dataset,
    private readonly settings: NewtonSettings,
    vectors: number,
    start: Start,
  ) {
    this.loss = new SmoothLoss(data, vectors)
    this.direction = new Direction(this.loss)
    this.trial = new Float64Array(this.loss.size)
    this.firstPenalised = settings.freeBias ? 1 : 0
    this.w = data.heap.state(`newton${start.warmth?.name ?? ''}`, this.loss.size, start.warmth !== undefined)
    if (start.weights) this.w.values.set(start.weights)
  }

  async round(): Promise<Standing> {
    const {memo, loss, data} = this
    const {tolerance, iterations} = this.settings
    if (memo.rounds === 0) await this.moveTo(this.w.values, await this.evaluate(this.w.values))
    const before = memo.primal
    // Zero weights can be within the tolerance when C is small, and yet tell no class from another.
    const settled = memo.rounds === 0 && memo.gap <= tolerance && this.w.values.subarray(this.firstPenalised).some(Boolean)
    if (!settled && memo.gap > 0 && memo.idle < MOST_IDLE_ROUNDS) {
      this.frame()
      await this.direction.find(this.w.values, memo.gap > 0.05 ? ACCURACY.far : ACCURACY.near)
      this.adjustDamping(await this.search())
    }
    memo.idle = memo.primal < before * (1 - ARMIJO.rounding) || memo.gap < 0.9 * memo.leastGap ? 0 : memo.idle + 1
    memo.leastGap = Math.min(memo.leastGap, memo.gap)
    memo.work += loss.passes * workOf(data, data.rows)
    loss.passes = 0
    const {gap} = memo
    const rounds = ++memo.rounds
    const spent = iterations === undefined ? memo.work / (4 * usualBudget(data)) : rounds / iterations
    const runsAll = tolerance === 0 && iterations !== undefined
    const done = spent >= 1 || (!runsAll && (!(gap > tolerance) || memo.idle >= MOST_IDLE_ROUNDS))
    return {done, rounds, gap, fraction: Math.max(spent, shareDone(gap, tolerance))}
  }

  finish(): Promise<Solution> {
    const {rounds, primal, gap} = this.memo
    return Promise.resolve({
      weights: this.w.values.slice(),
      rounds,
      objective: primal,
      gap,
      converged: gap <= this.settings.tolerance,
    })
  }

  /** P(w). A free bias is first set to its best value. */
  private async evaluate(w: Float64Array): Promise<number> {
    let loss = await this.loss.evaluate(w)
    if (this.settings.freeBias) {
      const centred = await this.loss.centre()
      w[0] += centred.shift / this.data.bias
      loss = centred.loss
    }
    return loss + penaltyOf(this.settings.penalty, w.subarray(this.firstPenalised))
  }

  /** Takes up the weights that were evaluated last, and finds their gap. */
  private async moveTo(w: Float64Array, primal: number): Promise<void> {
    this.w.values.set(w)
    await this.loss.differentiate()
    const {gradient} = this.loss
    let gap = 0
    if (this.settings.penalty === 'l1') {
      let greatest = 1
      for (let j = this.firstPenalised; j < w.length; j++) greatest = Math.max(greatest, Math.abs(gradient[j]))
      gap = primal - (await this.loss.sumDuals(1 / greatest))
    } else {
      for (let j = this.firstPenalised; j < w.length; j++) gap += (w[j] + gradient[j]) ** 2 / 2
    }
    this.memo.primal = primal
    this.memo.gap = primal === 0 ? 0 : Math.max(0, gap / primal)
  }

  /** Tells the direction what P looks like from here. */
  private frame(): void {
    const {gradient, ridge, sides, free} = this.direction
    const {gradient: slopes, diagonal} = this.loss
    const {damping} = this.memo
    const w = this.w.values
    const isL1 = this.settings.penalty === 'l1'
    for (let j = 0; j < w.length; j++) {
      if (j < this.firstPenalised || !isL1) {
        ridge[j] = Number(j >= this.firstPenalised)
        gradient[j] = slopes[j] + ridge[j] * w[j]
        free[j] = 1
      } else {
        sides[j] = Math.sign(w[j] || -slopes[j])
        free[j] = Number(w[j] !== 0 || Math.abs(slopes[j]) > 1)
        gradient[j] = free[j] ? slopes[j] + sides[j] : 0
        // Where the loss is flat, this takes a weight straight to zero.
        ridge[j] = diagonal[j] > 0 || w[j] === 0 ? damping * diagonal[j] : 1 / Math.abs(w[j])
      }
    }
  }

  /** Halves the step until it lowers P enough, moves there, and gives the halvings; Infinity if it stays. */
  private async search(): Promise<number> {
    const {trial, memo} = this
    const {step, sides, gradient} = this.direction
    for (let halvings = 0; halvings < ARMIJO.halvings; halvings++) {
      const w = this.w.values
      let slope = 0
      for (let j = 0; j < w.length; j++) {
        const next = w[j] + step[j] / 2 ** halvings
        trial[j] = sides[j] * next < 0 ? 0 : next
        slope += gradient[j] * (trial[j] - w[j])
      }
      const primal = await this.evaluate(trial)
      if (primal > memo.primal * (1 + ARMIJO.rounding) + ARMIJO.share * Math.min(0, slope) || Number.isNaN(primal)) continue
      await this.moveTo(trial, primal)
      return halvings
    }
    return Infinity
  }

  private adjustDamping(halvings: number): void {
    const change = halvings === 0 ? 1 / DAMPING.factor : DAMPING.factor ** Math.min(halvings, 5)
    this.memo.damping = Math.max(DAMPING.least, Math.min(DAMPING.most, this.memo.damping * change))
  }
}
