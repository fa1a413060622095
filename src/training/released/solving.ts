// How a run goes on from the checkpoint of an earlier release, whose saved state belongs to the solvers of that release.
import type {SavedVectors} from '../../dataset/heap.js'
import {isSmooth} from '../../model/losses.js'
import {penaltyTerms} from '../../model/penalties.js'
import {type Plan, settingsFor, withHandOver} from '../memory/auto.js'
import {searchesC, type SolverOptions} from '../options/options.js'
import type {MemorySettings} from '../options/solvers.js'

/** Version 0.1.0 recorded `auto` as the solver that the options alone suggested. */
function standInFor({loss, penalty, l1Ratio, freeBias}: MemorySettings, options: SolverOptions) {
  const hasL1 = penaltyTerms({penalty, l1Ratio}).l1 > 0
  if (loss === 'one-class' || (penalty !== 'l2' && !hasL1) || options.resume !== undefined) return 'newton'
  if (!isSmooth(loss)) return 'cocoa'
  if (options.multiclass === 'softmax' || freeBias) return 'newton'
  return hasL1 ? 'proximal' : searchesC(options) ? 'newton' : 'cocoa'
}

/** The settings as a checkpoint of version 0.1.0 has them. */
export const releasedSettings = (settings: MemorySettings, options: SolverOptions) =>
  settings.solver === 'auto' ? settingsFor(standInFor(settings, options), settings) : settings

const HANDOVER_PASSES = 30

/** What `auto` ran when checkpoints were of version 1. */
function plan(settings: MemorySettings, options: SolverOptions): Plan {
  const solver = standInFor(settings, options)
  return isSmooth(settings.loss) ? withHandOver(solver, settings, HANDOVER_PASSES) : {first: settingsFor(solver, settings)}
}

/** Softmax's weights were kept one vector after another. */
function interleaved(saved: SavedVectors, classes: number): SavedVectors {
  const byColumn = (weights: Float64Array) =>
    weights.map((_, at) => weights[(at % classes) * (weights.length / classes) + Math.floor(at / classes)])
  return new Map([...saved].map(([name, values]) => [name, /^(newton|sgd)/.test(name) ? byColumn(values) : values]))
}

/** A checkpoint of version 1 has a digest of rows that were all rounded, and state for all columns, of which none is large. */
export const VERSION_1 = {plan, interleaved, rounding: Infinity, removesSingletons: false, findsLargeColumns: false}
