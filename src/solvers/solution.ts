import type {Progress} from '../observer.js'

/** What a solver of two-class problems gives. It is the same on every worker. */
export interface Solution {
  /** By slot. */
  weights: Float64Array
  rounds: number
  /** R(w) + C·Σ loss of these weights; null without a penalty. */
  objective: number | null
  /** (P − D)/P; null for a solver without a dual. */
  gap: number | null
  converged: boolean
}

/** A solver awaits this after each round. It shows the progress, and lets the run be stopped. */
export type RoundListener = (progress: Omit<Progress, 'stage'>) => Promise<void>
