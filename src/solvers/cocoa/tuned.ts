// The default schedule. A round is one sliced pass over the active rows.
//
// - σ′ just over K/2 is enough to damp what the blocks do in common. It is not safe in theory, as K is, so it is
//   raised after a round that overshoots, and a round that lowers the dual is cut back by a line search.
// - Features that most rows share are damped, which lengthens the steps (damping.ts).
// - The last iterate of SDCA is noisy, so the candidate weights are the mean over recent slices and passes.
// - A check of all rows costs a pass, so it waits until a sample says that the gap is met, or is mostly due to shrunk rows.
import type {Vector} from '../../dataset/heap.js'
import {withScratch} from '../../dataset/scratch.js'
import type {DualState, GapTerms} from './dual-state.js'
import {sampleParts} from './sample.js'
import type {CocoaSettings, Outcome, Schedule} from './schedule.js'
import {OVER_RELAXATION, SlicedPass} from './sliced-pass.js'
import {improveFreeDuals} from './subspace.js'

/** σ′ as a share of K. */
const SIGMA_SHARE = 0.6
/**
 * A pass overshoots if its best share is below `share`; a sound one could be a third longer. The dual still rises down
 * to a share of ½, but with damping each overshoot moves the centre, so the errors add up.
 */
const OVERSHOOT = {share: 1.15, factor: 1.3}
/** Pass t has a share of this/t in the mean. */
const MEAN_PACE = 12
/** Damping is halved, after the first few passes, whenever w − w(α) makes up this many times more of the gap than the active rows. */
const OVERDAMPED = {ratio: 5, passes: 6}

/** The passes have stalled if so many leave more than this share of the gap. Conjugate gradients pay sooner with fewer rows than columns. */
const STALL = {tall: {passes: 25, share: 0.7}, wide: {passes: 8, share: 0.2}}
const MOST_CONJUGATE_STEPS = 200

export class TunedSchedule implements Schedule {
  private readonly mean: Vector
  private readonly sliced: SlicedPass
  private readonly stall: typeof STALL.tall
  readonly progress

  constructor(
    private readonly state: DualState,
    private readonly settings: CocoaSettings,
  ) {
    const {blockCount, dimension, heap, rows} = state.data
    this.stall = rows < dimension ? STALL.wide : STALL.tall
    this.progress = {
      passes: 0,
      sigma: this.measuresGain ? Math.max(1, SIGMA_SHARE * blockCount) : blockCount,
      shrinkingThreshold: Infinity,
      stepsSinceReview: 0,
      samples: 0,
      /** The passes before the last conjugate gradients, which the mean leaves out. */
      forgotten: 0,
      /** The least absolute gap so far, and what it was when the present watch for a stall began. */
      leastGap: Infinity,
      watched: {until: this.stall.passes, gap: Infinity},
      /** How much a sample has been seen to understate the gap. */
      caution: 1,
      /** The check of the present weights, if there has been one. */
      outcome: undefined as Omit<Outcome, 'weights'> | undefined,
    }

    this.mean = heap.state('mean', state.w.length)
    this.sliced = new SlicedPass(state, this.progress)
  }

  /** Softmax's steps do not report their gain, so they take the σ′ that is always safe. */
  private get measuresGain(): boolean {
    return this.state.problem.vectors === 1 || this.state.isCrammerSinger
  }

  async round(): Promise<number> {
    const {state} = this
    const {localIterations} = this.settings
    let steps = 0
    const subspaceSteps = await this.improveFreeDuals()
    this.sliced.seed()
    // More steps than a block has active rows take further passes.
    let left = state.locals.map(() => localIterations ?? Infinity)
    for (let again = true; again;) {
      const counts = this.sliced.shuffle().map((active, k) => Math.min(left[k], active))
      left = left.map((wanted, k) => (localIterations === undefined || counts[k] === 0 ? 0 : wanted - counts[k]))
      const [visits, unfinished] = await state.data.sum.sumNumbers(
        counts.map((count, k) => [count, left[k]]),
        2,
      )
      await this.pass(counts, visits)
      steps += visits
      again = unfinished > 0
    }
    this.progress.outcome = undefined
    // With every row shrunk, only a review can make progress.
    this.progress.stepsSinceReview += steps || state.data.rows
    return steps * (1 + subspaceSteps)
  }

  /** Runs conjugate gradients if the passes have stalled, and gives their steps. */
  private async improveFreeDuals(): Promise<number> {
    const {progress, state} = this
    // The Newton step of large columns allows only for what one pass does to α.
    const applies = state.problem.vectors === 1 && !state.damping?.large && this.settings.localIterations === undefined
    if (progress.passes < progress.watched.until || !applies) return 0
    const stalled = progress.leastGap > this.stall.share * progress.watched.gap
    progress.watched = {until: progress.passes + this.stall.passes, gap: progress.leastGap}
    if (!stalled) return 0
    const {steps, moved} = await withScratch((scratch) =>
      improveFreeDuals(state, Math.min(MOST_CONJUGATE_STEPS, progress.passes), scratch),
    )
    if (moved) progress.forgotten = progress.passes
    else progress.watched.until = 2 * progress.passes
    return steps
  }

  async review(): Promise<number | undefined> {
    const {rows} = this.state.data
    const parts = sampleParts(rows)
    const sampled = parts > 1
    if (this.progress.stepsSinceReview < (sampled ? rows / 4 : rows)) return undefined
    this.progress.stepsSinceReview = 0
    if (!sampled) return (await this.finish()).gap

    const terms = await this.state.estimate(this.mean, this.progress.samples++ % parts, parts)
    const {primal, gap, gapActive, gapShrunk} = terms
    const estimate = (this.progress.caution * gap) / primal
    const seemsMet = estimate <= this.settings.tolerance
    if (!seemsMet && gapShrunk <= gapActive) {
      this.adjustDamping(terms)
      return estimate
    }
    const exact = (await this.finish()).gap
    if (seemsMet) this.progress.caution *= 1.1
    return exact
  }

  async finish(): Promise<Outcome> {
    if (!this.progress.outcome) {
      const terms = await this.state.check(this.mean, this.progress.shrinkingThreshold)
      const {primal, gap} = terms
      this.adjustDamping(terms)
      this.progress.outcome = {primal, gap: gap && gap / Math.abs(primal)}
    }
    return {weights: this.mean, ...this.progress.outcome}
  }

  private adjustDamping({primal, gap, gapActive, gapShrunk}: GapTerms): void {
    this.progress.leastGap = Math.min(this.progress.leastGap, gap)
    this.state.damping?.watch(primal)
    const overdamped = gap - gapActive - gapShrunk > OVERDAMPED.ratio * gapActive
    if (overdamped && this.progress.passes >= OVERDAMPED.passes) this.state.adjust((damping, w) => damping.weaken(w))
  }

  private async pass(counts: number[], visits: number): Promise<void> {
    const {state, sliced} = this
    if (this.progress.passes > 0) state.adjust((damping, w) => damping.recentre(w, sliced.mean.values))
    if (state.data.blockCount > 1 || this.settings.stepsize !== 1) state.beginRound()
    const gain = await sliced.run(counts, visits)
    const share = Math.min(this.settings.stepsize, this.safeShare(gain))
    state.shorten(share)
    this.updateMean(share === 1)
  }

  /** The mean forgets the early passes, and reaches further back as they add up. */
  private updateMean(passWasKept: boolean): void {
    const {mean} = this
    const {mean: passMean, frequent} = this.sliced
    const {w} = this.state
    const share = Math.min(1, MEAN_PACE / (++this.progress.passes - this.progress.forgotten))
    const averaged = passWasKept ? frequent : 0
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
    if (data.blockCount === 1 || !this.measuresGain) return 1
    const [along, squaredStep] = this.state.measureStep()
    const best = (gain - along) / squaredStep
    if (best < OVERSHOOT.share && this.progress.sigma < data.blockCount)
      this.progress.sigma = Math.min(data.blockCount, OVERSHOOT.factor * this.progress.sigma)
    if (!(best < 0.5)) return 1
    this.progress.sigma = Math.min(OVER_RELAXATION * data.blockCount, 1.2 * this.progress.sigma)
    return Math.max(0, best)
  }
}
