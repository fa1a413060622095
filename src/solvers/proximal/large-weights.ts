// Proximal SDCA's part in large-columns.ts. Large column j has a step t·dⱼ in place of t, and so a threshold of t·dⱼ·l1.
import type {Dataset} from '../../dataset/dataset.js'
import type {Projection} from '../cocoa/dual-state.js'
import type {Regulariser} from '../duality.js'
import {LargeColumns, NEWTON_SHARE, stepShare} from '../large-columns.js'
import type {Start} from '../solver.js'

/** The dual point aims this far inside |vⱼ| ≤ l1, so that rounding leaves it feasible. */
const MARGIN = 1e-4

/** The vectors of the solver. `latest` is the u that the weights are to follow, as far as it goes. */
interface Vectors {
  u: Float64Array
  latest: Float64Array
  weights: Float64Array
  centre: Float64Array
}

export class LargeWeights {
  /** `squares` has each large column's Σ c·x², and `t` makes c·loss″·t·‖x‖² = 1 for the other columns of a mean row. */
  static async create(data: Dataset, squares: Map<number, number>, t: number, curvature: number, start: Start) {
    const large = new LargeColumns(data, [...squares.keys()], start)
    const shares = [...squares.values()].map((own) => stepShare(data, squares.size, (2 * data.rows) / curvature, t * own))
    for (const block of data.blocks) {
      const table = start.scratch.vector(block, large.columns.at(-1)! + 2)
      table.values.fill(1)
      large.columns.forEach((column, k) => (table.values[column] = shares[k]))
      block.kernel.setDamping(table, table.length - 1, start.scratch.vector(block, block.rows))
    }
    // The norm that a step meets changes with t and with the weights that are not 0, so none is counted on.
    await large.findHessian(curvature, 0)
    return new LargeWeights(large, shares, start.regulariser)
  }

  private constructor(
    private readonly large: LargeColumns,
    private readonly shares: number[],
    private readonly regulariser: Regulariser,
  ) {}

  get areDependent(): boolean {
    return this.large.areDependent
  }

  /** The step and the penalties of each column. */
  private termsAt(t: number) {
    const {l1, l2, firstPenalised} = this.regulariser
    return this.large.columns.map((j, k) => ({j, step: t * this.shares[k], ...(j < firstPenalised ? {l1: 0, l2: 0} : {l1, l2})}))
  }

  /** Works out their u from v. */
  recount({u, centre}: Pick<Vectors, 'u' | 'centre'>, v: Float64Array, t: number): void {
    for (const {j, step, l2} of this.termsAt(t)) u[j] = (1 - step * l2) * centre[j] + step * v[j]
  }

  /** Does for these columns what `others` does for the rest, which sees them as 0. Gives their part of R. */
  recentre(vectors: Vectors, t: number, nextT: number, others: () => void): number {
    const {u, latest, weights, centre} = vectors
    const found = this.termsAt(t).map(({j, step, l1, l2}) => {
      const source = j < latest.length ? latest[j] : u[j]
      const weight = Math.sign(source) * Math.max(0, Math.abs(source) - step * l1)
      return {weight, v: (u[j] - (1 - step * l2) * centre[j]) / step, gradient: (weight - centre[j]) / step}
    })
    for (const j of this.large.columns) for (const vector of [u, latest, weights, centre]) vector[j] = 0
    others()
    const beyond = this.large.newtonStep(
      found.map(({gradient}) => gradient),
      found.map(({weight}) => weight === 0),
    )
    // The step ends where the first weight with a penalty reaches 0.
    const reaches = this.termsAt(t).map(({l1}, k) =>
      l1 > 0 && found[k].weight * beyond[k] < 0 ? -found[k].weight / beyond[k] : 1,
    )
    const share = Math.min(NEWTON_SHARE, ...reaches)
    return this.termsAt(nextT).reduce((penalty, {j, step, l1, l2}, k) => {
      const {weight, v} = found[k]
      weights[j] = weight
      centre[j] = weight + share * beyond[k]
      u[j] = (1 - step * l2) * centre[j] + step * v
      return penalty + l1 * Math.abs(weight) + (l2 * weight * weight) / 2
    }, 0)
  }

  /** The v nearest to this one that suits these weights. */
  projectionFor(weights: Float64Array, v: Float64Array): Projection {
    const aims = this.termsAt(0).map(({j, l1, l2}) => {
      const most = (1 - MARGIN) * l1
      return weights[j] === 0 ? Math.max(-most, Math.min(most, v[j])) : most * Math.sign(weights[j]) + l2 * weights[j]
    })
    return {large: this.large, aims, allowed: (MARGIN * this.regulariser.l1) ** 2 / 2}
  }
}
