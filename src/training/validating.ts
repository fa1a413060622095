// What a run on loaded rows does with held-out rows: cross-validation, the search for C, and calibration.
import type {Calibration} from '../model/model.js'
import {Folds} from './cross-validation.js'
import {type Fitter, type Loaded, stepOf, type Task} from './fitter.js'
import {onlyValidates, searchesC} from './options.js'
import type {RowIndex} from './row-index.js'
import type {RunResult} from './result.js'
import {powerOfTwoBelow, searchC} from './search.js'
import type {BatchSettings} from './settings.js'
import type {Solved} from './solving.js'

export interface Validation {
  /** With the best C, if there was a search. */
  settings: BatchSettings
  solves: Solved[]
  calibration?: Calibration[]
  findings: Pick<RunResult, 'crossValidation' | 'bestC' | 'search'>
}

/** LIBLINEAR's first C, at which every margin stays below 1. SGD starts where its decay no longer overshoots zero. */
async function firstC({team, mass, run}: Loaded, settings: BatchSettings): Promise<number> {
  if (run.options.c !== undefined) return run.options.c
  const norm = Math.max(...(await team.all('greatestNorm')))
  const first = powerOfTwoBelow((settings.loss === 'squared-hinge' ? 0.5 : 1) / (mass * norm))
  return settings.solver === 'sgd' ? Math.max(first, 4 * powerOfTwoBelow(settings.stepsize / mass)) : first
}

export async function validate(loaded: Loaded, fitter: Fitter, index: RowIndex, settings: BatchSettings): Promise<Validation> {
  const {run, info, journal} = loaded
  const {options} = run
  const folds = new Folds(run, index.classes, info)
  await index.sendFolds(folds.ofRow)
  const split = {folds, index}

  const attempt = (task: Task, tried: BatchSettings, growth?: number) =>
    journal.once(stepOf(task), async () => {
      const {solves, scores} = await fitter.scoreHeldOut(task, tried, split, growth)
      const calibration = options.calibrate ? folds.calibrate(scores) : undefined
      return {
        solves,
        crossValidation: folds.judge(scores, calibration),
        calibration,
        size: Math.sqrt(solves.reduce((sum, {size}) => sum + size, 0)),
        converged: tried.solver === 'sgd' || tried.tolerance === 0 || solves.every(({converged}) => converged),
      }
    })

  if (!searchesC(options)) {
    const {solves, crossValidation, calibration} = await attempt({stage: 'cross-validating', names: [], from: 0, to: 1}, settings)
    return {settings, solves, calibration, findings: onlyValidates(options) ? {crossValidation} : {}}
  }
  const first = await firstC(loaded, settings)
  const at = (c: number) => ({...settings, c, regularization: undefined})
  const {bestC, best, points} = await searchC(first, (c, from, to) =>
    attempt({stage: 'searching', names: [`C ${Number(c.toPrecision(6))}`], from, to}, at(c), c === first ? 1 : 2),
  )
  const {solves, crossValidation, calibration} = best
  return {settings: at(bestC), solves, calibration, findings: {crossValidation, bestC, search: points}}
}
