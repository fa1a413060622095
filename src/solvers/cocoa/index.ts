// CoCoA with local SDCA: rounds of a schedule, until the relative duality gap (P − D)/P is within the tolerance.
import type {Dataset} from '../../dataset/dataset.js'
import type {RoundListener, Solution} from '../solution.js'
import {DualState} from './dual-state.js'
import type {CocoaSettings} from './schedule.js'
import {TextbookSchedule} from './textbook.js'
import {TunedSchedule} from './tuned.js'

/** Without `iterations`, a run may read this many passes' worth of entries, and never fewer than `fewestEntries`. */
const BUDGET = {passes: 2000, fewestEntries: 1e9}
/** What a step, and a block's round, cost besides their entries. */
const OVERHEAD = {step: 10, round: 5000}

/** The gap falls about geometrically, so its logarithm measures the way from 1 to the tolerance. */
const shareDone = (gap: number, tolerance: number) =>
  tolerance > 0 && tolerance < 1 ? (Math.log(Math.min(1, gap)) / Math.log(tolerance)) ** 2 : 0

/** Solves the problem that has been posed on the blocks. */
export async function solveCocoa(data: Dataset, settings: CocoaSettings, onRound: RoundListener): Promise<Solution> {
  const {tolerance, iterations} = settings
  const state = new DualState(data, settings.loss, settings.seed)
  const schedule = settings.merge === 'auto' ? new TunedSchedule(state, settings) : new TextbookSchedule(state, settings)
  const stepCost = data.entries / data.rows + OVERHEAD.step
  const budget = Math.max(BUDGET.fewestEntries, BUDGET.passes * data.rows * stepCost) * Math.sqrt(data.blockCount)

  let rounds = 0
  let work = 0
  let gap: number | undefined
  for (let spent = 0; spent < 1;) {
    work += (await schedule.round()) * stepCost + data.blockCount * (OVERHEAD.round + data.dimension)
    rounds++
    gap = (await schedule.review()) ?? gap
    if (gap !== undefined && ((tolerance > 0 && gap <= tolerance) || Number.isNaN(gap))) break
    spent = iterations === undefined ? work / budget : rounds / iterations
    const detail = gap === undefined ? `round ${rounds}` : `round ${rounds}, gap ${gap.toPrecision(2)}`
    await onRound({fraction: Math.max(spent, shareDone(gap ?? 1, tolerance)), detail})
  }
  const outcome = await schedule.finish()
  return {
    weights: outcome.weights.values.slice(),
    rounds,
    objective: outcome.primal,
    gap: outcome.gap,
    converged: outcome.gap <= tolerance,
  }
}
