import type {SavedBlock} from '../dataset/block.js'
import type {Dataset} from '../dataset/dataset.js'
import type {SavedVectors} from '../dataset/heap.js'
import {type Deal, Loader, type LoadPlan} from '../dataset/loader.js'
import {rescale, type Scale} from '../dataset/scaling.js'
import {breathe} from '../observer.js'
import type {Solution, Solver, Standing, Start, Warmth} from '../solvers/solver.js'
import type {WorkerContext} from '../transport/transport.js'
import type {BatchSettings} from './settings.js'

/** One solve. */
export interface Problem {
  settings: BatchSettings
  /** Per class, its sign times its weight. */
  costs: number[]
  c: number
  lambda: number
  /** More than one means softmax. */
  vectors: number
  /** The fold to leave out. */
  fold?: number
  /** The weights to start from, laid out as `weights()` gives them. */
  start?: Float64Array
  warmth?: Warmth
}

/** What all workers hold alike. */
export interface SavedSolver {
  memos: object[]
  vectors: SavedVectors
}

/**
 * A worker's part in training on rows held in memory. The coordinator loads the rows, and then for each problem calls
 * `begin`, `advance` and `finish`. Arrays with an entry per row come one per block.
 */
export class BatchJob {
  private loader!: Loader
  private data!: Dataset
  private divisors?: Float64Array
  private problem!: Problem
  private solver!: Solver
  private solved!: Float64Array

  constructor(private readonly context: WorkerContext) {}

  async startLoading(plan: LoadPlan): Promise<void> {
    this.loader = await Loader.create(plan, this.context.transport)
  }

  take(deals: Deal[]): boolean {
    return this.loader.take(deals)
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

  /** The rows' places in the input, and their classes. */
  locateRows(pieceStarts: Float64Array): {places: Float64Array; classes: Uint16Array}[] {
    return this.data.blocks.map((block) => ({places: block.places(pieceStarts), classes: block.classes}))
  }

  setRowWeights(weights: Float64Array[]): void {
    this.data.blocks.forEach((block, k) => (block.rowWeights = weights[k]))
  }

  setFolds(folds: Uint32Array[]): void {
    this.data.blocks.forEach((block, k) => (block.folds = folds[k]))
  }

  async rescale(scale: Scale, classes: number, mass: number): Promise<void> {
    for (const block of this.data.blocks) block.pose(Array<number>(classes).fill(1))
    this.divisors = await rescale(this.data, this.context.transport, scale, mass)
  }

  greatestNorm(): number {
    return Math.max(0, ...this.data.blocks.map((block) => block.greatestNorm()))
  }

  async fingerprints(): Promise<string[]> {
    return (await import('../dataset/fingerprint.js')).fingerprints(this.data)
  }

  async begin(problem: Problem): Promise<void> {
    const {data} = this
    const {settings, costs, c, lambda, vectors, fold, warmth} = (this.problem = problem)
    for (const block of data.blocks) {
      block.pose(settings.solver === 'sgd' ? costs : costs.map((cost) => cost * c), fold)
      block.setObjective(settings.loss, vectors, data.dimension)
      block.seed(settings.seed)
    }
    const start: Start = {warmth, weights: problem.start && this.bySlot(problem.start)}
    if (settings.solver === 'cocoa')
      this.solver = await (await import('../solvers/cocoa/index.js')).startCocoa(data, settings, start)
    else if (settings.solver === 'proximal')
      this.solver = await (await import('../solvers/proximal.js')).startProximal(data, settings, start)
    else if (settings.solver === 'sgd')
      this.solver = (await import('../solvers/sgd.js')).startSgd(data, {...settings, lambda}, vectors, start)
    else this.solver = new (await import('../solvers/newton/index.js')).Newton(data, settings, vectors, start)
  }

  /** Runs this many rounds, or to the end. Gives how each left the solve, and how many milliseconds ago. */
  async advance(rounds: number): Promise<(Standing & {ago: number})[]> {
    const trace: [Standing, number][] = []
    while (trace.length < rounds && !trace.at(-1)?.[0].done) {
      trace.push([await this.solver.round(), performance.now()])
      await breathe(this.context)
    }
    return trace
      .slice(this.context.transport.rank === 0 ? 0 : -1)
      .map(([standing, time]) => ({...standing, ago: performance.now() - time}))
  }

  /** `size` is the squared length of the weights, without the bias. */
  async finish(): Promise<Omit<Solution, 'weights'> & {size: number}> {
    const {weights, ...solution} = await this.solver.finish()
    this.solved = weights
    let size = 0
    const {dimension} = this.data
    for (let base = 0; base < weights.length; base += dimension)
      for (let j = base + 1; j < base + dimension; j++) size += weights[j] * weights[j]
    return {...solution, size}
  }

  /** For the features as they were read. Each vector has the bias weight, and then a weight for each of `ids()`. */
  weights(): Float64Array {
    const {solved, divisors} = this
    const {slots, dimension} = this.data
    const weights = solved.slice()
    for (let base = 0; base < solved.length; base += dimension) {
      for (let i = 0; i < slots.length; i++) weights[base + 1 + i] = solved[base + slots[i]] / (divisors ? divisors[slots[i]] : 1)
    }
    return weights
  }

  /** The scores of the rows that were left out. */
  heldOutScores(): Float64Array[] {
    const {vectors, fold} = this.problem
    return this.data.blocks.map((block) =>
      block.score(this.solved, vectors).filter((_, at) => block.folds![Math.floor(at / vectors)] === fold),
    )
  }

  blockNames(): string[] {
    return this.data.blocks.map(({name}) => name)
  }

  saveSolver(): SavedSolver {
    return {memos: this.solver.memos, vectors: this.data.heap.saveVectors()}
  }

  saveBlock(index: number): SavedBlock {
    return this.data.blocks[index].save()
  }

  restoreBlock(index: number, saved: SavedBlock): void {
    this.data.blocks[index].restore(saved)
  }

  /** After the blocks. */
  restoreSolver({memos, vectors}: SavedSolver): void {
    this.data.heap.restoreVectors(vectors)
    this.solver.memos.forEach((memo, k) => Object.assign(memo, memos[k]))
    this.solver.refresh?.()
  }

  private bySlot(weights: Float64Array): Float64Array {
    const {divisors} = this
    const {slots, dimension} = this.data
    const placed = weights.slice()
    for (let base = 0; base < weights.length; base += dimension) {
      for (let i = 0; i < slots.length; i++) placed[base + slots[i]] = weights[base + 1 + i] * (divisors ? divisors[slots[i]] : 1)
    }
    return placed
  }
}
