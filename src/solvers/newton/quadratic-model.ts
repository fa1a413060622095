// The quadratic model of P at the present weights, and the step that it gives.
//
// Under an L1 penalty a round keeps each weight's sign, so that P is smooth, and a weight that would cross zero becomes
// exactly 0 (Byrd, Chin, Nocedal and Oztoprak 2016).
import type {Dataset} from '../../dataset/dataset.js'
import type {Vector} from '../../dataset/heap.js'
import type {Regulariser} from '../duality.js'
import type {Start} from '../solver.js'
import {NEGLIGIBLE_NS, passCost} from './costs.js'
import {type Aim, Direction} from './direction.js'
import {fixOnePerColumn} from './joint-weights.js'
import {searchLine} from './line-search.js'
import type {LossTerm} from './loss-term.js'
import {Preconditioner} from './preconditioner.js'
import type {Ridge} from './ridge.js'

/** The rows' leverages are estimated in each of this many first rounds, and then once in as many. */
const LEVERAGE_ROUNDS = 4

export class QuadraticModel {
  /** Checkpoints save this: the cost of the conjugate gradients since the preconditioner was computed. */
  readonly state = {staleCost: Infinity}
  readonly direction: Direction
  private readonly preconditioner: Preconditioner
  private readonly regulariser: Regulariser

  /** `squares` has Σ cᵢ xᵢⱼ² for each column. */
  constructor(
    data: Dataset,
    private readonly loss: LossTerm,
    {vectors, regulariser, scratch}: Start,
    private readonly kinked: boolean,
    private readonly squares: Float64Array,
  ) {
    this.regulariser = regulariser
    this.preconditioner = new Preconditioner(data, loss, scratch)
    const centred = vectors === 1 ? 0 : regulariser.l1 > 0 ? regulariser.firstPenalised : loss.size
    this.direction = new Direction(loss, this.preconditioner, centred)
  }

  /** Sets up the quadratic model of P at the present weights, and its preconditioner if the last one is out of date. */
  async build(weights: Vector, shares: Ridge['state'], rounds: number): Promise<void> {
    const {state, loss, preconditioner} = this
    const {gradient, ridge, diagonal, signs, free} = this.direction
    const {l1, l2, firstPenalised, biasSlope = 0} = this.regulariser
    const {vectors} = loss.shape
    const renews = l1 > 0 || (this.kinked && vectors === 1) || state.staleCost + NEGLIGIBLE_NS >= preconditioner.cost
    await loss.sumDuals(gradient)
    if (renews) await loss.findDiagonal(diagonal)
    const w = weights.values
    let isZero = true
    for (let j = 0; j < w.length; j++) {
      const penalised = j >= firstPenalised
      const v = gradient[j]
      isZero &&= w[j] === 0
      free[j] = 1
      gradient[j] = (penalised ? l2 * w[j] : biasSlope) - v
      ridge[j] = (penalised ? l2 : 0) + (renews ? shares.leastRidge * diagonal[j] : 0)
      if (penalised && l1 > 0) {
        signs[j] = Math.sign(w[j] || v)
        free[j] = Number(w[j] !== 0 || Math.abs(v) > l1)
        gradient[j] = free[j] ? gradient[j] + l1 * signs[j] : 0
        // Where the loss is flat, this takes a weight straight to zero.
        ridge[j] += diagonal[j] > 0 || w[j] === 0 ? shares.damping * diagonal[j] : l1 / Math.abs(w[j])
      }
      // With no curvature at all, the line search finds the length of the step.
      if (renews && ridge[j] === 0) ridge[j] = 1e-6 * this.squares[Math.floor(j / vectors)] || 1
    }
    if (!renews) return
    if (l2 === 0 && vectors > 1) fixOnePerColumn(w, free, gradient, firstPenalised, vectors)
    const alike = isZero && l1 === 0 && !this.kinked
    const findsLeverages = rounds < LEVERAGE_ROUNDS || rounds % LEVERAGE_ROUNDS === 0
    await preconditioner.factorise(diagonal, ridge, free, {alike, findsLeverages})
    // One factor shared by all classes soon goes out of date.
    state.staleCost = alike && vectors > 1 ? preconditioner.cost / 2 : 0
  }

  /** Finds the step, scores the rows along it, and gives what it gains in the model. */
  async minimise(w: Vector, aim: Omit<Aim, 'refactorises'>): Promise<number> {
    const {direction, loss} = this
    const gain = await direction.find(w.values, {...aim, refactorises: this.preconditioner.cost < NEGLIGIBLE_NS})
    this.state.staleCost += direction.steps * passCost(loss.shape)
    loss.score(direction.step, 'steps')
    return gain
  }

  /** The share of the step to take. The gradient of a predicting step is not that of the smoothed P, so its first slope comes from the rows. */
  async searchLine({values: w}: Vector, predicts: boolean): Promise<number> {
    const {l1, l2, firstPenalised, biasSlope = 0} = this.regulariser
    const {step, gradient, signs} = this.direction
    let [firstSlope, slope, curvature] = [0, biasSlope * step[0], 0]
    for (let j = 0; j < w.length; j++) {
      firstSlope += gradient[j] * step[j]
      if (j < firstPenalised) continue
      slope += (l2 * w[j] + l1 * signs[j]) * step[j]
      curvature += l2 * step[j] * step[j]
    }
    const line = async (t: number) => {
      const along = await this.loss.alongLine(t)
      return [along[0] + slope + t * curvature, along[1] + curvature]
    }
    return searchLine(line, predicts ? (await line(0))[0] : firstSlope, l1 > 0 ? 1 : Infinity, this.kinked ? 0.05 : 0.1)
  }
}
