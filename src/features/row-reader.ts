// The one place where rows enter training and scoring: a format's reader, followed by the model's pipeline.
import {RawReader} from '../format/data/raw-reader.js'
import type {Tally} from '../format/data/tally.js'
import type {Layout, Piece, RowBatch} from '../format/data/types.js'
import {isMap} from '../model/pipeline.js'
import type {Transform} from './step.js'

/** A map can make a piece thousands of times larger, so it takes this many rows at a time. */
const MAPPED_ROWS = 256

function rowsBetween(batch: RowBatch, first: number, last: number): RowBatch {
  const [start, end] = [first > 0 ? batch.ends[first - 1] : 0, batch.ends[last - 1]]
  return {
    rows: last - first,
    labels: batch.labels.subarray(first, last),
    targets: batch.targets?.subarray(first, last),
    weights: batch.weights?.subarray(first, last),
    keys: batch.keys?.subarray(first, last),
    kept: batch.kept?.slice(first, last),
    ends: batch.ends.subarray(first, last).map((at) => at - start),
    idLow: batch.idLow.subarray(start, end),
    idHigh: batch.idHigh && batch.idHigh.subarray(start, end),
    values: batch.values && batch.values.subarray(start, end),
  }
}

export class RowReader {
  static async create(layout: Layout): Promise<RowReader> {
    const raw = await RawReader.create(layout)
    if (!layout.pipeline) return new RowReader(raw)
    const {createTransform} = await import('./steps.js')
    const {schema, steps} = layout.pipeline
    const firstMap = steps.findIndex(isMap)
    if (firstMap < 0) return new RowReader(raw, createTransform(layout.pipeline))
    const [before, maps] = [steps.slice(0, firstMap), steps.slice(firstMap)].map((part) => createTransform({schema, steps: part}))
    return new RowReader(raw, before, maps)
  }

  private constructor(
    private readonly raw: RawReader,
    private readonly prepare?: Transform,
    private readonly map?: Transform,
  ) {}

  get tally(): Tally {
    return this.raw.tally
  }

  /** The piece's rows as features; or nothing after a fault, which the tally keeps for `settleTallies` to report. */
  read(piece: Piece): RowBatch | undefined {
    const batch = this.readUnmapped(piece)
    return batch && this.map ? this.map(batch) : batch
  }

  /** The same without the crosses and kernels, which `mapped` applies in far less memory. `onRaw` sees the rows before any step. */
  readUnmapped(piece: Piece, onRaw?: (batch: RowBatch) => void): RowBatch | undefined {
    const batch = this.raw.read(piece)
    if (batch) onRaw?.(batch)
    return batch && this.prepare ? this.prepare(batch) : batch
  }

  /** Some rows from `readUnmapped` as features, in parts, each with its first row. A part holds until the next. */
  *mapped(batch: RowBatch): Generator<[part: RowBatch, first: number]> {
    if (!this.map) {
      yield [batch, 0]
      return
    }
    for (let first = 0; first < batch.rows; first += MAPPED_ROWS)
      yield [this.map(rowsBetween(batch, first, Math.min(batch.rows, first + MAPPED_ROWS))), first]
  }
}
