// Turns a request for a model, or for held-out scores, into solves: one per class for one-vs-rest, and per fold.
import {HalfspaceError} from '../errors.js'
import {type ModelInfo, vectorCount} from '../model/model.js'
import type {Team} from '../transport/team.js'
import type {BatchJob, Problem} from './batch-job.js'
import type {Folds} from './cross-validation.js'
import type {Journal} from './journal.js'
import type {RowIndex} from './row-index.js'
import type {Run} from './run.js'
import {type BatchSettings, chosenSolver} from './settings.js'
import {solve, type Solved} from './solving.js'

export interface Loaded {
  run: Run
  team: Team<BatchJob>
  journal: Journal
  info: ModelInfo
  classWeights: number[]
  /** The sum of the row weights. */
  mass: number
  /** The weights of `--resume`, laid out as a fit's. */
  start?: Float64Array
}

/** A part of the run: its name in the journal and on the screen, and its stretch of the progress bar. */
export interface Task {
  stage: string
  names: string[]
  from: number
  to: number
}

/** Under `auto`, CoCoA hands a smooth loss over to Newton's method after this many passes' worth of work. */
const HANDOVER_PASSES = 30
/** The work that CoCoA gets for each solve of a search, where large values of C would take most of the time. */
const SEARCH_PASSES = 300

/** Checkpoints know a step by these words, so to reword a stage or a name needs a migration. */
export const stepOf = ({stage, names}: Task) => [stage, ...names].join('/')

function partOf({stage, names, from, to}: Task, name: string, k: number, count: number): Task {
  const edge = (place: number) => from + ((to - from) * place) / count
  return {stage, names: count > 1 ? [...names, `${name} ${k + 1} of ${count}`] : names, from: edge(k), to: edge(k + 1)}
}

/** The limits within which a dual method is tried under `auto`, if Newton's method is to take over after that. */
function trialOf(settings: Problem['settings']): Problem['settings'] | undefined {
  const {loss, tolerance, iterations} = settings
  if (settings.solver === 'proximal') return {...settings, givesUp: true, iterations: iterations && Math.ceil(iterations / 2)}
  const handsOver = loss !== 'hinge' && tolerance > 0 && iterations === undefined
  return settings.solver === 'cocoa' && handsOver ? {...settings, passes: HANDOVER_PASSES} : undefined
}

export class Fitter {
  /** Per solve of a model, each class's sign times its weight. As in LIBLINEAR, the rest in one-vs-rest weigh 1. */
  private readonly costs: number[][]
  private readonly vectors: number

  constructor(private readonly loaded: Loaded) {
    const {info, classWeights: weights} = loaded
    if (info.scheme === 'ovr') this.costs = weights.map((weight, own) => weights.map((_, k) => (k === own ? weight : -1)))
    else this.costs = [info.scheme === 'binary' ? [-weights[0], weights[1]] : weights]
    this.vectors = vectorCount(info) / this.costs.length
  }

  /** Trains on all rows. Each of the weights holds one vector, or for softmax all, with the bias weight first. */
  async fit(settings: BatchSettings): Promise<{solves: Solved[]; weights: Float64Array[]}> {
    const {team, mass} = this.loaded
    const results = await this.solveAll({stage: 'training', names: [], from: 0, to: 1}, {settings, mass}, () =>
      team.call(0, 'weights'),
    )
    return {solves: results.map(([solved]) => solved), weights: results.map(([, weights]) => weights)}
  }

  /** Scores every row with a model trained without its fold. With `growth`, each solve goes on from its last. */
  async scoreHeldOut(task: Task, settings: BatchSettings, {folds, index}: {folds: Folds; index: RowIndex}, growth?: number) {
    const {vectors} = this
    const width = vectors * this.costs.length
    const all = new Float64Array(folds.ofRow.length * width)
    const solves: Solved[] = []
    for (let fold = 0; fold < folds.count; fold++) {
      const goal = {settings, mass: this.loaded.mass - folds.masses[fold], fold, growth}
      const results = await this.solveAll(partOf(task, 'fold', fold, folds.count), goal, () => index.heldOut(folds.ofRow, fold))
      results.forEach(([solved, blocks], k) => {
        solves.push(solved)
        for (const {places, scores} of blocks) {
          scores.forEach((score, at) => (all[places[Math.floor(at / vectors)] * width + k + (at % vectors)] = score))
        }
      })
    }
    return {solves, scores: all}
  }

  private async solveAll<Harvest>(
    task: Task,
    {settings, mass, fold, growth}: {settings: BatchSettings; mass: number; fold?: number; growth?: number},
    harvest: () => Promise<Harvest>,
  ): Promise<[Solved, Harvest][]> {
    const {journal, start} = this.loaded
    // C = 1/(λn), whichever of the two was given.
    const c = settings.c ?? 1 / (settings.regularization! * mass)
    const lambda = settings.regularization ?? 1 / (c * mass)
    const results: [Solved, Harvest][] = []
    for (const [k, costs] of this.costs.entries()) {
      const own = partOf(task, 'class', k, this.costs.length)
      const problem: Problem = {settings, costs, c, lambda, vectors: this.vectors, fold}

      if (growth) problem.warmth = {name: ` ${fold} ${k}`, growth}
      if (settings.solver === 'cocoa')
        problem.settings = {...settings, passes: growth && SEARCH_PASSES, traced: this.loaded.run.record !== undefined}
      if (start && (growth ?? 1) === 1)
        problem.start = start.slice((k * start.length) / this.costs.length, ((k + 1) * start.length) / this.costs.length)
      results.push(await journal.once(`${stepOf(own)}/solve`, async () => [await this.solveOne(own, problem), await harvest()]))
    }
    return results
  }

  private async solveOne(task: Task, problem: Problem): Promise<Solved> {
    const {team, journal, run} = this.loaded
    const {loss, penalty, seed, tolerance, iterations, solver} = problem.settings
    const step = `${stepOf(task)}/solve`
    const trial = chosenSolver(run.options) ? undefined : trialOf(problem.settings)
    if (!trial) return this.solveBy(task, step, problem)
    const [first, start] = await journal.once(`${step}/${solver}`, async () => {
      const solved = await this.solveBy(task, `${step}/${solver}`, {...problem, settings: trial})
      // Weights that are far off slow Newton's method down more than zeros would. Under L1, a wide gap does not show that.
      const needless = (solved.converged && tolerance > 0) || (solved.gap! > 0.5 && penalty === 'l2')
      return [solved, needless ? undefined : await team.call(0, 'weights')] as const
    })
    if ((first.converged && tolerance > 0) || first.rounds === iterations) return first
    const second = await this.solveBy(task, step, {
      ...problem,
      settings: {solver: 'newton', loss, penalty, seed, tolerance, iterations: iterations && iterations - first.rounds},
      start,
    })
    return {...second, rounds: first.rounds + second.rounds}
  }

  private async solveBy({stage, names, from, to}: Task, step: string, problem: Problem): Promise<Solved> {
    const {team, journal, run} = this.loaded
    const solved = await solve(team, problem, {journal, step}, (trace) => {
      for (const {gap, loss, ago} of trace) if ((gap ?? loss) !== undefined) run.record?.(names.join(', '), (gap ?? loss)!, ago)
      const {rounds, gap, loss, fraction} = trace.at(-1)!
      const figures = [
        `round ${rounds}`,
        gap !== undefined && `gap ${gap.toPrecision(2)}`,
        loss !== undefined && `loss ${loss.toPrecision(4)}`,
      ]
      run.observer.onProgress?.({
        stage,
        fraction: from + (to - from) * Math.min(1, fraction),
        detail: [...names, ...figures].filter(Boolean).join(', '),
      })
    })
    if (!Number.isFinite((solved.objective ?? 0) + (solved.gap ?? 0)))
      throw new HalfspaceError('training overflowed; lower -c, or use --scale')
    return solved
  }
}
