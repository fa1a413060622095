// The state of CoCoA, and the steps that its schedules are made of.
//
//   P(w) = ½‖w‖² + Σ cᵢ·loss(yᵢ w·xᵢ)       D(α) = Σ dualValue(αᵢ, cᵢ) − ½‖w(α)‖²       w(α) = Σ αᵢ yᵢ xᵢ
//
// D(α) ≤ P(w) for every w and α, so P − D bounds how far w is from the optimum. The objective with λ on the mean
// loss is λ·P, with C = 1/(λn). Each block owns its rows' α, and works on a view of w in which its own changes count
// σ′ times, to allow for those of the others (Jaggi et al. 2014; Ma et al. 2015).

import type {Block} from '../../dataset/block.js'
import type {Dataset} from '../../dataset/dataset.js'
import type {Vector} from '../../dataset/heap.js'
import {lossNumber} from '../../kernels/block.js'
import type {Loss} from '../../model/model.js'
import type {Warmth} from '../solver.js'
import type {Damping} from './damping.js'
import {SAMPLE_RUN} from './sample.js'

export interface Local {
  block: Block
  view: Vector
  /** The weights that are being checked. */
  offered: Vector
  alphas: Vector
  /** The alphas at the start of the round. */
  earlier: Vector
  figures: Vector
}

export interface Survey {
  primal: number
  /** P − D; from a sample of the rows, an estimate. */
  gap: number
  /** The parts of the gap that are due to rows awake and asleep. */
  gapAwake: number
  gapAsleep: number
}

const FIGURES = 4

export class DualState {
  readonly loss: number
  readonly locals: Local[]
  /** w(α) as of the last merge, or its damped form. */
  readonly w: Vector
  /** w at the start of the round. */
  readonly start: Vector
  private readonly total: Vector

  constructor(
    readonly data: Dataset,
    loss: Loss,
    private readonly warmth?: Warmth,
    readonly damping?: Damping,
  ) {
    this.loss = lossNumber(loss)
    this.w = data.heap.state('w', data.dimension)
    this.start = data.heap.vector('start', data.dimension)
    this.total = data.heap.vector('total', data.dimension)
    this.locals = data.blocks.map((block) => ({
      block,
      view: block.vector('view', data.dimension),
      offered: block.vector('offered', data.dimension),
      alphas: block.state(`alphas${warmth?.name ?? ''}`, block.rows, warmth !== undefined),
      earlier: block.vector('earlier', block.rows),
      figures: block.vector('figures', FIGURES),
    }))
    for (const {block} of this.locals) {
      block.kernel.useAwake(block.state('awake', Math.ceil(block.rows / 8)).address)
      block.kernel.wakeAll()
      if (!damping) block.kernel.setDamping(0, 0, 0)
    }
  }

  /** Goes on from the alphas of an earlier solve, scaled as C has been. */
  async warmUp(): Promise<void> {
    if (!this.warmth) return
    for (const {block, alphas, view} of this.locals) {
      alphas.combine(this.warmth.growth, alphas, 0, alphas)
      block.kernel.addDuals(alphas.address, view.address)
    }
    await this.merge(1)
    this.damping?.startFrom(this.w.values, this.warmth.growth)
    this.show(this.w)
  }

  /** Σ αᵢ yᵢ xᵢ, from the rows. It holds until the next merge, and the views must be set again. */
  async sumDuals(): Promise<Vector> {
    for (const {block, alphas, view} of this.locals) {
      view.values.fill(0)
      block.kernel.addDuals(alphas.address, view.address)
    }
    await this.data.sum.sum(
      this.locals.map(({view}) => view.values),
      this.total.values,
    )
    return this.total
  }

  /** Derives the views and the lists of rows awake from the saved state. */
  refresh(): void {
    this.damping?.refresh()
    this.show(this.w)
    for (const {block} of this.locals) block.kernel.gatherAwake()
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
    this.show(this.w, count)
  }

  /** Keeps only this share of the round's change, in α and w alike. */
  shorten(share: number): void {
    if (share === 1) return
    this.w.combine(share, this.w, 1 - share, this.start)
    for (const {alphas, earlier} of this.locals) alphas.combine(share, alphas, 1 - share, earlier)
    this.show(this.w)
  }

  /** With Δ the round's change in w: start·Δ and Δ·Δ, each feature counting 1 + κ times. */
  measureStep(): number[] {
    const [, along, squared] = this.start.moments(this.w)
    const extra = this.damping?.weighStep(this.start.values, this.w.values) ?? [0, 0]
    return [along + extra[0], squared + extra[1]]
  }

  /** Has the damping change the first weights, and shows the blocks. */
  adjust(change: (damping: Damping, w: Float64Array) => void): void {
    if (!this.damping) return
    change(this.damping, this.w.values)
    this.show(this.w, this.damping.count)
  }

  /** The sums over all blocks of the figures that their kernels have gathered since the last call. */
  async collectFigures(): Promise<Float64Array> {
    const sums = await this.data.sum.sum(
      this.locals.map(({figures}) => figures.values),
      new Float64Array(FIGURES),
    )
    for (const {figures} of this.locals) figures.values.fill(0)
    return sums
  }

  /** The objective of `weights` and their gap to D(α), over all rows. Rows within `restSlack` of moving are woken. */
  async check(weights: Vector, restSlack = -1): Promise<Survey> {
    const [losses, duals, gapAwake, gapAsleep] = await this.score(weights, 0, 1, restSlack)
    const [squared, along, apart] = this.compare(weights)
    const primal = squared / 2 + losses
    return {primal, gap: Math.max(0, primal - (duals - (squared + 2 * along + apart) / 2)), gapAwake, gapAsleep}
  }

  /** The same from one of `parts` shares of the rows. The gap is ½‖weights − w(α)‖² plus a term ≥ 0 per row, so it samples well. */
  async estimate(weights: Vector, part: number, parts: number): Promise<Survey> {
    const [losses, , gapAwake, gapAsleep] = (await this.score(weights, part, parts, -1)).map((sum) => sum * parts)
    const [squared, , apart] = this.compare(weights)
    return {primal: squared / 2 + losses, gap: gapAwake + gapAsleep + apart / 2, gapAwake, gapAsleep}
  }

  /** The moments of `weights` and w(α). */
  private compare(weights: Vector): number[] {
    const count = this.damping?.count ?? 0
    this.total.values.set(this.w.values.subarray(0, count))
    this.damping?.undamp(this.total.values)
    const head = weights.moments(this.total, 0, count)
    return weights.moments(this.w, count).map((sum, k) => sum + head[k])
  }

  /** The figures of the kernel `survey`, at this share of the alphas. */
  score(weights: Vector, part: number, parts: number, restSlack: number, share = 1): Promise<Float64Array> {
    for (const {block, offered, alphas, earlier, figures} of this.locals) {
      if (share !== 1) earlier.combine(share, alphas, 0, alphas)
      offered.values.set(weights.values)
      figures.values.fill(0)
      block.kernel.survey(
        this.loss,
        offered.address,
        (share === 1 ? alphas : earlier).address,
        part * SAMPLE_RUN,
        SAMPLE_RUN,
        parts * SAMPLE_RUN,
        restSlack,
        figures.address,
      )
    }
    return this.collectFigures()
  }

  /** Sets the blocks' views. */
  show(weights: Vector, count = weights.length): void {
    for (const {view} of this.locals) view.values.set(weights.values.subarray(0, count))
  }
}
