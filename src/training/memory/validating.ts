// What a run on loaded rows does with held-out rows: cross-validation, the search for C, and calibration.
import {LOSS_DEFINITIONS} from '../../model/losses.js'
import type {Calibration} from '../../model/model.js'
import {penaltyTerms} from '../../model/penalties.js'
import {Folds} from '../selection/cross-validation.js'
import {type Fitter, type Loaded, stepOf, type Task} from './fitter.js'
import {onlyValidates, searchesC, type SolverOptions} from '../options/options.js'
import type {RowIndex} from './row-index.js'
import type {RunResult} from '../result.js'
import {epsilonsBelow, errorOf, powerOfTwoBelow, searchC} from '../selection/search.js'
import {tieBreakOf} from '../selection/tie-break.js'
import {type MemorySettings, SOLVER_TABLE} from '../options/solvers.js'
import type {Solved} from './solving.js'

export interface Validation {
  /** With the best C, if there was a search. */
  settings: MemorySettings
  solves: Solved[]
  calibration?: Calibration[]
  findings: Pick<RunResult, 'crossValidation' | 'bestC' | 'bestEpsilon' | 'search'>
}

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
function epsilonsFor({findC, auto, epsilon}: SolverOptions, settings: MemorySettings, targets?: Float64Array) {
  if (!findC || auto || settings.epsilon === undefined) return undefined
  return epsilonsBelow(
    targets!.reduce((most, target) => Math.max(most, Math.abs(target)), 0),
    epsilon,
  )
}

export async function validate(loaded: Loaded, fitter: Fitter, index: RowIndex, settings: MemorySettings): Promise<Validation> {
  const {run, info, checkpoint} = loaded
  const {options} = run
  const folds = new Folds(run, index.classes, info, index.targets)
  await index.sendFolds(folds.ofRow)
  const split = {folds, index}
  const weightOf = (row: number) => loaded.classWeights[index.classes[row]] * (run.rowWeights?.[row] ?? 1)
  const breaksTies = options.searchC || (options.findC && options.auto)

  const attempt = (task: Task, tried: MemorySettings, growth?: number) =>
    checkpoint.once(stepOf(task), async () => {
      const {solves, scores} = await fitter.scoreHeldOut(task, tried, split, growth)
      const calibration = options.calibrate ? folds.calibrate(scores) : undefined
      const crossValidation = folds.judge(scores, calibration)
      const heldOut = {scores, classes: index.classes, weightOf}
      return {
        solves,
        crossValidation,
        tieBreak: breaksTies ? tieBreakOf(crossValidation, {...info, calibration}, heldOut) : undefined,
        calibration,
        size: Math.sqrt(solves.reduce((sum, {size}) => sum + size, 0)),
        converged: !SOLVER_TABLE[tried.solver].hasGap || tried.tolerance === 0 || solves.every(({converged}) => converged),
      }
    })

  if (!searchesC(options)) {
    const {solves, crossValidation, calibration} = await attempt({stage: 'cross-validating', names: [], from: 0, to: 1}, settings)
    return {settings, solves, calibration, findings: onlyValidates(options) ? {crossValidation} : {}}
  }
  const first = await firstC(loaded, settings)
  const plan = {
    brief: options.auto,
    isTall: loaded.features <= Math.min(TALL.features, index.classes.length / TALL.rows),
    unit: Math.max(...unitsOfC(loaded, settings)),
    largest: index.targets && LARGEST_REGRESSION_C,
  }
  const epsilons = epsilonsFor(options, settings, index.targets)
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
  const {solves, crossValidation, calibration} = best
  const findings = {crossValidation, bestC, ...(epsilons && {bestEpsilon: chosen.epsilon}), search: points}
  return {settings: chosen, solves, calibration, findings}
}
