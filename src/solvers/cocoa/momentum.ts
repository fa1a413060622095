// Momentum on what the blocks disagree about.
//
// Along a direction that most rows share, each block moves its view to the optimum of its own rows in a few steps, and
// the merge cancels those moves. The alphas then change very little per merge, and the gap stalls. So a block's next
// view starts with an offset against its last move, which lets its alphas move further. The offsets of all blocks sum
// to zero, so w(α) stays exact.
import type {Vector} from '../../dataset/heap.js'
import type {Scratch} from '../../dataset/scratch.js'
import type {Local} from './dual-state.js'

const MOMENTUM = 0.9

export class Momentum {
  private readonly locals: {view: Vector; offset: Vector; total: Vector}[]

  /** It acts on the first `count` weights. */
  constructor(
    locals: Local[],
    scratch: Scratch,
    private readonly blockCount: number,
    private readonly count: number,
  ) {
    this.locals = locals.map(({block, view}) => ({
      view,
      offset: block.state('setback', count),
      total: scratch.vector(block, count),
    }))
  }

  applyOffsets(): void {
    for (const {view, offset} of this.locals) view.combine(1, view, 1, offset, this.count)
  }

  /** Given the sum of all views: offset ← −β·move, where move = view − offset − the mean view. */
  learn(sum: Vector): void {
    for (const {view, offset, total} of this.locals) {
      total.values.set(sum.values.subarray(0, this.count))
      offset.combine(MOMENTUM, offset, -MOMENTUM, view)
      offset.combine(1, offset, MOMENTUM / this.blockCount, total)
    }
  }
}
