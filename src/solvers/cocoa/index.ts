// CoCoA with local SDCA: rounds of a schedule, until the relative duality gap (P − D)/P is within the tolerance.
import type {Dataset} from '../../dataset/dataset.js'
import {isSmooth} from '../../model/losses.js'
import {dualStatus, type Solver, type Start, workOf} from '../solver.js'
import {Damping} from './damping.js'
import {DualState} from './dual-state.js'
import type {CocoaSettings} from './schedule.js'
import {TextbookSchedule} from './textbook.js'
import {TunedSchedule} from './tuned.js'

export async function startCocoa(data: Dataset, settings: CocoaSettings, start: Start): Promise<Solver> {
  const makesPasses = settings.merge === 'auto' && settings.localIterations === undefined
  const damping = await Damping.plan(data, settings.loss, start, makesPasses)
  const state = new DualState(data, start, damping, start.vectors > 1 && !isSmooth(settings.loss))
  await state.warmUp()
  const schedule = settings.merge === 'auto' ? new TunedSchedule(state, settings) : new TextbookSchedule(state, settings)
  const progress = {rounds: 0, work: 0, gap: undefined as number | undefined}
  return {
    savedState: [[progress], [schedule.progress], damping ? [damping.progress] : []],
    refresh: () => state.refresh(),
    async round() {
      progress.work += workOf(data, await schedule.round())
      progress.rounds++
      progress.gap = (await schedule.review()) ?? progress.gap
      const status = dualStatus(data, settings, progress, progress.gap)
      return settings.givesUp && damping?.large?.areDependent ? {...status, done: true} : status
    },
    async finish() {
      const {weights, primal, gap} = await schedule.finish()
      return {
        weights: weights.values.slice(),
        rounds: progress.rounds,
        objective: primal,
        gap,
        converged: gap <= settings.tolerance,
      }
    },
  }
}
