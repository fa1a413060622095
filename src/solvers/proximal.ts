// Accelerated proximal SDCA (Shalev-Shwartz and Zhang 2014) for P(w) = ‖w‖₁ + Σ cᵢ·loss(yᵢ w·xᵢ), with a smooth loss.
//
// A round adds ‖w − z‖²/2t to P. The dual of that problem is smooth, and its weights are
//
//   w = shrink(u, t),   u = z + t·v,   v = Σ αᵢ yᵢ xᵢ,
//
// where shrink moves each weight t nearer to zero, and no further. So one of CoCoA's passes, run on u, about solves it.
// Then the centre z moves to the weights, and beyond them by momentum. A larger t moves the centre faster, but leaves
// more of each round's problem unsolved, so t is steered to keep the two in step.
//
// The gap is that of P itself: D = Σ dualValue(s·αᵢ), with the s ≤ 1 that makes ‖s·v‖∞ ≤ 1.
import type {Dataset} from '../dataset/dataset.js'
import type {Vector} from '../dataset/heap.js'
import type {Loss} from '../model/model.js'
import {DualState} from './cocoa/dual-state.js'
import {sampleParts} from './cocoa/sample.js'
import {SlicedPass} from './cocoa/sliced-pass.js'
import {
  CURVATURES,
  penaltyOf,
  shareDone,
  type Solution,
  type Solver,
  type Standing,
  type Start,
  usualBudget,
  workOf,
} from './solver.js'

export interface ProximalSettings {
  loss: Loss
  /** The relative gap to stop at. */
  tolerance: number
  /** Without it, rounds go on until a budget of work is spent. */
  iterations?: number
  /** Whether to end when the gap stalls. */
  givesUp?: boolean
}

/** More upsets rounds that solve their problem so roughly. */
const MOST_MOMENTUM = 0.6
/** t changes by `factor` when a round's own gap is outside these multiples of its ‖w − z‖²/2t, and grows at most `range` times. */
const STEERING = {least: 2, most: 8, factor: 1.2, range: 1e4}
/** The gap has stalled if a pass per feature, which is what a Newton step may take, has not cut it by a third. */
const PATIENCE = {least: 30, most: 250}

export async function startProximal(data: Dataset, settings: ProximalSettings, {warmth}: Start): Promise<Solver> {
  const [squares, rows] = await data.sum.sumFigures(
    data.blocks.map((block) => [block.kernel.sumSquares(), block.masses?.filter(Boolean).length ?? block.rows]),
    2,
  )
  // This t makes c·loss″·t·‖x‖² = 1 for a mean row.
  const solver = new Proximal(data, settings, rows / (CURVATURES[settings.loss] * squares || 1), warmth)
  if (warmth) await solver.recount()
  return solver
}

class Proximal implements Solver {
  private readonly memo
  readonly memos: object[]
  /** Its `w` is u. */
  private readonly state: DualState
  private readonly pass: SlicedPass
  private readonly weights: Vector
  private readonly centre: Vector

  constructor(
    private readonly data: Dataset,
    private readonly settings: ProximalSettings,
    private readonly firstT: number,
    warmth: Start['warmth'],
  ) {
    this.memo = {
      rounds: 0,
      work: 0,
      t: firstT,
      nextT: firstT,
      /** Less than K overshoots on the features that are merged once a pass, and the centre then keeps the error. */
      sigma: data.blockCount,
      restSlack: Infinity,
      /** The last gap that counted as progress, and the work done by then. */
      mark: {gap: Infinity, work: 0},
      /** The check of the present weights, if there has been one. */
      outcome: undefined as {primal: number; gap: number} | undefined,
    }
    this.memos = [this.memo]
    this.state = new DualState(data, settings.loss, warmth)
    this.pass = new SlicedPass(this.state, this.memo)
    this.weights = data.heap.state(`weights${warmth?.name ?? ''}`, data.dimension, warmth !== undefined)
    this.centre = data.heap.state('centre', data.dimension)
    this.centre.values.set(this.weights.values)
  }

  refresh(): void {
    this.state.refresh()
  }

  async round(): Promise<Standing> {
    const {memo, data} = this
    const {tolerance, iterations, givesUp = false} = this.settings
    const steps = await this.ascend()
    memo.work += workOf(data, steps)
    memo.outcome = undefined
    const gap = await this.review(this.recentre())
    if (gap < (2 / 3) * memo.mark.gap) memo.mark = {gap, work: memo.work}
    const rounds = ++memo.rounds
    const spent = iterations === undefined ? memo.work / (usualBudget(data) * Math.sqrt(data.blockCount)) : rounds / iterations
    const patience = Math.max(PATIENCE.least, Math.min(PATIENCE.most, data.dimension))
    const stalled = givesUp && memo.work - memo.mark.work > patience * workOf(data, data.rows)
    const settled = (tolerance > 0 && gap <= tolerance) || Number.isNaN(gap)
    return {done: settled || stalled || spent >= 1, rounds, gap, fraction: Math.max(spent, shareDone(gap, tolerance))}
  }

  async finish(): Promise<Solution> {
    const {primal, gap} = await this.check()
    const converged = gap <= this.settings.tolerance
    return {weights: this.weights.values.slice(), rounds: this.memo.rounds, objective: primal, gap, converged}
  }

  /** Works out u from the alphas, and gives v. Where t is small, the u of many steps has lost the digits of v. */
  async recount(): Promise<Float64Array> {
    const v = await this.state.sumDuals()
    this.state.w.combine(1, this.centre, this.memo.t, v)
    this.state.show(this.state.w)
    return v.values
  }

  /** Makes one pass, and gives the number of its steps. */
  private async ascend(): Promise<number> {
    const {pass, data} = this
    pass.seed()
    const counts = pass.shuffle()
    const [visits] = await data.sum.sumFigures(
      counts.map((count) => [count]),
      1,
    )
    await pass.run(counts, visits, this.memo.t)
    return visits
  }

  /** Takes the pass's weights, and moves the centre. Gives the figures of the kernel `recentre`. */
  private recentre(): number[] {
    const {memo, pass, data, weights, centre} = this
    const u = this.state.w
    const figures = data.heap.vector('figures', 4)
    const momentum = Math.min(MOST_MOMENTUM, memo.rounds / (memo.rounds + 3))
    const move = (source: Vector, from: number, to: number) =>
      data.heap.kernel.recentre(
        source.address,
        u.address,
        weights.address,
        centre.address,
        from,
        to,
        memo.t,
        memo.nextT,
        momentum,
        figures.address,
      )
    move(pass.mean, 0, pass.hot)
    move(u, pass.hot, u.length)
    memo.t = memo.nextT
    this.state.show(u)
    return [...figures.values]
  }

  /** The relative gap. It is estimated from a sample of the rows, unless that says that it is met or due to sleepers. */
  private async review([size, along, moved, greatest]: number[]): Promise<number> {
    const parts = sampleParts(this.data.rows)
    const sample = await this.state.score(this.weights, this.memo.rounds % parts, parts, -1)
    const [losses, , gapAwake, gapAsleep] = sample.map((sum) => sum * parts)
    this.steer((2 * this.memo.t * gapAwake) / moved)
    const estimate = (gapAwake + gapAsleep + size - along / Math.max(1, greatest)) / (size + losses)
    return estimate > this.settings.tolerance && gapAsleep <= gapAwake ? estimate : (await this.check()).gap
  }

  private steer(unsolved: number): void {
    const {memo, firstT} = this
    if (unsolved < STEERING.least) memo.nextT = Math.min(STEERING.range * firstT, memo.t * STEERING.factor)
    // More blocks take shorter steps, and so need easier rounds.
    if (unsolved > STEERING.most) memo.nextT = Math.max(firstT / Math.sqrt(this.data.blockCount), memo.t / STEERING.factor)
  }

  /** The objective and its gap, over all rows. It wakes the rows that may move. */
  private async check(): Promise<{primal: number; gap: number}> {
    const {memo, weights, data} = this
    if (memo.outcome) return memo.outcome
    const v = await this.recount()
    let greatest = 1
    for (let j = 0; j < v.length; j++) greatest = Math.max(greatest, Math.abs(v[j]))
    const [losses, dual] = await this.state.score(weights, 0, 1, memo.restSlack, 1 / greatest)
    const primal = penaltyOf('l1', weights.values) + losses
    memo.work += workOf(data, data.rows)
    return (memo.outcome = {primal, gap: primal === 0 ? 0 : Math.max(0, 1 - dual / primal)})
  }
}
