import type {Vector} from '../../dataset/heap.js'
import type {Loss} from '../../model/model.js'

export interface CocoaSettings {
  loss: Loss

  merge: 'auto' | 'average' | 'add'
  stepsize: number
  /** The relative gap to stop at; 0 runs every round. */
  tolerance: number
  /** Without it, rounds go on until a budget of work is spent. */
  iterations?: number
  /** Steps per block and round. Without it, one per row that takes part. */
  localIterations?: number
  /** Give up after this many passes' worth of work, in place of the usual budget. */
  passes?: number
  /** Find the gap as the rounds go, even with a tolerance of 0. */
  traced?: boolean
}

export interface Outcome {
  weights: Vector
  primal: number
  /** Relative. */
  gap: number
}

/** A way to run CoCoA's rounds. */
export interface Schedule {
  /** What it carries from round to round, besides vectors. */
  readonly memo: object
  /** Runs one round, and gives the number of SDCA steps that it took. */
  round(): Promise<number>
  /** The relative gap after the round, if it is worth finding. It is exact whenever it is within the tolerance. */
  review(): Promise<number | undefined>
  /** The weights to keep, with their exact objective and gap. */
  finish(): Promise<Outcome>
}
