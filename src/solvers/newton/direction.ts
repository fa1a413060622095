// Newton's step: the d that about minimises q(d) = g·d + ½ dᵀ(∇²L + diag(ridge))d, by preconditioned conjugate gradients.
//
// Under an L1 penalty, q holds only while each weight keeps its sign. The iteration lets weights cross zero; then it
// fixes those at zero, and starts again on the rest. Where large columns nearly cancel, that can lose more than it gains.
// A small problem then fixes one weight at a time, which never raises q.
import {centreOverVectors} from './joint-weights.js'
import type {LossTerm} from './loss-term.js'
import type {Preconditioner} from './preconditioner.js'

const MOST_STEPS = 300
const MOST_RESTARTS = 30

export interface Aim {
  /** The factor by which to reduce the residual, as the preconditioner measures it. */
  accuracy: number
  /** A step that gains less than this may be the last. Its ½‖residual‖² counts in the duality gap, so that is brought below `residual`. */
  lastGain: number
  residual: number
  /** Whether the preconditioner is cheap enough to compute again at each restart. */
  refactorises: boolean
}

function dot(a: Float64Array, b: Float64Array): number {
  let sum = 0
  for (let j = 0; j < a.length; j++) sum += a[j] * b[j]
  return sum
}

export class Direction {
  /** The caller sets these. The gradient is that of the whole objective, and a sign of 0 lets a weight take either. */
  readonly gradient: Float64Array
  readonly ridge: Float64Array
  readonly diagonal: Float64Array
  readonly signs: Int8Array
  /** 1 for a weight that may move. */
  readonly free: Uint8Array
  readonly step: Float64Array
  /** The products with the Hessian that the last `find` took. */
  steps = 0
  private firstSize?: number
  private readonly residual: Float64Array
  private readonly conjugate: Float64Array
  private readonly product: Float64Array

  /** The first `centred` weights are kept at a sum of 0 over the vectors (joint-weights.ts). */
  constructor(
    private readonly loss: LossTerm,
    private readonly preconditioner: Preconditioner,
    readonly centred: number,
  ) {
    const vector = () => new Float64Array(loss.size)
    ;[this.gradient, this.ridge, this.diagonal, this.step] = [vector(), vector(), vector(), vector()]
    ;[this.residual, this.conjugate, this.product] = [vector(), vector(), vector()]
    this.signs = new Int8Array(loss.size)
    this.free = new Uint8Array(loss.size)
  }

  /** ½‖residual‖² of the step. */
  get error(): number {
    return dot(this.residual, this.residual) / 2
  }

  /** Sets `step` to one that takes no weight across zero, and gives its −q. */
  async find(w: Float64Array, aim: Aim): Promise<number> {
    const free = aim.refactorises ? this.free.slice() : undefined
    const gain = await this.findByProjection(w, aim)
    if (!free || !(gain < 0)) return gain
    this.free.set(free)
    return this.findByActiveSet(w, aim)
  }

  private clear(): void {
    const {gradient, step, residual} = this
    for (let j = 0; j < step.length; j++) residual[j] = -gradient[j]
    step.fill(0)
    this.steps = 0
    this.firstSize = undefined
  }

  private async findByProjection(w: Float64Array, aim: Aim): Promise<number> {
    const {step} = this
    this.clear()
    let best: {gain: number; step: Float64Array} | undefined
    for (let restart = 0, gain = 0; ; restart++) {
      gain = await this.iterate(aim, gain)
      const crosses = this.crosses(w)
      if (crosses) gain = await this.fixCrossings(w)
      if (!crosses && !(best && best.gain > gain)) return gain
      if (!best || gain > best.gain) best = {gain, step: step.slice()}
      if (!crosses || restart === MOST_RESTARTS || this.steps >= MOST_STEPS) break
      if (aim.refactorises) await this.preconditioner.factorise(this.diagonal, this.ridge, this.free)
    }
    step.set(best.step)
    return best.gain
  }

  /** Goes towards the minimum over the free weights until the first reaches zero, fixes that one, and starts again. */
  private async findByActiveSet(w: Float64Array, aim: Aim): Promise<number> {
    const {signs, step, free} = this
    this.clear()
    let gain = 0
    for (let restart = 0; restart <= MOST_RESTARTS && this.steps < MOST_STEPS; restart++) {
      const from = step.slice()
      await this.preconditioner.factorise(this.diagonal, this.ridge, free)
      gain = await this.iterate(aim, gain)
      if (!this.crosses(w)) break
      const reaches = step.map((to, j) => (signs[j] * (w[j] + to) < 0 ? (w[j] + from[j]) / (from[j] - to) : Infinity))
      const share = reaches.reduce((a, b) => Math.min(a, b))
      for (let j = 0; j < step.length; j++) {
        step[j] = reaches[j] === share ? -w[j] : from[j] + share * (step[j] - from[j])
        if (reaches[j] === share) free[j] = 0
      }
      gain = await this.fixCrossings(w)
    }
    return gain
  }

  private precondition(out: Float64Array): void {
    const {vectors} = this.loss.shape
    centreOverVectors(this.residual.subarray(0, this.centred), vectors)
    this.preconditioner.apply(this.residual, this.free, out)
    centreOverVectors(out.subarray(0, this.centred), vectors)
  }

  /** Conjugate gradients from the present step, whose −q is `gain`. Gives the gain that it reaches. */
  private async iterate(aim: Aim, gain: number): Promise<number> {
    const {ridge, step, residual, conjugate, product} = this
    this.precondition(conjugate)
    let size = dot(conjugate, residual)
    // After a restart the residual may be far larger than the gradient was, so the first sets the aim.
    const enough = aim.accuracy ** 2 * (this.firstSize ??= size)
    while (size > 0 && this.steps++ < MOST_STEPS) {
      await this.loss.hessianTimes(conjugate, product)
      let curvature = 0
      for (let j = 0; j < step.length; j++) curvature += (product[j] += ridge[j] * conjugate[j]) * conjugate[j]
      if (!(curvature > 0)) break
      const length = size / curvature
      for (let j = 0; j < step.length; j++) {
        step[j] += length * conjugate[j]
        residual[j] -= length * product[j]
      }
      this.precondition(product)
      const nextSize = dot(product, residual)
      gain += (length * size) / 2
      // A small residual alone may only mean that the direction of greatest curvature is solved.
      const levelled = (this.steps * length * size) / 2 <= 0.5 * gain || nextSize < 1e-3 * enough
      const accurate = nextSize <= enough && levelled && (gain > aim.lastGain || this.error <= aim.residual)
      if ((accurate && gain > 0) || nextSize < 1e-26 * enough) break
      const turn = nextSize / size
      for (let j = 0; j < step.length; j++) conjugate[j] = product[j] + turn * conjugate[j]
      size = nextSize
    }
    return gain
  }

  private crosses(w: Float64Array): boolean {
    const {signs, step} = this
    for (let j = 0; j < step.length; j++) if (signs[j] * (w[j] + step[j]) < 0) return true
    return false
  }

  /** Ends at zero the steps that cross it, keeps those weights there, and gives −q. */
  private async fixCrossings(w: Float64Array): Promise<number> {
    const {gradient, ridge, signs, step, residual, product, free} = this
    for (let j = 0; j < step.length; j++) {
      if (signs[j] * (w[j] + step[j]) >= 0) continue
      step[j] = -w[j]
      free[j] = 0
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
