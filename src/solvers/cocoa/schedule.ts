import type {Vector} from '../../dataset/heap.js'
import type {Loss} from '../../model/model.js'
import type {StoppingRule} from '../solver.js'

export interface CocoaSettings extends StoppingRule {
  loss: Loss
  merge: 'auto' | 'average' | 'add'
  stepsize: number
  /** Steps per block and round. Without it, one per row that takes part. */
  localIterations?: number
  /** Whether to end at once if the large columns are dependent, since Newton's method follows. */
  givesUp?: boolean
}

export interface Outcome {
  weights: Vector
  primal: number
  /** Relative. */
  gap: number
}

/** A way to run CoCoA's rounds. */
export interface Schedule {
  /** Its state besides vectors, which checkpoints save. */
  readonly progress: object
  /** Runs one round, and gives the number of SDCA steps that it took. */
  round(): Promise<number>
  /** The relative gap after the round, if it is worth finding. It is exact whenever it is within the tolerance. */
  review(): Promise<number | undefined>
  /** The weights to keep, with their exact objective and gap. */
  finish(): Promise<Outcome>
}
