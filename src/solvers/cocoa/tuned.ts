// The default schedule. A round is one pass over the rows that are awake.
//
// - Blocks that merge once a pass all correct the same errors, and undo each other. So a pass is cut into slices, and
//   the frequent features, which carry most of that conflict, are merged after each; the rest at the end of the pass.
// - σ′ just over K/2 is enough to damp what the blocks do in common. It is not safe in theory, as K is, so a round
//   that lowers the dual is cut back by a line search, and σ′ is raised.
// - Features that most rows share are damped, which lengthens the steps (damping.ts).
// - A row whose α rests at a bound, well clear of the margin, sleeps until a check of all rows wakes it.
// - The last iterate of SDCA is noisy, so the weights on offer are the mean over recent slices and passes.
// - A check of all rows costs a pass, so it waits until a sample says that the gap is met, or is mostly due to sleepers.
import type {Vector} from '../../dataset/heap.js'
import type {DualState, Local, Survey} from './dual-state.js'
import {Momentum} from './momentum.js'
import {sampleParts} from './sample.js'
import type {CocoaSettings, Outcome, Schedule} from './schedule.js'

/** σ′ as a share of K. */
const SIGMA_SHARE = 0.6
/** Steps are this much longer than σ′ would have them, but never longer than a lone block's. */
const OVER_RELAXATION = 1.3
/** A row sleeps when it is clear of the margin by this many root-mean-square violations. */
const REST_VIOLATIONS = 2
/** Pass t has a share of this/t in the mean. */
const MEAN_PACE = 12
/** Damping is halved, after the first few passes, whenever w − w(α) makes up this many times more of the gap than the rows awake. */
const OVERDAMPED = {ratio: 5, passes: 6}
/** How many weights count as frequent. */
const HOT = {fewest: 2048, entriesEach: 1500}
const SLICES = {fewest: 4, most: 16}
/** A slice should read about this many entries per weight merged, plus those for the round trip, or for each millisecond of it. */
const SLICE_ENTRIES = {perWeight: 12, perTrip: 100_000, perMs: 500_000}
/** The order of a block too large for the cache: neighbours kept together, runs that take turns, and rows fetched at once. */
const LARGE_ORDER = {run: 128, streams: 4, ahead: 64}
const SMALL_ORDER = {run: 1, streams: 1, ahead: 0}
const CACHED_ENTRIES = 500_000

const orderOf = ({block}: Local) => (block.entries > CACHED_ENTRIES ? LARGE_ORDER : SMALL_ORDER)

export class TunedSchedule implements Schedule {
  /** The number of weights, from the most frequent on, that are merged after every slice. */
  private readonly hot: number
  private readonly mean: Vector
  private readonly passMean: Vector
  private readonly momentum?: Momentum
  readonly memo = {
    passes: 0,
    sigma: 1,
    restSlack: Infinity,
    stepsSinceReview: 0,
    samples: 0,
    /** How much a sample has been seen to understate the gap. */
    caution: 1,
    /** The check of the present weights, if there has been one. */
    outcome: undefined as Omit<Outcome, 'weights'> | undefined,
  }

  constructor(
    private readonly state: DualState,
    private readonly settings: CocoaSettings,
  ) {
    const {blockCount, dimension, entries, heap} = state.data
    this.hot = Math.min(dimension, Math.max(HOT.fewest, Math.floor(entries / HOT.entriesEach)))
    this.mean = heap.state('mean', dimension)
    this.passMean = heap.state('pass mean', Math.max(this.hot, state.damping?.count ?? 0))
    if (blockCount > 1) this.momentum = new Momentum(state.locals, blockCount, this.hot)
    this.memo.sigma = Math.max(1, SIGMA_SHARE * blockCount)
  }

  async round(): Promise<number> {
    const {state} = this
    const {localIterations} = this.settings
    let steps = 0
    for (const {block} of state.locals) block.kernel.seedOrder(block.random.int32(), block.random.int32())
    // More steps than a block has rows awake take further passes.
    let left = state.locals.map(() => localIterations ?? Infinity)
    for (let again = true; again;) {
      const counts = state.locals.map((local, k) =>
        Math.min(left[k], local.block.kernel.shuffle(orderOf(local).run, orderOf(local).streams)),
      )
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
    const {state, passMean, hot} = this
    const {sigma} = this.memo
    const {blockCount, entries, rows} = state.data
    const perTrip = Math.max(SLICE_ENTRIES.perTrip, SLICE_ENTRIES.perMs * state.data.sum.roundTripMs)
    const affordable = (visits * entries) / rows / blockCount / (SLICE_ENTRIES.perWeight * hot + perTrip)
    const slices = Math.min(SLICES.most, Math.max(SLICES.fewest, Math.round(affordable)))
    const unaveraged = Math.floor(slices / 4)
    const stiffness = Math.max(1, sigma / OVER_RELAXATION)

    if (this.memo.passes > 0) state.adjust((damping, w) => damping.recentre(w, passMean.values))
    if (blockCount > 1 || this.settings.stepsize !== 1) state.beginRound()
    for (let slice = 0; slice < slices; slice++) {
      this.momentum?.setBack()
      state.locals.forEach((local, k) => {
        const {block, view, alphas, figures} = local
        const [from, to] = [slice, slice + 1].map((edge) => Math.floor((counts[k] * edge) / slices))
        block.kernel.ascend(
          state.loss,
          view.address,
          alphas.address,
          from,
          to,
          sigma,
          stiffness,
          this.memo.restSlack,
          orderOf(local).ahead,
          figures.address,
        )
      })
      await state.merge(sigma, slice === slices - 1 ? undefined : hot, (views) => this.momentum?.learn(views))
      const share = 1 / Math.max(1, slice + 1 - unaveraged)
      passMean.combine(1 - share, passMean, share, state.w, hot)
    }

    const [gain, violation, violators] = await state.collectFigures()
    this.memo.restSlack = violators > 0 ? REST_VIOLATIONS * Math.sqrt(violation / violators) : 0
    const share = Math.min(this.settings.stepsize, this.safeShare(gain))
    state.shorten(share)
    this.updateMean(share === 1)
  }

  /** The mean forgets the early passes, and reaches further back as they add up. */
  private updateMean(passWasKept: boolean): void {
    const {mean, passMean, hot} = this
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
    if (!(best < 0.5)) return 1
    this.memo.sigma = Math.min(OVER_RELAXATION * data.blockCount, 1.2 * this.memo.sigma)
    return Math.max(0, best)
  }
}
