import seedrandom from 'seedrandom'

import {bytesOf} from '../util/arrays.js'
import type {RowBatch} from '../format/data/types.js'
import {setLoss} from '../wasm/block.js'
import {LOSS_DEFINITIONS} from '../model/losses.js'
import type {Loss} from '../model/model.js'
import type {Vocabulary} from './vocabulary.js'
import {Heap, type SavedVectors, type Vector} from './heap.js'
import {Scratch, withScratch} from './scratch.js'

/** In the row table, as assembly/block/rows.ts lays it out. */
const WORDS_PER_ROW = 6
const DOUBLES_PER_ROW = 3
const NORM = 1
const COST = 2
/** What a row will need besides its entries: its place in the table, in the order, and its dual variables. */
const LATER_BYTES_PER_ROW = 56

/** V8 switches to optimised code only between calls, so a pass that runs once is made in calls of this many rows. */
const ROWS_PER_CALL = 1024

export interface Storage {
  /** Values are rounded to float32 unless that would move one by more than this. */
  rounding: number
  /** Ids below this power of two are counted in an array, and others in a hash table. */
  smallIds?: number
}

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
  targets?: Float64Array
  rowWeights?: Float64Array
  folds?: Int32Array
  /** While singletons are removed: per row, the factor that gives their weights. */
  betas?: Vector
  /** Per row, its sample weight in the present problem, without the weight of its class; absent if all are 1. */
  sampleWeights?: Float64Array
  random = seedrandom('', {state: true})
  private readonly origins: (Origin & {rows: number})[] = []
  private batches: {places: Uint32Array; labels: Uint16Array; targets?: Float64Array; weights?: Float64Array}[] = []
  private staging = {address: 0, bytes: 0}
  private listed = {ids: 0, cells: 0, count: 0}
  private table = 0
  private removedEntries = 0
  /** The owners of `betas`, and of the vectors that the kernels keep from `setObjective`. */
  private readonly scratch = {singletons: new Scratch(), objective: new Scratch()}
  private orderAddress = 0

  constructor(
    readonly name: string,
    readonly storage: Storage,
  ) {
    super()
    if (storage.smallIds) this.kernel.setSmallIds(storage.smallIds)
  }

  get footprint(): number {
    return this.kernel.allocatedBytes() + LATER_BYTES_PER_ROW * this.rows
  }

  /** The row numbers that the next pass visits. */
  get order(): Uint32Array {
    return this.words(this.orderAddress, this.rows)
  }

  append({rows, labels, targets, ends, idLow, idHigh, values, weights}: RowBatch, origin: Origin): void {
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
    this.kernel.storeRows(rows, endsAt, lowAt, highAt, valuesAt, this.storage.rounding, places)
    this.batches.push({
      places: this.words(places, 2 * rows).slice(),
      labels: new Uint16Array(labels),
      targets: targets?.slice(),
      weights: weights?.slice(),
    })
    this.rows += rows
    this.entries += idLow.length
  }

  /** The block's ids and how many rows have each. */
  vocabulary(): Vocabulary {
    const count = this.kernel.listIds(0)
    const address = this.allocate(12 * count + 8)
    this.listed = {ids: address, cells: address + 8 * count + 8, count}
    this.kernel.listIds(this.listed.ids)
    const ids = () => new BigInt64Array(this.kernel.memory.buffer, this.listed.ids, count)
    if (this.kernel.largeIdCount() > 0) ids().sort()
    this.kernel.swapCells(this.listed.ids, this.listed.cells, count)
    return {ids: ids().slice(), counts: this.words(this.listed.cells, count).slice()}
  }

  /** Ends loading. `columns` gives each id of the vocabulary its place in the weights, and `classOf` each label its number. */
  number(columns: Uint32Array, dimension: number, bias: number, classOf: number[]): void {
    const {ids, cells, count} = this.listed
    this.words(cells, count).set(columns)
    this.kernel.swapCells(ids, cells, count)
    this.table = this.kernel.createTable(this.rows, bias) >>> 0
    this.classes = new Uint16Array(this.rows)
    const table = this.words(this.table, WORDS_PER_ROW * this.rows)
    let row = 0
    for (const {places, labels, targets, weights} of this.batches.splice(0)) {
      if (targets) (this.targets ??= new Float64Array(this.rows)).set(targets, row)
      if (weights) (this.rowWeights ??= new Float64Array(this.rows).fill(1)).set(weights, row)
      for (let k = 0; k < labels.length; k++, row++) {
        table[WORDS_PER_ROW * row] = places[2 * k]
        table[WORDS_PER_ROW * row + 1] = places[2 * k + 1]
        this.classes[row] = classOf[labels[k]]
      }
    }
    this.inCalls((from, to) => this.kernel.renumber(from, to, dimension))
    if (count === dimension - 1 && columns.every((column, i) => column === i + 1)) this.kernel.setFullRows(count)
    const greatestId = count > 0 ? Number(new BigInt64Array(this.kernel.memory.buffer, ids, count)[count - 1]) : 0
    this.kernel.release(ids, cells + 4 * count - ids)
    this.kernel.releaseDictionary(Math.max(0, greatestId))
    this.orderAddress = this.kernel.createOrder() >>> 0
  }

  /** Removes the columns from `first` on, or without it makes the rows whole. Gives the entries that the rows then have. */
  removeSingletons(first?: number): number {
    if (first !== undefined && !this.betas) {
      this.inCalls((from, to) => (this.removedEntries += this.kernel.removeSingletons(first, from, to)))
      this.betas = this.scratch.singletons.vector(this, this.rows)
    } else if (first === undefined && this.betas) {
      this.kernel.restoreSingletons()
      this.scratch.singletons.release()
      ;[this.betas, this.removedEntries] = [undefined, 0]
    }
    return this.entries - this.removedEntries
  }

  /** Each row's place in the input, given that of the first row of each piece. */
  places(pieceStarts: Map<number, number>): Float64Array {
    const places = new Float64Array(this.rows)
    let row = 0
    for (const {piece, first, stride, rows} of this.origins) {
      const start = pieceStarts.get(piece)! + first
      for (let k = 0; k < rows; k++) places[row++] = start + k * stride
    }
    return places
  }

  /** The greatest ‖x‖² among the rows of weight above 0. */
  greatestNorm(): number {
    const table = this.tableDoubles()
    let greatest = 0
    for (let row = 0; row < this.rows; row++)
      if (this.rowWeights?.[row] !== 0) greatest = Math.max(greatest, table[DOUBLES_PER_ROW * row + NORM])
    return greatest
  }

  /** Sets the problem to solve: per class, its sign times the weight of its rows' loss. It leaves out a range of folds. */
  setCosts(costs: number[], leftOut?: [first: number, last: number]): void {
    const {classes, rowWeights, folds} = this
    const table = this.tableDoubles()
    this.sampleWeights =
      leftOut === undefined
        ? rowWeights
        : (rowWeights ?? new Float64Array(this.rows).fill(1)).map((weight, row) =>
            folds![row] >= leftOut[0] && folds![row] <= leftOut[1] ? 0 : weight,
          )
    const {sampleWeights} = this
    for (let row = 0; row < this.rows; row++)
      table[DOUBLES_PER_ROW * row + COST] = costs[classes[row]] * (sampleWeights ? sampleWeights[row] : 1)
  }

  /**
   * Tells the kernels the loss. With more than one weight vector it is a loss of all classes together. The kernels see a
   * target t as (t − offset)/unit.
   */
  setObjective(loss: Loss, vectors: number, {freeBias = false, epsilon = 0, unit = 1, offset = 0} = {}): void {
    const {objective} = this.scratch
    objective.release()
    const scratch = objective.vector(this, 6 * vectors)
    const classes = vectors > 1 ? objective.vector(this, this.rows) : undefined
    classes?.values.set(this.classes)
    this.kernel.setVectors(vectors, classes ?? null, scratch)
    this.kernel.setFreeBias(freeBias)
    const targets = this.targets && objective.vector(this, this.rows)
    targets?.values.set(this.targets!.map((target) => (target - offset) / unit))
    setLoss(this.kernel, LOSS_DEFINITIONS[loss], epsilon / unit, targets)
  }

  /** Each row's scores under these weights, as `setObjective` has laid them out. */
  score(weights: Float64Array, vectors = 1): Float64Array {
    return withScratch((scratch) => {
      const [view, scores] = [scratch.vector(this, weights.length), scratch.vector(this, vectors * this.rows)]
      view.values.set(weights)
      this.kernel.scoreRows(view, scores)
      return scores.values.slice()
    })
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

  private inCalls(run: (from: number, to: number) => unknown): void {
    for (let from = 0; from < this.rows; from += ROWS_PER_CALL) run(from, Math.min(this.rows, from + ROWS_PER_CALL))
  }

  private tableDoubles(): Float64Array {
    return new Float64Array(this.kernel.memory.buffer, this.table, DOUBLES_PER_ROW * this.rows)
  }
}
