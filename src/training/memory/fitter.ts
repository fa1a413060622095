// Turns a request for a model, or for held-out scores, into solves: one per class for one-vs-rest, and per fold.
import {sum} from '../../util/arrays.js'
import {HalfspaceError} from '../../util/errors.js'
import {type ModelInfo, vectorCount} from '../../model/model.js'
import type {WorkerPool} from '../../workers/pool.js'
import type {DataShape} from '../../dataset/shape.js'
import {autoPlan, type OpenProblem, type Plan} from './auto.js'
import type {SolvedWeights} from './fitted-weights.js'
import type {MemoryJob} from './job.js'
import type {Problem} from './objective.js'
import type {Folds} from '../selection/cross-validation.js'
import type {Checkpoint} from '../checkpoint.js'
import type {RowIndex} from './row-index.js'
import type {Run} from '../run.js'
import {type MemorySettings, SOLVER_TABLE, type SolveSettings} from '../options/solvers.js'
import type {VERSION_1} from '../released/solving.js'
import {solve, type Solved} from './solving.js'

type Pool = WorkerPool<MemoryJob>

export interface Loaded {
  run: Run
  pool: Pool
  checkpoint: Checkpoint
  info: ModelInfo
  classWeights: number[]
  /** The sum of the row weights. */
  totalWeight: number
  /** The weights of `--resume`, laid out as a fit's. */
  start?: Float64Array
  shape: DataShape
  features: number
  /** Present if the run began with a checkpoint of version 1. */
  version1?: typeof VERSION_1
}

/** A part of the run: its name in the checkpoint and on the screen, and its stretch of the progress bar. */
export interface Task {
  stage: string
  names: string[]
  from: number
  to: number
}

/** What the solves of one model share. */
interface Goal extends Pick<Problem, 'leftOut'> {
  settings: MemorySettings
  totalWeight: number
  fold?: number
  growth?: number
}

/** Checkpoints know a step by these words, so to reword a stage or a name needs a migration. */
export const stepOf = ({stage, names}: Task) => [stage, ...names].join('/')

function partOf({stage, names, from, to}: Task, name: string, k: number, count: number): Task {
  const edge = (place: number) => from + ((to - from) * place) / count
  return {stage, names: count > 1 ? [...names, `${name} ${k + 1} of ${count}`] : names, from: edge(k), to: edge(k + 1)}
}

export class Fitter {
  /** Per solve of a model, each class's sign times its weight. As in LIBLINEAR, the rest in one-vs-rest weigh 1. */
  private readonly costs: number[][]
  private readonly vectors: number
  private readonly sharesBeyond = new Map<number, Promise<number>>()
  /** The furthest that the progress bar has been in the present task, whose classes may be solved side by side. */
  private reached = 0

  /** Each of the `pools` holds all the rows, and takes one solve at a time. */
  constructor(
    private readonly loaded: Loaded,
    private readonly pools: Pool[],
  ) {
    const {info, classWeights: weights} = loaded
    if (info.scheme === 'ovr') this.costs = weights.map((weight, own) => weights.map((_, k) => (k === own ? weight : -1)))
    else this.costs = [info.scheme === 'binary' ? [-weights[0], weights[1]] : weights]
    this.vectors = vectorCount(info) / this.costs.length
  }

  /** Trains on all rows. */
  async fit(settings: MemorySettings): Promise<{solves: Solved[]; weights: SolvedWeights[]}> {
    const {totalWeight} = this.loaded
    const results = await this.solveAll(
      {stage: 'training', names: [], from: 0, to: 1},
      {settings, totalWeight},
      async (pool) => (await pool.all(this.costs.length > 1 ? 'compactWeights' : 'weights'))[0]!,
    )
    return {solves: results.map(([solved]) => solved), weights: results.map(([, weights]) => weights)}
  }

  /** Scores the rows of every fold with a model trained without it. With `growth`, each solve starts from its last. */
  async scoreHeldOut(task: Task, settings: MemorySettings, {folds, index}: {folds: Folds; index: RowIndex}, growth?: number) {
    const {vectors} = this
    const {sources, ofRow} = folds
    const {rowWeights} = this.loaded.run
    const width = vectors * this.costs.length
    const all = new Float64Array(ofRow.length * width)
    const ofInput = sources ? new Float64Array(index.classes.length * width) : all
    const solves: Solved[] = []
    for (let fold = 0; fold < folds.count; fold++) {
      // A row of a table of counts is in several folds, so it loses only some of its weight, and all rows are scored.
      if (sources) await index.sendWeights(folds.trainingShares(fold).map((share, row) => share * rowWeights![row]))
      const leftOut = sources ? undefined : folds.leftOut(fold)
      const goal = {settings, totalWeight: sum(folds.trainingWeights[fold]), fold, leftOut, growth}
      const results = await this.solveAll(partOf(task, 'fold', fold, folds.count), goal, (pool) =>
        index.heldOut(pool, (place) => !leftOut || ofRow[place] === fold),
      )
      results.forEach(([solved, blocks], k) => {
        solves.push(solved)
        for (const {places, scores} of blocks) {
          scores.forEach((score, at) => (ofInput[places[Math.floor(at / vectors)] * width + k + (at % vectors)] = score))
        }
      })
      sources?.forEach((source, row) => {
        if (ofRow[row] === fold) all.set(ofInput.subarray(source * width, (source + 1) * width), row * width)
      })
    }
    if (sources) await index.sendWeights(rowWeights!)
    return {solves, scores: all}
  }

  private async solveAll<Result>(
    task: Task,
    {settings, totalWeight, fold, leftOut, growth}: Goal,
    collect: (pool: Pool) => Promise<Result>,
  ): Promise<[Solved, Result][]> {
    const {checkpoint, start, run, version1} = this.loaded
    this.reached = task.from
    // C = 1/(λn), whichever of the two was given.
    const c = settings.c ?? 1 / (settings.regularization! * totalWeight)
    const lambda = settings.regularization ?? 1 / (c * totalWeight)
    const solveClass = (pool: Pool, k: number) => {
      const own = partOf(task, 'class', k, this.costs.length)
      const problem: OpenProblem = {
        settings,
        costs: this.costs[k],
        c,
        lambda,
        vectors: this.vectors,
        leftOut,
        findsLargeColumns: version1?.findsLargeColumns ?? true,
        traced: run.record !== undefined,
      }
      if (growth) problem.warmStart = {name: ` ${fold} ${k}`, growth}
      if (start && (growth ?? 1) === 1)
        problem.start = start.slice((k * start.length) / this.costs.length, ((k + 1) * start.length) / this.costs.length)
      return checkpoint.once<[Solved, Result]>(`${stepOf(own)}/solve`, async () => [
        await this.solveOne(pool, own, problem),
        await collect(pool),
      ])
    }

    const {pools} = this
    const results: [Solved, Result][] = []
    let next = pools.length
    await Promise.all(
      pools.map(async (pool, first) => {
        // A warm start needs the pool that last solved the class. Otherwise a pool that is free takes the next class.
        for (let k = first; k < this.costs.length; k = growth ? k + pools.length : next++) results[k] = await solveClass(pool, k)
      }),
    )
    return results
  }

  private planFor(pool: Pool, problem: OpenProblem): Plan | Promise<Plan> {
    const {run, shape, classWeights, version1} = this.loaded
    if (problem.settings.solver !== 'auto') return {first: problem.settings}
    if (version1) return version1.plan(problem.settings, run.options)
    const {sharesBeyond} = this
    return autoPlan(problem, shape, (columns) => {
      if (!sharesBeyond.has(columns))
        sharesBeyond.set(
          columns,
          pool.all('shareBeyond', classWeights.length, columns).then(([share]) => share),
        )
      return sharesBeyond.get(columns)!
    })
  }

  private async solveOne(pool: Pool, task: Task, problem: OpenProblem): Promise<Solved> {
    const {tolerance, iterations} = problem.settings
    const step = `${stepOf(task)}/solve`
    const {first: trial, second: fallback, reason} = await this.planFor(pool, problem)
    if (!fallback) return {...(await this.solveBy(pool, task, step, {...problem, settings: trial})), reason}
    const isDone = ({converged, rounds}: Solved) => (converged && tolerance > 0) || rounds === iterations
    const [first, start] = await this.loaded.checkpoint.once(`${step}/${trial.solver}`, async () => {
      const solved = await this.solveBy(pool, task, `${step}/${trial.solver}`, {...problem, settings: trial})
      // Weights that are far off slow Newton's method down more than zeros would. Under L1, a wide gap does not show that.
      const needless = isDone(solved) || (solved.gap! > 0.5 && trial.solver === 'cocoa')
      return [solved, needless ? undefined : (await pool.all('weights'))[0]] as const
    })
    if (isDone(first)) return {...first, reason}
    const settings = {...fallback, iterations: iterations && iterations - first.rounds}
    const second = await this.solveBy(pool, task, step, {...problem, settings: settings as SolveSettings, start})
    return {...second, rounds: first.rounds + second.rounds, reason: `${trial.solver} was slow to converge`}
  }

  private async solveBy(pool: Pool, {stage, names, from, to}: Task, step: string, problem: Problem): Promise<Solved> {
    const {checkpoint, run} = this.loaded
    const {searchPasses} = SOLVER_TABLE[problem.settings.solver]
    const settings = {passes: problem.warmStart && searchPasses, ...problem.settings}
    const solved = await solve(pool, {...problem, settings}, {checkpoint, step}, (trace) => {
      for (const {gap, loss, ago} of trace) if ((gap ?? loss) !== undefined) run.record?.(names.join(', '), (gap ?? loss)!, ago)
      const {rounds, gap, loss, fraction} = trace.at(-1)!
      const details = [
        `round ${rounds}`,
        gap !== undefined && `gap ${gap.toPrecision(2)}`,
        loss !== undefined && `loss ${loss.toPrecision(4)}`,
      ]
      this.reached = Math.max(this.reached, from + (to - from) * Math.min(1, fraction))
      run.observer.onProgress?.({stage, fraction: this.reached, detail: [...names, ...details].filter(Boolean).join(', ')})
    })
    if (!Number.isFinite((solved.objective ?? 0) + (solved.gap ?? 0)))
      throw new HalfspaceError('training overflowed; lower -c, or use --scale')
    return solved
  }
}
