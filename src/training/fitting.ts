// Fits the pipeline before training, on the workers that will train.
import type {FittingPass} from '../features/fitting.js'
import type {Input} from '../format/data/input.js'
import {settleTallies} from '../format/data/tally.js'
import type {Layout, Piece} from '../format/data/types.js'
import type {Step, StepPlan} from '../model/pipeline.js'
import {type Observer, yieldToEventLoop} from '../util/observer.js'
import {CallsInFlight} from '../workers/in-flight.js'
import type {JobDefinition} from '../workers/job.js'
import type {WorkerPool} from '../workers/pool.js'

/** Statistics are combined run by run, so this number is part of what makes the model the same for any number of workers. */
const PIECES_PER_RUN = 8
const CALLS_IN_FLIGHT = 2

function fittingMethods() {
  let pass: FittingPass | undefined
  return {
    async startFitting(layout: Layout, plans: StepPlan[]) {
      pass = await (await import('../features/fitting.js')).FittingPass.create(layout, plans)
    },
    gatherForFitting: (pieces: Piece[]) => pass!.gather(pieces),
    endFitting() {
      const {tally} = pass!
      pass = undefined
      return tally
    },
  }
}

export type FittingJob = ReturnType<typeof fittingMethods>

/** The job as the workers of `train` host it: able to fit the pipeline first. */
export const withFitting = <Job extends object>(definition: JobDefinition<Job>): JobDefinition<Job & FittingJob> => ({
  ...definition,
  load: async (context) => Object.assign(await definition.load(context), fittingMethods()),
})

async function fitInOnePass(pool: WorkerPool<FittingJob>, input: Input, plans: StepPlan[], observer: Observer): Promise<Step[]> {
  const {layout} = input
  const {STEPS} = await import('../features/steps.js')
  const combiners = plans.map((plan) => STEPS[plan.step].createCombiner(layout.pipeline!.schema, plan, observer))
  await pool.all('startFitting', layout, plans)
  const calls = new CallsInFlight<unknown[] | undefined>()
  const run: Piece[] = []
  /** Per call in flight, the share of the input up to its end. */
  const shares: (number | undefined)[] = []
  let [turn, sound] = [0, true]
  const dispatch = async (inFlight: number) => {
    calls.add(pool.call(turn++ % pool.size, 'gatherForFitting', run.splice(0)))
    shares.push(input.fractionRead())
    for await (const parts of calls.results(inFlight)) {
      sound &&= parts !== undefined
      parts?.forEach((part, k) => combiners[k].add(part))
      const share = shares.shift()
      if (sound && share) for (const combiner of combiners) combiner.check?.(share)
    }
    observer.onProgress?.({stage: 'preparing', fraction: input.fractionRead()})
    await yieldToEventLoop(observer)
  }
  for await (const piece of input.pieces()) {
    if (run.push(piece) === PIECES_PER_RUN) await dispatch(CALLS_IN_FLIGHT * pool.size)
    if (!sound) break
  }
  await dispatch(0)
  settleTallies(await pool.all('endFitting'), layout)
  for (const combiner of combiners) {
    combiner.check?.(1)
    for (const warning of (await combiner.warnings?.(input)) ?? []) observer.onWarning?.(warning)
  }
  return combiners.flatMap((combiner) => combiner.finish())
}

/** The input's layout after one more pass, in which as many steps as can be fitted together move from `unfitted` to its pipeline. */
export async function fitNextSteps(pool: WorkerPool<FittingJob>, input: Input, observer: Observer): Promise<Layout> {
  const {STEPS} = await import('../features/steps.js')
  const {pipeline, unfitted = []} = input.layout
  const later = unfitted.findIndex(({step}, k) => k > 0 && STEPS[step].readsEarlierSteps)
  const count = later < 0 ? unfitted.length : later
  const steps = [...pipeline!.steps, ...(await fitInOnePass(pool, input, unfitted.slice(0, count), observer))]
  return {...input.layout, pipeline: {...pipeline!, steps}, unfitted: unfitted.slice(count)}
}
