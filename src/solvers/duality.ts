// The dual objective, which bounds the optimum from below.
//
//   P(w) = R(w) + Σ cᵢ·loss(tᵢ − yᵢ w·xᵢ)       D(α) = Σ (αᵢ tᵢ + dualValue(αᵢ, cᵢ)) − R*(v)       v = Σ αᵢ yᵢ xᵢ
//
// D(α) ≤ P(w) for every w and α. The conjugate R*(v) is Σ max(0, |vⱼ| − l1)²/(2·l2). It is infinite unless v is 0 at a
// bias without a penalty, and, if l2 is 0, unless every |vⱼ| ≤ l1. So α is first scaled down until both hold.
import type {Block} from '../dataset/block.js'
import {type Dataset, sumOverBlocks} from '../dataset/dataset.js'
import type {Vector} from '../dataset/heap.js'
import {withScratch} from '../dataset/scratch.js'
import type {PenaltyTerms} from '../model/penalties.js'
import {sum} from '../util/arrays.js'

export interface Regulariser extends PenaltyTerms {
  /** The weights before this one, which are the bias of each vector, have no penalty. */
  firstPenalised: number
  /** In the one-class SVM, R also has this times the free bias. v must then equal it at the bias. */
  biasSlope?: number
}

/** R(w) */
export function penaltyOf({l1, l2, firstPenalised, biasSlope}: Regulariser, w: Float64Array): number {
  let sum = biasSlope ? biasSlope * w[0] : 0
  for (let j = firstPenalised; j < w.length; j++) sum += l1 * Math.abs(w[j]) + (l2 * w[j] * w[j]) / 2
  return sum
}

/** (P − D)/P */
export function relativeGap(primal: number, dual: number, leastSize = 0): number {
  const size = Math.max(Math.abs(primal), leastSize)
  return size === 0 ? 0 : Math.max(0, (primal - dual) / size)
}

/** Each block's α. */
export type DualPoint = {block: Block; alphas: Vector}[]

/**
 * Factors f of at most 1 with Σ_y f_y·flows[y][k] = 0 for every class k. The flows are the generator of a Markov chain,
 * so f is its stationary distribution, found without subtraction (Grassmann, Taksar and Heyman 1985).
 * A class with no rows gets 0.
 */
export function balancingFactors(flows: Float64Array, classes: number): number[] {
  const present = Array.from({length: classes}, (_, k) => k).filter((k) => flows[k * classes + k] > 0)
  const rates = present.map((y) => Float64Array.from(present, (k) => Math.max(1e-100, -flows[y * classes + k])))
  for (let last = present.length - 1; last > 0; last--) {
    const outflow = rates[last].subarray(0, last).reduce((a, b) => a + b)
    for (let y = 0; y < last; y++) {
      const share = (rates[y][last] /= outflow)
      for (let k = 0; k < last; k++) rates[y][k] += share * rates[last][k]
    }
  }
  const stationary = [1]
  for (let k = 1; k < present.length; k++) stationary.push(stationary.reduce((sum, f, y) => sum + f * rates[y][k], 0))
  const greatest = Math.max(...stationary)
  const factors = Array<number>(classes).fill(0)
  present.forEach((k, place) => (factors[k] = stationary[place] / greatest))
  return factors
}

/** Scales α by side or class so that Σ αᵢ yᵢ = 0, as a bias without a penalty requires. */
export async function balance(data: Dataset, point: DualPoint, vectors: number): Promise<void> {
  const length = vectors > 1 ? vectors * vectors : 2
  const totals = await sumOverBlocks(data, length, ({kernel}, sums, k) => kernel.sumSides(point[k].alphas, sums))
  const factors =
    vectors > 1 ? balancingFactors(totals, vectors) : [0, 1].map((side) => Math.min(1, totals[1 - side] / totals[side] || 0))
  withScratch((scratch) => {
    for (const {block, alphas} of point) {
      const own = scratch.vector(block, factors.length)
      own.values.set(factors)
      block.kernel.scaleSides(alphas, own)
    }
  })
}

/** Scales α down, or moves it towards its upper bounds, so that Σ αᵢ is `total`. All rows have y = 1. */
export async function balanceOneClass(data: Dataset, point: DualPoint, total: number): Promise<void> {
  const parts = point.map(({block, alphas}) => [sum(alphas.values), block.kernel.sumCosts()])
  const [present, most] = await data.sum.sumNumbers(parts, 2)
  for (const {block, alphas} of point) {
    if (present > total) alphas.combine(total / present, alphas, 0, alphas)
    else block.kernel.raiseDuals(alphas, Math.min(1, (total - present) / (most - present) || 0))
  }
}

/** D at a balanced α, given its v. */
export async function dualObjective(data: Dataset, point: DualPoint, v: Float64Array, regulariser: Regulariser): Promise<number> {
  const {l1, l2, firstPenalised} = regulariser
  let [greatest, excess] = [0, 0]
  for (let j = firstPenalised; j < v.length; j++) {
    const size = Math.abs(v[j])
    if (!(size <= greatest)) greatest = size
    if (size > l1) excess += (size - l1) * (size - l1)
  }
  const rowTerms = async (share: number) =>
    (
      await data.sum.sumNumbers(
        point.map(({block, alphas}) => [block.kernel.sumDualValues(alphas, share)]),
        1,
      )
    )[0]
  // With both penalties either bound may be the better one.
  const scaled = l1 > 0 ? await rowTerms(l1 / Math.max(l1, greatest)) : -Infinity
  return l2 > 0 ? Math.max(scaled, (await rowTerms(1)) - excess / (2 * l2)) : scaled
}
