// The Frank-Wolfe method on the dual of the one-class SVM: the shortest w = Σ αᵢ xᵢ with 0 ≤ αᵢ ≤ cᵢ and Σ αᵢ = ν·Σ cᵢ.
//
// A round scores the rows, and finds the ρ below which the share ν of their weight lies. That is the best offset for w,
// and those rows at their upper bounds give the u that minimises w·u. w moves to the shortest point on the way to u.
// P − D is w·(w − u). A few rounds are enough where the rows' mean is far from the origin, as it is for text.
import type {Dataset} from '../dataset/dataset.js'
import type {Vector} from '../dataset/heap.js'
import {meanAndSpread} from '../dataset/shape.js'
import {sum} from '../util/arrays.js'
import {relativeGap} from './duality.js'
import {dualStatus, type Solver, type Start, type StoppingRule, workOf} from './solver.js'

export interface FrankWolfeSettings extends StoppingRule {
  /** Whether to end when the gap stalls. */
  givesUp?: boolean
}

/** ρ is narrowed down by histograms, until no more than the share `enough` of the weight is left undecided. */
const HISTOGRAM = {bins: 256, mostRepeats: 6, enough: 1e-5}
/** The gap has stalled if it has not halved in this many rounds. */
const PATIENCE = 25

interface Scored {
  scores: Vector
  costs: Vector
}

/** The costs of the rows with scores below `low`, and then in each of `bins` equal parts of [low, high). */
function histogram(data: Dataset, locals: Scored[], low: number, high: number, bins: number): Promise<Float64Array> {
  const parts = locals.map((local) => {
    const [counts, scores, costs] = [new Float64Array(1 + bins), local.scores.values, local.costs.values]
    const perScore = bins / (high - low)
    for (let row = 0; row < scores.length; row++) {
      if (scores[row] < low) counts[0] += costs[row]
      else if (scores[row] < high) counts[Math.min(bins, 1 + Math.floor((scores[row] - low) * perScore))] += costs[row]
    }
    return counts
  })
  return data.sum.sum(parts, new Float64Array(1 + bins))
}

/** Narrows [low, high) round the score below which the costs add up to `wanted`. `share` of the costs within it are needed for that. */
async function findQuantile(data: Dataset, locals: Scored[], wanted: number, [low, high]: number[]) {
  for (let repeat = 0; repeat < HISTOGRAM.mostRepeats; repeat++) {
    const counts = await histogram(data, locals, low, high, HISTOGRAM.bins)
    const last = counts.findLastIndex(Boolean)
    let bin = 1
    for (let below = counts[0]; bin < last && below + counts[bin] < wanted; bin++) below += counts[bin]
    const width = (high - low) / HISTOGRAM.bins
    // Rounding may have put a score in the next bin.
    const slack = 1e-3 * width + 1e-15 * (Math.abs(low) + Math.abs(high))
    ;[low, high] = [low + (bin - 1) * width - slack, low + bin * width + slack]
    if (counts[bin] <= HISTOGRAM.enough * wanted) break
  }
  const [below, within] = await histogram(data, locals, low, high, 1)
  return {low, high, share: Math.max(0, Math.min(1, (wanted - below) / within || 0))}
}

/** The weights to start from are those of some feasible α. */
export async function startFrankWolfe(data: Dataset, settings: FrankWolfeSettings, start: Start): Promise<Solver> {
  const locals = data.blocks.map((block) => {
    const [scores, costs, alphas] = Array.from({length: 3}, () => start.scratch.vector(block, block.rows))
    block.kernel.raiseDuals(costs, 1)
    return {block, scores, costs, alphas, view: start.scratch.vector(block, data.dimension)}
  })
  const wanted = start.regulariser.biasSlope! / data.bias
  const [total] = await data.sum.sumNumbers(
    locals.map(({costs}) => [sum(costs.values)]),
    1,
  )
  const w = data.heap.state('w', data.dimension)
  const u = start.scratch.vector(data.heap, data.dimension)
  w.values.set(start.weights!.subarray(1), 1)
  const progress = {rounds: 0, work: 0, mark: {gap: Infinity, round: 0}}
  let outcome = {rho: 0, primal: Infinity, gap: Infinity}

  /** Finds ρ, u and the gap for the present w. */
  async function examine(): Promise<void> {
    for (const {block, view, scores} of locals) {
      view.values.set(w.values)
      block.kernel.scoreRows(view, scores)
    }
    const {mean, spread} = (await meanAndSpread(data, (block) => locals.find((local) => local.block === block)!.scores.values))!
    // By Markov's inequality, the quantile is this near the mean.
    const reach = (2 * spread * total) / Math.max(1e-9 * total, Math.min(wanted, total - wanted)) + 1e-12 * Math.abs(mean) || 1
    const {low, high, share} = await findQuantile(data, locals, wanted, [mean - reach, mean + reach])
    const rho = low + share * (high - low)
    const losses = locals.map((local) => {
      const [scores, costs, alphas] = [local.scores.values, local.costs.values, local.alphas.values]
      let loss = 0
      for (let row = 0; row < scores.length; row++) {
        alphas[row] = costs[row] * (scores[row] < low ? 1 : scores[row] < high ? share : 0)
        loss += costs[row] * Math.max(0, rho - scores[row])
      }
      local.view.values.fill(0)
      local.block.kernel.addDuals(local.alphas, local.view)
      return [loss]
    })
    await data.sum.sum(
      locals.map(({view}) => view.values),
      u.values,
    )
    u.values[0] = 0
    const [squared] = w.moments(u)
    const primal = squared / 2 + (await data.sum.sumNumbers(losses, 1))[0] - wanted * rho
    outcome = {rho, primal, gap: relativeGap(primal, -squared / 2, start.leastSize)}
  }

  return {
    savedState: [[progress]],
    async round() {
      await examine()
      const {gap} = outcome
      progress.work += workOf(data, data.rows)
      if (gap < progress.mark.gap / 2) progress.mark = {gap, round: progress.rounds}
      const stalled = ++progress.rounds > progress.mark.round + PATIENCE
      const status = dualStatus(data, settings, progress, gap)
      if (status.done || (stalled && settings.givesUp)) return {...status, done: true}
      const [, along, squared] = w.moments(u)
      const t = Math.max(0, Math.min(1, -along / squared || 0))
      w.combine(1 - t, w, t, u)
      return status
    },
    finish() {
      const {rho, primal, gap} = outcome
      const weights = w.values.slice().fill(-rho / data.bias, 0, 1)
      return Promise.resolve({weights, rounds: progress.rounds, objective: primal, gap, converged: gap <= settings.tolerance})
    },
  }
}
