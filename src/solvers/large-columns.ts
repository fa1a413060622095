// A few unscaled columns among many small ones, such as counts or prices beside one-hot features. There is one weight vector.
//
// Their weights are tiny, so their penalty hardly matters, and they are treated much as a free bias is:
// - Damping gives each a small share of every step. Where they are correlated, as columns far from 0 are, that alone moves
//   their weights slowly, so after each pass they also take a Newton step of their own.
// - The dual objective loses ½ vⱼ², or under L1 needs |vⱼ| ≤ l1. But vⱼ = Σ αᵢ yᵢ xᵢⱼ is huge for any α that is not exact to
//   many digits. So before a gap is taken, the α inside their bounds are moved a little, until those sums suit the weights.
import type {Dataset} from '../dataset/dataset.js'
import type {Vector} from '../dataset/heap.js'
import {withScratch} from '../dataset/scratch.js'
import {columnSquares} from '../dataset/shape.js'
import {sum} from '../util/arrays.js'
import type {DualPoint} from './duality.js'
import {sumGram} from './gram.js'
import type {Start} from './solver.js'

export const MOST_LARGE_COLUMNS = 64
/** Together they must be this many times the ordinary columns, or plain damping does as well. */
const LEAST_RATIO = 30
/** Nor are they looked for unless a mean row's c·loss″·‖x‖² is above this. */
const LEAST_STIFFNESS = 300
/** Each takes the share of a step that so many rows have of all. A larger share makes its weight noisier. */
const STEP_ROWS = 5
/** The share of their Newton step that is taken. */
export const NEWTON_SHARE = 0.7
const MOST_PROJECTIONS = 8
/** Columns may be alike, so each diagonal entry of a Gram matrix grows by this share. */
const SHIFT = 1e-13
/** A pivot below this share of its diagonal entry is mostly that shift, or rounding. */
const LEAST_PIVOT = 1e-11
/** A ridge so large that its column's step is 0. */
const FIXING_RIDGE = 1e200

/**
 * The columns whose Σ c·x² is above that of all the ordinary ones together, each with that sum; and the sums of the others.
 * A bias is correlated with them, and so joins them. `stiffness` is a mean row's c·loss″·‖x‖².
 */
export async function findLargeColumns(data: Dataset, stiffness: number) {
  if (!(stiffness > LEAST_STIFFNESS && stiffness < Infinity)) return undefined
  const squares = await columnSquares(data)
  const most = Math.min(MOST_LARGE_COLUMNS, Math.floor(squares.length / 2))
  const bound = sum(squares.toSorted().subarray(0, squares.length - most))
  const large = new Map<number, number>()
  squares.forEach((own, column) => own > (column === 0 ? 0 : bound) && large.set(column, own))
  if (sum([...large.values()]) <= LEAST_RATIO * bound) return undefined
  for (const column of large.keys()) squares[column] = 0
  return {large, others: squares}
}

/** The damping of one of `count` large columns. `total` is Σ (c·‖x‖² + 1/loss″) for the others, and `own` the column's Σ c·x². */
export const stepShare = ({rows}: Dataset, count: number, total: number, own: number) =>
  Math.min(1, (Math.min(STEP_ROWS / rows, 1 / count) * total) / own)

export class LargeColumns {
  /** Whether one is nearly a combination of others, as a copy is, or a constant beside a bias. The gap may then never close. */
  areDependent = false
  private readonly width: number
  /** The loss's part of the Hessian of their Newton step. */
  private hessian!: Float64Array
  /** Per column, the weight of its L2 penalty. */
  private readonly ridges: number[]
  /** Per block, each row's weight in a Gram matrix. */
  private readonly rowWeights: Vector[]
  private readonly factor: Vector
  private readonly solution: Vector

  /** `columns` ascend. */
  constructor(
    private readonly data: Dataset,
    readonly columns: number[],
    {regulariser: {l2, firstPenalised}, scratch}: Start,
  ) {
    this.width = 4 * Math.ceil(columns.length / 4)
    this.ridges = columns.map((column) => (column < firstPenalised ? 0 : l2))
    this.rowWeights = data.blocks.map((block) => scratch.vector(block, block.rows))
    this.factor = scratch.vector(data.heap, this.width ** 2)
    this.solution = scratch.vector(data.heap, this.width)
  }

  /**
   * The Hessian says how far one pass changes α, and so v, when their weights change. A row's norm counts t times.
   * The kernels must already have the damping.
   */
  async findHessian(lossCurvature: number, t = 1): Promise<void> {
    this.data.blocks.forEach(({kernel}, k) => kernel.findResponses(lossCurvature, t, this.rowWeights[k]))
    this.hessian = await this.sumGram()
    this.areDependent = !(this.solve(this.hessian, this.ridges, this.ridges).pivot > LEAST_PIVOT)
  }

  /** The change in their weights that would bring this gradient to 0. Those that are `fixed` do not move. */
  newtonStep(gradient: number[], fixed: boolean[] = []): Float64Array {
    return this.solve(
      this.hessian,
      this.ridges.map((ridge, k) => (fixed[k] ? FIXING_RIDGE : ridge)),
      gradient,
    ).x
  }

  /**
   * Changes α until v is at `aims` in these columns, to within `allowed` as ½‖·‖² measures it, or for some steps. Each α moves
   * in proportion to its room. `sumDuals` gives the present v.
   */
  async project(point: DualPoint, aims: number[], allowed: number, sumDuals: () => Promise<Float64Array>): Promise<void> {
    const {columns, data, rowWeights} = this
    for (let tries = 0; tries < MOST_PROJECTIONS; tries++) {
      const v = await sumDuals()
      const excess = columns.map((column, k) => v[column] - aims[k])
      if (sum(excess.map((own) => own * own)) / 2 <= allowed) return
      point.forEach(({block, alphas}, k) => block.kernel.findRooms(alphas, rowWeights[k]))
      const {x: step} = this.solve(await this.sumGram(), [], excess)
      withScratch((scratch) =>
        point.forEach(({block, alphas}, k) => {
          const [direction, scores] = [scratch.vector(block, data.dimension), scratch.vector(block, block.rows)]
          columns.forEach((column, place) => (direction.values[column] = step[place]))
          block.kernel.scoreRows(direction, scores)
          block.kernel.extrapolateDuals(alphas, rowWeights[k], scores)
        }),
      )
    }
  }

  /** The upper triangle of Σ h·x·xᵀ over these columns, with `rowWeights` as h. */
  private sumGram(): Promise<Float64Array> {
    const {columns, data, width} = this
    return sumGram(
      data,
      this.rowWeights.map((h) => ({h, leverages: h})),
      {columns, width},
      new Float64Array(width * width),
    )
  }

  /** Solves (matrix + diag(ridges))·x = right. Also gives the least ratio of a pivot to its diagonal entry. */
  private solve(matrix: Float64Array, ridges: number[], right: number[]): {x: Float64Array; pivot: number} {
    const {width, factor, solution: x} = this
    const {heap} = this.data
    factor.values.set(matrix)
    for (let k = 0; k < width; k++) factor.values[k * (width + 1)] = matrix[k * (width + 1)] + (ridges[k] ?? 0) || 1
    const pivot = heap.kernel.factorise(factor, width, SHIFT, x)
    x.values.fill(0).set(right)
    heap.kernel.solveLower(factor, width, x)
    heap.kernel.solveUpper(factor, width, x)
    return {x: x.values.slice(0, right.length), pivot}
  }
}
