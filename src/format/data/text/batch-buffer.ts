import {instantiate, type Kernel} from '../../../wasm/instantiate.js'
import {largestValue, LineError} from '../tokens.js'
import type {Layout, ParsedRow, RowBatch} from '../types.js'

interface ParserKernel extends Kernel {
  rows: WebAssembly.Global
  entries: WebAssembly.Global
  hasValues: WebAssembly.Global
  hasHigh: WebAssembly.Global
  hasRepeats: WebAssembly.Global
  freeStart(): number
  configure(shift: number, dim: bigint, largest: number): void
  startBatch(labels: number, ends: number, lows: number, highs: number, values: number, weights: number): void
  setTargets(address: number): void
  setKeys(address: number): void
  setScratch(address: number, entries: number): void
  setCounts(rows: number, entries: number, hasValues: boolean, hasHigh: boolean): void
  readRows(start: number, end: number, labelsOptional: boolean): number
}

const PAGE = 65_536
/** The kernel may read this far past the text, and write this far past the last id. */
const SPARE_BYTES = 128
/** The kernel sorts rows of up to this many entries. */
const MOST_SORTED = 2 ** 20
const aligned = (bytes: number) => 64 * Math.ceil(bytes / 64)

/** The parser's memory: the text of one piece, and behind it the batch that the fast and the general path both add to. */
export class BatchBuffer {
  private readonly kernel: ParserKernel
  private readonly textStart: number
  private bytes!: Buffer
  private arrays!: Pick<RowBatch, 'labels' | 'ends' | 'idLow' | 'weights' | 'targets' | 'keys'> & {
    idHigh: Int32Array
    values: Float64Array
  }

  /** `findLabel` gets a label's text and its place in the text, and gives its number, or -1 to leave the line unread. */
  constructor(
    private readonly layout: Layout,
    private readonly isLibsvm: boolean,
    findLabel: (text: string, at: number) => number,
  ) {
    const textOf = (start: number, end: number) => this.bytes.toString('utf8', start, end)
    this.kernel = instantiate<ParserKernel>('parser', {
      index: {findLabel: (start: number, end: number) => findLabel(textOf(start, end), start - this.textStart)},
      numbers: {convertNumber: (start: number, end: number) => Number(textOf(start, end))},
    })
    this.kernel.configure(layout.zeroBased ? 1 : 0, BigInt(layout.dim ?? 0), largestValue(layout))
    this.textStart = this.kernel.freeStart()
  }

  /** Room for this much text. What was there before stays. */
  text(length: number): Buffer {
    this.reserve(this.textStart + length + SPARE_BYTES)
    return this.bytes.subarray(this.textStart, this.textStart + length)
  }

  /** Starts an empty batch, with room for all that a text of this length can hold. Untouched room costs nothing. */
  start(length: number, lineLength: number): void {
    // All but the last line lie within `length - lineLength`. A row takes 2 bytes or more, and an entry 2, or 4 in LibSVM.
    const rows = Math.ceil((length - lineLength) / 2) + 2
    const entries = Math.ceil(length / (this.isLibsvm ? 4 : 2)) + SPARE_BYTES / 4
    const sorted = this.isLibsvm ? Math.min(entries, MOST_SORTED) : 0
    let top = aligned(this.textStart + length + SPARE_BYTES)
    const {weighted} = this.layout
    const hasTargets = this.layout.labelsAs === 'targets'
    const hasKeys = this.layout.groupColumn !== undefined
    const perRow = [weighted, hasTargets, hasKeys].map((has) => (has ? 8 * rows : 0))
    const sizes = [4 * rows, 4 * rows, 4 * entries, 4 * entries, 8 * entries, ...perRow, 32 * sorted]
    const [labels, ends, lows, highs, values, weights, targets, keys, scratch] = sizes.map(
      (size) => (top += aligned(size)) - aligned(size),
    )
    this.reserve(top)
    const {buffer} = this.kernel.memory
    this.arrays = {
      labels: new Int32Array(buffer, labels, rows),
      ends: new Uint32Array(buffer, ends, rows),
      idLow: new Uint32Array(buffer, lows, entries),
      idHigh: new Int32Array(buffer, highs, entries),
      values: new Float64Array(buffer, values, entries),
      weights: weighted ? new Float64Array(buffer, weights, rows) : undefined,
      targets: hasTargets ? new Float64Array(buffer, targets, rows) : undefined,
      keys: hasKeys ? new Float64Array(buffer, keys, rows) : undefined,
    }
    this.kernel.startBatch(labels, ends, lows, highs, values, weighted ? weights : 0)
    this.kernel.setTargets(hasTargets ? targets : 0)
    this.kernel.setKeys(hasKeys ? keys : 0)
    this.kernel.setScratch(scratch, sorted)
  }

  /** Adds LibSVM rows from `from` on, and gives the place of the first line that the kernel leaves. */
  addLibsvmRows(from: number, to: number): number {
    return this.kernel.readRows(this.textStart + from, this.textStart + to, this.layout.labels === 'optional') - this.textStart
  }

  /** Adds a row in any order of ids. The values of a repeated id are summed. */
  addRow({ids, values, weight = 1, key}: ParsedRow, label: number, target = NaN): void {
    const {kernel, arrays} = this
    const order = ids.map((_, k) => k)
    if (ids.some((id, k) => k > 0 && id < ids[k - 1])) order.sort((a, b) => (ids[a] < ids[b] ? -1 : Number(ids[a] > ids[b])))
    const first = kernel.entries.value as number
    let count = first
    let hasValues = Boolean(kernel.hasValues.value)
    let hasHigh = Boolean(kernel.hasHigh.value)
    let previous: number | bigint | undefined
    for (const k of order) {
      const id = ids[k]
      if (id === previous) {
        arrays.values[count - 1] += values[k]
        if (Math.abs(arrays.values[count - 1]) > largestValue(this.layout))
          throw new LineError(`the values of id ${id} add up to too large a number`)
      } else {
        arrays.idLow[count] = typeof id === 'number' ? id : Number(BigInt.asUintN(32, id))
        arrays.idHigh[count] = typeof id === 'number' ? Math.floor(id / 2 ** 32) : Number(id >> 32n)
        hasHigh ||= arrays.idHigh[count] !== 0
        arrays.values[count++] = values[k]
      }
      hasValues ||= arrays.values[count - 1] !== 1
      previous = id
    }
    const row = this.rows
    arrays.labels[row] = label
    arrays.ends[row] = count
    if (arrays.weights) arrays.weights[row] = weight
    if (arrays.targets) arrays.targets[row] = target
    if (arrays.keys) arrays.keys[row] = key!
    kernel.setCounts(row + 1, count, hasValues, hasHigh)
    if (count - first < ids.length) kernel.hasRepeats.value = 1
  }

  /** Whether any row so far has had an id twice. */
  get hasRepeats(): boolean {
    return Boolean(this.kernel.hasRepeats.value)
  }

  get rows(): number {
    return this.kernel.rows.value as number
  }

  get lastLabel(): number {
    return this.arrays.labels[this.rows - 1]
  }

  finish(): RowBatch {
    const {kernel, arrays, rows} = this
    const entries = kernel.entries.value as number
    return {
      rows,
      labels: arrays.labels.subarray(0, rows),
      ends: arrays.ends.subarray(0, rows),
      idLow: arrays.idLow.subarray(0, entries),
      idHigh: kernel.hasHigh.value ? arrays.idHigh.subarray(0, entries) : null,
      values: kernel.hasValues.value ? arrays.values.subarray(0, entries) : null,
      weights: arrays.weights?.subarray(0, rows),
      targets: arrays.targets?.subarray(0, rows),
      keys: arrays.keys?.subarray(0, rows),
    }
  }

  private reserve(bytes: number): void {
    const {memory} = this.kernel
    const lacking = bytes - memory.buffer.byteLength
    if (lacking > 0) memory.grow(Math.ceil(lacking / PAGE) + 16)
    if (lacking > 0 || !this.bytes) this.bytes = Buffer.from(memory.buffer)
  }
}
