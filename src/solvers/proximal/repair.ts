// A better dual bound under an L1 penalty. Scaling all of α until every |vⱼ| ≤ l1 costs as much as the worst feature
// exceeds l1, although only a few rare ones do. So first α is changed in their rows alone, by Jacobi steps of a projection.
import type {Scratch} from '../../dataset/scratch.js'
import type {DualState, Projection} from '../cocoa/dual-state.js'
import {dualObjective} from '../duality.js'

const MOST_STEPS = 12

/** The best D found, given v. It aims for |vⱼ| ≤ l1·(1 + slack), and stops once D is `enough`. There is one weight vector. */
export async function repairedBound(
  state: DualState,
  scratch: Scratch,
  slack: number,
  enough: number,
  projection?: Projection,
): Promise<number> {
  const {data, locals, trial} = state
  const {regulariser} = state.problem
  const limit = regulariser.l1 * (1 + slack)
  const parts = locals.map(({block, alphas, earlier, candidate}) => {
    earlier.values.set(alphas.values)
    const sizes = scratch.vector(block, block.rows)
    sizes.values.set(alphas.values.map(Math.abs))
    candidate.values.fill(0)
    block.kernel.addDiagonal(sizes, candidate)
    return {sizes, scores: scratch.vector(block, block.rows)}
  })
  const diagonal = await data.sum.sum(
    locals.map(({candidate}) => candidate.values),
    new Float64Array(data.dimension),
  )

  let best = -Infinity
  if (projection) await state.settleTrial(projection)
  let v = await state.sumTrial()
  for (let step = 0; step < MOST_STEPS; step++) {
    for (let j = 0; j < v.length; j++) {
      const excess = j < regulariser.firstPenalised ? 0 : Math.abs(v[j]) - limit
      v[j] = excess > 0 ? (Math.sign(v[j]) * excess * 0.6) / diagonal[j] : 0
    }
    for (const {candidate} of locals) candidate.values.set(v)
    locals.forEach(({block, earlier, candidate}, k) => {
      const {sizes, scores} = parts[k]
      block.kernel.scoreRows(candidate, scores)
      block.kernel.extrapolateDuals(earlier, sizes, scores)
    })
    await state.settleTrial(projection)
    v = await state.sumTrial()
    const dual = await dualObjective(data, trial, v, regulariser)
    if (!(dual > best)) break
    best = dual
    if (best >= enough) break
  }
  return best
}
