// A threshold is stored as a score. People may state it as a probability.
import {ModelError} from '../util/errors.js'
import type {Calibration} from './model.js'

export interface ThresholdOptions {
  threshold?: number
  probabilityThreshold?: number
}

/** That of the logistic loss. */
const IDENTITY: Calibration[] = [{slope: 1, offset: 0}]

export const probabilityAt = (score: number, [{slope, offset}] = IDENTITY) => 1 / (1 + Math.exp(-(slope * score + offset)))

/** The score that the options state, if they state one. */
export function statedThreshold({threshold, probabilityThreshold: p}: ThresholdOptions, [{slope, offset}] = IDENTITY) {
  if (p === undefined) return threshold
  if (!(slope > 0))
    throw new ModelError(
      "--probability-threshold cannot be met, since the model's calibrated probabilities do not rise with its scores",
    )
  return (Math.log(p / (1 - p)) - offset) / slope
}

/** For a model with probabilities: what to say of a `--threshold` that may be meant as one. */
export function thresholdNote({threshold = 0}: ThresholdOptions, calibration?: Calibration[]): string | undefined {
  if (threshold <= 0 || threshold >= 1) return undefined
  const meant = Number(probabilityAt(threshold, calibration).toPrecision(3))
  return `--threshold ${threshold} is a score, at which the probability is ${meant}; for a probability of ${threshold}, give --probability-threshold ${threshold}`
}
