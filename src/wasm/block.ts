import type {Form, JointLoss, LossDefinition} from '../model/losses.js'
import type {Kernel} from './instantiate.js'

/** A place in a kernel's memory. WebAssembly calls `valueOf` on an object, so a vector can be passed as it is. */
export interface Pointer {
  valueOf(): number
  readonly address: number
}

/** The passes that `sweepPanels` can make. */
export type Sweep = 'SCORES' | 'DUALS' | 'DIAGONAL' | 'HESSIAN_TIMES'

/** The exports of assembly/block, where each is described. Plain numbers serve as addresses only while rows are loaded. */
export interface BlockKernel extends Kernel, Record<Sweep, WebAssembly.Global> {
  allocate(bytes: number): number
  allocatedBytes(): number
  release(address: number, bytes: number): void
  setSmallIds(count: number): void
  storeRows(rows: number, ends: number, low: number, high: number, values: number, rounding: number, places: number): void
  largeIdCount(): number
  listIds(out: number): number
  swapCells(ids: number, cells: number, count: number): void
  releaseDictionary(greatestId: number): void
  createTable(rows: number, bias: number): number
  renumber(from: number, to: number, dimension: number): void
  setFullRows(features: number): void
  createOrder(): number

  describeColumns(means: Pointer, out: Pointer, dimension: number): void
  divideColumns(divisors: Pointer, exact: boolean): void
  sumCosts(): number
  sumSquaredNorms(): number
  addColumnSquares(run: number, period: number, out: Pointer): void

  removeSingletons(first: number, from: number, to: number): number
  restoreSingletons(): void
  writeSingletonWeights(betas: Pointer, first: number, out: Pointer): void

  seedOrder(high: number, low: number): void
  useActiveFlags(flags: Pointer): void
  useClassFlags(flags: Pointer): void
  useWeightsByClass(room: Pointer | null, dimension: number): void
  activateAll(): void
  listActive(): void
  shuffle(longest: number, streams: number): number

  setLoss(form: number, twoSided: boolean, epsilon: number, target: number, targets: Pointer | null): void
  setJointLoss(loss: number): void
  setVectors(vectors: number, classes: Pointer | null, scratch: Pointer): void
  setFreeBias(isFree: boolean): void

  setDamping(shares: Pointer | null, count: number, norms: Pointer | null): void
  setAscent(sigma: number, stiffness: number, threshold: number, shrinkingThreshold: number, ahead: number): void
  ascend(v: Pointer, alphas: Pointer, from: number, to: number, sums: Pointer): void
  sumGapTerms(
    w: Pointer,
    alphas: Pointer,
    betas: Pointer | null,
    first: number,
    run: number,
    period: number,
    reactivateWithin: number,
    sums: Pointer,
  ): void
  setRecentring(t: number, nextT: number, momentum: number, l1: number, l2: number): void
  recentre(source: Pointer, u: Pointer, w: Pointer, z: Pointer, count: number, sums: Pointer): void

  findFreeDuals(w: Pointer, alphas: Pointer, slopes: Pointer, inverses: Pointer): void
  findResponses(lossCurvature: number, t: number, out: Pointer): void
  timesDualHessian(u: Pointer, alphas: Pointer, inverses: Pointer, p: Pointer, product: Pointer): number
  preconditionDuals(inverses: Pointer, residuals: Pointer, out: Pointer): number
  stepDuals(alphas: Pointer, step: Pointer, t: number, out: Pointer): void

  addDuals(alphas: Pointer, w: Pointer): void
  sumDualValues(alphas: Pointer, share: number): number
  sumSides(alphas: Pointer, sums: Pointer): void
  scaleSides(alphas: Pointer, factors: Pointer): void
  findRooms(alphas: Pointer, rooms: Pointer): void
  raiseDuals(alphas: Pointer, share: number): void

  scoreRows(w: Pointer, scores: Pointer): void
  sumLosses(scores: Pointer, factor: number): number
  addGradient(w: Pointer, count: number, gradient: Pointer): number
  updateHingeGradient(w: Pointer, travel: number, rescoreAt: Pointer, gradient: Pointer): number

  setSmoothing(sigma: number, multipliers: Pointer | null): void
  findDuals(scores: Pointer, alphas: Pointer, curvatures: Pointer, sums: Pointer): void
  sumAlongLine(scores: Pointer, steps: Pointer, t: number, sums: Pointer): void
  updateMultipliers(alphas: Pointer, curvatures: Pointer, growth: number): void
  extrapolateDuals(alphas: Pointer, curvatures: Pointer, steps: Pointer): void
  findClassCurvatures(curvatures: Pointer, out: Pointer): void
  addDiagonal(table: Pointer, out: Pointer): void
  addHessianTimes(curvatures: Pointer, v: Pointer, out: Pointer): void
  setPanels(dimension: number, single: boolean): number
  sweepPanels(what: number, w: Pointer, table: Pointer, scratch: Pointer, out: Pointer): void

  setGram(places: Pointer, count: number, width: number, whitener: Pointer | null): number
  findLeverages(factors: Pointer, count: number, leverages: Pointer): void
  sumPriorities(table: Pointer, leverages: Pointer, cutoff: number, sums: Pointer): void
  addGram(table: Pointer, leverages: Pointer, cutoff: number, scratch: Pointer, out: Pointer): void
  factorise(matrix: Pointer, width: number, shift: number, scratch: Pointer): number
  solveLower(u: Pointer, width: number, x: Pointer): void
  solveUpper(u: Pointer, width: number, x: Pointer): void
  addSquareProduct(c: Pointer, a: Pointer, b: Pointer, width: number, transposed: boolean): void

  combine(out: Pointer, a: number, x: Pointer, b: number, y: Pointer, count: number): void
  moments(x: Pointer, y: Pointer, count: number, out: Pointer): void
}

export interface AscentSettings {
  /** σ′: how many times a step counts in the block's view of the weights. */
  sigma: number
  /** The factor of ‖x‖² in the step's formula. Below σ′ it lengthens the steps. */
  stiffness: number
  /** Rows are scored with the weights soft-thresholded at this. */
  threshold?: number
  /** A row leaves the active set if its α is at a bound and its margin is this far on the right side. */
  shrinkingThreshold?: number
  /** How many rows to fetch into the cache at a time. */
  ahead?: number
}

export function setAscent(kernel: BlockKernel, settings: AscentSettings): void {
  const {sigma, stiffness, threshold = 0, shrinkingThreshold = Infinity, ahead = 0} = settings
  kernel.setAscent(sigma, stiffness, threshold, shrinkingThreshold, ahead)
}

/** The name under which the module exports the formulas of a loss. */
export const exportOf = (name: Form | JointLoss) => name.toUpperCase().replaceAll('-', '_')

export function setLoss(kernel: BlockKernel, loss: LossDefinition, epsilon: number, targets?: Pointer): void {
  const formulas = (name: Form | JointLoss) => (Reflect.get(kernel, exportOf(name)) as WebAssembly.Global).value as number
  kernel.setLoss(formulas(loss.form), loss.task === 'regression', epsilon, loss.margin, targets ?? null)
  kernel.setJointLoss(loss.joint ? formulas(loss.joint) : 0)
}
