// What --kernel and --cross change in a run: the steps to fit, the place of --scale, and the model that is saved.
import {absorbWhitening, restoreWhitening} from '../features/maps/whitening.js'
import type {Layout} from '../format/data/types.js'
import type {ModelInfo} from '../model/model.js'
import {mapSettings, type MapPlan, NUMBERED, type Step, type StepPlan} from '../model/pipeline.js'
import {taskOf} from '../model/tasks.js'
import {UsageError} from '../util/errors.js'
import {dataLimit, memoryLimit, usableCores} from '../util/machine.js'
import {flagOf} from '../util/ranges.js'
import {findCrosses} from './crosses.js'
import type {SolverOptions} from './options/options.js'
import {type Settings, SOLVER_TABLE, streams} from './options/solvers.js'
import {KERNEL_DEFAULTS} from './options/topics/kernel.js'
import type {Run} from './run.js'

/** The share of memory that mapped rows may take. The rest is for the solver, the text being read and the system. */
const MEMORY_SHARE = 0.8

const crossesOf = ({cross = []}: SolverOptions) => [cross].flat()

function plansOf(layout: Layout, options: SolverOptions, settings: Settings): StepPlan[] {
  const {kernel, gamma, components = KERNEL_DEFAULTS.components, degree = KERNEL_DEFAULTS.degree, workers, master} = options
  const common: MapPlan = {
    memory: MEMORY_SHARE * Math.min(memoryLimit(), dataLimit() * ((workers ?? usableCores()) || 1)),
    // The memory of a cluster is not known here.
    valueBytes: master === undefined ? SOLVER_TABLE[settings.solver].valueBytes : 0,
  }
  const seed = typeof options.seed === 'number' ? options.seed : 'seed' in settings ? settings.seed : 1
  const plans: (StepPlan & MapPlan)[] = []
  if (crossesOf(options).length > 0) plans.push({step: 'cross', ...findCrosses(crossesOf(options), layout), ...common})
  if (kernel === 'poly') plans.push({step: 'poly', degree, ...common})
  if (kernel === 'rbf') plans.push({step: 'rbf', gamma, components, seed, ...common})
  // Scaling would change the meaning of a given --gamma. FTRL adapts its step to each product, so poly needs no pass to scale.
  const mayScale = !layout.prepared && (kernel === 'rbf' ? gamma === undefined : !streams(settings))
  if (options.scale) plans[0].scale = options.scale
  else if (kernel && mayScale) plans.at(-1)!.scale = 'auto'
  return plans
}

/** The step of a plan that has nothing to learn from the rows, and no memory to check. */
function withoutFitting(plan: StepPlan): Step | undefined {
  if (!('valueBytes' in plan) || plan.valueBytes > 0 || plan.scale) return undefined
  if (plan.step === 'poly') return {step: 'poly', degree: plan.degree}
  return plan.step === 'cross' ? {step: 'cross', names: plan.names, pairs: plan.pairs} : undefined
}

/** The layout with the steps of the maps, after those that it has. */
export function withMapSteps(layout: Layout, options: SolverOptions, settings: Settings): Layout {
  const unfitted = [...(layout.unfitted ?? []), ...plansOf(layout, options, settings)]
  const ready = unfitted.flatMap((plan) => withoutFitting(plan) ?? [])
  const {pipeline = {schema: NUMBERED, steps: []}} = layout
  if (ready.length < unfitted.length) return {...layout, pipeline, unfitted}
  return {...layout, pipeline: {...pipeline, steps: [...pipeline.steps, ...ready]}}
}

/** A resumed model keeps its map, so the flags may only repeat it. */
export function checkResumedMaps(options: SolverOptions, {pipeline}: ModelInfo): void {
  const saved = mapSettings(pipeline)
  const {kernel, gamma, degree, components, scale} = options
  const cross = crossesOf(options).join() || undefined
  // A --components above the model's is accepted, since few distinct rows give fewer components than were asked for.
  const size = components !== undefined && components < Number(saved.components) ? components : undefined
  for (const [name, value] of Object.entries({kernel, gamma, degree, components: size, cross, scale})) {
    const own = saved[name === 'scale' ? 'inputScale' : name]
    if (value !== undefined && value !== own)
      throw new UsageError(`with --resume, ${flagOf(name)} is that of the model, which has ${own ?? 'none'}`)
  }
}

/** `--scale` comes before the maps, so the solver no longer sees it. Mapped rows get an intercept by default. */
export const optionsAfterMaps = (options: SolverOptions): SolverOptions => ({
  ...options,
  scale: undefined,
  bias: options.bias ?? (taskOf(options).bias ? undefined : 1),
})

/** An RBF map is trained on whitened features, and stored without the whitening. This converts the resumed and the saved model. */
export async function withWhitening(run: Run): Promise<Run> {
  const {observer, input} = run
  const save: Run['save'] = async (model) => run.save(await absorbWhitening(model, observer))
  if (!run.resumed) return {...run, save}
  const resumed = await restoreWhitening(run.resumed, observer)
  return {...run, save, resumed, input: {...input, layout: {...input.layout, pipeline: resumed.info.pipeline}}}
}
