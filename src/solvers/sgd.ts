// Mini-batch gradient descent as in Spark MLlib's SVMWithSGD and LogisticRegressionWithSGD.
//
// At round t, with η = stepsize/√t and g the mean gradient of the loss over the rows drawn:
//   none   w ← w − ηg        l2   w ← w(1 − ηλ) − ηg        l1   w ← w − ηg, then each weight moves ηλ towards 0
// It stops when ‖Δw‖ < tolerance·max(‖w‖, 1), from the second update on, and keeps the last iterate.
import seedrandom from 'seedrandom'
import type {Block} from '../dataset/block.js'
import type {Dataset} from '../dataset/dataset.js'
import {HalfspaceError} from '../errors.js'
import {lossNumber} from '../kernels/block.js'
import type {Loss, Penalty} from '../model/model.js'
import type {RoundListener, Solution} from './solution.js'

export interface SgdSettings {
  loss: Loss
  penalty: Penalty
  lambda: number
  seed: number
  stepsize: number
  iterations: number
  tolerance: number
  batchFraction: number
  /** The first weight of the constant feature. */
  initialBias: number
}

/** Lists each row with this probability. It jumps geometric gaps, so the cost follows the rows drawn. */
function draw({rows, order}: Block, fraction: number, random: () => number): number {
  const gap = fraction < 1 ? () => Math.floor(Math.log(1 - random()) / Math.log1p(-fraction)) : () => 0
  let count = 0
  for (let row = gap(); row < rows; row += 1 + gap()) order[count++] = row
  return count
}

/** Updates w, and gives ‖Δw‖ and ‖w‖. */
function step(
  w: Float64Array,
  gradient: Float64Array,
  drawn: number,
  eta: number,
  {penalty, lambda}: SgdSettings,
): [number, number] {
  const decay = penalty === 'l2' ? 1 - eta * lambda : 1
  const shrinkage = penalty === 'l1' ? eta * lambda : 0
  let moved = 0
  let size = 0
  for (let j = 0; j < w.length; j++) {
    let next = w[j] * decay - eta * (gradient[j] / drawn)
    if (shrinkage > 0) next = Math.sign(next) * Math.max(0, Math.abs(next) - shrinkage)
    moved += (next - w[j]) * (next - w[j])
    size += next * next
    w[j] = next
  }
  return [Math.sqrt(moved), Math.sqrt(size)]
}

/** Solves the problem that has been posed on the blocks, with costs of ±1. */
export async function solveSgd(data: Dataset, settings: SgdSettings, onRound: RoundListener): Promise<Solution> {
  const {dimension} = data
  // A block's gradient is followed by its loss and the number of rows that it drew.
  const locals = data.blocks.map((block) => ({
    block,
    random: seedrandom(`${settings.seed}:${block.name}`),
    view: block.vector('view', dimension),
    gradient: block.vector('gradient', dimension + 2),
  }))
  const w = new Float64Array(dimension).fill(settings.initialBias, 0, 1)
  const total = new Float64Array(dimension + 2)
  const sumGradients = async (fraction: number) => {
    for (const {block, random, view, gradient} of locals) {
      const count = draw(block, fraction, random)
      view.values.set(w)
      gradient.values.fill(0)
      gradient.values.set(
        [block.kernel.addGradient(lossNumber(settings.loss), view.address, count, gradient.address), count],
        dimension,
      )
    }
    await data.sum.sum(
      locals.map(({gradient}) => gradient.values),
      total,
    )
    return {losses: total[dimension], drawn: total[dimension + 1]}
  }

  let rounds = 0
  let updates = 0
  let converged = false
  while (rounds < settings.iterations && !converged) {
    const {losses, drawn} = await sumGradients(settings.batchFraction)
    rounds++
    if (drawn > 0) {
      const [moved, size] = step(w, total, drawn, settings.stepsize / Math.sqrt(rounds), settings)
      if (!Number.isFinite(size + losses))
        throw new HalfspaceError(`sgd diverged in round ${rounds}; lower --stepsize or --regularization`)
      converged = ++updates > 1 && moved < settings.tolerance * Math.max(size, 1)
    }
    await onRound({
      fraction: rounds / settings.iterations,
      detail: `round ${rounds}, loss ${(losses / Math.max(1, drawn)).toPrecision(4)}`,
    })
  }

  const penalised = settings.penalty !== 'none' && settings.lambda > 0
  const penalty = w.reduce((sum, weight) => sum + (settings.penalty === 'l1' ? Math.abs(weight) : (weight * weight) / 2), 0)
  const objective = penalised ? penalty + (await sumGradients(1)).losses / (settings.lambda * data.rows) : null
  return {weights: w, rounds, objective, gap: null, converged}
}
