// Damping of the features that most rows share.
//
// SDCA's step is short where ‖x‖² is large. But frequent features make up most of ‖x‖², and the next few rows undo
// whatever a step does to their weights. So a round solves the problem with ½ Σ κⱼ(wⱼ − zⱼ)² added. Then
//
//   wⱼ = dⱼ·vⱼ + (1 − dⱼ)·zⱼ,   with v = Σ α y x and dⱼ = 1/(1 + κⱼ),
//
// and a step sees only Σ dⱼ xⱼ². After the round the centre z moves to the weights, and a little beyond. This is the
// accelerated proximal SDCA of Shalev-Shwartz and Zhang (2014), with κⱼ = strength · Σᵢ cᵢ xᵢⱼ² for each feature.
// The gap is always that of the undamped problem, so damping can slow a run but never fool it.
import type {Dataset} from '../../dataset/dataset.js'
import type {Vector} from '../../dataset/heap.js'
import type {Loss} from '../../model/model.js'
import {CURVATURES} from '../solver.js'
import {SAMPLE_RUN, sampleParts} from './sample.js'

/** The damped features' share of a mean row's c·loss″·Σ dⱼ xⱼ² is brought down to this, or to half that of the rest. */
const TARGET = 1
/** More blocks shorten every step by σ′, which more damping wins back. The power is measured. */
const crowding = (blocks: number) => Math.max(1, blocks / 2) ** 0.8
/** Damping pays only where rows far outnumber features. */
const ROWS_PER_FEATURE = 5
/** Less κ is not worth a place in the table; with more, rounding in w would show in v. */
const KAPPA = {least: 0.1, most: 1e5}
/** The share of Nesterov's momentum, which is too much for rounds that solve their problem so roughly. */
const MOMENTUM = 0.6

/** Σᵢ cᵢ xᵢⱼ² for the first `count` features, from a sample of the rows. */
async function squaresOf({blocks, rows, dimension, sum}: Dataset, count: number): Promise<Float64Array> {
  const parts = Math.ceil(sampleParts(rows) / 2)
  const own = blocks.map((block) => {
    const view = block.vector('view', dimension)
    block.kernel.addColumnSquares(SAMPLE_RUN, parts * SAMPLE_RUN, view.address)
    return view.values
  })
  return (await sum.sum(own, new Float64Array(count))).map((squares) => squares * parts)
}

/** dⱼ */
const shareOf = (squares: number, strength: number) => 1 / (1 + Math.min(KAPPA.most, strength * squares))

/** Σ dⱼ·squaresⱼ */
function stiffnessAt(squares: Float64Array, strength: number): number {
  let sum = 0
  for (let j = 0; j < squares.length; j++) sum += squares[j] * shareOf(squares[j], strength)
  return sum
}

export class Damping {
  readonly memo: {strength: number}
  /** The damped features are the first `count`. */
  readonly count: number
  /** d */
  private readonly shares: Float64Array
  private readonly centre: Vector
  private readonly previous: Vector

  /** Gives nothing if the posed problem is easy enough as it is. It uses the blocks' views. */
  static async plan(data: Dataset, loss: Loss): Promise<Damping | undefined> {
    const least = (TARGET * data.rows) / CURVATURES[loss] / crowding(data.blockCount)
    const [total] = await data.sum.sumFigures(
      data.blocks.map((block) => [block.kernel.sumSquares()]),
      1,
    )
    if (!(total > 1.2 * least && total < Infinity)) return undefined
    const squares = await squaresOf(data, Math.min(data.dimension, Math.floor(data.rows / ROWS_PER_FEATURE)))
    const frequent = stiffnessAt(squares, 0)
    const target = Math.max(least, (total - frequent) / 2)
    if (frequent < 1.2 * target) return undefined
    let strength = squares.length / target
    while (stiffnessAt(squares, strength) < target) strength /= Math.SQRT2
    const count = 1 + squares.findLastIndex((own) => strength * own >= KAPPA.least)
    return new Damping(data, squares.slice(0, count), strength)
  }

  private constructor(
    private readonly data: Dataset,
    private readonly squares: Float64Array,
    strength: number,
  ) {
    this.memo = {strength}
    this.count = squares.length
    this.shares = new Float64Array(this.count)
    this.centre = data.heap.state('centre', this.count)
    this.previous = data.heap.state('previous centre', this.count)
    this.refresh()
  }

  /** Works out the shares from the strength, and gives them to the kernels. */
  refresh(): void {
    const {shares, squares, count} = this
    for (let j = 0; j < count; j++) shares[j] = shareOf(squares[j], this.memo.strength)
    for (const block of this.data.blocks) {
      const [table, norms] = [block.vector('shares', count + 1), block.vector('damped norms', block.rows)]
      table.values.fill(1).set(shares)
      block.kernel.setDamping(table.address, count, norms.address)
    }
  }

  /** Turns the v of a warm start into w, centred on the weights that it grew from. */
  startFrom(w: Float64Array, growth: number): void {
    const [centre, previous] = [this.centre.values, this.previous.values]
    for (let j = 0; j < this.count; j++) {
      centre[j] = previous[j] = w[j] / growth
      w[j] = centre[j] + this.shares[j] * (w[j] - centre[j])
    }
  }

  /** Turns a copy of w into v. */
  undamp(w: Float64Array): void {
    const centre = this.centre.values
    for (let j = 0; j < this.count; j++) w[j] = centre[j] + (w[j] - centre[j]) / this.shares[j]
  }

  /** With Δ = w − start: Σ κⱼ startⱼ Δⱼ and Σ κⱼ Δⱼ². */
  weighStep(start: Float64Array, w: Float64Array): number[] {
    let [along, squared] = [0, 0]
    for (let j = 0; j < this.count; j++) {
      const pull = (1 / this.shares[j] - 1) * (w[j] - start[j])
      along += pull * start[j]
      squared += pull * (w[j] - start[j])
    }
    return [along, squared]
  }

  /** Moves the centre to the weights of the last round, and w with it, so that v stays as it is. */
  recentre(w: Float64Array, latest: Float64Array): void {
    const [centre, previous] = [this.centre.values, this.previous.values]
    for (let j = 0; j < this.count; j++) {
      const root = Math.sqrt(this.shares[j])
      const next = latest[j] + ((MOMENTUM * (1 - root)) / (1 + root)) * (latest[j] - previous[j])
      previous[j] = latest[j]
      w[j] += (1 - this.shares[j]) * (next - centre[j])
      centre[j] = next
    }
  }

  /** Halves κ. As that goes on, the method becomes plain SDCA. */
  weaken(w: Float64Array): void {
    const centre = this.centre.values
    this.undamp(w)
    this.memo.strength /= 2
    this.refresh()
    for (let j = 0; j < this.count; j++) w[j] = centre[j] + this.shares[j] * (w[j] - centre[j])
  }
}
