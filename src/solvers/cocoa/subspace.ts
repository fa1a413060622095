// Conjugate gradients on the α that are not at a bound, for runs that take many passes (Moré and Toraldo 1991).
//
// Rows that are nearly alike but of opposite labels undo each other's coordinate steps. Their α must grow to about C, and
// a pass adds only about 1/‖x‖². Conjugate gradients find such directions in some tens of steps, each as cheap as a pass
// over the free rows. The result is cut back to the bounds, and shortened until it raises the dual objective.
import type {Scratch} from '../../dataset/scratch.js'
import type {DualState} from './dual-state.js'

const MOST_SHORTENINGS = 12
/** The iteration ends when it has reduced the squared residual by this factor. */
const REDUCTION = 1e-4

/** Takes up to `mostSteps`, and gives how many it took and whether α has moved. It uses the blocks' views. */
export async function improveFreeDuals(
  state: DualState,
  mostSteps: number,
  scratch: Scratch,
): Promise<{steps: number; moved: boolean}> {
  const locals = state.locals.map((local) => {
    const [residuals, inverses, direction, product, step] = Array.from({length: 5}, () =>
      scratch.vector(local.block, local.block.rows),
    )
    local.block.kernel.findFreeDuals(local.view, local.alphas, residuals, inverses)
    return {...local, kernel: local.block.kernel, residuals, inverses, direction, product, step}
  })
  const total = async (of: (local: (typeof locals)[number]) => number) =>
    (
      await state.data.sum.sumNumbers(
        locals.map((local) => [of(local)]),
        1,
      )
    )[0]

  const first = await total(({kernel, inverses, residuals, direction}) =>
    kernel.preconditionDuals(inverses, residuals, direction),
  )
  let steps = 0
  for (let size = first; steps < mostSteps && size > REDUCTION * first; steps++) {
    const change = await state.sumOver(locals.map(({direction}) => direction))
    state.damping?.scale(change.values)
    state.setViews(change)
    const curvature = await total(({kernel, view, alphas, inverses, direction, product}) =>
      kernel.timesDualHessian(view, alphas, inverses, direction, product),
    )
    const length = size / curvature
    const nextSize = await total(({kernel, residuals, inverses, direction, product, step}) => {
      step.combine(1, step, length, direction)
      residuals.combine(1, residuals, -length, product)
      return kernel.preconditionDuals(inverses, residuals, product)
    })
    for (const {direction, product} of locals) direction.combine(1, product, nextSize / size, direction)
    size = nextSize
  }

  const valueAt = (t: number) => {
    for (const {kernel, alphas, step, earlier} of locals) kernel.stepDuals(alphas, step, t, earlier)
    return state.valueOfTrial()
  }
  let best = {t: 0, value: await valueAt(0)}
  for (let tries = 0, t = 1; tries < MOST_SHORTENINGS && steps > 0; tries++, t /= 4) {
    const value = await valueAt(t)
    if (value > best.value) best = {t, value}
    else if (best.t > 0) break
  }
  for (const {kernel, alphas, step} of locals) kernel.stepDuals(alphas, step, best.t, alphas)
  await state.resetFromDuals()
  return {steps, moved: best.t > 0}
}
