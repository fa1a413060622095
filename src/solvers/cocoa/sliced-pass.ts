// One pass of SDCA over the active rows.
//
// - Blocks that merge once a pass all correct the same errors, and undo each other. So a pass is cut into slices, and
//   the frequent features, which carry most of that conflict, are merged after each; the rest at the end of the pass.
// - Shrinking: a row whose α is at a bound, well clear of the margin, is left out until the next check of all rows.
import type {Vector} from '../../dataset/heap.js'
import {setAscent} from '../../wasm/block.js'
import type {DualState, Local} from './dual-state.js'
import {Momentum} from './momentum.js'

/** Steps are this much longer than σ′ would have them, but never longer than a lone block's. */
export const OVER_RELAXATION = 1.3
/** A row is shrunk when it is clear of the margin by this many root-mean-square violations. */
const SHRINKING_VIOLATIONS = 2
/** How many weights count as frequent. */
const FREQUENT = {fewest: 2048, entriesEach: 1500}
const SLICES = {fewest: 4, most: 16}
/** A slice should read about this many entries per weight merged, plus those for the round trip, or for each millisecond of it. */
const SLICE_ENTRIES = {perWeight: 12, perTrip: 100_000, perMs: 500_000}
/** The order of a block too large for the cache: neighbours kept together, runs that take turns, and rows fetched at once. */
const LARGE_ORDER = {run: 128, streams: 4, ahead: 64}
const SMALL_ORDER = {run: 1, streams: 1, ahead: 0}
const CACHED_ENTRIES = 500_000

const orderOf = ({block}: Local) => (block.entries > CACHED_ENTRIES ? LARGE_ORDER : SMALL_ORDER)

/** What one pass hands to the next. It is part of the caller's saved state. */
interface PassState {
  /** σ′ */
  sigma: number
  shrinkingThreshold: number
}

export class SlicedPass {
  /** The number of weights, from the most frequent on, that are merged after every slice. */
  readonly frequent: number
  /** Their mean over the later slices of the last pass, since the last iterate of SDCA is noisy. */
  readonly mean: Vector
  private readonly momentum?: Momentum

  constructor(
    private readonly state: DualState,
    private readonly passState: PassState,
  ) {
    const {blockCount, dimension, entries, heap} = state.data
    const {vectors} = state.problem
    this.frequent = vectors * Math.min(dimension, Math.max(FREQUENT.fewest, Math.floor(entries / FREQUENT.entriesEach)))
    this.mean = heap.state('pass mean', Math.max(this.frequent, state.damping?.count ?? 0))
    if (blockCount > 1) this.momentum = new Momentum(state.locals, state.problem.scratch, blockCount, this.frequent)
  }

  seed(): void {
    for (const {block} of this.state.locals) block.kernel.seedOrder(block.random.int32(), block.random.int32())
  }

  /** Orders each block's active rows, and gives their numbers. */
  shuffle(): number[] {
    return this.state.locals.map((local) => local.block.kernel.shuffle(orderOf(local).run, orderOf(local).streams))
  }

  /**
   * Steps through this many rows of each block, `visits` in all, and gives the gain in Σ dualValue.
   * With a `proximalStep` t, a step counts t times, and rows see the weights soft-thresholded at t times the L1 penalty.
   */
  async run(counts: number[], visits: number, proximalStep?: number, overRelaxation = OVER_RELAXATION): Promise<number> {
    const {state, mean, frequent, passState} = this
    const {blockCount, entries, rows} = state.data
    const perTrip = Math.max(SLICE_ENTRIES.perTrip, SLICE_ENTRIES.perMs * state.data.sum.roundTripMs)
    const affordable =
      (visits * entries * state.problem.vectors) / rows / blockCount / (SLICE_ENTRIES.perWeight * frequent + perTrip)
    const slices = Math.min(SLICES.most, Math.max(SLICES.fewest, Math.round(affordable)))
    const {shrinkingThreshold} = passState
    const threshold = (proximalStep ?? 0) * state.problem.regulariser.l1
    const unaveraged = Math.floor(slices / 4)
    const [sigma, stiffness] = [passState.sigma, Math.max(1, passState.sigma / overRelaxation)].map(
      (factor) => factor * (proximalStep ?? 1),
    )

    for (let slice = 0; slice < slices; slice++) {
      this.momentum?.applyOffsets()
      state.locals.forEach((local, k) => {
        const {block, view, alphas, sums} = local
        const [from, to] = [slice, slice + 1].map((edge) => Math.floor((counts[k] * edge) / slices))
        setAscent(block.kernel, {sigma, stiffness, threshold, shrinkingThreshold, ahead: orderOf(local).ahead})
        block.kernel.ascend(view, alphas, from, to, sums)
      })
      await state.merge(passState.sigma, slice === slices - 1 ? undefined : frequent, (views) => this.momentum?.learn(views))
      const share = 1 / Math.max(1, slice + 1 - unaveraged)
      mean.combine(1 - share, mean, share, state.w, frequent)
    }

    const [gain, violation, violators] = await state.collectSums()
    passState.shrinkingThreshold = violators > 0 ? SHRINKING_VIOLATIONS * Math.sqrt(violation / violators) : 0
    return gain
  }
}
