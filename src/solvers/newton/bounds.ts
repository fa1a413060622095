// The two ends of the duality gap for Newton's method: P at the present weights, and the greatest D so far.
import type {Dataset} from '../../dataset/dataset.js'
import type {Vector} from '../../dataset/heap.js'
import {balance, balanceOneClass, dualObjective, penaltyOf, type Regulariser, relativeGap} from '../duality.js'
import type {LossTerm} from './loss-term.js'

/** The rounding in a sum Σ αᵢ xᵢⱼ, as a share of ‖α‖·‖xⱼ‖. */
const ROUNDING = 1e-14

export class Bounds {
  /** Checkpoints save this. */
  readonly state = {
    primal: Infinity,
    dual: -Infinity,
    /** `primal` is the objective of the present weights times this. It is absent once they have moved. */
    factor: undefined as number | undefined,
  }

  constructor(
    private readonly data: Dataset,
    private readonly loss: LossTerm,
    private readonly regulariser: Regulariser,
    private readonly problem: {
      /** Σ cᵢ xᵢⱼ² for each column. */
      squares: Float64Array
      leastSize: number
      /** Whether the loss is 0 beyond a margin of 1, so that scaling the weights up can clear what is left of it. */
      hasMargin: boolean
    },
    private readonly tolerance: number,
  ) {}

  get leastSize(): number {
    return this.problem.leastSize
  }

  get gap(): number {
    return relativeGap(this.state.primal, this.state.dual, this.leastSize)
  }

  get isProved(): boolean {
    return this.state.factor !== undefined && this.gap <= this.tolerance
  }

  /**
   * Finds D at the α that the whole of Newton's step would give if L were quadratic, and P after `move` has taken its share of
   * the step. That α meets the optimality conditions to the accuracy of the linear solve, however large the columns are.
   * Gives whether D has risen by a fair share of the gap.
   */
  async findBoth(w: Vector, step: Float64Array, size: number, move: () => void): Promise<boolean> {
    const {state} = this
    const earlier = state.dual
    this.loss.extrapolateDuals()
    await this.findDual(
      w.values.map((weight, j) => weight + step[j]),
      size,
    )
    move()
    await this.findPrimal(w.values)
    return state.dual - earlier > 0.01 * (state.primal - state.dual)
  }

  /**
   * Finds P from fresh scores. If the loss `hasMargin` and the rows are nearly separated, slightly larger weights have a
   * much lower loss, so some are tried unless the gap is within the tolerance as it is.
   */
  async findPrimal(w: Float64Array): Promise<void> {
    const {state, loss, tolerance} = this
    loss.setPrecision(false)
    loss.score(w, 'scores')
    const at = async (factor: number) =>
      penaltyOf(
        this.regulariser,
        w.map((weight) => weight * factor),
      ) + (await loss.trueLoss(factor))
    ;[state.factor, state.primal] = [1, await at(1)]
    if (!this.problem.hasMargin || this.isProved) return
    for (let excess = Math.max(1e-12, tolerance / 4); excess > 1e-13; excess /= 30) {
      const primal = await at(1 + excess)
      if (!(primal < state.primal)) return
      ;[state.factor, state.primal] = [1 + excess, primal]
    }
  }

  /**
   * Raises D to its value at the rows' present α, if that is higher. A change in α at the level of rounding could move each
   * vⱼ by some amount, so it is moved by up to that much towards what the weights `aim` call for. `size` is about P.
   */
  async findDual(aim: Float64Array, size: number): Promise<void> {
    const {state, data, loss, regulariser} = this
    const {squares} = this.problem
    const {vectors} = loss.shape
    const v = new Float64Array(loss.size)
    loss.setPrecision(false)
    if (regulariser.biasSlope) await balanceOneClass(data, loss.locals, regulariser.biasSlope / data.bias)
    else if (regulariser.firstPenalised > 0) await balance(data, loss.locals, vectors)
    await loss.sumDuals(v)
    for (let j = 0; j < v.length; j++) {
      const rounding = ROUNDING * Math.sqrt(4 * size * squares[Math.floor(j / vectors)])
      v[j] += Math.max(-rounding, Math.min(rounding, regulariser.l2 * aim[j] - v[j]))
    }
    const dual = await dualObjective(data, loss.locals, v, regulariser)
    if (dual > state.dual) state.dual = dual
  }
}
