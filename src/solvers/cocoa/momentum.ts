// Momentum on what the blocks disagree about.
//
// Along a direction that most rows share, each block soon pulls its view to where its own rows want it, and the merge
// cancels those pulls. The alphas then move only that little per merge, and the gap stalls. So a block's next view
// starts set back by most of its last pull, and the pulls add up. The setbacks sum to zero, so w(α) stays exact.
import type {Vector} from '../../dataset/heap.js'
import type {Local} from './dual-state.js'

const MOMENTUM = 0.9

export class Momentum {
  private readonly locals: {view: Vector; setback: Vector; total: Vector}[]

  /** It acts on the first `count` weights. */
  constructor(
    locals: Local[],
    private readonly blockCount: number,
    private readonly count: number,
  ) {
    this.locals = locals.map(({block, view}) => ({
      view,
      setback: block.state('setback', count),
      total: block.vector('total', count),
    }))
  }

  setBack(): void {
    for (const {view, setback} of this.locals) view.combine(1, view, 1, setback, this.count)
  }

  /** Given the sum of all views: setback ← −β·pull, where pull = view − setback − the mean view. */
  learn(sum: Vector): void {
    for (const {view, setback, total} of this.locals) {
      total.values.set(sum.values.subarray(0, this.count))
      setback.combine(MOMENTUM, setback, -MOMENTUM, view)
      setback.combine(1, setback, MOMENTUM / this.blockCount, total)
    }
  }
}
