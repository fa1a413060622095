import seedrandom from 'seedrandom'

import {bytesOf} from '../arrays.js'
import type {RowBatch} from '../format/data/types.js'
import {lossNumber} from '../kernels/block.js'
import type {Loss} from '../model/model.js'
import type {Census} from './census.js'
import {Heap, type SavedVectors} from './heap.js'

/** In the row table, as assembly/block/rows.ts lays it out. */
const WORDS_PER_ROW = 6
const DOUBLES_PER_ROW = 3
const NORM = 1
const COST = 2
/** What a row will need besides its entries: its place in the table, in the order, and its dual variables. */
const LATER_BYTES_PER_ROW = 56

/** Which rows of a piece a batch holds: every `stride`th from `first`. */
export interface Origin {
  piece: number
  first: number
  stride: number
}

export interface SavedBlock {
  vectors: SavedVectors
  random: seedrandom.State.Arc4
}

/** Some of the rows, in a WebAssembly memory of their own. It is filled, numbered once, and then trained on. */
export class Block extends Heap {
  rows = 0
  entries = 0
  /** Per row, the number of its label. */
  classes = new Uint16Array(0)
  /** Per row, if they were given. */
  rowWeights?: Float64Array
  folds?: Uint32Array
  /** Per row, its weight in the posed problem, without that of its class; absent if all are 1. */
  masses?: Float64Array
  random = seedrandom('', {state: true})
  private readonly origins: (Origin & {rows: number})[] = []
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

  append({rows, labels, ends, idLow, idHigh, values}: RowBatch, origin: Origin): void {
    if (rows === 0) return
    this.origins.push({...origin, rows})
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

  /** Each row's place in the input, given that of the first row of each piece. */
  places(pieceStarts: Float64Array): Float64Array {
    const places = new Float64Array(this.rows)
    let row = 0
    for (const {piece, first, stride, rows} of this.origins)
      for (let k = 0; k < rows; k++) places[row++] = pieceStarts[piece] + first + k * stride
    return places
  }

  /** The greatest ‖x‖². */
  greatestNorm(): number {
    const table = this.tableDoubles()
    let greatest = 0
    for (let row = 0; row < this.rows; row++) greatest = Math.max(greatest, table[DOUBLES_PER_ROW * row + NORM])
    return greatest
  }

  /** Sets the problem to solve: per class, its sign times the weight of its rows' loss. The rows of `fold` are left out. */
  pose(costs: number[], fold?: number): void {
    const {classes, rowWeights, folds} = this
    const table = this.tableDoubles()
    this.masses =
      fold === undefined
        ? rowWeights
        : (rowWeights ?? new Float64Array(this.rows).fill(1)).map((weight, row) => (folds![row] === fold ? 0 : weight))
    const {masses} = this
    for (let row = 0; row < this.rows; row++)
      table[DOUBLES_PER_ROW * row + COST] = costs[classes[row]] * (masses ? masses[row] : 1)
  }

  /** Sets up the kernels of assembly/block/primal.ts. More than one weight vector means softmax. */
  setObjective(loss: Loss, vectors: number, dimension: number): void {
    const scratch = this.vector('class scratch', 2 * vectors)
    const classes = vectors > 1 ? this.vector('classes', this.rows) : undefined
    classes?.values.set(this.classes)
    this.kernel.setObjective(lossNumber(loss), vectors, dimension, classes?.address ?? 0, scratch.address)
  }

  /** Each row's scores under these weights, as `setObjective` has laid them out. They hold until the next call. */
  score(weights: Float64Array, vectors = 1): Float64Array {
    const [view, scores] = [this.vector('view', weights.length), this.vector('scores', vectors * this.rows)]
    view.values.set(weights)
    this.kernel.scoreRows(view.address, scores.address)
    return scores.values
  }

  seed(seed: number): void {
    this.random = seedrandom(`${seed}:${this.name}`, {state: true})
  }

  save(): SavedBlock {
    return {vectors: this.saveVectors(), random: this.random.state()}
  }

  restore({vectors, random}: SavedBlock): void {
    this.restoreVectors(vectors)
    this.random = seedrandom('', {state: random})
  }

  private tableDoubles(): Float64Array {
    return new Float64Array(this.kernel.memory.buffer, this.table, DOUBLES_PER_ROW * this.rows)
  }
}
