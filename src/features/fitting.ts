// A worker's part in one pass that fits steps.
import type {Tally} from '../format/data/tally.js'
import type {Layout, Piece} from '../format/data/types.js'
import type {StepPlan} from '../model/pipeline.js'
import {RowReader} from './row-reader.js'
import {weightedRows} from './row-selection.js'
import type {Gatherer} from './step.js'
import {STEPS} from './steps.js'

export class FittingPass {
  /** The layout's pipeline has the steps that earlier passes have fitted. */
  static async create(layout: Layout, plans: StepPlan[]): Promise<FittingPass> {
    const gatherers = plans.map((plan) => STEPS[plan.step].createGatherer(layout.pipeline!.schema, plan))
    return new FittingPass(await RowReader.create(layout), gatherers, !layout.weighsOnlyLoss)
  }

  private constructor(
    private readonly reader: RowReader,
    private readonly gatherers: Gatherer<unknown>[],
    private readonly weighs: boolean,
  ) {}

  get tally(): Tally {
    return this.reader.tally
  }

  /** The rows of each piece, or nothing after a fault in the input. */
  count(pieces: Piece[]): number[] | undefined {
    const rows = pieces.map((piece) => this.reader.readUnmapped(piece)?.rows ?? 0)
    return this.tally.fault ? undefined : rows
  }

  /** The same for what each step learns from these pieces. `weights` has those of `--row-weights`, piece by piece. */
  gather(pieces: Piece[], weights?: Float64Array[]): unknown[] | undefined {
    for (const [k, piece] of pieces.entries()) {
      const read = this.reader.read(piece)
      if (!read) return undefined
      const batch = this.weighs ? weightedRows(read, weights?.[k]) : {...read, weights: undefined}
      for (const gatherer of this.gatherers) gatherer.add(batch, piece.index)
    }
    return this.gatherers.map((gatherer) => gatherer.take())
  }
}
