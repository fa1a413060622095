// Mini-batch gradient descent as in Spark MLlib's SVMWithSGD and LogisticRegressionWithSGD.
//
// At round t, with η = stepsize/√t and g the mean gradient of the loss over the rows drawn, by their weights:
//   none   w ← w − ηg        l2   w ← w(1 − ηλ) − ηg        l1   w ← w − ηg, then each weight moves ηλ towards 0
// It stops when ‖Δw‖ < tolerance·max(‖w‖, 1), from the second update on, and keeps the last iterate.

import {sum} from '../util/arrays.js'
import type {Block} from '../dataset/block.js'
import type {Dataset} from '../dataset/dataset.js'
import {HalfspaceError} from '../util/errors.js'

import type {Loss} from '../model/model.js'
import {penaltyOf, type Regulariser} from './duality.js'
import type {Solver, Start} from './solver.js'

export interface SgdSettings {
  loss: Loss
  stepsize: number
  iterations: number
  tolerance: number
  batchFraction: number
  /** The first weight of the constant feature. */
  initialBias: number
}

/** Lists each row with this probability. It jumps geometric gaps, so the cost follows the rows drawn. */
function draw({rows, order, random}: Block, fraction: number): number {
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
  {l1, l2, lambda}: Regulariser & {lambda: number},
): [number, number] {
  const decay = 1 - eta * lambda * l2
  const threshold = eta * lambda * l1
  let moved = 0
  let size = 0
  for (let j = 0; j < w.length; j++) {
    let next = w[j] * decay - eta * (gradient[j] / drawn)
    if (threshold > 0) next = Math.sign(next) * Math.max(0, Math.abs(next) - threshold)
    moved += (next - w[j]) * (next - w[j])
    size += next * next
    w[j] = next
  }
  return [Math.sqrt(moved), Math.sqrt(size)]
}

/** The summed weights of the rows that were drawn. */
function weightOf({sampleWeights, order}: Block, count: number): number {
  if (!sampleWeights) return count
  let totalWeight = 0
  for (let k = 0; k < count; k++) totalWeight += sampleWeights[order[k]]
  return totalWeight
}

/** The costs are those of the rows and classes, without C. */
export function startSgd(data: Dataset, settings: SgdSettings, start: Start): Solver {
  const {vectors, regulariser, lambda} = start
  const size = vectors * data.dimension
  // A block's gradient is followed by its loss and the weight of the rows that it drew.
  const locals = data.blocks.map((block) => ({
    block,
    view: start.scratch.vector(block, size),
    gradient: start.scratch.vector(block, size + 2),
  }))
  const weights = data.heap.state(`sgd${start.warmStart?.name ?? ''}`, size, start.warmStart !== undefined)
  if (start.weights) weights.values.set(start.weights)
  else if ((start.warmStart?.growth ?? 1) === 1) weights.values.fill(settings.initialBias, 0, vectors)
  const total = new Float64Array(size + 2)
  const progress = {rounds: 0, updates: 0, converged: false, travel: 1}

  const sumGradients = async (fraction: number) => {
    for (const {block, view, gradient} of locals) {
      const count = draw(block, fraction)
      view.values.set(weights.values)
      gradient.values.fill(0)
      gradient.values.set([block.kernel.addGradient(view, count, gradient), weightOf(block, count)], size)
    }
    await data.sum.sum(
      locals.map(({gradient}) => gradient.values),
      total,
    )
    return {losses: total[size], drawn: total[size + 1]}
  }

  // In place of its loss, a running gradient has Σ c over its rows. The hinge loss is that plus w·gradient.
  const running =
    settings.loss === 'hinge' && settings.batchFraction === 1
      ? locals.map(({block, view}) => ({
          block,
          view,
          rescoreAt: block.state('marks', block.rows),
          gradient: block.state('running gradient', size + 2),
        }))
      : undefined
  for (const {block, gradient} of running ?? [])
    gradient.values[size + 1] = block.sampleWeights ? sum(block.sampleWeights) : block.rows

  const updateGradients = async (own: NonNullable<typeof running>) => {
    const w = weights.values
    for (const {block, view, rescoreAt, gradient} of own) {
      view.values.set(w)
      gradient.values[size] += block.kernel.updateHingeGradient(view, progress.travel, rescoreAt, gradient)
    }
    await data.sum.sum(
      own.map(({gradient}) => gradient.values),
      total,
    )
    let losses = total[size]
    for (let j = 0; j < size; j++) losses += w[j] * total[j]
    return {losses: Math.max(0, losses), drawn: total[size + 1]}
  }

  return {
    savedState: [[progress]],
    async round() {
      const {losses, drawn} = await (running ? updateGradients(running) : sumGradients(settings.batchFraction))
      const rounds = ++progress.rounds
      if (drawn > 0) {
        const [moved, length] = step(weights.values, total, drawn, settings.stepsize / Math.sqrt(rounds), {
          ...regulariser,
          lambda,
        })
        if (!Number.isFinite(length + losses))
          throw new HalfspaceError(`sgd diverged in round ${rounds}; lower --stepsize or --regularization`)
        progress.travel += moved
        progress.converged = ++progress.updates > 1 && moved < settings.tolerance * Math.max(length, 1)
      }
      const fraction = rounds / settings.iterations
      return {done: progress.converged || fraction >= 1, rounds, fraction, loss: drawn > 0 ? losses / drawn : undefined}
    },
    async finish() {
      const all = regulariser.l1 + regulariser.l2 > 0 && lambda > 0 ? await sumGradients(1) : undefined
      const objective = all ? penaltyOf(regulariser, weights.values) + all.losses / (lambda * all.drawn) : null
      return {weights: weights.values.slice(), rounds: progress.rounds, objective, gap: null, converged: progress.converged}
    },
  }
}
