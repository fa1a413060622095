// From a request and the described input to all that a run will do. Planning changes neither of them.
import type {Input} from '../../format/data/input.js'
import type {Layout} from '../../format/data/types.js'
import {hasMap} from '../../model/pipeline.js'
import type {SolverOptions} from '../../training/options/options.js'
import {resolveSettings, type Settings} from '../../training/options/settings.js'
import {asksForMap} from '../../training/options/topics/kernel.js'
import {choicesFor} from '../auto.js'
import type {TrainOptions} from '../options/train.js'
import type {Request} from './request.js'

/** Plain data, without rows or callbacks. */
export interface Plan {
  /** The request's options with the choices that depend on the input, as a user could have given them. */
  chosen: SolverOptions
  /** The same as the solver sees them. They differ only where a cross or a kernel takes over `--scale`. */
  options: SolverOptions
  settings: Settings
  /** How the rows are read, with the steps of the pipeline that are ready and those that are to be fitted. */
  layout: Layout
}

const NOT_PLANNED = ['data', 'signal', 'onProgress', 'onNote', 'onWarning', 'onTraffic']

const plainOptions = (options: TrainOptions): SolverOptions =>
  Object.fromEntries(Object.entries(options).filter(([name]) => !NOT_PLANNED.includes(name)))

/** Adds what the model is to record of a table: only its columns, or a pipeline with the steps that are to be fitted. */
async function withTableSteps(layout: Layout): Promise<Layout> {
  if (!layout.table || layout.pipeline || layout.columns) return layout
  const {schema} = layout.table
  const pipeline = {schema, steps: []}
  if (layout.prepared) return {...layout, pipeline, unfitted: (await import('../../features/steps.js')).planSteps(layout)}
  const columns = (await import('../../format/data/tables/schema.js')).plainColumnsOf(schema)
  return columns ? {...layout, columns} : {...layout, pipeline}
}

export async function planRun(request: Request, input: Input, rowWeights?: Float64Array): Promise<Plan> {
  const resumed = request.resumed?.info
  const chosen = {...plainOptions(request.options), ...(await choicesFor(input, request, rowWeights))}
  const maps = asksForMap(chosen) || hasMap(resumed?.pipeline) ? await import('../../training/maps.js') : undefined
  const options = maps?.optionsAfterMaps(chosen) ?? chosen
  const settings = resolveSettings(options)
  const layout = await withTableSteps(input.layout)
  if (resumed) maps?.checkResumedMaps(chosen, resumed)
  return {chosen, options, settings, layout: maps && !resumed ? maps.withMapSteps(layout, chosen, settings) : layout}
}
