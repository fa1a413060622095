// CoCoA with local SDCA: rounds of a schedule, until the relative duality gap (P − D)/P is within the tolerance.
import type {Dataset} from '../../dataset/dataset.js'
import {shareDone, type Solver, type Start, usualBudget, workOf} from '../solver.js'
import {Damping} from './damping.js'
import {DualState} from './dual-state.js'
import type {CocoaSettings} from './schedule.js'
import {TextbookSchedule} from './textbook.js'
import {TunedSchedule} from './tuned.js'

export async function startCocoa(data: Dataset, settings: CocoaSettings, {warmth}: Start): Promise<Solver> {
  const {tolerance, iterations, passes} = settings
  const makesPasses = settings.merge === 'auto' && settings.localIterations === undefined
  const damping = makesPasses ? await Damping.plan(data, settings.loss) : undefined
  const state = new DualState(data, settings.loss, warmth, damping)
  await state.warmUp()
  const schedule = settings.merge === 'auto' ? new TunedSchedule(state, settings) : new TextbookSchedule(state, settings)
  const budget = (passes === undefined ? usualBudget(data) : passes * workOf(data, data.rows)) * Math.sqrt(data.blockCount)
  const memo = {rounds: 0, work: 0, gap: undefined as number | undefined}
  return {
    memos: [memo, schedule.memo, damping?.memo ?? {}],
    refresh: () => state.refresh(),
    async round() {
      memo.work += workOf(data, await schedule.round())
      const rounds = ++memo.rounds
      const gap = (memo.gap = (await schedule.review()) ?? memo.gap)
      const spent = iterations === undefined ? memo.work / budget : rounds / iterations
      const settled = gap !== undefined && ((tolerance > 0 && gap <= tolerance) || Number.isNaN(gap))
      return {done: settled || spent >= 1, rounds, gap, fraction: Math.max(spent, shareDone(gap ?? 1, tolerance))}
    },
    async finish() {
      const {weights, primal, gap} = await schedule.finish()
      return {weights: weights.values.slice(), rounds: memo.rounds, objective: primal, gap, converged: gap <= tolerance}
    },
  }
}
