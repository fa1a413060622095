// The state of CoCoA, and the steps that its schedules are made of.
//
// It maximises the D(α) of duality.ts, and its weights are w(α) = Σ αᵢ yᵢ xᵢ. The objective with λ on the mean
// loss is λ·P, with C = 1/(λn). Each block owns its rows' α, and works on a view of w in which its own changes count
// σ′ times, to allow for those of the others (Jaggi et al. 2014; Ma et al. 2015).

import type {Block} from '../../dataset/block.js'
import type {Dataset} from '../../dataset/dataset.js'
import type {Vector} from '../../dataset/heap.js'
import {balance, dualObjective, type DualPoint} from '../duality.js'
import type {LargeColumns} from '../large-columns.js'
import type {Start} from '../solver.js'
import type {Damping} from './damping.js'
import {SAMPLE_RUN} from './sample.js'

export interface Local {
  block: Block
  view: Vector
  /** The weights that are being checked. */
  candidate: Vector
  alphas: Vector
  /** The alphas at the start of the round. */
  earlier: Vector
  sums: Vector
}

export interface GapTerms {
  primal: number
  /** P − D; from a sample of the rows, an estimate. */
  gap: number
  /** The parts of the gap that are due to the active rows and to the shrunk ones. */
  gapActive: number
  gapShrunk: number
}

/** The v that α is to have in the large columns, as `LargeColumns.project` takes it. */
export interface Projection {
  large: LargeColumns
  aims: number[]
  allowed: number
}

const SUMS = 4
/** What the large columns may add to the gap, as a share of P. */
const NEGLIGIBLE_SHARE = 1e-12
/** With this share of the columns in a row, Crammer-Singer's steps gain from a copy of the weights that is ordered by class. */
const DENSE_SHARE = 0.25

export class DualState {
  readonly locals: Local[]
  /** w(α) as of the last merge, or its damped form. */
  readonly w: Vector
  /** w at the start of the round. */
  readonly start: Vector
  private readonly total: Vector

  constructor(
    readonly data: Dataset,
    readonly problem: Start,
    readonly damping?: Damping,
    readonly isCrammerSinger = false,
  ) {
    const {vectors, warmStart, scratch} = problem
    const size = vectors * data.dimension
    this.w = data.heap.state('w', size)
    this.start = scratch.vector(data.heap, size)
    this.total = scratch.vector(data.heap, size)
    this.locals = data.blocks.map((block) => ({
      block,
      view: scratch.vector(block, size),
      candidate: scratch.vector(block, size),
      alphas: block.state(`alphas${warmStart?.name ?? ''}`, vectors * block.rows, warmStart !== undefined),
      earlier: scratch.vector(block, vectors * block.rows),
      sums: scratch.vector(block, SUMS),
    }))
    const byClass = isCrammerSinger && data.entries >= DENSE_SHARE * data.rows * data.dimension
    for (const {block} of this.locals) {
      block.kernel.useActiveFlags(block.state('awake', Math.ceil(block.rows / 8)))
      block.kernel.activateAll()
      if (vectors > 1) block.kernel.useClassFlags(block.state('shrunk classes', Math.ceil((vectors * block.rows) / 8)))
      block.kernel.useWeightsByClass(byClass ? scratch.vector(block, size) : null, data.dimension)
      if (!damping) block.kernel.setDamping(null, 0, null)
    }
  }

  /** Starts from the alphas of an earlier solve, scaled as C has been. */
  async warmUp(): Promise<void> {
    const {warmStart} = this.problem
    if (!warmStart) return
    for (const {alphas} of this.locals) alphas.combine(warmStart.growth, alphas, 0, alphas)
    this.w.values.set((await this.sumDuals()).values)
    this.damping?.startFrom(this.w.values, warmStart.growth)
    this.setViews(this.w)
  }

  /** Σ αᵢ yᵢ xᵢ, from the rows. */
  sumDuals(): Promise<Vector> {
    return this.sumOver(this.locals.map(({alphas}) => alphas))
  }

  /** Derives the views and the lists of active rows from the saved state. */
  refresh(): void {
    this.damping?.refresh()
    this.setViews(this.w)
    for (const {block} of this.locals) block.kernel.listActive()
  }

  beginRound(): void {
    this.start.values.set(this.w.values)
    for (const {alphas, earlier} of this.locals) earlier.values.set(alphas.values)
  }

  /** Adds the blocks' changes to the first `count` weights, and brings their views up to date. */
  async merge(sigma: number, count = this.w.length, onSum?: (views: Vector) => void): Promise<void> {
    const prefix = (vector: Vector) => vector.values.subarray(0, count)
    if (this.data.blockCount === 1 && sigma === 1 && this.data.sum.isLocal) return this.w.values.set(prefix(this.locals[0].view))
    await this.data.sum.sum(
      this.locals.map(({view}) => prefix(view)),
      prefix(this.total),
    )
    onSum?.(this.total)
    // Each view is w + σ′·Δwₖ.
    this.w.combine(1 / sigma, this.total, 1 - this.data.blockCount / sigma, this.w, count)
    this.setViews(this.w, count)
  }

  /** Keeps only this share of the round's change, in α and w alike. */
  shorten(share: number): void {
    if (share === 1) return
    this.w.combine(share, this.w, 1 - share, this.start)
    for (const {alphas, earlier} of this.locals) alphas.combine(share, alphas, 1 - share, earlier)
    this.setViews(this.w)
  }

  /** With Δ the round's change in w: start·Δ and Δ·Δ, each feature counting 1 + κ times. */
  measureStep(): number[] {
    const [, along, squared] = this.start.moments(this.w)
    const extra = this.damping?.weighStep(this.start.values, this.w.values) ?? [0, 0]
    return [along + extra[0], squared + extra[1]]
  }

  /** Has the damping change the first weights, and updates the blocks' views. */
  adjust(change: (damping: Damping, w: Float64Array) => void): void {
    if (!this.damping) return
    change(this.damping, this.w.values)
    this.setViews(this.w, this.damping.count)
  }

  /** The totals over all blocks of what their kernels have summed since the last call. */
  async collectSums(): Promise<Float64Array> {
    const totals = await this.data.sum.sum(
      this.locals.map(({sums}) => sums.values),
      new Float64Array(SUMS),
    )
    for (const {sums} of this.locals) sums.values.fill(0)
    return totals
  }

  /** The objective of `weights` and their gap to D(α), over all rows. Rows within `shrinkingThreshold` of moving become active. */
  async check(weights: Vector, shrinkingThreshold = -1): Promise<GapTerms> {
    const [losses, duals, gapActive, gapShrunk] = await this.score(weights, 0, 1, shrinkingThreshold)
    const [squared, along, apart] = this.compare(weights)
    const primal = squared / 2 + losses
    const isFeasible = this.problem.regulariser.firstPenalised === 0 && !this.damping?.large
    const dual = isFeasible ? duals - (squared + 2 * along + apart) / 2 : await this.projectedBound(weights, primal)
    return {primal, gap: Math.max(0, primal - dual), gapActive, gapShrunk}
  }

  /** The same from one of `parts` shares of the rows. The gap is ½‖weights − w(α)‖² plus a term ≥ 0 per row, so it samples well. */
  async estimate(weights: Vector, part: number, parts: number): Promise<GapTerms> {
    const [losses, , gapActive, gapShrunk] = (await this.score(weights, part, parts, -1)).map((sum) => sum * parts)
    const [squared, , apart] = this.compare(weights)
    return {primal: squared / 2 + losses, gap: gapActive + gapShrunk + apart / 2, gapActive, gapShrunk}
  }

  /** D, from the rows, at the nearest feasible α. `v` spares a pass if Σ αᵢ yᵢ xᵢ is known and the bias is not free. */
  async dualBound(v?: Vector, projection?: Projection): Promise<number> {
    const {data, locals} = this
    const {regulariser} = this.problem
    if (v && regulariser.firstPenalised === 0 && !projection) return dualObjective(data, locals, v.values, regulariser)
    for (const {alphas, earlier} of locals) earlier.values.set(alphas.values)
    await this.settleTrial(projection)
    return dualObjective(data, this.trial, await this.sumTrial(), regulariser)
  }

  /** D, at the nearest α that suits a free bias and the large columns of these weights. */
  private projectedBound(weights: Vector, primal: number): Promise<number> {
    const large = this.damping?.large
    const {firstPenalised} = this.problem.regulariser
    const aims = large?.columns.map((column) => (column < firstPenalised ? 0 : weights.values[column]))
    return this.dualBound(undefined, large && {large, aims: aims!, allowed: NEGLIGIBLE_SHARE * primal})
  }

  /** Makes the α in `earlier` suit any large columns and a free bias. */
  async settleTrial(projection?: Projection): Promise<void> {
    const {regulariser, vectors} = this.problem
    await projection?.large.project(this.trial, projection.aims, projection.allowed, () => this.sumTrial())
    if (regulariser.firstPenalised > 0) await balance(this.data, this.trial, vectors)
  }

  /** The objective that the passes raise, at the α in `earlier`. It is D but for the damping's term. */
  async valueOfTrial(): Promise<number> {
    const v = await this.sumTrial()
    const damped = this.damping?.conjugate(v) ?? 0
    const others = {...this.problem.regulariser, firstPenalised: this.damping?.count ?? 0}
    return (await dualObjective(this.data, this.trial, v, others)) - damped
  }

  /** Works out w again, after α has been changed outside a pass. */
  async resetFromDuals(): Promise<void> {
    this.w.values.set((await this.sumDuals()).values)
    this.damping?.damp(this.w.values)
    this.setViews(this.w)
  }

  /** Between passes, `earlier` holds a dual point to try. */
  get trial(): DualPoint {
    return this.locals.map(({block, earlier}) => ({block, alphas: earlier}))
  }

  /** Σ aᵢ yᵢ xᵢ for each block's vector a. It is valid until the next sum or merge. */
  async sumOver(vectors: Vector[]): Promise<Vector> {
    this.locals.forEach(({block, candidate}, k) => {
      candidate.values.fill(0)
      block.kernel.addDuals(vectors[k], candidate)
    })
    await this.data.sum.sum(
      this.locals.map(({candidate}) => candidate.values),
      this.total.values,
    )
    return this.total
  }

  /** The v of that point. */
  async sumTrial(): Promise<Float64Array> {
    return (await this.sumOver(this.locals.map(({earlier}) => earlier))).values
  }

  /** The moments of `weights` and w(α), over the weights that have a penalty. */
  private compare(weights: Vector): number[] {
    const count = this.damping?.count ?? 0
    this.total.values.set(this.w.values.subarray(0, count))
    this.damping?.undamp(this.total.values)
    // A check projects α so that these agree.
    for (const column of this.damping?.large?.columns ?? []) this.total.values[column] = weights.values[column]
    const head = weights.moments(this.total, this.problem.regulariser.firstPenalised, count)
    return weights.moments(this.w, count).map((sum, k) => sum + head[k])
  }

  /** The results of the kernel `sumGapTerms`. Over all rows, it also sets the blocks' `betas` for these weights. */
  score(weights: Vector, part: number, parts: number, shrinkingThreshold: number): Promise<Float64Array> {
    for (const {block, candidate, alphas, sums} of this.locals) {
      const betas = (parts === 1 && block.betas) || null
      candidate.values.set(weights.values)
      sums.values.fill(0)
      betas?.values.fill(0)
      block.kernel.sumGapTerms(
        candidate,
        alphas,
        betas,
        part * SAMPLE_RUN,
        SAMPLE_RUN,
        parts * SAMPLE_RUN,
        shrinkingThreshold,
        sums,
      )
    }
    return this.collectSums()
  }

  /** Sets the blocks' views. */
  setViews(weights: Vector, count = weights.length): void {
    for (const {view} of this.locals) view.values.set(weights.values.subarray(0, count))
  }
}
