// A truncated Newton method for P(w) = R(w) + L(w). Its steps do not grow with the number of blocks, and with a dense
// preconditioner they do not depend on the sizes, offsets and correlations of the columns.
//
// A round smooths the loss (smoothing.ts), minimises a quadratic model of P (quadratic-model.ts) with a ridge (ridge.ts), and
// proves the gap if that may be within the tolerance (bounds.ts).
import type {Dataset} from '../../dataset/dataset.js'
import type {Vector} from '../../dataset/heap.js'
import {columnSquares, totalOf} from '../../dataset/shape.js'
import {LOSS_DEFINITIONS} from '../../model/losses.js'
import type {Loss} from '../../model/model.js'
import {penaltyOf, type Regulariser} from '../duality.js'
import {
  shareDone,
  type Solution,
  type Solver,
  type Start,
  type Status,
  type StoppingRule,
  usualBudget,
  workOf,
} from '../solver.js'
import {Bounds} from './bounds.js'
import {isSmall, passCost} from './costs.js'
import {centreOverVectors, subtractMedians} from './joint-weights.js'
import {LossTerm} from './loss-term.js'
import {QuadraticModel} from './quadratic-model.js'
import {Ridge} from './ridge.js'
import {Smoothing} from './smoothing.js'

export interface NewtonSettings extends StoppingRule {
  loss: Loss
}

/** By how much a step should reduce the gradient: while the gap is wide, after that, and on a small L1 problem. */
const ACCURACY = {far: 0.3, near: 0.1, small: 1e-3}
/** The smoothing is fine enough when it takes up less than this share of the tolerance. */
const SMOOTHING_SHARE = 0.7
/** A step that gains less than this share of the tolerance is solved accurately enough to prove the gap. */
const LAST_GAIN = 0.03
/** A step that gains less than this share of P has nearly reached the limit of rounding. */
const FLAT = 1e-9
const MOST_ROUNDS = 3000
/** Rounds in a row that improve neither bound, after which only rounding is left. */
const MOST_IDLE_ROUNDS = {smooth: 8, kinked: 30}
/** Dense products may be in float32 for a tolerance of this or more, where a pass takes this many nanoseconds. */
const SINGLE = {tolerance: 1e-5, passCost: 2e7}

export async function startNewton(data: Dataset, settings: NewtonSettings, start: Start): Promise<Solver> {
  const costs = await totalOf(data, 'sumCosts')
  return new Newton(data, settings, start, {squares: await columnSquares(data), meanCost: costs / data.rows})
}

class Newton implements Solver {
  private readonly progress = {
    rounds: 0,
    work: 0,
    /** Whether the rows' scores are those of the weights. A checkpoint of version 1 has only the weights. */
    scored: false,
    /** The latest gap, or an estimate of it. */
    gap: 1,
    idle: 0,
    single: false,
  }
  readonly savedState: object[][]
  private readonly regulariser: Regulariser
  private readonly kinked: boolean
  private readonly loss: LossTerm
  private readonly smoothing: Smoothing
  private readonly ridge = new Ridge()
  private readonly model: QuadraticModel
  private readonly bounds: Bounds
  private readonly w: Vector

  constructor(
    private readonly data: Dataset,
    private readonly settings: NewtonSettings,
    start: Start,
    {squares, meanCost}: {squares: Float64Array; meanCost: number},
  ) {
    const {vectors, regulariser, weights, warmStart, leastSize} = start
    const {rows, entries, dimension} = data
    const shape = {rows, entries, dimension, vectors}
    const definition = LOSS_DEFINITIONS[settings.loss]
    this.regulariser = regulariser
    this.kinked = !definition.smooth
    this.loss = new LossTerm(data, shape, this.kinked, start)
    this.smoothing = new Smoothing(this.loss, definition, meanCost)
    this.model = new QuadraticModel(data, this.loss, start, this.kinked, squares)
    this.bounds = new Bounds(
      data,
      this.loss,
      regulariser,
      {squares, leastSize: leastSize ?? 0, hasMargin: definition.margin > 0},
      settings.tolerance,
    )
    this.savedState = [[this.progress, this.smoothing.state, this.ridge.state, this.model.state], [this.bounds.state]]
    this.w = data.heap.state(`newton${warmStart?.name ?? ''}`, this.loss.size, warmStart !== undefined)
    if (weights) this.w.values.set(weights)
    centreOverVectors(this.w.values.subarray(0, this.model.direction.centred), vectors)
    this.progress.single = settings.tolerance >= SINGLE.tolerance && passCost(shape) > SINGLE.passCost
  }

  async round(): Promise<Status> {
    const {progress, loss, data} = this
    const {tolerance, iterations} = this.settings
    const mostIdle = MOST_IDLE_ROUNDS[this.kinked ? 'kinked' : 'smooth']
    if (progress.idle < mostIdle) await this.step()
    if (progress.idle >= mostIdle / 4) progress.single = false
    progress.work += (loss.passes + 1) * workOf(data, data.rows)
    loss.passes = 0
    const {gap} = progress
    const rounds = ++progress.rounds
    const spent =
      iterations === undefined ? Math.max(rounds / MOST_ROUNDS, progress.work / (4 * usualBudget(data))) : rounds / iterations
    const runsAll = tolerance === 0 && iterations !== undefined
    const done = spent >= 1 || (!runsAll && (this.bounds.isProved || Number.isNaN(gap) || progress.idle >= mostIdle))
    return {done, rounds, gap, fraction: Math.max(spent, shareDone(gap, tolerance))}
  }

  async finish(): Promise<Solution> {
    const {progress, bounds} = this
    if (!bounds.isProved) {
      await bounds.findPrimal(this.w.values)
      await this.smoothing.findDualsAsItIs()
      await bounds.findDual(this.w.values, Math.abs(bounds.state.primal))
    }
    const {primal, factor = 1} = bounds.state
    const weights = this.w.values.map((weight) => weight * factor)
    return {weights, rounds: progress.rounds, objective: primal, gap: bounds.gap, converged: bounds.isProved}
  }

  private async step(): Promise<void> {
    const {progress, model, bounds, w} = this
    const {l1, l2} = this.regulariser
    const {tolerance} = this.settings
    this.scoreRows()
    const smoothed = await this.smoothing.findDuals()
    const {rowGap, predicts} = smoothed
    const size = Math.max(bounds.leastSize, Math.abs(penaltyOf(this.regulariser, w.values) + smoothed.loss))
    const allowed = tolerance * size
    const isNear = rowGap <= SMOOTHING_SHARE * allowed && !predicts

    await model.build(w, this.ridge.state, progress.rounds)
    const lastGain = isNear && l1 === 0 ? LAST_GAIN * allowed : 0
    const gain = await model.minimise(w, {accuracy: this.accuracy, lastGain, residual: 0.3 * allowed * l2})
    const t = await model.searchLine(w, predicts)

    // The gap costs a pass and a half, so it is found only when it may be within the tolerance.
    const isFlat = gain <= FLAT * size && !predicts
    const isAccurate = l1 > 0 || gain <= LAST_GAIN * allowed || model.direction.error <= allowed * l2
    const mayBeDone = isFlat || (isNear && gain <= 4 * allowed && isAccurate && (!this.kinked || t > 0.5))
    let dualRose = false
    if (mayBeDone) dualRose = await bounds.findBoth(w, model.direction.step, size, () => this.move(t))
    else this.move(t)

    const estimate = Math.min(1, Math.max(tolerance, (gain + rowGap) / (size + rowGap) || 0))
    progress.gap = isFlat || bounds.isProved ? bounds.gap : Number.isFinite(size) ? estimate : NaN
    progress.idle = dualRose || (gain > 1e-13 * size && t > 0) ? 0 : progress.idle + 1
    if (gain <= (FLAT / 10) * size && isNear && l1 === 0) this.ridge.raiseLeast()
    this.ridge.review(t)
    this.smoothing.review(smoothed, {gain, size, isStuck: isFlat || t === 0, isNear})
  }

  private get accuracy(): number {
    if (this.regulariser.l1 > 0 && isSmall(this.loss.shape)) return ACCURACY.small
    return this.progress.gap > 0.05 ? ACCURACY.far : ACCURACY.near
  }

  /** Brings the rows' scores up to date, and settles the part of the weights that they do not depend on. */
  private scoreRows(): void {
    const {progress, loss, regulariser} = this
    const {vectors} = loss.shape
    loss.setPrecision(progress.single)
    if (!progress.scored) loss.score(this.w.values, 'scores')
    progress.scored = true
    if (regulariser.l2 === 0 && vectors > 1) subtractMedians(this.w.values.subarray(regulariser.firstPenalised), vectors)
  }

  private move(t: number): void {
    const {step} = this.model.direction
    const w = this.w.values
    for (let j = 0; j < w.length; j++) w[j] += t * step[j]
    this.loss.move(t)
    this.bounds.state.factor = undefined
  }
}
