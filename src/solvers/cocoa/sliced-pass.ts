// One pass of SDCA over the rows that are awake.
//
// - Blocks that merge once a pass all correct the same errors, and undo each other. So a pass is cut into slices, and
//   the frequent features, which carry most of that conflict, are merged after each; the rest at the end of the pass.
// - A row whose α rests at a bound, well clear of the margin, sleeps until a check of all rows wakes it.
import type {Vector} from '../../dataset/heap.js'
import type {DualState, Local} from './dual-state.js'
import {Momentum} from './momentum.js'

/** Steps are this much longer than σ′ would have them, but never longer than a lone block's. */
export const OVER_RELAXATION = 1.3
/** A row sleeps when it is clear of the margin by this many root-mean-square violations. */
const REST_VIOLATIONS = 2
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

/** What passes carry from one to the next. It is part of the caller's memo. */
interface Pace {
  /** σ′ */
  sigma: number
  restSlack: number
}

export class SlicedPass {
  /** The number of weights, from the most frequent on, that are merged after every slice. */
  readonly hot: number
  /** Their mean over the later slices of the last pass, since the last iterate of SDCA is noisy. */
  readonly mean: Vector
  private readonly momentum?: Momentum

  constructor(
    private readonly state: DualState,
    private readonly pace: Pace,
  ) {
    const {blockCount, dimension, entries, heap} = state.data
    this.hot = Math.min(dimension, Math.max(HOT.fewest, Math.floor(entries / HOT.entriesEach)))
    this.mean = heap.state('pass mean', Math.max(this.hot, state.damping?.count ?? 0))
    if (blockCount > 1) this.momentum = new Momentum(state.locals, blockCount, this.hot)
  }

  seed(): void {
    for (const {block} of this.state.locals) block.kernel.seedOrder(block.random.int32(), block.random.int32())
  }

  /** Orders each block's rows that are awake, and gives their numbers. */
  shuffle(): number[] {
    return this.state.locals.map((local) => local.block.kernel.shuffle(orderOf(local).run, orderOf(local).streams))
  }

  /**
   * Steps through this many rows of each block, `visits` in all, and gives the gain in Σ dualValue.
   * With a `reach` t, a step counts t times, and rows see the weights shrunk towards zero by t.
   */
  async run(counts: number[], visits: number, reach?: number): Promise<number> {
    const {state, mean, hot, pace} = this
    const {blockCount, entries, rows} = state.data
    const perTrip = Math.max(SLICE_ENTRIES.perTrip, SLICE_ENTRIES.perMs * state.data.sum.roundTripMs)
    const affordable = (visits * entries) / rows / blockCount / (SLICE_ENTRIES.perWeight * hot + perTrip)
    const slices = Math.min(SLICES.most, Math.max(SLICES.fewest, Math.round(affordable)))
    const unaveraged = Math.floor(slices / 4)
    const [sigma, stiffness] = [pace.sigma, Math.max(1, pace.sigma / OVER_RELAXATION)].map((factor) => factor * (reach ?? 1))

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
          reach ?? 0,
          pace.restSlack,
          orderOf(local).ahead,
          figures.address,
        )
      })
      await state.merge(pace.sigma, slice === slices - 1 ? undefined : hot, (views) => this.momentum?.learn(views))
      const share = 1 / Math.max(1, slice + 1 - unaveraged)
      mean.combine(1 - share, mean, share, state.w, hot)
    }

    const [gain, violation, violators] = await state.collectFigures()
    pace.restSlack = violators > 0 ? REST_VIOLATIONS * Math.sqrt(violation / violators) : 0
    return gain
  }
}
