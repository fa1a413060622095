// What the solvers of rows in memory have in common. Every worker runs the same solver, and gets the same answers from it.
import type {Dataset} from '../dataset/dataset.js'
import type {Loss, Penalty} from '../model/model.js'

/** How a solve stands after a round. */
export interface Standing {
  done: boolean
  rounds: number
  /** The share of the solve that seems done. */
  fraction: number
  /** The latest relative duality gap, or an estimate of it. */
  gap?: number
  /** For a solver without a gap, the mean loss of the round. */
  loss?: number
}

export interface Solution {
  /** By slot, one vector after another. */
  weights: Float64Array
  rounds: number
  /** R(w) + C·Σ loss of these weights; null without a penalty. */
  objective: number | null
  /** (P − D)/P; null for a solver without a dual. */
  gap: number | null
  converged: boolean
}

/** Solves the problem that has been posed on the blocks. */
export interface Solver {
  /** Plain objects that hold all it carries from round to round, besides the heaps' state vectors and the blocks' generators. */
  readonly memos: object[]
  /** Called once those have been restored from a checkpoint. */
  refresh?(): void
  round(): Promise<Standing>
  finish(): Promise<Solution>
}

/** Where a solve starts, if not at zero. */
export interface Start {
  /** By slot. */
  weights?: Float64Array
  warmth?: Warmth
}

/** A solve goes on from the last one of the same name, whose C was smaller by the factor `growth`. */
export interface Warmth {
  name: string
  growth: number
}

/** The greatest loss″; for hinge, a stand-in. */
export const CURVATURES: Record<Loss, number> = {hinge: 1, 'squared-hinge': 2, logistic: 0.25}

/** R(w): ‖w‖₁ or ½‖w‖². */
export function penaltyOf(penalty: Penalty, w: Float64Array): number {
  let sum = 0
  for (let j = 0; j < w.length; j++) sum += penalty === 'l1' ? Math.abs(w[j]) : (w[j] * w[j]) / 2
  return sum
}

/** What a step over a row, and a block's round, cost besides their entries. */
const OVERHEAD = {step: 10, round: 5000}
/** Without `iterations`, a run may read this many passes' worth of entries, and never fewer than `fewestEntries`. */
const BUDGET = {passes: 2000, fewestEntries: 1e9}

/** The work of a round that visits this many rows, in entries read. */
export const workOf = (data: Dataset, steps: number) =>
  steps * (data.entries / data.rows + OVERHEAD.step) + data.blockCount * (OVERHEAD.round + data.dimension)

export const usualBudget = (data: Dataset) => Math.max(BUDGET.fewestEntries, BUDGET.passes * workOf(data, data.rows))

/** The gap falls about geometrically, so its logarithm measures the way from 1 to the tolerance. */
export const shareDone = (gap: number, tolerance: number) =>
  tolerance > 0 && tolerance < 1 ? Math.min(1, (Math.log(Math.min(1, gap)) / Math.log(tolerance)) ** 2) : 0
