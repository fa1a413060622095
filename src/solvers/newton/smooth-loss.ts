// The loss term L(w) = Σ cᵢ·loss(w, xᵢ, yᵢ) and its derivatives, summed over all blocks.
import type {Block} from '../../dataset/block.js'
import type {Dataset} from '../../dataset/dataset.js'
import type {Vector} from '../../dataset/heap.js'

interface Local {
  block: Block
  view: Vector
  /** Two vectors as long as the weights. */
  sums: Vector
  scores: Vector
  curvatures: Vector
  figures: Vector
}

const MOST_SHIFTS = 60

export class SmoothLoss {
  readonly size: number
  /** The passes over the rows since this was last set to 0. */
  passes = 0
  private readonly locals: Local[]
  private readonly derivatives: Vector

  constructor(
    private readonly data: Dataset,
    vectors: number,
  ) {
    this.size = vectors * data.dimension
    this.derivatives = data.heap.state('derivatives', 2 * this.size)
    this.locals = data.blocks.map((block) => ({
      block,
      view: block.vector('view', this.size),
      sums: block.vector('sums', 2 * this.size),
      scores: block.vector('scores', vectors * block.rows),
      curvatures: block.state('curvatures', vectors * block.rows),
      figures: block.vector('figures', 4),
    }))
  }

  /** These two are as of the last `differentiate`. */
  get gradient(): Float64Array {
    return this.derivatives.values.subarray(0, this.size)
  }

  get diagonal(): Float64Array {
    return this.derivatives.values.subarray(this.size)
  }

  /** Scores the rows with w, and gives L. */
  async evaluate(w: Float64Array): Promise<number> {
    this.passes++
    for (const {block, view, scores} of this.locals) {
      view.values.set(w)
      block.kernel.scoreRows(view.address, scores.address)
    }
    return (await this.shiftScores(0))[0]
  }

  /** Shifts all scores by the amount that minimises L, by Newton's steps within a bracket. Gives the shift, and L. */
  async centre(): Promise<{shift: number; loss: number}> {
    let [shift, low, high] = [0, -Infinity, Infinity]
    let [loss, slope, curvature] = await this.shiftScores(0)
    for (let tries = 0; tries < MOST_SHIFTS && Math.abs(slope) > 1e-13 * curvature; tries++) {
      if (slope > 0) high = shift
      else low = shift
      const reach = 1 + Math.abs(shift)
      let next = shift - Math.max(-reach, Math.min(reach, slope / curvature))
      if (next === shift) break
      if (!(next > low && next < high)) next = (low + high) / 2
      ;[loss, slope, curvature] = await this.shiftScores(next - shift)
      shift = next
    }
    return {shift, loss}
  }

  /** Finds the derivatives at the scores as they stand. */
  async differentiate(): Promise<void> {
    await this.sumOver(this.derivatives.values, ({block, scores, curvatures, sums}) =>
      block.kernel.addDerivatives(scores.address, curvatures.address, sums.address, sums.address + 8 * this.size),
    )
  }

  /** out = ∇²L·v */
  async hessianTimes(v: Float64Array, out: Float64Array): Promise<void> {
    await this.sumOver(out, ({block, view, curvatures, sums}) => {
      view.values.set(v)
      block.kernel.addHessianTimes(curvatures.address, view.address, sums.address)
    })
  }

  /** The dual objective's sum over the rows, at this share of the dual point that the scores suggest. */
  async sumDuals(share: number): Promise<number> {
    const parts = this.locals.map(({block, scores}) => [block.kernel.sumDuals(scores.address, share)])
    return (await this.data.sum.sumFigures(parts, 1))[0]
  }

  private shiftScores(shift: number): Promise<Float64Array> {
    for (const {block, scores, figures} of this.locals) {
      figures.values.fill(0)
      block.kernel.sumLosses(scores.address, shift, figures.address)
    }
    return this.data.sum.sum(
      this.locals.map(({figures}) => figures.values),
      new Float64Array(3),
    )
  }

  private sumOver(total: Float64Array, add: (local: Local) => void): Promise<Float64Array> {
    this.passes++
    for (const local of this.locals) {
      local.sums.values.fill(0, 0, total.length)
      add(local)
    }
    return this.data.sum.sum(
      this.locals.map(({sums}) => sums.values),
      total,
    )
  }
}
