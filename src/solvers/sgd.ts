// Mini-batch gradient descent as in Spark MLlib's SVMWithSGD and LogisticRegressionWithSGD.
//
// At round t, with η = stepsize/√t and g the mean gradient of the loss over the rows drawn, by their weights:
//   none   w ← w − ηg        l2   w ← w(1 − ηλ) − ηg        l1   w ← w − ηg, then each weight moves ηλ towards 0
// It stops when ‖Δw‖ < tolerance·max(‖w‖, 1), from the second update on, and keeps the last iterate.

import {sum} from '../arrays.js'
import type {Block} from '../dataset/block.js'
import type {Dataset} from '../dataset/dataset.js'
import {HalfspaceError} from '../errors.js'

import type {Loss, Penalty} from '../model/model.js'
import {penaltyOf, type Solver, type Start} from './solver.js'

export interface SgdSettings {
  loss: Loss
  penalty: Penalty
  lambda: number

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

/** The summed weights of the rows that were drawn. */
function massOf({masses, order}: Block, count: number): number {
  if (!masses) return count
  let mass = 0
  for (let k = 0; k < count; k++) mass += masses[order[k]]
  return mass
}

/** The posed costs are those of the rows and classes, without C. More than one weight vector means softmax. */
export function startSgd(data: Dataset, settings: SgdSettings, vectors: number, start: Start): Solver {
  const size = vectors * data.dimension
  // A block's gradient is followed by its loss and the weight of the rows that it drew.
  const locals = data.blocks.map((block) => ({
    block,
    view: block.vector('view', size),
    gradient: block.vector('gradient', size + 2),
  }))
  const weights = data.heap.state(`sgd${start.warmth?.name ?? ''}`, size, start.warmth !== undefined)
  if (start.weights) weights.values.set(start.weights)
  else if ((start.warmth?.growth ?? 1) === 1)
    for (let k = 0; k < vectors; k++) weights.values[k * data.dimension] = settings.initialBias
  const total = new Float64Array(size + 2)
  const memo = {rounds: 0, updates: 0, converged: false, travel: 1}

  const sumGradients = async (fraction: number) => {
    for (const {block, view, gradient} of locals) {
      const count = draw(block, fraction)
      view.values.set(weights.values)
      gradient.values.fill(0)
      gradient.values.set([block.kernel.addGradient(view.address, count, gradient.address), massOf(block, count)], size)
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
          marks: block.state('marks', block.rows),
          gradient: block.state('running gradient', size + 2),
        }))
      : undefined
  for (const {block, gradient} of running ?? []) gradient.values[size + 1] = block.masses ? sum(block.masses) : block.rows

  const updateGradients = async (own: NonNullable<typeof running>) => {
    const w = weights.values
    for (const {block, view, marks, gradient} of own) {
      view.values.set(w)
      gradient.values[size] += block.kernel.updateHingeGradient(view.address, memo.travel, marks.address, gradient.address)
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
    memos: [memo],
    async round() {
      const {losses, drawn} = await (running ? updateGradients(running) : sumGradients(settings.batchFraction))
      const rounds = ++memo.rounds
      if (drawn > 0) {
        const [moved, length] = step(weights.values, total, drawn, settings.stepsize / Math.sqrt(rounds), settings)
        if (!Number.isFinite(length + losses))
          throw new HalfspaceError(`sgd diverged in round ${rounds}; lower --stepsize or --regularization`)
        memo.travel += moved
        memo.converged = ++memo.updates > 1 && moved < settings.tolerance * Math.max(length, 1)
      }
      const fraction = rounds / settings.iterations
      return {done: memo.converged || fraction >= 1, rounds, fraction, loss: drawn > 0 ? losses / drawn : undefined}
    },
    async finish() {
      const {penalty, lambda} = settings
      const all = penalty !== 'none' && lambda > 0 ? await sumGradients(1) : undefined
      const objective = all ? penaltyOf(penalty, weights.values) + all.losses / (lambda * all.drawn) : null
      return {weights: weights.values.slice(), rounds: memo.rounds, objective, gap: null, converged: memo.converged}
    },
  }
}
