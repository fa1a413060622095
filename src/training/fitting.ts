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
import {checkRowCount} from './weights.js'

/** Statistics are combined run by run, so this number is part of what makes the model the same for any number of workers. */
const PIECES_PER_RUN = 8
const CALLS_IN_FLIGHT = 2

function fittingMethods() {
  let pass: FittingPass | undefined
  return {
    async startFitting(layout: Layout, plans: StepPlan[]) {
      pass = await (await import('../features/fitting.js')).FittingPass.create(layout, plans)
    },
    countForFitting: (pieces: Piece[]) => pass!.count(pieces),
    gatherForFitting: (pieces: Piece[], weights?: Float64Array[]) => pass!.gather(pieces, weights),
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

/** One pass over the input. */
interface Pass<Result> {
  plans: StepPlan[]
  /** Has a worker read a run of pieces. It gives nothing after a fault. */
  call(rank: number, pieces: Piece[]): Promise<Result | undefined>
  /** Gets the results in order, each with the share of the input up to its end. */
  take(result: Result, share?: number): void
}

interface Fitting {
  pool: WorkerPool<FittingJob>
  input: Input
  observer: Observer
  rowWeights?: Float64Array
}

async function runPass<Result>({pool, input, observer}: Fitting, pass: Pass<Result>): Promise<void> {
  await pool.all('startFitting', input.layout, pass.plans)
  const calls = new CallsInFlight<Result | undefined>()
  const run: Piece[] = []
  const shares: (number | undefined)[] = []
  let [turn, sound] = [0, true]
  const dispatch = async (inFlight: number) => {
    calls.add(pass.call(turn++ % pool.size, run.splice(0)))
    shares.push(input.fractionRead())
    for await (const result of calls.results(inFlight)) {
      sound &&= result !== undefined
      if (sound) pass.take(result!, shares.shift())
    }
    observer.onProgress?.({stage: 'preparing', fraction: input.fractionRead()})
    await yieldToEventLoop(observer)
  }
  for await (const piece of input.pieces()) {
    if (run.push(piece) === PIECES_PER_RUN) await dispatch(CALLS_IN_FLIGHT * pool.size)
    if (!sound) break
  }
  await dispatch(0)
  settleTallies(await pool.all('endFitting'), input.layout)
}

/** The weights of `--row-weights`, piece by piece. Only a pass can tell at which row a piece starts. */
async function weightsOfPieces(fitting: Fitting, weights: Float64Array): Promise<Float64Array[]> {
  const parts: Float64Array[] = []
  let start = 0
  await runPass(fitting, {
    plans: [],
    call: (rank, pieces) => fitting.pool.call(rank, 'countForFitting', pieces),
    take: (counts: number[]) => counts.forEach((rows) => parts.push(weights.slice(start, (start += rows)))),
  })
  checkRowCount(weights, start, fitting.input.name)
  return parts
}

async function fitInOnePass(fitting: Fitting, plans: StepPlan[]): Promise<Step[]> {
  const {pool, input, observer, rowWeights} = fitting
  const {STEPS} = await import('../features/steps.js')
  const combiners = plans.map((plan) => STEPS[plan.step].createCombiner(input.layout.pipeline!.schema, plan, observer))
  const weights = rowWeights && (await weightsOfPieces(fitting, rowWeights))
  await runPass(fitting, {
    plans,
    call: (rank, pieces) => pool.call(rank, 'gatherForFitting', pieces, weights?.splice(0, pieces.length)),
    take(parts: unknown[], share) {
      parts.forEach((part, k) => combiners[k].add(part))
      if (share) for (const combiner of combiners) combiner.check?.(share)
    },
  })
  for (const combiner of combiners) {
    combiner.check?.(1)
    for (const warning of (await combiner.warnings?.(input)) ?? []) observer.onWarning?.(warning)
  }
  return combiners.flatMap((combiner) => combiner.finish())
}

/** The input's layout after one more pass, in which as many steps as can be fitted together move from `unfitted` to its pipeline. */
export async function fitNextSteps(fitting: Fitting): Promise<Layout> {
  const {STEPS} = await import('../features/steps.js')
  const {layout} = fitting.input
  const {pipeline, unfitted = []} = layout
  const later = unfitted.findIndex(({step}, k) => k > 0 && STEPS[step].readsEarlierSteps)
  const count = later < 0 ? unfitted.length : later
  const steps = [...pipeline!.steps, ...(await fitInOnePass(fitting, unfitted.slice(0, count)))]
  return {...layout, pipeline: {...pipeline!, steps}, unfitted: unfitted.slice(count)}
}
