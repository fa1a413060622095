// Sets the objective of one solve on a worker's blocks.
//
// The solvers choose their steps for residuals of about 1, which classes have. Other problems are solved in a unit that
// makes it so. With w = unit·w′, P(w) is unit² times an objective of the same kind in w′: its targets, its ε and its l1
// are divided by the unit, and so are its costs if the loss is not squared. A free bias also starts from the mean target.
import {type Dataset, sumOverBlocks} from '../../dataset/dataset.js'
import {columnSquares, type DataShape, meanAndSpread, totalOf, unitNear} from '../../dataset/shape.js'
import {LOSS_DEFINITIONS} from '../../model/losses.js'
import {penaltyTerms} from '../../model/penalties.js'
import type {Regulariser} from '../../solvers/duality.js'
import type {Start} from '../../solvers/solver.js'
import {SOLVER_TABLE, type SolveSettings} from '../options/solvers.js'

/** One solve. */
export interface Problem extends Pick<Start, 'lambda' | 'warmStart' | 'findsLargeColumns' | 'traced'> {
  settings: SolveSettings
  /** Per class, its sign times its weight. */
  costs: number[]
  c: number
  /** More than one means a loss of all classes together. */
  vectors: number
  /** The folds to leave out, of which the first is scored. */
  leftOut?: [first: number, last: number]
  /** The weights to start from, laid out as `MemoryJob.weights` gives them. */
  start?: Float64Array
}

/** The model's weights are the solver's times `unit`, with `bias` added to the bias weight. */
export interface Units {
  unit: number
  bias: number
}

export interface SolverStart extends Pick<Start, 'regulariser' | 'weights' | 'leastSize'> {
  units: Units
}

/** A duality gap needs a penalty, so least squares without one gets this share of the least Σ cᵢ xᵢⱼ² of a column as its l2. */
const NEGLIGIBLE_RIDGE = 1e-15
/** The one-class optimum is 0 if the rows surround the origin, so its gap is relative to at least this share of (νn)²·‖x‖². */
const LEAST_ONE_CLASS_SIZE = 1e-9

/**
 * The one-class SVM is ½‖w‖² + νn·b + Σ max(0, −w·x − b), with a free bias b. It starts from the weights that α = ν gives,
 * and its unit is the spread of their scores.
 */
async function oneClassStart(
  data: Dataset,
  nu: number,
): Promise<{unit: number; weights: Float64Array; slope: number; leastSize: number}> {
  const weights = await sumOverBlocks(data, data.dimension, (block, sum, _, scratch) => {
    const alphas = scratch.vector(block, block.rows)
    block.kernel.raiseDuals(alphas, nu)
    block.kernel.addDuals(alphas, sum)
  })
  weights[0] = 0
  const scores = new Map(data.blocks.map((block) => [block, block.score(weights)]))
  const {mean, spread} = (await meanAndSpread(data, (block) => scores.get(block)))!
  weights[0] = -mean / data.bias
  const [costs, squares] = [await totalOf(data, 'sumCosts'), await totalOf(data, 'sumSquaredNorms')]
  const leastSize = LEAST_ONE_CLASS_SIZE * nu * nu * costs * (squares - costs * data.bias ** 2)
  return {unit: unitNear(spread + 1e-6 * mean + leastSize / costs), weights, slope: nu * costs * data.bias, leastSize}
}

async function negligibleRidge(data: Dataset): Promise<number> {
  const least = (await columnSquares(data)).reduce((least, squares) => (squares > 0 ? Math.min(least, squares) : least), Infinity)
  return least < Infinity ? NEGLIGIBLE_RIDGE * least : 1
}

/** `start` has the weights to start from, by column, and is changed in place. */
export async function setObjective(
  data: Dataset,
  problem: Problem,
  {targets}: DataShape,
  start?: Float64Array,
): Promise<SolverStart> {
  const {settings, costs, c, vectors, leftOut} = problem
  const {loss, freeBias, epsilon, nu} = settings
  const {hasGap} = SOLVER_TABLE[settings.solver]
  const {task, degree} = LOSS_DEFINITIONS[loss]
  const offset = (freeBias && targets?.mean) || 0
  const setBlocks = (unit: number) => {
    const factor = (hasGap ? c : 1) / unit ** (2 - (degree ?? 2))
    for (const block of data.blocks) {
      block.setCosts(
        costs.map((cost) => cost * factor),
        leftOut,
      )
      block.setObjective(loss, vectors, {freeBias, epsilon, unit, offset})
    }
  }
  if (task === 'one-class') setBlocks(1)
  const oneClass = task === 'one-class' ? await oneClassStart(data, nu!) : undefined
  const unit = hasGap && degree ? ((oneClass ?? targets)?.unit ?? 1) : 1
  setBlocks(unit)

  const {l1, l2} = penaltyTerms(settings)
  const regulariser: Regulariser = {
    l1: l1 / unit,
    l2: hasGap && l1 + l2 === 0 ? await negligibleRidge(data) : l2,
    firstPenalised: freeBias ? vectors : 0,
    biasSlope: oneClass && oneClass.slope / unit,
  }
  const units = {unit, bias: offset && offset / data.bias}
  const weights = start ?? oneClass?.weights
  weights?.forEach((weight, j) => (weights[j] = (weight - (j === 0 ? units.bias : 0)) / unit))
  return {units, regulariser, weights, leastSize: oneClass && oneClass.leastSize / unit ** 2}
}

/** Turns the solver's weights into the model's, in place. */
export function inModelUnits(weights: Float64Array, {unit, bias}: Units): Float64Array {
  if (unit !== 1) for (let j = 0; j < weights.length; j++) weights[j] *= unit
  if (bias !== 0) weights[0] += bias
  return weights
}
