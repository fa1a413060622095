// What the solvers of rows in memory have in common. Every worker runs the same solver, and gets the same answers from it.
import type {Dataset} from '../dataset/dataset.js'
import type {Scratch} from '../dataset/scratch.js'
import type {Regulariser} from './duality.js'

/** The status of a solve after a round. */
export interface Status {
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
  /** By column, with the weights of all vectors for one column together. */
  weights: Float64Array
  rounds: number
  /** R(w) + C·Σ loss of these weights; null without a penalty. */
  objective: number | null
  /** (P − D)/P; null for a solver without a dual. */
  gap: number | null
  converged: boolean
}

/** Solves the problem whose labels and costs have been set on the blocks. */
export interface Solver {
  /**
   * Plain objects with the state that is not in the heaps' `state` vectors or the blocks' generators. A checkpoint saves the
   * properties of each group by name, so they must differ within it, and exist from the start.
   */
  readonly savedState: object[][]
  /** Called once those have been restored from a checkpoint. */
  refresh?(): void
  round(): Promise<Status>
  finish(): Promise<Solution>
}

/** What a solver is told besides its settings. */
export interface Start {
  /** The number of weight vectors. More than one means a loss of all classes together, such as softmax. */
  vectors: number
  regulariser: Regulariser
  /** λ = 1/(Cn) */
  lambda: number
  /** The weights to start from, by column. Default: zeros. */
  weights?: Float64Array
  warmStart?: WarmStart
  /** The gap is relative to |P|, or to this if that is more. */
  leastSize?: number
  /** Whether it may treat some columns as large (large-columns.ts). */
  findsLargeColumns: boolean
  /** Find the gap as the rounds go, even with a tolerance of 0. */
  traced?: boolean
  /** For the vectors that last as long as the solve, and that checkpoints need not save. */
  scratch: Scratch
}

/** A solve starts from the last one of the same name, whose C was smaller by the factor `growth`. */
export interface WarmStart {
  name: string
  growth: number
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

export interface StoppingRule {
  /** The relative gap to stop at; 0 runs every round. */
  tolerance: number
  /** Without it, rounds continue until a budget of work is spent. */
  iterations?: number
  /** Give up after this many passes' worth of work, in place of the usual budget. */
  passes?: number
}

/** The stopping rule of the dual solvers. More blocks need more passes, so their budget is larger. */
export function dualStatus(data: Dataset, rule: StoppingRule, progress: {rounds: number; work: number}, gap?: number): Status {
  const {tolerance, iterations, passes} = rule
  const budget = (passes === undefined ? usualBudget(data) : passes * workOf(data, data.rows)) * Math.sqrt(data.blockCount)
  const {rounds, work} = progress
  const spent = iterations === undefined ? work / budget : rounds / iterations
  const met = gap !== undefined && ((tolerance > 0 && gap <= tolerance) || Number.isNaN(gap))
  return {done: met || spent >= 1, rounds, gap, fraction: Math.max(spent, shareDone(gap ?? 1, tolerance))}
}
