// A worker's part in loading: it parses the pieces that it is dealt into its own blocks.
import {freemem, totalmem} from 'node:os'
import {RowReader} from '../format/data/row-reader.js'
import type {Tally} from '../format/data/tally.js'
import type {Layout, Piece, RowBatch} from '../format/data/types.js'
import {BlockSum} from '../transport/block-sum.js'
import {allCombine, allGather} from '../transport/collectives.js'
import type {Transport} from '../transport/transport.js'
import {Block, type Origin} from './block.js'
import {assignSlots, type Census, emptyCensus, joinCensuses, slotsOf} from './census.js'
import type {Dataset} from './dataset.js'
import {Heap, tooLarge} from './heap.js'

export interface LoadPlan {
  layout: Layout
  /** Block b belongs to worker b mod the number of workers. */
  blocks: number
  /** Keep values as doubles. */
  exact: boolean
  /** A block that passes this size goes on in a further one, which keeps each within WebAssembly's 4 GiB. */
  blockBytes?: number
}

/** A piece for one block; or, with none named, a piece that every worker reads and whose rows go round all blocks. */
export interface Deal {
  piece: Piece
  block?: number
}

const BLOCK_BYTES = 2 * 2 ** 30
const SPARE_MEMORY = 128 * 2 ** 20

function everyNthRow(batch: RowBatch, first: number, stride: number): RowBatch {
  const rows = Array.from({length: Math.max(0, Math.ceil((batch.rows - first) / stride))}, (_, k) => first + k * stride)
  const startOf = (row: number) => (row > 0 ? batch.ends[row - 1] : 0)
  let entries = 0
  const ends = Uint32Array.from(rows, (row) => (entries += batch.ends[row] - startOf(row)))
  const pick = <Entries extends Uint32Array | Int32Array | Float64Array>(from: Entries, to: Entries) => {
    rows.forEach((row, k) => to.set(from.subarray(startOf(row), batch.ends[row]), k > 0 ? ends[k - 1] : 0))
    return to
  }
  return {
    rows: rows.length,
    labels: Int32Array.from(rows, (row) => batch.labels[row]),
    ends,
    idLow: pick(batch.idLow, new Uint32Array(entries)),
    idHigh: batch.idHigh && pick(batch.idHigh, new Int32Array(entries)),
    values: batch.values && pick(batch.values, new Float64Array(entries)),
  }
}

export class Loader {
  /** Per block of this worker, the block and those it has overflowed into. */
  private readonly chains = new Map<number, Block[]>()
  /** The rows of each piece read here, by its index. */
  readonly pieceRows = new Map<number, number>()
  private sharedRows = 0
  /** What the tally has from pieces that worker 0 also counts. */
  private doubled: number[] = []

  static async create(plan: LoadPlan, transport: Transport): Promise<Loader> {
    return new Loader(plan, transport, await RowReader.create(plan.layout))
  }

  private constructor(
    private readonly plan: LoadPlan,
    private readonly transport: Transport,
    private readonly reader: RowReader,
  ) {
    for (let block = transport.rank; block < plan.blocks; block += transport.size)
      this.chains.set(block, [new Block(`${block}`, plan.exact)])
  }

  /** Gives false once the input has shown a fault. Pieces for all blocks come before any others. */
  take(deals: Deal[]): boolean {
    const {blocks} = this.plan
    for (const {piece, block} of deals) {
      const batch = this.reader.read(piece)
      if (!batch) return false
      this.pieceRows.set(piece.index, batch.rows)
      if (block !== undefined) {
        this.append(block, batch, {piece: piece.index, first: 0, stride: 1})
        continue
      }
      for (const own of this.chains.keys()) {
        const first = (own + blocks - (this.sharedRows % blocks)) % blocks
        this.append(own, everyNthRow(batch, first, blocks), {piece: piece.index, first, stride: blocks})
      }
      this.sharedRows += batch.rows
      if (this.transport.rank > 0) this.doubled = this.reader.tally.labels.map(({rows}) => rows)
    }
    const limit = Math.min(totalmem(), process.constrainedMemory() || Infinity)
    const starved = process.platform === 'linux' && freemem() < SPARE_MEMORY
    const {size, sizeOnMachine = size} = this.transport
    if (starved || process.memoryUsage.rss() * sizeOnMachine > 0.9 * limit) throw tooLarge()
    return true
  }

  report(): {tally: Tally; blockRows: number[]} {
    const labels = this.reader.tally.labels.map((count, i) => ({...count, rows: count.rows - (this.doubled[i] ?? 0)}))
    return {
      tally: {...this.reader.tally, labels, rows: labels.reduce((sum, {rows}) => sum + rows, 0)},
      blockRows: [...this.chains.values()].map((chain) => chain.reduce((sum, {rows}) => sum + rows, 0)),
    }
  }

  /**
   * All workers together number the features. Rows get the class numbers that their labels have in `labels`.
   * The ascending `moreIds` get slots too, even if no row has them.
   */
  async finish(labels: string[], bias: number, moreIds?: BigInt64Array): Promise<Dataset> {
    const {transport} = this
    const blocks = [...this.chains.values()].flat()
    const censuses = blocks.map((block) => block.census())
    const seen = await allCombine(transport, censuses.reduce(joinCensuses, emptyCensus()), joinCensuses)
    const whole: Census = moreIds ? joinCensuses(seen, {ids: moreIds, counts: new Uint32Array(moreIds.length)}) : seen
    const slots = assignSlots(whole)
    const dimension = slots.length + 1
    const classOf = this.reader.tally.labels.map(({label}) => labels.indexOf(label))
    blocks.forEach((block, i) => block.number(slotsOf(censuses[i], whole, slots), dimension, bias, classOf))

    const lengths = await allGather(
      transport,
      [...this.chains.values()].map((chain) => chain.length),
    )
    const owners = Array.from({length: this.plan.blocks}, (_, block) => {
      const rank = block % transport.size
      return Array<number>(lengths[rank][Math.floor(block / transport.size)]).fill(rank)
    }).flat()
    const sum = new BlockSum(transport, owners)
    const [rows, entries] = await sum.sumFigures(
      blocks.map((block) => [block.rows, block.entries]),
      2,
    )
    return {
      blocks,
      blockCount: owners.length,
      sum,
      heap: new Heap(),
      rows,
      entries,
      bias,
      dimension,
      features: seen.ids.length,
      ids: whole.ids,
      slots,
    }
  }

  private append(block: number, batch: RowBatch, origin: Origin): void {
    const chain = this.chains.get(block)!
    const full = batch.rows > 0 && chain.at(-1)!.rows > 0 && chain.at(-1)!.footprint > (this.plan.blockBytes ?? BLOCK_BYTES)
    if (full) chain.push(new Block(`${block}.${chain.length}`, this.plan.exact))
    chain.at(-1)!.append(batch, origin)
  }
}
