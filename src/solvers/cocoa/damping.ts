// Damping of the features that most rows share.
//
// SDCA's step is short where ‖x‖² is large. But frequent features make up most of ‖x‖², and the next few rows undo
// whatever a step does to their weights. So a round solves the problem with ½ Σ κⱼ(wⱼ − zⱼ)² added. Then
//
//   wⱼ = dⱼ·vⱼ + (1 − dⱼ)·zⱼ,   with v = Σ α y x and dⱼ = 1/(1 + κⱼ),
//
// and a step sees only Σ dⱼ xⱼ². After the round the centre z moves to the weights, and a little beyond. This is the
// accelerated proximal SDCA of Shalev-Shwartz and Zhang (2014), with κⱼ = strength · Σᵢ cᵢ xᵢⱼ² for each feature.
// The gap is always that of the undamped problem, so damping can slow a run but cannot end it early.
//
// A bias without a penalty has only the added term, so its weight is z + d·v. large-columns.ts treats a few unscaled
// columns in much the same way.
import {type Dataset, sumOverBlocks} from '../../dataset/dataset.js'
import type {Vector} from '../../dataset/heap.js'
import {LOSS_DEFINITIONS} from '../../model/losses.js'
import type {Loss} from '../../model/model.js'
import {sum} from '../../util/arrays.js'
import {findLargeColumns, LargeColumns, NEWTON_SHARE, stepShare} from '../large-columns.js'
import type {Start} from '../solver.js'
import {SAMPLE_RUN, sampleParts} from './sample.js'

/** The damped features' share of a mean row's c·loss″·Σ dⱼ xⱼ² is brought down to this, or to half that of the rest. */
const TARGET = 1
/** More blocks shorten every step by σ′, which more damping wins back. The power is measured. */
const blockFactor = (blocks: number) => Math.max(1, blocks / 2) ** 0.8
/** Damping pays only where rows far outnumber features. */
const ROWS_PER_FEATURE = 5
/** A smaller κ has too little effect to be stored. A larger one would magnify rounding when v is computed from w. */
const KAPPA = {least: 0.1, most: 1e5}
/** This share of Nesterov's momentum is used. All of it is unstable, since one pass solves a round's problem only roughly. */
const MOMENTUM = 0.6

/** The Newton step of the large columns is halved whenever P has grown this many times. */
const BLOW_UP = 100
/** A free bias takes this share of a step, or that of this many rows if it is more. A larger share makes it noisier. */
const FREE_BIAS = {share: 0.02, rows: 20}

/** Σᵢ cᵢ xᵢⱼ² for the first `count` features, from a sample of the rows. */
async function squaresOf(data: Dataset, count: number): Promise<Float64Array> {
  const parts = Math.ceil(sampleParts(data.rows) / 2)
  const sample = await sumOverBlocks(
    data,
    data.dimension,
    ({kernel}, own) => kernel.addColumnSquares(SAMPLE_RUN, parts * SAMPLE_RUN, own),
    count,
  )
  return sample.map((squares) => squares * parts)
}

/** dⱼ */
const shareOf = (squares: number, strength: number) => 1 / (1 + Math.min(KAPPA.most, strength * squares))

/** Σ dⱼ·squaresⱼ */
function stiffnessAt(squares: Float64Array, strength: number): number {
  let total = 0
  for (let j = 0; j < squares.length; j++) total += squares[j] * shareOf(squares[j], strength)
  return total
}

export class Damping {
  readonly progress: {strength: number; largeStep: number; leastPrimal: number}
  /** The damped weights are the first `count`. */
  readonly count: number
  /** d, for each of them. */
  private readonly shares: Float64Array
  private readonly centre: Vector
  private readonly previous: Vector
  private readonly firstPenalised: number
  /** Per block, what its kernel keeps: the shares, and each row's Σ dⱼ xⱼ². */
  private readonly tables: [shares: Vector, norms: Vector][]

  /** Gives nothing if the problem is easy enough as it is. Unless it `damps`, only a free bias has a centre. */
  static async plan(data: Dataset, loss: Loss, start: Start, damps: boolean): Promise<Damping | undefined> {
    const {curvature} = LOSS_DEFINITIONS[loss]
    const least = (TARGET * data.rows) / curvature / blockFactor(data.blockCount)
    const [total, costs] = await data.sum.sumNumbers(
      data.blocks.map(({kernel}) => [kernel.sumSquaredNorms(), kernel.sumCosts()]),
      2,
    )
    const mayBeLarge = damps && start.findsLargeColumns && start.vectors === 1
    const found = mayBeLarge ? await findLargeColumns(data, (total * curvature) / data.rows) : undefined
    const {large = new Map<number, number>(), others} = found ?? {}
    const ordinary = others ? sum(others) : total

    const plan = async (squares: Float64Array, strength: number, stiffness: number) => {
      const isFree = start.regulariser.firstPenalised > 0
      if (squares.length === 0 && large.size === 0 && !isFree) return undefined
      const step = stiffness + data.rows / curvature
      const fixed = new Map([...large].map(([column, own]) => [column, stepShare(data, large.size, step, own)]))
      const part = Math.min(1, Math.max(FREE_BIAS.share, FREE_BIAS.rows / data.rows))
      if (isFree && large.size === 0) fixed.set(0, (part * step) / costs / data.bias ** 2)
      const all = new Float64Array(Math.max(squares.length, ...[...fixed.keys()].map((column) => column + 1)))
      all.set(squares)
      const columns = large.size > 0 ? new LargeColumns(data, [...large.keys()], start) : undefined
      const damping = new Damping(data, start, all, {strength, fixed}, columns)
      await columns?.findHessian(curvature)
      return damping
    }
    const undamped = () => plan(new Float64Array(0), 0, ordinary)
    if (!(damps && ordinary > 1.2 * least && total < Infinity)) return undamped()
    const candidates = Math.min(data.dimension, Math.floor(data.rows / ROWS_PER_FEATURE))
    const squares = others?.slice(0, candidates) ?? (await squaresOf(data, candidates))
    const frequent = stiffnessAt(squares, 0)
    const target = Math.max(least, (ordinary - frequent) / 2)
    if (frequent < 1.2 * target) return undamped()
    let strength = squares.length / target
    while (stiffnessAt(squares, strength) < target) strength /= Math.SQRT2
    const count = 1 + squares.findLastIndex((own) => strength * own >= KAPPA.least)
    return plan(squares.slice(0, count), strength, Math.max(0, ordinary - frequent) + target)
  }

  private constructor(
    private readonly data: Dataset,
    private readonly start: Start,
    /** Per damped column. */
    private readonly squares: Float64Array,
    /** `fixed` has the shares that do not follow from the strength: those of a free bias and of the large columns. */
    private readonly first: {strength: number; fixed: Map<number, number>},
    readonly large?: LargeColumns,
  ) {
    this.progress = {strength: first.strength, largeStep: NEWTON_SHARE, leastPrimal: Infinity}
    this.firstPenalised = start.regulariser.firstPenalised
    this.count = squares.length * start.vectors
    this.shares = new Float64Array(this.count)
    this.centre = data.heap.state('centre', this.count)
    this.previous = data.heap.state('previous centre', this.count)
    this.tables = data.blocks.map((block) => [
      start.scratch.vector(block, squares.length + 1),
      start.scratch.vector(block, block.rows),
    ])
    this.refresh()
  }

  /** Works out the shares from the strength, and gives them to the kernels. */
  refresh(): void {
    const {vectors} = this.start
    const shares = this.squares.map((squares) => shareOf(squares, this.progress.strength))
    for (const [column, share] of this.first.fixed) shares[column] = share
    for (let j = 0; j < this.count; j++) this.shares[j] = shares[Math.floor(j / vectors)]
    this.tables.forEach(([table, norms], k) => {
      table.values.fill(1).set(shares)
      norms.values.fill(0)
      this.data.blocks[k].kernel.setDamping(table, shares.length, norms)
    })
  }

  /** Turns the v of a warm start into w, centred on the weights that it grew from. */
  startFrom(w: Float64Array, growth: number): void {
    const [centre, previous] = [this.centre.values, this.previous.values]
    for (let j = this.firstPenalised; j < this.count; j++)
      centre[j] = previous[j] = this.large?.columns.includes(j) ? 0 : w[j] / growth
    this.damp(w)
  }

  /** Turns a copy of w into v. */
  undamp(w: Float64Array): void {
    const centre = this.centre.values
    for (let j = 0; j < this.count; j++) w[j] = (j < this.firstPenalised ? 0 : centre[j]) + (w[j] - centre[j]) / this.shares[j]
  }

  /** Turns v into w. */
  damp(v: Float64Array): void {
    const centre = this.centre.values
    for (let j = 0; j < this.count; j++) v[j] = centre[j] + this.shares[j] * (v[j] - (j < this.firstPenalised ? 0 : centre[j]))
  }

  /** Turns a change in v into the change in w. */
  scale(change: Float64Array): void {
    for (let j = 0; j < this.count; j++) change[j] *= this.shares[j]
  }

  /** The damped weights' part of the dual objective, negated and up to a constant: Σ wⱼ²/(2dⱼ). */
  conjugate(v: Float64Array): number {
    const w = v.slice(0, this.count)
    this.damp(w)
    return w.reduce((sum, weight, j) => sum + (weight * weight) / (2 * this.shares[j]), 0)
  }

  /** With Δ = w − start: Σ κⱼ startⱼ Δⱼ and Σ κⱼ Δⱼ². */
  weighStep(start: Float64Array, w: Float64Array): number[] {
    let [along, squared] = [0, 0]
    for (let j = 0; j < this.count; j++) {
      const weighted = (1 / this.shares[j] - 1) * (w[j] - start[j])
      along += weighted * start[j]
      squared += weighted * (w[j] - start[j])
    }
    return [along, squared]
  }

  /** Moves the centre to the weights of the last round, and w with it, so that v stays as it is. */
  recentre(w: Float64Array, latest: Float64Array): void {
    const [centre, previous] = [this.centre.values, this.previous.values]
    const columns = this.large?.columns ?? []
    // This is v − w.
    const gradientOf = (j: number) => (latest[j] - centre[j]) * (1 / this.shares[j] - Number(j >= this.firstPenalised))
    const steps = this.large?.newtonStep(columns.map(gradientOf))
    for (let j = 0, place = 0; j < this.count; j++) {
      const isFree = j < this.firstPenalised
      const root = isFree ? 1 : Math.sqrt(this.shares[j])
      const momentum = (MOMENTUM * (1 - root)) / (1 + root)
      const isLarge = place < columns.length && j === columns[place]
      const next = latest[j] + (isLarge ? this.progress.largeStep * steps![place++] : momentum * (latest[j] - previous[j]))
      previous[j] = latest[j]
      w[j] += (isFree ? 1 : 1 - this.shares[j]) * (next - centre[j])
      centre[j] = next
    }
  }

  /** Hears of the objective, or an estimate of it. */
  watch(primal: number): void {
    const {progress} = this
    const hasBlownUp = primal > BLOW_UP * progress.leastPrimal
    if (hasBlownUp) progress.largeStep /= 2
    if (hasBlownUp || primal < progress.leastPrimal) progress.leastPrimal = primal
  }

  /** Halves κ. Repeated often, this turns the method into plain SDCA. */
  weaken(w: Float64Array): void {
    this.undamp(w)
    this.progress.strength /= 2
    this.refresh()
    this.damp(w)
  }
}
