// The loss term L(w) = Σ cᵢ·loss(w, xᵢ, yᵢ) and its derivatives, summed over all blocks. Each row's scores are kept, so a
// line search reads no entries. `assembly/block/losses/` defines the smooth form that stands in for a loss with a kink.
import type {Block} from '../../dataset/block.js'
import {type Dataset, sumOverBlocks} from '../../dataset/dataset.js'
import type {Vector} from '../../dataset/heap.js'
import type {Sweep} from '../../wasm/block.js'
import type {Start} from '../solver.js'
import {type Shape, usesPanels} from './costs.js'

/** The tables have a number per row and vector. */
export interface Local {
  block: Block
  view: Vector
  product: Vector
  scores: Vector
  /** The change in the scores along the present direction. Until that is known, it serves as scratch. */
  steps: Vector
  alphas: Vector
  curvatures: Vector
  multipliers: Vector | null
  /** Per row, an estimate that guides the sampling of rows. */
  leverages: Vector
  /** Scratch for dense products, if they are used. */
  panels?: Vector
}

export class LossTerm {
  readonly size: number
  readonly locals: Local[]
  /** The passes over the rows since this was last set to 0. */
  passes = 0

  constructor(
    private readonly data: Dataset,
    readonly shape: Shape,
    hasMultipliers: boolean,
    {warmStart, scratch}: Start,
  ) {
    this.size = shape.vectors * data.dimension
    this.locals = data.blocks.map((block) => {
      const length = shape.vectors * block.rows
      const multipliers = hasMultipliers
        ? block.state(`multipliers${warmStart?.name ?? ''}`, length, warmStart !== undefined)
        : null
      if (warmStart) multipliers?.combine(warmStart.growth, multipliers, 0, multipliers)
      return {
        block,
        view: scratch.vector(block, this.size),
        product: scratch.vector(block, this.size),
        scores: block.state('row scores', length),
        steps: scratch.vector(block, length),
        alphas: scratch.vector(block, length),
        curvatures: scratch.vector(block, length),
        multipliers,
        leverages: block.state('leverages', block.rows),
        panels: usesPanels(shape) ? scratch.vector(block, block.kernel.setPanels(data.dimension, false)) : undefined,
      }
    })
  }

  /** With `single`, dense products are in float32, which is twice as fast. */
  setPrecision(single: boolean): void {
    for (const {block} of this.locals) block.kernel.setPanels(this.data.dimension, single)
  }

  setSmoothing(sigma: number): void {
    for (const {block, multipliers} of this.locals) block.kernel.setSmoothing(sigma, multipliers)
  }

  /** Fills a table with X·w. */
  score(w: Float64Array, table: 'scores' | 'steps'): void {
    this.passes += 0.5
    for (const local of this.locals) {
      local.view.values.set(w)
      if (!this.sweep(local, 'SCORES', local[table])) local.block.kernel.scoreRows(local.view, local[table])
    }
  }

  /** Sets each row's α and curvature from its scores. `change` measures how far the α are from the multipliers. */
  async findDuals(): Promise<{loss: number; change: number}> {
    const [loss, change] = await this.sumNumbers(2, ({block, scores, alphas, curvatures}, sums) =>
      block.kernel.findDuals(scores, alphas, curvatures, sums),
    )
    return {loss, change}
  }

  /** out = Σ αᵢ yᵢ xᵢ, which is −∇L while the α are those of `findDuals`. */
  async sumDuals(out: Float64Array): Promise<void> {
    this.passes += 0.5
    await this.sumProducts(out, (local) => {
      if (!this.sweep(local, 'DUALS', local.alphas)) local.block.kernel.addDuals(local.alphas, local.product)
    })
  }

  /** The table of each row's curvature in each vector alone. It is valid until the next direction is scored. */
  ownCurvatures(local: Local): Vector {
    return this.shape.vectors > 1 ? local.steps : local.curvatures
  }

  /** out = the diagonal of ∇²L. It also fills `ownCurvatures`. */
  async findDiagonal(out: Float64Array): Promise<void> {
    this.passes += 0.5
    await this.sumProducts(out, (local) => {
      const table = this.ownCurvatures(local)
      if (table !== local.curvatures) local.block.kernel.findClassCurvatures(local.curvatures, table)
      if (!this.sweep(local, 'DIAGONAL', table)) local.block.kernel.addDiagonal(table, local.product)
    })
  }

  /** out = ∇²L·v */
  async hessianTimes(v: Float64Array, out: Float64Array): Promise<void> {
    this.passes++
    await this.sumProducts(out, (local) => {
      local.view.values.set(v)
      if (!this.sweep(local, 'HESSIAN_TIMES', local.curvatures))
        local.block.kernel.addHessianTimes(local.curvatures, local.view, local.product)
    })
  }

  /** The first two derivatives of L along the direction, at t times it from here. */
  alongLine(t: number): Promise<number[]> {
    return this.sumNumbers(2, ({block, scores, steps}, sums) => block.kernel.sumAlongLine(scores, steps, t, sums))
  }

  move(t: number): void {
    for (const {scores, steps} of this.locals) scores.combine(1, scores, t, steps)
  }

  /** Moves the α to where the whole of Newton's step would take them, if L were quadratic. */
  extrapolateDuals(): void {
    for (const {block, alphas, curvatures, steps} of this.locals) block.kernel.extrapolateDuals(alphas, curvatures, steps)
  }

  /** It follows `findDuals` under the old σ. */
  updateMultipliers(growth: number): void {
    for (const {block, alphas, curvatures} of this.locals) block.kernel.updateMultipliers(alphas, curvatures, growth)
  }

  /** The loss itself, without smoothing, at the weights times `factor`. */
  async trueLoss(factor: number): Promise<number> {
    return (await this.sumNumbers(1, ({block, scores}, sums) => (sums.values[0] = block.kernel.sumLosses(scores, factor))))[0]
  }

  async sumNumbers(count: number, add: (local: Local, sums: Vector) => unknown): Promise<number[]> {
    return [...(await sumOverBlocks(this.data, count, (_, sums, k) => add(this.locals[k], sums)))]
  }

  /** Runs a pass as dense products, if those are in use. */
  private sweep({block: {kernel}, view, panels, product}: Local, what: Sweep, table: Vector): boolean {
    if (panels) kernel.sweepPanels(kernel[what].value as number, view, table, panels, product)
    return panels !== undefined
  }

  private async sumProducts(total: Float64Array, add: (local: Local) => void): Promise<void> {
    for (const local of this.locals) {
      local.product.values.fill(0)
      add(local)
    }
    await this.data.sum.sum(
      this.locals.map(({product}) => product.values),
      total,
    )
  }
}
