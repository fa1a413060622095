// What a step of the pipeline must provide. To add one, give it a type in model/pipeline.ts and an entry in steps.ts.
import type {Input} from '../format/data/input.js'
import type {RowBatch} from '../format/data/types.js'
import type {Schema, Step} from '../model/pipeline.js'
import type {Observer} from '../util/observer.js'

/** Changes the features of a batch. The result holds until the next call, and may reuse the arrays of its argument. */
export type Transform = (batch: RowBatch) => RowBatch

/**
 * Runs in a worker, and sees runs of pieces in ascending order. It never sees a label, so none can leak into a held-out fold.
 * Nor does it see a row of weight 0.
 */
export interface Gatherer<Part> {
  add(batch: Omit<RowBatch, 'labels'>, piece: number): void
  /** What was gathered since the last call. The runs do not depend on the number of workers. */
  take(): Part
}

/** Runs in the coordinator, and gets the parts in the order of the input. */
export interface Combiner<Part, Fitted> {
  add(part: Part): void
  /** May refuse the input, given the share of it that has been added. */
  check?(share: number): void
  /** What the user should know of all the rows. It may read the input again, to say where they are. */
  warnings?(input: Input): Promise<string[]>
  /** The step, or the steps that stand for it. */
  finish(): Fitted | Step[]
}

/** `Plan` is what is known of the step before fitting, and `Part` what a worker learns from some rows. */
export interface StepDefinition<Fitted extends Step = Step, Plan = unknown, Part = unknown> {
  /** Whether it is fitted to the output of the steps before it, which costs a pass of its own. If not, it shares theirs. */
  readsEarlierSteps?: boolean
  createGatherer(schema: Schema, plan: Plan): Gatherer<Part>
  createCombiner(schema: Schema, plan: Plan, observer: Observer): Combiner<Part, Fitted>
  /** Absent if the step changes no row. */
  createTransform?(step: Fitted, schema: Schema): Transform
}
