import type {SavedBlock} from '../../dataset/block.js'
import type {Dataset} from '../../dataset/dataset.js'
import {type Assignment, type FileAssignment, Loader, type LoadPlan} from '../../dataset/loader.js'
import {rescale, type Scale} from '../../dataset/scaling.js'
import {hasManySingletons, singletonWeights, withSingletons} from '../../dataset/singletons.js'
import {type DataShape, describeShape, shareBeyond} from '../../dataset/shape.js'
import {Scratch, withScratch} from '../../dataset/scratch.js'
import {yieldToEventLoop} from '../../util/observer.js'
import type {Solution, Solver, Status} from '../../solvers/solver.js'
import {alone} from '../../transport/transport.js'
import type {WorkerContext} from '../../workers/job.js'
import {removesSingletons, startSolver} from '../options/solvers.js'
import {compact, type SolvedWeights} from './fitted-weights.js'
import {inModelUnits, type Problem, setObjective, type Units} from './objective.js'
import {restoreSolver, type SavedSolver, saveSolver} from './saved-solver.js'

/**
 * A worker's part in training on rows held in memory. The coordinator loads the rows, and then for each problem calls
 * `begin`, `advance` and `finish`. Arrays with an entry per row come one per block.
 */
export class MemoryJob {
  private loader!: Loader
  private data!: Dataset
  /** The same with singletons removed, if the present solve has them so. */
  private solving!: Dataset
  private mayRemoveSingletons = false
  private divisors?: Float64Array
  private dataShape!: DataShape
  private problem!: Problem
  private units!: Units
  private solver!: Solver
  private solved!: Float64Array
  private spareWeights?: Float64Array
  /** That of the present solve. */
  private readonly scratch = new Scratch()

  constructor(private context: WorkerContext) {}

  /** From now on this worker acts as if there were no other. It must come before loading. */
  workAlone(): void {
    this.context = {...this.context, transport: alone}
  }

  async startLoading(plan: LoadPlan): Promise<void> {
    this.loader = await Loader.create(plan, this.context.transport)
  }

  take(assignments: Assignment[]): boolean {
    return this.loader.take(assignments)
  }

  takeFile(assignment: FileAssignment): Promise<boolean> {
    return this.loader.takeFile(assignment)
  }

  report() {
    return this.loader.report()
  }

  async finishLoading(labels: string[], bias: number, moreIds?: BigInt64Array): Promise<{features: number; blocks: number}> {
    this.data = await this.loader.finish(labels, bias, moreIds)
    return {features: this.data.features, blocks: this.data.blockCount}
  }

  ids(): BigInt64Array {
    return this.data.ids
  }

  pieceRows(): Map<number, number> {
    return this.loader.pieceRows
  }

  /** They are given only once. */
  takePieceKeys(): [piece: number, keys: Float64Array][] {
    const keys = [...this.loader.pieceKeys]
    this.loader.pieceKeys.clear()
    return keys
  }

  /** The rows' places in the input, their classes or targets, and any weights that it gave them. */
  locateRows(
    pieceStarts: Map<number, number>,
  ): {places: Float64Array; classes: Uint16Array; targets?: Float64Array; weights?: Float64Array}[] {
    return this.data.blocks.map((block) => ({
      places: block.places(pieceStarts),
      classes: block.classes,
      targets: block.targets,
      weights: block.rowWeights,
    }))
  }

  setRowWeights(weights: Float64Array[]): void {
    this.data.blocks.forEach((block, k) => (block.rowWeights = weights[k]))
  }

  setFolds(folds: Int32Array[]): void {
    this.data.blocks.forEach((block, k) => (block.folds = folds[k]))
  }

  async rescale(scale: Scale, classes: number, totalWeight: number): Promise<void> {
    for (const block of this.data.blocks) block.setCosts(Array<number>(classes).fill(1))
    this.divisors = await rescale(this.data, this.context.transport, scale, totalWeight)
  }

  greatestNorm(): number {
    return Math.max(0, ...this.data.blocks.map((block) => block.greatestNorm()))
  }

  async fingerprints(): Promise<string[]> {
    return (await import('../../dataset/fingerprint.js')).fingerprints(this.data)
  }

  async shape(classes: number): Promise<DataShape> {
    for (const block of this.data.blocks) block.setCosts(Array<number>(classes).fill(1))
    return (this.dataShape = await describeShape(this.data))
  }

  async shareBeyond(classes: number, columns: number): Promise<number> {
    for (const block of this.data.blocks) block.setCosts(Array<number>(classes).fill(1))
    return shareBeyond(await withSingletons(this.data, 'kept'), columns)
  }

  /** Lets CoCoA remove singletons. They are removed now, so that every solver sees one order of entries, whichever solves a resumed run skips. */
  async allowRemovingSingletons(): Promise<void> {
    this.mayRemoveSingletons = hasManySingletons(this.data)
    await withSingletons(this.data, this.mayRemoveSingletons ? 'removed' : 'kept')
  }

  async begin(problem: Problem): Promise<void> {
    const {settings, lambda, vectors, start, warmStart, findsLargeColumns, traced} = (this.problem = problem)
    const {scratch} = this
    scratch.release()
    const data = (this.solving = await withSingletons(
      this.data,
      this.mayRemoveSingletons && removesSingletons(settings) ? 'removed' : 'kept',
    ))
    const {units, ...solverStart} = await setObjective(data, problem, this.dataShape, start && this.byColumn(start))
    this.units = units
    for (const block of data.blocks) block.seed(settings.seed)
    this.solver = await startSolver(data, settings, {
      ...solverStart,
      vectors,
      lambda,
      warmStart,
      findsLargeColumns,
      traced,
      scratch,
    })
  }

  /** Runs this many rounds, or to the end. Gives how each left the solve, and how many milliseconds ago. */
  async advance(rounds: number): Promise<(Status & {ago: number})[]> {
    const trace: [Status, number][] = []
    while (trace.length < rounds && !trace.at(-1)?.[0].done) {
      trace.push([await this.solver.round(), performance.now()])
      await yieldToEventLoop(this.context)
    }
    return trace
      .slice(this.context.transport.rank === 0 ? 0 : -1)
      .map(([status, time]) => ({...status, ago: performance.now() - time}))
  }

  /** `size` is the squared length of the weights, without the bias. */
  async finish(): Promise<Omit<Solution, 'weights'> & {size: number}> {
    const {weights, objective, ...solution} = await this.solver.finish()
    this.scratch.release()
    this.solved = inModelUnits(weights, this.units)
    let size = 0
    for (let j = this.problem.vectors; j < weights.length; j++) size += weights[j] * weights[j]
    const isPenalised = objective !== null && this.problem.settings.penalty !== 'none'
    return {...solution, objective: isPenalised ? objective * this.units.unit ** 2 : null, size}
  }

  /**
   * All workers take part, and worker 0 gives the weights, for the features as they were read. Each vector has the bias
   * weight, and then a weight for each of `ids()`.
   */
  async weights(): Promise<Float64Array | undefined> {
    return withScratch((scratch) => this.byId(scratch, (length) => new Float64Array(length)))
  }

  /** The same for one of many vectors, in less memory. */
  async compactWeights(): Promise<SolvedWeights | undefined> {
    const weights = await withScratch((scratch) =>
      this.byId(scratch, (length) => (this.spareWeights ??= new Float64Array(length))),
    )
    return weights && compact(weights)
  }

  private async byId(scratch: Scratch, allocate: (length: number) => Float64Array): Promise<Float64Array | undefined> {
    const {solved, divisors, data} = this
    const {columns, dimension} = data
    const {vectors} = this.problem
    const shared = this.solving.dimension
    const singletons = shared < dimension ? await singletonWeights(data, scratch) : solved
    if (this.context.transport.rank > 0) return undefined
    const weights = allocate(vectors * dimension)
    for (let k = 0; k < vectors; k++) {
      weights[k * dimension] = solved[k]
      for (let i = 0; i < columns.length; i++) {
        const column = columns[i]
        const weight = column < shared ? solved[column * vectors + k] : singletons[column - shared] * this.units.unit
        weights[k * dimension + 1 + i] = divisors ? weight / divisors[column] : weight
      }
    }
    return weights
  }

  /** The scores of the first fold that was left out; or if none was, of all rows. */
  heldOutScores(): Float64Array[] {
    const {vectors, leftOut} = this.problem
    return this.data.blocks.map((block) =>
      block.score(this.solved, vectors).filter((_, at) => !leftOut || block.folds![Math.floor(at / vectors)] === leftOut[0]),
    )
  }

  blockNames(): string[] {
    return this.data.blocks.map(({name}) => name)
  }

  saveSolver(): SavedSolver {
    return saveSolver(this.solver, this.data.heap)
  }

  saveBlock(index: number): SavedBlock {
    return this.data.blocks[index].save()
  }

  restoreBlock(index: number, saved: SavedBlock): void {
    this.data.blocks[index].restore(saved)
  }

  /** After the blocks. */
  restoreSolver(saved: SavedSolver): void {
    restoreSolver(this.solver, this.data.heap, saved, this.problem.vectors)
  }

  private byColumn(weights: Float64Array): Float64Array {
    const {divisors} = this
    const {columns, dimension} = this.data
    const {vectors} = this.problem
    const placed = new Float64Array(weights.length)
    for (let k = 0; k < vectors; k++) {
      placed[k] = weights[k * dimension]
      for (let i = 0; i < columns.length; i++)
        placed[columns[i] * vectors + k] = weights[k * dimension + 1 + i] * (divisors ? divisors[columns[i]] : 1)
    }
    return placed
  }
}
