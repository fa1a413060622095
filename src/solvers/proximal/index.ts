// Accelerated proximal SDCA (Shalev-Shwartz and Zhang 2014) for a smooth loss and R(w) = l1·‖w‖₁ + l2·½‖w‖².
//
// A round adds (1/t − l2)·½‖w − z‖² to P. The dual of that problem is smooth, and its weights are the soft threshold at
// t·l1 of
//
//   u = (1 − t·l2)·z + t·v,   v = Σ αᵢ yᵢ xᵢ.
//
// So one of CoCoA's passes, run on u, about solves it. Then the centre z moves to the weights, and beyond them by
// momentum. A larger t moves the centre faster, but leaves more of each round's problem unsolved, so t is steered to keep
// the two in step. A free bias has no l1 and no l2, and a few unscaled columns have a smaller t (large-weights.ts).
// The gap is that of P itself (duality.ts).
import type {Dataset} from '../../dataset/dataset.js'
import type {Vector} from '../../dataset/heap.js'
import {withScratch} from '../../dataset/scratch.js'
import {LOSS_DEFINITIONS} from '../../model/losses.js'
import type {Loss} from '../../model/model.js'
import {sum} from '../../util/arrays.js'
import {DualState} from '../cocoa/dual-state.js'
import {sampleParts} from '../cocoa/sample.js'
import {OVER_RELAXATION, SlicedPass} from '../cocoa/sliced-pass.js'
import {penaltyOf, relativeGap} from '../duality.js'
import {findLargeColumns} from '../large-columns.js'
import {LargeWeights} from './large-weights.js'
import {repairedBound} from './repair.js'
import {dualStatus, type Solution, type Solver, type Start, type Status, type StoppingRule, workOf} from '../solver.js'

export interface ProximalSettings extends StoppingRule {
  loss: Loss
  /** Whether to end when the gap stalls. */
  givesUp?: boolean
}

/** More is unstable, since a round solves its problem only roughly. */
const MOMENTUM = 0.6
/** Over-relaxed blocks can keep the weights oscillating, so they take safe steps while the gap has stalled for so many passes. */
const OVER_RELAXED_PASSES = {large: 30, small: 300}
/** A round repeats its pass until it has read this many entries, or made `MOST_PASSES`. */
const roundEntries = ({dimension}: Dataset) => 0.2 * dimension + 300_000
const MOST_PASSES = 12
/** A repair of the dual point costs some rounds, so it waits for `rounds`, and for this multiple of the tolerance. It is tried again whenever the gap has fallen by `retry`. */
const REPAIR = {rounds: 60, first: 20, retry: 0.6}
/** t changes by `factor` when a round's own gap is outside these multiples of its ‖w − z‖²/2t, and grows at most `range` times. */
const STEERING = {least: 2, most: 8, factor: 1.2, range: 1e6}
/** The gap has stalled if a pass per feature, which is what a Newton step may take, has not cut it by a third. */
const PATIENCE = {least: 30, most: 3000}

export async function startProximal(data: Dataset, settings: ProximalSettings, start: Start): Promise<Solver> {
  const [squares, rows] = await data.sum.sumNumbers(
    data.blocks.map((block) => [block.kernel.sumSquaredNorms(), block.sampleWeights?.filter(Boolean).length ?? block.rows]),
    2,
  )
  const {curvature} = LOSS_DEFINITIONS[settings.loss]
  const mayBeLarge = start.vectors === 1 && start.findsLargeColumns
  const found = mayBeLarge ? await findLargeColumns(data, (curvature * squares) / rows) : undefined
  // This t makes c·loss″·t·‖x‖² = 1 for a mean row.
  const t = Math.min(1 / start.regulariser.l2, rows / (curvature * (found ? sum(found.others) : squares) || 1))
  const solver = new Proximal(data, settings, t, start)
  if (found) solver.large = await LargeWeights.create(data, found.large, t, curvature, start)
  if (start.weights) solver.guessDuals()
  if (start.warmStart || start.weights) await solver.recount()
  return solver
}

class Proximal implements Solver {
  private readonly progress
  readonly savedState: object[][]
  /** Its `w` is u. */
  private readonly state: DualState
  private readonly pass: SlicedPass
  private readonly weights: Vector
  private readonly centre: Vector
  /** The results of the kernel `recentre`. */
  private readonly sums: Vector
  large?: LargeWeights

  constructor(
    private readonly data: Dataset,
    private readonly settings: ProximalSettings,
    private readonly firstT: number,
    private readonly start: Start,
  ) {
    const {warmStart} = start
    this.progress = {
      rounds: 0,
      work: 0,
      t: firstT,
      nextT: firstT,
      /** Less than K overshoots on the features that are merged once a pass, and the centre then keeps the error. */
      sigma: data.blockCount,
      shrinkingThreshold: Infinity,
      /** The last gap that counted as progress, and the work done by then. */
      mark: {gap: Infinity, work: 0},
      /** The multiple of the tolerance below which the next check repairs the dual point. */
      repairBelow: REPAIR.first,
      /** The check of the present weights, if there has been one. */
      outcome: undefined as {primal: number; gap: number} | undefined,
    }
    this.savedState = [[this.progress]]
    this.state = new DualState(data, start)
    this.pass = new SlicedPass(this.state, this.progress)
    this.weights = data.heap.state(`weights${warmStart?.name ?? ''}`, this.state.w.length, warmStart !== undefined)
    this.centre = data.heap.state('centre', this.state.w.length)
    this.sums = start.scratch.vector(data.heap, 5)
    if (start.weights) this.weights.values.set(start.weights)
    this.centre.values.set(this.weights.values)
  }

  refresh(): void {
    this.state.refresh()
  }

  async round(): Promise<Status> {
    const {progress, data} = this
    // Passes that are cheap beside the sweeps over the weights are repeated, which lets t grow.
    let [steps, passes] = [0, 0]
    do steps += await this.ascend()
    while (++passes < MOST_PASSES && (steps * data.entries) / data.rows < roundEntries(data))
    progress.work += workOf(data, steps)
    progress.outcome = undefined
    const gap = await this.review(this.recentre())
    if (gap < (2 / 3) * progress.mark.gap) progress.mark = {gap, work: progress.work}
    progress.rounds++
    const patience = Math.max(PATIENCE.least, Math.min(PATIENCE.most, data.dimension))
    const status = dualStatus(data, this.settings, progress, gap)
    return (this.hasStalled(patience) || this.large?.areDependent) && this.settings.givesUp ? {...status, done: true} : status
  }

  async finish(): Promise<Solution> {
    const {primal, gap} = await this.check()
    const converged = gap <= this.settings.tolerance
    return {weights: this.weights.values.slice(), rounds: this.progress.rounds, objective: primal, gap, converged}
  }

  /** Works out u from the alphas, and gives v. Where t is small, the u of many steps has lost the digits of v. */
  async recount(): Promise<Vector> {
    const v = await this.state.sumDuals()
    const {t} = this.progress
    const {l2, firstPenalised} = this.start.regulariser
    this.state.w.combine(1 - t * l2, this.centre, t, v)
    this.state.w.combine(1, this.centre, t, v, firstPenalised)
    this.large?.recount({u: this.state.w.values, centre: this.centre.values}, v.values, t)
    this.state.setViews(this.state.w)
    return v
  }

  /** Sets each α to what the starting weights call for: the slope of its row's loss. */
  guessDuals(): void {
    for (const {block, candidate, alphas, earlier, sums} of this.state.locals) {
      candidate.values.set(this.weights.values)
      block.kernel.scoreRows(candidate, earlier)
      block.kernel.setSmoothing(2, null)
      withScratch((scratch) => block.kernel.findDuals(earlier, alphas, scratch.vector(block, alphas.length), sums))
      sums.values.fill(0)
    }
  }

  /** Whether the gap has made no progress in this many passes' worth of work. */
  private hasStalled(passes: number): boolean {
    const {progress, data} = this
    return progress.work - progress.mark.work > passes * workOf(data, data.rows)
  }

  /** Makes one pass, and gives the number of its steps. */
  private async ascend(): Promise<number> {
    const {pass, data} = this
    pass.seed()
    const counts = pass.shuffle()
    const [visits] = await data.sum.sumNumbers(
      counts.map((count) => [count]),
      1,
    )
    // Small data repeats its passes, and so takes many more of them to make progress.
    const stalled = this.hasStalled(OVER_RELAXED_PASSES[data.entries < roundEntries(data) ? 'small' : 'large'])
    await pass.run(counts, visits, this.progress.t, stalled ? 1 : OVER_RELAXATION)
    return visits
  }

  /** Takes the pass's weights, and moves the centre. Gives the results of the kernel `recentre`. */
  private recentre(): number[] {
    const {progress, pass, data, weights, centre, sums} = this
    const u = this.state.w
    const {l1, l2, firstPenalised} = this.start.regulariser
    const momentum = Math.min(MOMENTUM, progress.rounds / (progress.rounds + 3))
    const move = (source: Vector, from: number, to: number) =>
      data.heap.kernel.recentre(source.part(from), u.part(from), weights.part(from), centre.part(from), to - from, sums)
    const moveAll = () => {
      data.heap.kernel.setRecentring(progress.t, progress.nextT, 0, 0, 0)
      move(pass.mean, 0, firstPenalised)
      sums.values.fill(0)
      data.heap.kernel.setRecentring(progress.t, progress.nextT, momentum, l1, l2)
      move(pass.mean, firstPenalised, pass.frequent)
      move(u, pass.frequent, u.length)
    }
    if (this.large) {
      const vectors = {u: u.values, latest: pass.mean.values, weights: weights.values, centre: centre.values}
      const penalty = this.large.recentre(vectors, progress.t, progress.nextT, moveAll)
      // A check projects α so that their w·v is their penalty.
      for (const k of [0, 1]) sums.values[k] += penalty
    } else moveAll()
    progress.t = progress.nextT
    this.state.setViews(u)
    return [...sums.values]
  }

  /** The relative gap. It is estimated from a sample of the rows, unless that says that it is met or due to shrunk rows. */
  private async review([penalty, along, moved, greatest, excess]: number[]): Promise<number> {
    const parts = sampleParts(this.data.rows)
    const sample = await this.state.score(this.weights, this.progress.rounds % parts, parts, -1)
    const [losses, , gapActive, gapShrunk] = sample.map((sum) => sum * parts)
    this.steer((2 * this.progress.t * gapActive) / moved)
    const {l1, l2} = this.start.regulariser
    const conjugate = Math.min((-along * l1) / Math.max(l1, greatest), l2 > 0 ? excess / (2 * l2) - along : Infinity)
    const estimate = (gapActive + gapShrunk + penalty + conjugate) / (penalty + losses)
    const {progress} = this
    const mayRepair =
      progress.rounds >= REPAIR.rounds && estimate <= progress.repairBelow * this.settings.tolerance && this.start.vectors === 1
    const reactivates = gapShrunk > Math.max(gapActive, moved / (2 * progress.t))
    if (estimate > this.settings.tolerance && !mayRepair && !reactivates) return estimate
    if (mayRepair) progress.repairBelow = (REPAIR.retry * estimate) / this.settings.tolerance
    return (await this.check(mayRepair)).gap
  }

  private steer(unsolved: number): void {
    const {progress, firstT} = this
    if (unsolved < STEERING.least)
      progress.nextT = Math.min(STEERING.range * firstT, 1 / this.start.regulariser.l2, progress.t * STEERING.factor)
    // More blocks take shorter steps, and so need easier rounds.
    if (unsolved > STEERING.most)
      progress.nextT = Math.max(firstT / Math.sqrt(this.data.blockCount), progress.t / STEERING.factor)
  }

  /** The objective and its gap, over all rows. The rows that may move become active. */
  private async check(repairs = false): Promise<{primal: number; gap: number}> {
    const {progress, weights, data} = this
    if (progress.outcome) return progress.outcome
    const v = await this.recount()
    const projection = this.large?.projectionFor(weights.values, v.values)
    let dual = await this.state.dualBound(v, projection)
    const [losses] = await this.state.score(weights, 0, 1, progress.shrinkingThreshold)
    const primal = penaltyOf(this.start.regulariser, weights.values) + losses
    const {tolerance} = this.settings
    if (repairs && relativeGap(primal, dual) > tolerance)
      dual = Math.max(
        dual,
        await withScratch((scratch) => repairedBound(this.state, scratch, tolerance / 2, primal * (1 - tolerance), projection)),
      )
    progress.work += workOf(data, data.rows)
    return (progress.outcome = {primal, gap: relativeGap(primal, dual)})
  }
}
