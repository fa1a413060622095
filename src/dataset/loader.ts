// A worker's part in loading: it parses the pieces that it is given into its own blocks.
import {freemem} from 'node:os'
import {RowReader} from '../features/row-reader.js'
import {selectRows} from '../features/row-selection.js'
import type {Source} from '../format/data/sources.js'
import type {Tally} from '../format/data/tally.js'
import type {Layout, Piece, RowBatch} from '../format/data/types.js'
import {BlockSum} from '../transport/block-sum.js'
import {allCombine, allGather} from '../transport/collectives.js'
import type {Transport} from '../transport/transport.js'
import {memoryLimit} from '../util/machine.js'
import {Block, type Origin, type Storage} from './block.js'
import {assignColumns, countShared, type Vocabulary, emptyVocabulary, mergeVocabularies, columnsOf} from './vocabulary.js'
import type {Dataset} from './dataset.js'
import {Heap, tooLarge} from './heap.js'

export interface LoadPlan {
  layout: Layout
  /** Block b belongs to worker b mod the number of workers. */
  blocks: number
  rounding: Storage['rounding']
  /** A block that passes this size continues in a further one, which keeps each within WebAssembly's 4 GiB. */
  blockBytes?: number
}

/** A piece for one block; or, with none named, a piece that every worker reads and whose rows go round all blocks. */
export interface Assignment {
  piece: Piece
  block?: number
}

/** A whole file for one block. `number` is its place among the input's files. */
export interface FileAssignment {
  source: Source
  number: number
  block: number
}

/** No worker knows how many pieces the files before its own have, so each file has this many indexes to itself. */
const INDEXES_PER_FILE = 2 ** 26
const BLOCK_BYTES = 2 * 2 ** 30
const SPARE_MEMORY = 128 * 2 ** 20
/** Asking the system about memory takes about as long as parsing a piece. */
const PIECES_PER_CHECK = 32

function everyNthRow(batch: RowBatch, first: number, stride: number): RowBatch {
  const rows = Array.from({length: Math.max(0, Math.ceil((batch.rows - first) / stride))}, (_, k) => first + k * stride)
  return selectRows({...batch, texts: undefined}, rows)
}

export class Loader {
  /** Per block of this worker, the block and those it has overflowed into. */
  private readonly chains = new Map<number, Block[]>()
  /** The rows of each piece read here, by its index. */
  readonly pieceRows = new Map<number, number>()
  /** Their keys, if they have any. */
  readonly pieceKeys = new Map<number, Float64Array>()
  private sharedRows = 0
  /** The pieces since memory was last checked. The first call checks it. */
  private unchecked = PIECES_PER_CHECK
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
      this.chains.set(block, [this.newBlock(`${block}`)])
  }

  /** Gives false once the input has shown a fault. Pieces for all blocks come before any others. */
  take(assignments: Assignment[]): boolean {
    const {blocks} = this.plan
    for (const {piece, block} of assignments) {
      const batch = this.reader.readUnmapped(piece)
      if (!batch) return false
      this.pieceRows.set(piece.index, batch.rows)
      if (batch.keys) this.pieceKeys.set(piece.index, batch.keys.slice())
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
    if ((this.unchecked += assignments.length) >= PIECES_PER_CHECK) this.checkMemory()
    return true
  }

  private checkMemory(): void {
    this.unchecked = 0
    const starved = process.platform === 'linux' && freemem() < SPARE_MEMORY
    const {size, sizeOnMachine = size} = this.transport
    if (starved || process.memoryUsage.rss() * sizeOnMachine > 0.9 * memoryLimit()) throw tooLarge()
  }

  /** As `take`. Files must come in ascending order, each when the one before is done. */
  async takeFile({source, number, block}: FileAssignment): Promise<boolean> {
    const {piecesOfFile} = await import('../format/data/input.js')
    for await (const piece of piecesOfFile(source, this.plan.layout))
      if (!this.take([{piece: {...piece, index: number * INDEXES_PER_FILE + piece.index}, block}])) return false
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
   * The ascending `moreIds` get columns too, even if no row has them.
   */
  async finish(labels: string[], bias: number, moreIds?: BigInt64Array): Promise<Dataset> {
    const {transport} = this
    const blocks = [...this.chains.values()].flat()
    const vocabularies = blocks.map((block) => block.vocabulary())
    const seen = await allCombine(transport, vocabularies.reduce(mergeVocabularies, emptyVocabulary()), mergeVocabularies)
    const whole: Vocabulary = moreIds ? mergeVocabularies(seen, {ids: moreIds, counts: new Uint32Array(moreIds.length)}) : seen
    const columns = assignColumns(whole)
    const dimension = columns.length + 1
    const classOf = this.reader.tally.labels.map(({label}) => labels.indexOf(label))
    blocks.forEach((block, i) => block.number(columnsOf(vocabularies[i], whole, columns), dimension, bias, classOf))

    const lengths = await allGather(
      transport,
      [...this.chains.values()].map((chain) => chain.length),
    )
    const owners = Array.from({length: this.plan.blocks}, (_, block) => {
      const rank = block % transport.size
      return Array<number>(lengths[rank][Math.floor(block / transport.size)]).fill(rank)
    }).flat()
    const sum = new BlockSum(transport, owners)
    const [rows, entries] = await sum.sumNumbers(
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
      firstSingleton: 1 + countShared(whole),
      features: seen.ids.length,
      ids: whole.ids,
      columns,
    }
  }

  /** An array of counts is much faster than a hash table, but each block has its own, of up to 128 MB. */
  private newBlock(name: string): Block {
    const {rounding, blocks} = this.plan
    return new Block(name, {rounding, smallIds: blocks <= 2 * this.transport.size ? 2 ** 25 : 2 ** 22})
  }

  private append(block: number, rows: RowBatch, origin: Origin): void {
    for (const [batch, first] of this.reader.mapped(rows))
      this.store(block, batch, {...origin, first: origin.first + first * origin.stride})
  }

  private store(block: number, batch: RowBatch, origin: Origin): void {
    const chain = this.chains.get(block)!
    const full = batch.rows > 0 && chain.at(-1)!.rows > 0 && chain.at(-1)!.footprint > (this.plan.blockBytes ?? BLOCK_BYTES)
    if (full) chain.push(this.newBlock(`${block}.${chain.length}`))
    chain.at(-1)!.append(batch, origin)
  }
}
