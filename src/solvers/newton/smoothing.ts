// The smooth loss that a round of Newton's method minimises, and how it comes to match the true one.
//
// A loss with a kink, such as hinge, is minimised by an augmented Lagrangian with semismooth Newton steps. Its multipliers are
// the dual variables, and its Hessian sums only the rows in a band round the kink. Whenever the smooth problem is nearly solved
// the multipliers are updated, and σ grows, which narrows the band.
import type {LossDefinition} from '../../model/losses.js'
import type {LossTerm} from './loss-term.js'

/** The multipliers are updated, and σ grows by `growth`, once a step gains less than `solved` times what the update is worth. */
const SIGMA = {first: 0.5, growth: 2.5, solved: 0.3, most: 1e7}
/** The σ at which the squared form of `smoothLoss` is the loss itself. */
const SQUARED_SIGMA = 2
/** σ·c stays below this many times P, or the rows' shortfalls from the margin would be lost in rounding. */
const MOST_STIFFNESS = 1e8

/** The smooth problem at the present weights. */
export interface Smoothed {
  loss: number
  /** What an update of the multipliers is worth. */
  change: number
  /** What the smoothing adds to the duality gap. */
  rowGap: number
  /** Whether the α are a guess at those after the step. */
  predicts: boolean
}

export class Smoothing {
  /** Checkpoints save this. */
  readonly state = {sigma: SQUARED_SIGMA, mostSigma: SQUARED_SIGMA, updatesMultipliers: false}

  constructor(
    private readonly loss: LossTerm,
    private readonly definition: LossDefinition,
    private readonly meanCost: number,
  ) {
    if (!definition.smooth) this.state.sigma = SIGMA.first
  }

  /** Sets the rows' α from their scores, after updating the multipliers if that is due. */
  async findDuals(): Promise<Smoothed> {
    const {state, loss} = this
    const {smooth} = this.definition
    const predicts = state.updatesMultipliers && loss.shape.vectors === 1
    if (!state.updatesMultipliers) state.sigma = Math.min(smooth ? SQUARED_SIGMA : state.sigma, state.mostSigma)
    let found = await this.findDualsAsItIs()
    if (state.updatesMultipliers) {
      const growth = Math.min(SIGMA.growth, state.mostSigma / state.sigma)
      loss.updateMultipliers(growth)
      loss.setSmoothing((state.sigma *= growth))
      if (!predicts) found = await loss.findDuals()
    }
    const rowGap = smooth ? 0 : Math.max(0, (await loss.trueLoss(1)) - found.loss - found.change)
    return {...found, rowGap, predicts}
  }

  /** The same under the present σ and multipliers. */
  findDualsAsItIs(): Promise<{loss: number; change: number}> {
    this.loss.setSmoothing(this.state.sigma)
    return this.loss.findDuals()
  }

  /** Decides on the next update. `isStuck` says that the step could not move, and `isNear` that the smoothing is fine enough. */
  review({predicts, change}: Smoothed, step: {gain: number; size: number; isStuck: boolean; isNear: boolean}): void {
    const {smooth, margin} = this.definition
    const isSolved = step.isStuck || (!step.isNear && step.gain <= SIGMA.solved * change)
    this.state.updatesMultipliers = !smooth && !predicts && isSolved
    const stiffest = margin > 0 ? (MOST_STIFFNESS * step.size) / this.meanCost || Infinity : Infinity
    this.state.mostSigma = Math.min(smooth ? SQUARED_SIGMA : SIGMA.most, stiffest)
  }
}
