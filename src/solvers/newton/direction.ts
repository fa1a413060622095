// Newton's step: the d that about minimises q(d) = g·d + ½ dᵀ(∇²L + diag(ridge))d, by preconditioned conjugate gradients.
//
// Under an L1 penalty, q holds only while each weight keeps to its side of zero. The iteration lets weights cross until
// that has spoilt a fair share of its gain; then it pins those at zero, and starts again on the rest.
import type {SmoothLoss} from './smooth-loss.js'

const MOST_STEPS = 300
const MOST_RESTARTS = 30
/** The share of the gain that crossings may seem to cost before a restart. */
const SPOILT = 0.05
/** The preconditioner is the ridge plus this much of the Hessian's diagonal (Hsia, Chiang and Lin 2018). */
const DIAGONAL_SHARE = 0.01

export class Direction {
  /** The caller sets these. The gradient is that of the whole objective, and a side of 0 lets a weight take any sign. */
  readonly gradient: Float64Array
  readonly ridge: Float64Array
  readonly sides: Int8Array
  /** 1 for a weight that may move. */
  readonly free: Uint8Array
  readonly step: Float64Array
  private readonly residual: Float64Array
  private readonly conjugate: Float64Array
  private readonly product: Float64Array
  private readonly inverse: Float64Array
  private steps = 0

  constructor(private readonly loss: SmoothLoss) {
    const vector = () => new Float64Array(loss.size)
    ;[this.gradient, this.ridge, this.step] = [vector(), vector(), vector()]
    ;[this.residual, this.conjugate, this.product, this.inverse] = [vector(), vector(), vector(), vector()]
    this.sides = new Int8Array(loss.size)
    this.free = new Uint8Array(loss.size)
  }

  /** Sets `step`, aiming to shrink the residual by the factor `accuracy`. The step may still cross zero. */
  async find(w: Float64Array, accuracy: number): Promise<void> {
    const {gradient, ridge, free, step, residual, inverse} = this
    const {diagonal} = this.loss
    for (let j = 0; j < step.length; j++) {
      const scale = ridge[j] + DIAGONAL_SHARE * diagonal[j]
      inverse[j] = free[j] && scale > 0 ? 1 / scale : 0
      residual[j] = -gradient[j]
    }
    step.fill(0)
    this.steps = 0
    let best: {gain: number; step: Float64Array} | undefined
    for (let restart = 0, gain = 0; ; restart++) {
      const reached = await this.iterate(w, accuracy, gain)
      if (!this.crosses(w)) {
        if (best && best.gain > reached) step.set(best.step)
        return
      }
      best ??= {gain: 0, step: step.slice()}
      gain = await this.pinCrossings(w)
      if (gain > best.gain) best = {gain, step: step.slice()}
      if (restart === MOST_RESTARTS || this.steps >= MOST_STEPS) return step.set(best.step)
    }
  }

  /** Conjugate gradients from the present step, whose −q is `gain`. Gives the gain that it reaches. */
  private async iterate(w: Float64Array, accuracy: number, gain: number): Promise<number> {
    const {gradient, ridge, sides, step, residual, conjugate, product, inverse} = this
    const {diagonal} = this.loss
    let size = 0
    let enough = 0
    for (let j = 0; j < step.length; j++) {
      size += (conjugate[j] = inverse[j] * residual[j]) * residual[j]
      enough += inverse[j] * (accuracy * gradient[j]) ** 2
    }
    while (size > 0 && this.steps++ < MOST_STEPS) {
      await this.loss.hessianTimes(conjugate, product)
      let curvature = 0
      for (let j = 0; j < step.length; j++) curvature += (product[j] += ridge[j] * conjugate[j]) * conjugate[j]
      if (!(curvature > 0)) break
      const length = size / curvature
      let nextSize = 0
      let spoilt = 0
      for (let j = 0; j < step.length; j++) {
        const beyond = Math.min(0, sides[j] * (w[j] + (step[j] += length * conjugate[j])))
        residual[j] -= length * product[j]
        nextSize += inverse[j] * residual[j] * residual[j]
        spoilt += (diagonal[j] * beyond * beyond) / 2
      }
      gain += (length * size) / 2
      // A small residual alone may only mean that the stiffest direction is done with.
      const levelled = (this.steps * length * size) / 2 <= 0.5 * gain
      if (spoilt > SPOILT * gain || (nextSize <= enough && levelled) || nextSize < 1e-20 * enough) break
      const turn = nextSize / size
      for (let j = 0; j < step.length; j++) conjugate[j] = inverse[j] * residual[j] + turn * conjugate[j]
      size = nextSize
    }
    return gain
  }

  private crosses(w: Float64Array): boolean {
    const {sides, step} = this
    for (let j = 0; j < step.length; j++) if (sides[j] * (w[j] + step[j]) < 0) return true
    return false
  }

  /** Ends the steps that cross zero there, for good, and gives −q. */
  private async pinCrossings(w: Float64Array): Promise<number> {
    const {gradient, ridge, sides, step, residual, product, inverse} = this
    for (let j = 0; j < step.length; j++) {
      if (sides[j] * (w[j] + step[j]) >= 0) continue
      step[j] = -w[j]
      inverse[j] = 0
    }
    await this.loss.hessianTimes(step, product)
    let gain = 0
    for (let j = 0; j < step.length; j++) {
      residual[j] = -gradient[j] - product[j] - ridge[j] * step[j]
      gain += (step[j] * (residual[j] - gradient[j])) / 2
    }
    return gain
  }
}
