// An approximate inverse of the Hessian. For each weight vector, the columns of greatest curvature, which on a narrow
// problem are all of them, get the Cholesky factor of their dense Hessian. That undoes their sizes, offsets and
// correlations. Any other column gets its diagonal entry.
//
// A dense Hessian has the square of the columns' condition number, and may lose all its digits. If its pivots show that,
// it is computed again from rows that the first factor has whitened (CholeskyQR2; Fukaya et al. 2020).
import type {Dataset} from '../../dataset/dataset.js'
import type {Vector} from '../../dataset/heap.js'
import {type Scratch, withScratch} from '../../dataset/scratch.js'
import {sumGram} from '../gram.js'
import {denseWidth, factorCost, sampleSize} from './costs.js'
import type {LossTerm} from './loss-term.js'

/** The diagonal grows by this share before it is factorised, and a pivot below `suspect` times its entry is mostly rounding. */
const PIVOTS = {shift: 1e-12, suspect: 1e-10}
/** Only this many of the most frequent columns are candidates for the dense part. */
const MOST_CANDIDATES = 2 ** 16

/** All rows are taken if they are at most this many times the sample. */
const SAMPLE_SLACK = 1.5

/** Whole tiles of the matrix product, and no multiple of 64, whose rows would compete for the same lines of the cache. */
function padded(count: number): number {
  const width = 4 * Math.ceil(count / 4)
  return width % 64 === 0 && width > 0 ? width + 4 : width
}

export class Preconditioner {
  /** That of one `factorise`, in nanoseconds. */
  readonly cost: number
  private beforeSampling?: () => void
  private readonly capacity: number
  private readonly room: number
  private readonly vectors: number
  /** Per vector: the number of columns in its dense part, and those columns. */
  private readonly chosen: Vector
  private readonly factors: Vector
  private readonly inverseDiagonal: Vector
  private readonly work: Vector

  constructor(
    private readonly data: Dataset,
    private readonly loss: LossTerm,
    scratch: Scratch,
  ) {
    this.vectors = loss.shape.vectors
    this.capacity = denseWidth(loss.shape)
    this.cost = factorCost(loss.shape)
    this.room = padded(this.capacity)
    this.chosen = data.heap.state('factored columns', this.vectors * (this.capacity + 1))
    this.factors = data.heap.state('factors', this.vectors * this.room ** 2)
    this.inverseDiagonal = data.heap.state('inverse diagonal', loss.size)
    this.work = scratch.vector(data.heap, this.room)
  }

  /** For ∇²L + diag(ridge) over the free weights. `alike` says that all vectors have the same Hessian, as they do at zero. */
  async factorise(
    diagonal: Float64Array,
    ridge: Float64Array,
    free: Uint8Array,
    {alike = false, findsLeverages = false} = {},
  ): Promise<void> {
    const {vectors, capacity} = this
    const inverse = this.inverseDiagonal.values
    for (let j = 0; j < inverse.length; j++) inverse[j] = 1 / (ridge[j] + diagonal[j]) || 0
    this.beforeSampling = findsLeverages ? () => this.findLeverages(diagonal, ridge) : undefined
    for (let k = 0; k < vectors; k++) {
      const columns = alike && k > 0 ? [...this.columnsOf(0)] : this.choose(k, diagonal, free)
      this.chosen.values.set([columns.length, ...columns], k * (capacity + 1))
      if (alike && k > 0) this.factorOf(k).values.set(this.factorOf(0).values)
      else if (columns.length > 0)
        await this.factoriseVector(
          k,
          columns,
          columns.map((column) => ridge[column * vectors + k]),
        )
    }
  }

  /** out = M⁻¹·residual over the free weights, and 0 elsewhere. */
  apply(residual: Float64Array, free: Uint8Array, out: Float64Array): void {
    const {vectors, work} = this
    const {kernel} = this.data.heap
    const inverse = this.inverseDiagonal.values
    for (let j = 0; j < out.length; j++) out[j] = free[j] ? inverse[j] * residual[j] : 0
    for (let k = 0; k < vectors; k++) {
      const columns = this.columnsOf(k)
      const x = work.values.fill(0)
      for (let i = 0; i < columns.length; i++) x[i] = free[columns[i] * vectors + k] * residual[columns[i] * vectors + k]
      kernel.solveLower(this.factorOf(k), padded(columns.length), work)
      kernel.solveUpper(this.factorOf(k), padded(columns.length), work)
      for (let i = 0; i < columns.length; i++) out[columns[i] * vectors + k] = free[columns[i] * vectors + k] * x[i]
    }
  }

  private columnsOf(k: number): Float64Array {
    const start = k * (this.capacity + 1)
    const all = this.chosen.values
    return all.subarray(start + 1, start + 1 + all[start])
  }

  private factorOf(k: number): Vector {
    const start = k * this.room ** 2
    return this.factors.part(start, start + padded(this.columnsOf(k).length) ** 2)
  }

  /** Vector k's free columns of greatest curvature, ascending. */
  private choose(k: number, diagonal: Float64Array, free: Uint8Array): number[] {
    const curvature = (column: number) => diagonal[column * this.vectors + k]
    const candidates: number[] = []
    for (let column = 0; column < Math.min(this.data.dimension, MOST_CANDIDATES); column++)
      if (free[column * this.vectors + k] && curvature(column) > 0) candidates.push(column)
    if (candidates.length <= this.capacity) return candidates
    const least = Float64Array.from(candidates, curvature).sort()[candidates.length - this.capacity]
    const above = candidates.filter((column) => curvature(column) > least)
    const ties = candidates.filter((column) => curvature(column) === least).slice(0, this.capacity - above.length)
    return [...above, ...ties].sort((a, b) => a - b)
  }

  private async factoriseVector(k: number, columns: number[], ridge: number[]): Promise<void> {
    const {heap} = this.data
    const width = padded(columns.length)
    const cutoff = await this.cutoffFor(k, sampleSize(this.loss.shape, width))
    const factor = this.factorOf(k)
    await this.sumGram(k, columns, cutoff, factor)
    const added = Array.from({length: width}, (_, i) => ridge[i] ?? 1)
    added.forEach((value, i) => (factor.values[i * (width + 1)] += value))
    if (!(heap.kernel.factorise(factor, width, PIVOTS.shift, this.work) < PIVOTS.suspect)) return
    await withScratch((scratch) => this.factoriseAgain(k, columns, cutoff, added, scratch))
  }

  /** From rows that the first factor has whitened. `added` has what was added to its diagonal. */
  private async factoriseAgain(k: number, columns: number[], cutoff: number, added: number[], scratch: Scratch): Promise<void> {
    const {heap} = this.data
    const [width, factor] = [added.length, this.factorOf(k)]
    const [second, spare] = Array.from({length: 2}, () => scratch.vector(heap, width * width, this.room ** 2))
    await this.sumGram(k, columns, cutoff, second, factor)
    added.forEach((value, i) => {
      spare.values[i * (width + 1)] = Math.sqrt(value)
      heap.kernel.solveLower(factor, width, spare.part(i * width))
    })
    heap.kernel.addSquareProduct(second, spare, spare, width, true)
    heap.kernel.factorise(second, width, PIVOTS.shift, this.work)
    spare.values.set(factor.values)
    factor.values.fill(0)
    heap.kernel.addSquareProduct(factor, second, spare, width, false)
  }

  private findLeverages(diagonal: Float64Array, ridge: Float64Array): void {
    const {vectors} = this
    const factors = new Float64Array(Math.min(this.data.dimension, MOST_CANDIDATES))
    for (let j = 0; j < factors.length * vectors; j++) factors[Math.floor(j / vectors)] += diagonal[j] + ridge[j]
    for (const {block, view, leverages} of this.loss.locals) {
      view.values.set(factors.map((sum) => (sum > 0 ? 1 / sum : 0)))
      block.kernel.findLeverages(view, factors.length, leverages)
    }
  }

  /** The cut-off of `addGram` at which it takes about this many rows; 0 takes all. */
  private async cutoffFor(k: number, wanted: number): Promise<number> {
    const {loss} = this
    const sum = (cutoff: number) =>
      loss.sumNumbers(2, (local, sums) =>
        local.block.kernel.sumPriorities(loss.ownCurvatures(local).part(k), local.leverages, cutoff, sums),
      )
    let sums = await sum(Infinity)
    if (sums[1] <= SAMPLE_SLACK * wanted) return 0
    if (this.beforeSampling) {
      this.beforeSampling()
      this.beforeSampling = undefined
      sums = await sum(Infinity)
    }
    let cutoff = sums[0] / wanted
    for (let tries = 0, earlier = Infinity; tries < 3 && cutoff < 0.8 * earlier; tries++)
      [earlier, cutoff] = [cutoff, (await sum(cutoff))[0] / wanted]
    return cutoff
  }

  private async sumGram(k: number, columns: number[], cutoff: number, out: Vector, whitener?: Vector): Promise<void> {
    const room = {width: this.room, places: Math.min(this.data.dimension, MOST_CANDIDATES)}
    const plan = {columns, width: padded(columns.length), cutoff, whitener, room}
    const rows = this.loss.locals.map((local) => ({h: this.loss.ownCurvatures(local).part(k), leverages: local.leverages}))
    await sumGram(this.data, rows, plan, out.values)
  }
}
