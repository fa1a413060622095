// What a run on loaded rows does with held-out rows: cross-validation, the search for C, and calibration.
import {LOSS_DEFINITIONS} from '../../model/losses.js'
import type {Calibration} from '../../model/model.js'
import {penaltyTerms} from '../../model/penalties.js'
import type {Folds} from '../selection/cross-validation.js'
import {accept, type Assessment, assess, drawFolds} from '../selection/held-out.js'
import {CHECKING_GROUPS, checkSuspectedGroups} from '../selection/suspected-groups.js'
import {type Fitter, type Loaded, stepOf, type Task} from './fitter.js'
import {onlyValidates, searchesC, type SolverOptions} from '../options/options.js'
import type {RowIndex} from './row-index.js'
import type {RunResult} from '../result.js'
import {epsilonsBelow, errorOf, powerOfTwoBelow, searchC} from '../selection/search.js'
import {tieBreakOf} from '../selection/tie-break.js'
import {type MemorySettings, SOLVER_TABLE} from '../options/solvers.js'
import {repeatsPerWeight} from '../weights.js'
import type {Solved} from './solving.js'

export interface Validation {
  /** With the best C, if there was a search. */
  settings: MemorySettings
  solves: Solved[]
  calibration?: Calibration[]
  findings: Pick<RunResult, 'crossValidation' | 'heldOut' | 'threshold' | 'bestC' | 'bestEpsilon' | 'search'>
}

type ScoreHeldOut = (task: Task, settings: MemorySettings, folds: Folds, growth?: number) => ReturnType<Fitter['scoreHeldOut']>

/** LIBLINEAR's limit for a regression. */
const LARGEST_REGRESSION_C = 2 ** 20
/** Data is tall if it has this many rows for each feature, and at most this many features. */
const TALL = {rows: 5, features: 2000}

/**
 * Per term of the penalty, the C that does for these targets what 1 does for classes. If the targets grow k times, so does
 * a term or a loss that is not squared, and one that is grows k² times.
 */
function unitsOfC({shape}: Loaded, settings: MemorySettings): number[] {
  const size = shape.targets?.unit ?? 1
  const underL2 = size ** (2 - (LOSS_DEFINITIONS[settings.loss].degree ?? 2))
  const {l1, l2} = penaltyTerms(settings)
  return [...(l1 > 0 ? [underL2 / size] : []), ...(l2 > 0 ? [underL2] : [])]
}

/** LIBLINEAR's first C, at which every margin stays below 1. SGD starts where its decay no longer overshoots zero. */
async function firstC(loaded: Loaded, settings: MemorySettings): Promise<number> {
  const {pool, totalWeight, run} = loaded
  if (run.options.c !== undefined) return run.options.c
  const norm = Math.max(...(await pool.all('greatestNorm')))
  const slope = LOSS_DEFINITIONS[settings.loss].degree ?? 1
  const first = powerOfTwoBelow(1 / (slope * totalWeight * norm)) * Math.min(...unitsOfC(loaded, settings))
  return settings.solver === 'sgd' ? Math.max(first, 4 * powerOfTwoBelow(settings.stepsize / totalWeight)) : first
}

/** The values of ε to search, which only LIBLINEAR's `-C` does. */
function epsilonsFor({findC, auto, epsilon}: SolverOptions, settings: MemorySettings, {targets, weights}: Folds['rows']) {
  if (!findC || auto || settings.epsilon === undefined) return undefined
  return epsilonsBelow(
    targets!.reduce((most, target, row) => (weights?.[row] === 0 ? most : Math.max(most, Math.abs(target))), 0),
    epsilon,
  )
}

/** Cross-validates once, or searches. Gives the settings that it ends with, and their trial. */
async function choose(loaded: Loaded, folds: Folds, settings: MemorySettings, scoreHeldOut: ScoreHeldOut) {
  const {run, info, checkpoint, classWeights} = loaded
  const {options} = run
  const {targets, weights} = folds.rows
  const breaksTies = options.searchC || (options.findC && options.auto)

  const attempt = (task: Task, tried: MemorySettings, growth?: number) =>
    checkpoint.once(stepOf(task), async () => {
      const {solves, scores} = await scoreHeldOut(task, tried, folds, growth)
      const assessment: Assessment = assess(run, info, scores, folds)
      const {crossValidation, calibration} = assessment
      return {
        ...assessment,
        solves,
        tieBreak: breaksTies ? tieBreakOf(crossValidation, {...info, calibration}, {scores, folds, classWeights}) : undefined,
        size: Math.sqrt(solves.reduce((sum, {size}) => sum + size, 0)),
        converged: !SOLVER_TABLE[tried.solver].hasGap || tried.tolerance === 0 || solves.every(({converged}) => converged),
      }
    })

  if (!searchesC(options)) {
    const trial = await attempt({stage: 'cross-validating', names: [], from: 0, to: 1}, settings)
    return {settings, trial, findings: onlyValidates(options) ? {crossValidation: trial.crossValidation} : {}}
  }
  const rows = folds.figureWeights ? loaded.totalWeight * repeatsPerWeight(weights) : folds.ofRow.length
  const first = await firstC(loaded, settings)
  const plan = {
    brief: options.auto,
    isTall: loaded.features <= Math.min(TALL.features, rows / TALL.rows),
    unit: Math.max(...unitsOfC(loaded, settings)),
    largest: targets && LARGEST_REGRESSION_C,
  }
  const epsilons = epsilonsFor(options, settings, folds.rows)
  const candidates = epsilons?.map((epsilon) => ({...settings, epsilon})) ?? [settings]
  const searches = []
  let last = first
  for (const [k, candidate] of candidates.entries()) {
    const at = (c: number) => ({...candidate, c, regularization: undefined})
    const tryC = (c: number, from: number, to: number) => {
      const names = [...(epsilons ? [`p ${Number(epsilons[k].toPrecision(6))}`] : []), `C ${Number(c.toPrecision(6))}`]
      const growth = c / last
      last = c
      return attempt(
        {stage: 'searching', names, from: (k + from) / candidates.length, to: (k + to) / candidates.length},
        at(c),
        growth,
      )
    }
    const search = await searchC(first, tryC, plan)
    searches.push({...search, settings: at(search.bestC)})
  }
  const {bestC, best, points, settings: chosen} = searches.reduce((a, b) => (errorOf(b.best) < errorOf(a.best) ? b : a))
  const findings = {crossValidation: best.crossValidation, bestC, ...(epsilons && {bestEpsilon: chosen.epsilon}), search: points}
  return {settings: chosen, trial: best, findings}
}

export async function validate(loaded: Loaded, fitter: Fitter, index: RowIndex, given: MemorySettings): Promise<Validation> {
  const {run, info, checkpoint} = loaded
  const {classes, targets, keys} = index
  const folds = drawFolds(run, {classes, targets, keys, weights: run.rowWeights}, info)
  let sent: Folds | undefined
  const scoreHeldOut: ScoreHeldOut = async (task, settings, own, growth) => {
    if (own !== sent && !own.sources) await index.sendFolds((sent = own).ofRow)
    return fitter.scoreHeldOut(task, settings, {folds: own, index}, growth)
  }
  const {settings, trial, findings} = await choose(loaded, folds, given, scoreHeldOut)
  const accepted = accept(run, trial)
  const task = {stage: CHECKING_GROUPS, names: [], from: 0, to: 1}
  const warning = await checkpoint.once(stepOf(task), () =>
    checkSuspectedGroups(run, info, folds, trial, async (grouped) => (await scoreHeldOut(task, settings, grouped)).scores),
  )
  if (warning) run.observer.onWarning?.(warning)
  return {settings, solves: trial.solves, calibration: trial.calibration, findings: {...findings, ...accepted}}
}
