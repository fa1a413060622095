import {halvesOf} from '../../util/arrays.js'
import {HalfspaceError} from '../../util/errors.js'
import {outOfMemory} from '../../util/machine.js'
import {instantiate, type Kernel} from '../../wasm/instantiate.js'
import type {WeightChunk} from '../../model/model.js'
import {layoutOf} from './shard-batch.js'
import type {FtrlSettings} from './settings.js'

/** The exports of assembly/ftrl, where each is described. */
interface FtrlKernel extends Kernel {
  scratch: WebAssembly.Global
  cellCount: WebAssembly.Global
  loss: WebAssembly.Global
  weightSum: WebAssembly.Global
  configure(alpha: number, beta: number, l1: number, l2: number, bias: number): void
  disableTable(): void
  reserve(scratchBytes: number, moreIds: number): void
  logBytes(): number
  openRows(rows: number, ends: number, lows: number, highs: number, values: number, targets: number, scores: number): void
  findRows(count: number): void
  score(from: number, to: number): void
  update(from: number, to: number): void
  endBatch(): void
  learn(from: number, to: number, left: number, batchSize: number): void
  clear(): void
  exportCells(first: number, count: number, out: number): void
  setCell(low: number, high: number, z: number, n: number, isBias: boolean): void
}

/** The most that the log takes for an entry, and for a row besides. */
const LOG_BYTES = {entry: 32, row: 64}

/** Views of a shard batch in a shard's memory. `values` is empty if all are 1. */
export interface OpenRows {
  ends: Uint32Array
  /** In a shard made with `byCell`, once `findRows` has been called. */
  cells: Uint32Array
  values: Float64Array
  targets: Uint8Array
  /** The rows' own weights. It is empty if they have none. */
  weights: Float64Array
  scores: Float64Array
  /** The caller sets the weight of each row's loss. */
  costs: Float64Array
}

export type StateChunk = Required<WeightChunk>

/** FTRL's z and n for the ids of one shard. Cell 0 is the constant feature's, and the ids follow in order of arrival. */
export class Shard {
  readonly kernel = instantiate<FtrlKernel>('ftrl', {
    table: {
      outOfMemory: (isFull: number) => {
        if (!isFull) throw outOfMemory()
        throw new HalfspaceError(
          'a shard has outgrown its memory, which holds 100 million ids; raise --blocks, or lower --batch-size',
        )
      },
    },
  })

  private readonly scratch = this.kernel.scratch.value as number

  /** `byCell` does without the table of small ids, which hides an entry's cell and may take 64 MB. */
  constructor({alpha, beta, l1, l2}: FtrlSettings, bias: number, byCell: boolean) {
    if (byCell) this.kernel.disableTable()
    this.kernel.configure(alpha, beta, l1, l2, bias)
    this.kernel.reserve(0, 0)
  }

  get cells(): number {
    return this.kernel.cellCount.value as number
  }

  /** Copies a shard batch into the kernel's memory. Scratch is [log][scores][costs][shard batch]. */
  open(shardBatch: Uint8Array): OpenRows {
    const {rows, entries, ends, lows, highs, values, weights, targets} = layoutOf(shardBatch)
    const scores = this.scratch + this.kernel.logBytes() + LOG_BYTES.entry * entries + LOG_BYTES.row * rows
    const start = scores + 16 * rows
    this.kernel.reserve(start + shardBatch.length - this.scratch, entries)
    const {buffer} = this.kernel.memory
    new Uint8Array(buffer, start, shardBatch.length).set(shardBatch)

    this.kernel.openRows(
      rows,
      start + ends,
      start + lows,
      highs && start + highs,
      values && start + values,
      start + targets,
      scores,
    )
    return {
      ends: new Uint32Array(buffer, start + ends, rows),
      cells: new Uint32Array(buffer, start + lows, entries),
      values: new Float64Array(buffer, start + values, values && entries),
      targets: new Uint8Array(buffer, start + targets, rows),
      weights: new Float64Array(buffer, start + weights, weights && rows),
      scores: new Float64Array(buffer, scores, rows),
      costs: new Float64Array(buffer, scores + 8 * rows, rows),
    }
  }

  /** The cells as they were when the batch under way began. */
  export(first: number, count: number): StateChunk {
    const out = this.scratch + this.kernel.logBytes()
    this.kernel.reserve(out + 32 * count - this.scratch, 0)
    this.kernel.exportCells(first, count, out)
    const column = (k: number) => this.kernel.memory.buffer.slice(out + 8 * count * k, out + 8 * count * (k + 1))
    return {
      ids: new BigInt64Array(column(0)),
      weights: new Float64Array(column(1)),
      state: {z: new Float64Array(column(2)), n: new Float64Array(column(3))},
    }
  }

  restore(ids: BigInt64Array, {z, n}: StateChunk['state']): void {
    const halves = halvesOf(ids)
    this.kernel.reserve(0, ids.length)
    for (let i = 0; i < ids.length; i++) this.kernel.setCell(halves[2 * i], halves[2 * i + 1], z[i], n[i], false)
  }
}
