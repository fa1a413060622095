// CoCoA as published and as in FlinkML: rows drawn with replacement, no shrinking, and one merge a round.
//
//   average   σ′ = 1,           w and α keep stepsize/K of the round's change
//   add       σ′ = stepsize·K,  w and α keep stepsize of it (CoCoA+)
import {setAscent} from '../../wasm/block.js'
import type {DualState, Local} from './dual-state.js'
import type {CocoaSettings, Outcome, Schedule} from './schedule.js'

export class TextbookSchedule implements Schedule {
  readonly progress = {}
  private readonly sigma: number
  private readonly share: number

  constructor(
    private readonly state: DualState,
    private readonly settings: CocoaSettings,
  ) {
    const {blockCount} = state.data
    this.sigma = settings.merge === 'add' ? settings.stepsize * blockCount : 1
    this.share = settings.merge === 'add' ? settings.stepsize : settings.stepsize / blockCount
  }

  async round(): Promise<number> {
    const {state, settings} = this
    state.beginRound()
    for (const local of state.locals) this.ascend(local)
    await state.merge(this.sigma)
    state.shorten(this.share)
    return settings.localIterations === undefined ? state.data.rows : settings.localIterations * state.data.blockCount
  }

  async review(): Promise<number | undefined> {
    return this.settings.tolerance > 0 || this.state.problem.traced ? (await this.finish()).gap : undefined
  }

  async finish(): Promise<Outcome> {
    const {primal, gap} = await this.state.check(this.state.w)
    return {weights: this.state.w, primal, gap: gap && gap / primal}
  }

  private ascend({block, view, alphas, sums}: Local): void {
    const {rows, order, random} = block
    setAscent(block.kernel, {sigma: this.sigma, stiffness: this.sigma})
    for (let left = this.settings.localIterations ?? rows; left > 0 && rows > 0; left -= rows) {
      const draws = Math.min(left, rows)
      for (let k = 0; k < draws; k++) order[k] = Math.floor(random() * rows)
      block.kernel.ascend(view, alphas, 0, draws, sums)
    }
  }
}
