import {LOSSES, type Loss} from '../model/model.js'
import type {Kernel} from './instantiate.js'

/** The exports of assembly/block, where each is described. */
export interface BlockKernel extends Kernel {
  allocate(bytes: number): number
  allocatedBytes(): number
  storeRows(rows: number, ends: number, low: number, high: number, values: number, exact: boolean, places: number): void
  largeIdCount(): number
  listIds(out: number): number
  swapCells(ids: number, cells: number, count: number): void
  createTable(rows: number, bias: number): number
  renumber(from: number, to: number, dimension: number): void
  describeColumns(means: number, out: number, dimension: number): void
  divideColumns(divisors: number, exact: boolean): void
  sumSquares(): number
  addColumnSquares(run: number, period: number, out: number): void
  setDamping(shares: number, count: number, norms: number): void
  createOrder(): number
  seedOrder(high: number, low: number): void
  useAwake(flags: number): void
  wakeAll(): void
  gatherAwake(): void
  addDuals(alphas: number, w: number): void
  shuffle(longest: number, streams: number): number
  ascend(
    loss: number,
    v: number,
    alphas: number,
    from: number,
    to: number,
    sigma: number,
    stiffness: number,
    shrinkage: number,
    restSlack: number,
    ahead: number,
    figures: number,
  ): void
  survey(
    loss: number,
    w: number,
    alphas: number,
    first: number,
    run: number,
    period: number,
    restSlack: number,
    figures: number,
  ): void
  recentre(
    source: number,
    u: number,
    w: number,
    z: number,
    from: number,
    to: number,
    t: number,
    nextT: number,
    momentum: number,
    figures: number,
  ): void
  setObjective(loss: number, vectors: number, dimension: number, classes: number, scratch: number): void
  addGradient(w: number, count: number, gradient: number): number
  updateHingeGradient(w: number, travel: number, marks: number, gradient: number): number
  scoreRows(w: number, scores: number): void
  sumLosses(scores: number, shift: number, figures: number): void
  addDerivatives(scores: number, curvatures: number, gradient: number, diagonal: number): void
  addHessianTimes(curvatures: number, v: number, out: number): void
  sumDuals(scores: number, share: number): number
  combine(out: number, a: number, x: number, b: number, y: number, count: number): void
  moments(x: number, y: number, count: number, out: number): void
}

export const lossNumber = (loss: Loss) => LOSSES.indexOf(loss)
