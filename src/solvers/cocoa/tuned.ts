// The default schedule. A round is one sliced pass over the rows that are awake.
//
// - σ′ just over K/2 is enough to damp what the blocks do in common. It is not safe in theory, as K is, so it is
//   raised after a round that overshoots, and a round that lowers the dual is cut back by a line search.
// - Features that most rows share are damped, which lengthens the steps (damping.ts).
// - The last iterate of SDCA is noisy, so the weights on offer are the mean over recent slices and passes.
// - A check of all rows costs a pass, so it waits until a sample says that the gap is met, or is mostly due to sleepers.
import type {Vector} from '../../dataset/heap.js'
import type {DualState, Survey} from './dual-state.js'
import {sampleParts} from './sample.js'
import type {CocoaSettings, Outcome, Schedule} from './schedule.js'
import {OVER_RELAXATION, SlicedPass} from './sliced-pass.js'

/** σ′ as a share of K. */
const SIGMA_SHARE = 0.6
/**
 * A pass overshoots if its best share is below `share`; a sound one could be a third longer. The dual still rises down
 * to a share of ½, but damping's centre keeps each overshoot, and they grow.
 */
const OVERSHOOT = {share: 1.15, factor: 1.3}
/** Pass t has a share of this/t in the mean. */
const MEAN_PACE = 12
/** Damping is halved, after the first few passes, whenever w − w(α) makes up this many times more of the gap than the rows awake. */
const OVERDAMPED = {ratio: 5, passes: 6}

export class TunedSchedule implements Schedule {
  private readonly mean: Vector
  private readonly sliced: SlicedPass
  readonly memo

  constructor(
    private readonly state: DualState,
    private readonly settings: CocoaSettings,
  ) {
    const {blockCount, dimension, heap} = state.data
    this.memo = {
      passes: 0,
      sigma: Math.max(1, SIGMA_SHARE * blockCount),
      restSlack: Infinity,
      stepsSinceReview: 0,
      samples: 0,
      /** How much a sample has been seen to understate the gap. */
      caution: 1,
      /** The check of the present weights, if there has been one. */
      outcome: undefined as Omit<Outcome, 'weights'> | undefined,
    }

    this.mean = heap.state('mean', dimension)
    this.sliced = new SlicedPass(state, this.memo)
  }

  async round(): Promise<number> {
    const {state} = this
    const {localIterations} = this.settings
    let steps = 0
    this.sliced.seed()
    // More steps than a block has rows awake take further passes.
    let left = state.locals.map(() => localIterations ?? Infinity)
    for (let again = true; again;) {
      const counts = this.sliced.shuffle().map((awake, k) => Math.min(left[k], awake))
      left = left.map((wanted, k) => (localIterations === undefined || counts[k] === 0 ? 0 : wanted - counts[k]))
      const [visits, unfinished] = await state.data.sum.sumFigures(
        counts.map((count, k) => [count, left[k]]),
        2,
      )
      await this.pass(counts, visits)
      steps += visits
      again = unfinished > 0
    }
    this.memo.outcome = undefined
    // With every row asleep, only a review can make progress.
    this.memo.stepsSinceReview += steps || state.data.rows
    return steps
  }

  async review(): Promise<number | undefined> {
    const {rows} = this.state.data
    const parts = sampleParts(rows)
    const sampled = parts > 1
    if (this.memo.stepsSinceReview < (sampled ? rows / 4 : rows)) return undefined
    this.memo.stepsSinceReview = 0
    if (!sampled) return (await this.finish()).gap

    const survey = await this.state.estimate(this.mean, this.memo.samples++ % parts, parts)
    const {primal, gap, gapAwake, gapAsleep} = survey
    const estimate = (this.memo.caution * gap) / primal
    const seemsMet = estimate <= this.settings.tolerance
    if (!seemsMet && gapAsleep <= gapAwake) {
      this.heed(survey)
      return estimate
    }
    const exact = (await this.finish()).gap
    if (seemsMet) this.memo.caution *= 1.1
    return exact
  }

  async finish(): Promise<Outcome> {
    if (!this.memo.outcome) {
      const survey = await this.state.check(this.mean, this.memo.restSlack)
      const {primal, gap} = survey
      this.heed(survey)
      this.memo.outcome = {primal, gap: gap && gap / primal}
    }
    return {weights: this.mean, ...this.memo.outcome}
  }

  private heed({gap, gapAwake, gapAsleep}: Survey): void {
    const overdamped = gap - gapAwake - gapAsleep > OVERDAMPED.ratio * gapAwake
    if (overdamped && this.memo.passes >= OVERDAMPED.passes) this.state.adjust((damping, w) => damping.weaken(w))
  }

  private async pass(counts: number[], visits: number): Promise<void> {
    const {state, sliced} = this
    if (this.memo.passes > 0) state.adjust((damping, w) => damping.recentre(w, sliced.mean.values))
    if (state.data.blockCount > 1 || this.settings.stepsize !== 1) state.beginRound()
    const gain = await sliced.run(counts, visits)
    const share = Math.min(this.settings.stepsize, this.safeShare(gain))
    state.shorten(share)
    this.updateMean(share === 1)
  }

  /** The mean forgets the early passes, and reaches further back as they add up. */
  private updateMean(passWasKept: boolean): void {
    const {mean} = this
    const {mean: passMean, hot} = this.sliced
    const {w} = this.state
    const share = Math.min(1, MEAN_PACE / ++this.memo.passes)
    const averaged = passWasKept ? hot : 0
    passMean.values.set(w.values.subarray(averaged, passMean.length), averaged)
    mean.combine(1 - share, mean, share, w)
    mean.combine(1, mean, -share, w, averaged)
    mean.combine(1, mean, share, passMean, averaged)
  }

  /**
   * The share t of the pass to keep. By concavity the dual rises by at least t·gain − t·w·Δw − t²‖Δw‖²/2.
   * If that is positive at t = 1 all is kept, since a shorter step would lift α off its bounds; if not, t maximises it.
   */
  private safeShare(gain: number): number {
    const {data} = this.state
    if (data.blockCount === 1) return 1
    const [along, squaredStep] = this.state.measureStep()
    const best = (gain - along) / squaredStep
    if (best < OVERSHOOT.share && this.memo.sigma < data.blockCount)
      this.memo.sigma = Math.min(data.blockCount, OVERSHOOT.factor * this.memo.sigma)
    if (!(best < 0.5)) return 1
    this.memo.sigma = Math.min(OVER_RELAXATION * data.blockCount, 1.2 * this.memo.sigma)
    return Math.max(0, best)
  }
}
