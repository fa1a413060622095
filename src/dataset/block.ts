import type {RowBatch} from '../format/data/types.js'
import {bytesOf} from '../transport/collectives.js'
import type {Census} from './census.js'
import {Heap} from './heap.js'

/** In the row table, as assembly/block/rows.ts lays it out. */
const WORDS_PER_ROW = 6
const DOUBLES_PER_ROW = 3
const COST = 2
/** What a row will need besides its entries: its place in the table, in the order, and its dual variables. */
const LATER_BYTES_PER_ROW = 56

/** Some of the rows, in a WebAssembly memory of their own. It is filled, numbered once, and then trained on. */
export class Block extends Heap {
  rows = 0
  entries = 0
  /** Per row, the number of its label. */
  classes = new Uint16Array(0)
  private batches: {places: Uint32Array; labels: Uint16Array}[] = []
  private staging = {address: 0, bytes: 0}
  private listed = {ids: 0, cells: 0, count: 0}
  private table = 0
  private orderAddress = 0

  /** `exact` keeps values as doubles; otherwise they are rounded to float32. */
  constructor(
    readonly name: string,
    readonly exact: boolean,
  ) {
    super()
  }

  get footprint(): number {
    return this.kernel.allocatedBytes() + LATER_BYTES_PER_ROW * this.rows
  }

  /** The row numbers that the next pass visits. */
  get order(): Uint32Array {
    return this.words(this.orderAddress, this.rows)
  }

  append({rows, labels, ends, idLow, idHigh, values}: RowBatch): void {
    if (rows === 0) return
    const arrays = [values, ends, idLow, idHigh]
    const bytes = arrays.reduce((sum, array) => sum + (array?.byteLength ?? 0), 8 * rows + 64)
    if (bytes > this.staging.bytes) this.staging = {address: this.allocate(1.5 * bytes), bytes: 1.5 * bytes}
    let places = this.staging.address
    const [valuesAt, endsAt, lowAt, highAt] = arrays.map((array) => {
      if (!array) return 0
      this.bytes(places, array.byteLength).set(bytesOf(array))
      return (places += array.byteLength) - array.byteLength
    })
    this.kernel.storeRows(rows, endsAt, lowAt, highAt, valuesAt, this.exact, places)
    this.batches.push({places: this.words(places, 2 * rows).slice(), labels: new Uint16Array(labels)})
    this.rows += rows
    this.entries += idLow.length
  }

  /** The block's ids and how many rows have each. */
  census(): Census {
    const count = this.kernel.listIds(0)
    this.listed = {ids: this.allocate(8 * count + 8), cells: this.allocate(4 * count), count}
    this.kernel.listIds(this.listed.ids)
    const ids = () => new BigInt64Array(this.kernel.memory.buffer, this.listed.ids, count)
    if (this.kernel.largeIdCount() > 0) ids().sort()
    this.kernel.swapCells(this.listed.ids, this.listed.cells, count)
    return {ids: ids().slice(), counts: this.words(this.listed.cells, count).slice()}
  }

  /** Ends loading. `slots` gives each id of the census its place in the weights, and `classOf` each label its number. */
  number(slots: Uint32Array, dimension: number, bias: number, classOf: number[]): void {
    const {ids, cells, count} = this.listed
    this.words(cells, count).set(slots)
    this.kernel.swapCells(ids, cells, count)
    this.table = this.kernel.createTable(this.rows, bias) >>> 0
    this.classes = new Uint16Array(this.rows)
    const table = this.words(this.table, WORDS_PER_ROW * this.rows)
    let row = 0
    for (const {places, labels} of this.batches.splice(0)) {
      for (let k = 0; k < labels.length; k++, row++) {
        table[WORDS_PER_ROW * row] = places[2 * k]
        table[WORDS_PER_ROW * row + 1] = places[2 * k + 1]
        this.classes[row] = classOf[labels[k]]
      }
    }
    // V8 switches to optimised code only between calls.
    for (let from = 0; from < this.rows; from += 1024) this.kernel.renumber(from, Math.min(this.rows, from + 1024), dimension)
    this.orderAddress = this.kernel.createOrder() >>> 0
  }

  /** Sets the problem to solve: per class, its sign times the weight of its rows' loss. */
  pose(costs: number[]): void {
    const table = new Float64Array(this.kernel.memory.buffer, this.table, DOUBLES_PER_ROW * this.rows)
    for (let row = 0; row < this.rows; row++) table[DOUBLES_PER_ROW * row + COST] = costs[this.classes[row]]
  }
}
