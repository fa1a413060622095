// The table kernel's memory: the text of a piece, and the batch that the fast and the general path both add to.
import {instantiate, type Kernel} from '../../../wasm/instantiate.js'
import {FeatureIds, type Schema} from '../../../model/pipeline.js'
import type {RowBatch} from '../types.js'
import type {MissingWords} from './missing-words.js'
import {decimalMarkOf} from './numbers.js'
import type {Dialect, Role} from './types.js'

interface TableKernel extends Kernel {
  zeroedMissing: WebAssembly.Global
  freeStart(): number
  configure(plan: number, columns: number, missingAsNaN: boolean, largest: number): void
  setDialect(delimiter: number, quote: number, spanning: boolean): void
  configureHashing(bits: number, ngrams: number, hasSpelling: boolean): void
  setHeader(start: number, length: number): void
  setMissingNumbers(hashes: number, numbers: number, count: number): void
  addMissingWord(start: number, end: number): void
  setRowArrays(labels: number, ends: number, weights: number, targets: number): void
  setEntryArrays(lows: number, highs: number, values: number, spans: number): void
  setCounts(rows: number, entries: number): void
  rowCount(): number
  entryCount(): number
  readRecords(start: number, end: number): number
  addNumber(id: number, value: number): void
  addCategory(slot: number, start: number, end: number, literal: boolean): void
  addText(slot: number, start: number, end: number, literal: boolean): void
  addNamed(slot: number, start: number, end: number, value: number): void
  endRow(label: number, weight: number, target: number): void
  dropRow(): void
}

/** Arrays that grow together: the bytes of an item of each, their addresses, and their length. */
interface ArrayGroup {
  widths: number[]
  addresses: number[]
  capacity: number
}

export interface RecordPlan extends Dialect {
  roles: Role[]
  header?: string
  missingAsNaN: boolean
  largest: number
}

/** What the fast path asks of the general one. */
export interface Host {
  /** Gets a label's text and its place in the text, and gives its number, -1 for none, or -2 to leave the record. */
  findLabel(text: string, at: number): number
  /** Adds a cell to the open row, or gives false to leave the record. */
  addCell(role: Role, text: string): boolean
  /** The same for the row's key. */
  setKey(text: string): boolean
}

const ROLE_CODES: Role['kind'][] = ['ignored', 'numeric', 'categorical', 'text', 'label', 'weight', 'date', 'tags']
/** The code of a label that is a regression's target. */
const TARGET_CODE = ROLE_CODES.length
const NO_QUOTE = 256
const PAGE = 65_536
/** The kernel reads and writes a little past what it is given. */
const MARGIN = 64
/** Room for the worst case of a longer text would not fit the kernel's memory. */
const MOST_FAST_BYTES = 2 ** 23

export class RowBuilder {
  private readonly kernel: TableKernel
  private bytes: Buffer
  private readonly hashes: boolean
  /** The plan lies below the text, and all else above it. */
  private textStart: number
  private top = 0
  private roles: Role[] = []
  private readonly rowArrays: ArrayGroup = {widths: [4, 4, 8, 8], addresses: [], capacity: 0}
  private readonly entryArrays: ArrayGroup = {widths: [4, 4, 8, 8], addresses: [], capacity: 0}

  constructor(
    private readonly schema: Schema,
    private readonly weighted: boolean,
    host: Host,
    private readonly hasTargets: boolean,
    private readonly missing?: MissingWords,
  ) {
    const textOf = (start: number, end: number) => this.bytes.toString('utf8', start, end)
    this.kernel = instantiate<TableKernel>('table', {
      index: {
        findLabel: (start: number, end: number) => host.findLabel(textOf(start, end), start - this.textStart),
        addCell: (column: number, start: number, end: number) => Number(host.addCell(this.roles[column], textOf(start, end))),
        setKey: (start: number, end: number) => Number(host.setKey(textOf(start, end))),
      },
      numbers: {convertNumber: (start: number, end: number) => Number(textOf(start, end))},
    })
    const ids = new FeatureIds(schema)
    this.hashes = ids.slots > 1
    this.kernel.configureHashing(ids.hashBits, schema.ngrams, schema.spelling !== undefined)
    this.textStart = this.kernel.freeStart()
    this.bytes = Buffer.from(this.kernel.memory.buffer)
  }

  /** Tells the fast path how records are written. Call it before fetching a piece. */
  setPlan({roles, header = '', delimiter, quote, spanning, missingAsNaN, largest}: RecordPlan): void {
    this.roles = roles
    this.top = this.kernel.freeStart()
    const at = this.allocate(16 * roles.length)
    const plan = new Int32Array(this.bytes.buffer, at, 4 * roles.length)
    for (let column = roles.length - 1, run = 0; column >= 0; column--) {
      const {kind, id, number, key, literal = false} = roles[column]
      const mark = decimalMarkOf(number)
      const next = roles.at(column + 1)
      // A run does not look at its cells one by one, as `--missing` and a key need, and knows no quote but the usual one.
      const runs =
        !this.missing &&
        !key &&
        (quote === '"' || quote === '') &&
        (kind === 'categorical' || (kind === 'numeric' && mark === '.'))
      run = !runs ? 0 : next?.kind === kind && next.id === id + 1 && (next.literal ?? false) === literal ? run + 1 : 1
      plan.set(
        [
          kind === 'label' && this.hasTargets ? TARGET_CODE : ROLE_CODES.indexOf(kind),
          id,
          run,
          mark.charCodeAt(0) | (Number(literal) << 8) | (key ? 1 << 16 : 0),
        ],
        4 * column,
      )
    }
    this.kernel.configure(at, roles.length, missingAsNaN, largest)
    this.kernel.setDialect(delimiter.charCodeAt(0), quote === '' ? NO_QUOTE : quote.charCodeAt(0), spanning)
    const [start, end] = this.store(header)
    this.kernel.setHeader(start, end - start)
    if (this.missing) this.setMissing(this.missing)
    this.textStart = this.allocate(0)
  }

  /** Room for this much text. What was there before stays. The view holds until anything is added. */
  text(length: number): Buffer {
    this.grow(this.textStart + length)
    return this.bytes.subarray(this.textStart, this.textStart + length)
  }

  /** Starts an empty batch above a text of this length. */
  start(textLength = 0): void {
    this.top = this.textStart + textLength + MARGIN
    this.kernel.setCounts(0, 0)
    this.rowArrays.capacity = this.entryArrays.capacity = 0
    this.reserve(1, 1)
  }

  get rows(): number {
    return this.kernel.rowCount()
  }

  get zeroedMissing(): boolean {
    return Boolean(this.kernel.zeroedMissing.value)
  }

  /** Adds the plain records from `from` on, and gives the place of the first that is not one. */
  addPlainRecords(from: number, to: number): number {
    const length = to - from + 1
    if (length > MOST_FAST_BYTES) return from
    // A cell takes a byte or more, and a word two. Untouched room costs nothing.
    this.reserve(Math.ceil(length / this.roles.length), length * Math.ceil(this.schema.ngrams / 2) + this.schema.ngrams * 2)
    return this.kernel.readRecords(this.textStart + from, this.textStart + to) - this.textStart
  }

  /** Makes room for more rows and entries. Numbers need this first; text makes its own room. */
  reserve(rows: number, entries: number): void {
    const {kernel, rowArrays, entryArrays} = this
    if (this.enlarge(rowArrays, kernel.rowCount(), rows)) kernel.setRowArrays(...(rowArrays.addresses as [0, 0, 0, 0]))
    if (this.enlarge(entryArrays, kernel.entryCount(), entries)) kernel.setEntryArrays(...(entryArrays.addresses as [0, 0, 0, 0]))
  }

  addNumber(id: number, value: number): void {
    this.kernel.addNumber(id, value)
  }

  addCategory({id, literal = false}: Role, text: string): void {
    this.reserve(0, 1)
    this.kernel.addCategory(id, ...this.store(text), literal)
  }

  addText({id, literal = false}: Role, text: string): void {
    this.reserve(0, Math.ceil(text.length / 2) * this.schema.ngrams)
    this.kernel.addText(id, ...this.store(text), literal)
  }

  addNamed(slot: number, name: string, value: number): void {
    this.reserve(0, 1)
    this.kernel.addNamed(slot, ...this.store(name), value)
  }

  endRow(label: number, weight = 1, target = NaN): void {
    this.reserve(1, 0)
    this.kernel.endRow(label, weight, target)
  }

  /** Fills an empty batch from whole columns, whose ids ascend. It gives up, with false, at a value that is not within ±`largest` and under `--missing`. */
  addColumns(
    columns: ArrayLike<number>[],
    ids: number[],
    {labels, targets}: Pick<RowBatch, 'labels' | 'targets'>,
    largest: number,
  ): boolean {
    if (this.missing) return false
    const rows = labels.length
    this.reserve(rows, rows * ids.length + 1)
    const {buffer} = this.bytes
    const [lowsAt, , valuesAt] = this.entryArrays.addresses
    const [labelsAt, endsAt, , targetsAt] = this.rowArrays.addresses
    const out = {idLow: new Uint32Array(buffer, lowsAt), values: new Float64Array(buffer, valuesAt)}
    const entries = transpose(columns, ids, largest, out.idLow, out.values, new Uint32Array(buffer, endsAt, rows))
    if (entries < 0) return false
    new Int32Array(buffer, labelsAt, rows).set(labels)
    if (targets) new Float64Array(buffer, targetsAt, rows).set(targets)
    this.kernel.setCounts(rows, entries)
    return true
  }

  get lastLabel(): number {
    return this.bytes.readInt32LE(this.rowArrays.addresses[0] + 4 * (this.rows - 1))
  }

  finish(): RowBatch {
    const {rows, bytes, hashes} = this
    const {buffer} = bytes
    const entries = this.kernel.entryCount()
    const [labels, ends, weights, targets] = this.rowArrays.addresses
    const [lows, highs, valuesAt, spans] = this.entryArrays.addresses
    const values = new Float64Array(buffer, valuesAt, entries)
    return {
      rows,
      labels: new Int32Array(buffer, labels, rows),
      ends: new Uint32Array(buffer, ends, rows),
      idLow: new Uint32Array(buffer, lows, entries),
      idHigh: hashes ? new Int32Array(buffer, highs, entries) : null,
      values: values.every((value) => value === 1) ? null : values,
      weights: this.weighted ? new Float64Array(buffer, weights, rows) : undefined,
      targets: this.hasTargets ? new Float64Array(buffer, targets, rows) : undefined,
      texts: hashes ? {bytes, spans: new Uint32Array(buffer, spans, 2 * entries)} : undefined,
    }
  }

  private setMissing({words, numbers}: MissingWords): void {
    const [hashesAt, numbersAt] = [this.allocate(8 * words.size), this.allocate(8 * numbers.size)]
    new Float64Array(this.bytes.buffer, numbersAt, numbers.size).set([...numbers])
    this.kernel.setMissingNumbers(hashesAt, numbersAt, numbers.size)
    for (const word of words) this.kernel.addMissingWord(...this.store(word))
  }

  private enlarge(group: ArrayGroup, used: number, more: number): boolean {
    if (used + more <= group.capacity) return false
    group.capacity = Math.max(used + more + (more >> 2), 2 * group.capacity, 1024)
    group.addresses = group.widths.map((width, k) => {
      const address = this.allocate(width * group.capacity + MARGIN)
      if (used > 0) this.bytes.copyWithin(address, group.addresses[k], group.addresses[k] + width * used)
      return address
    })
    return true
  }

  private store(text: string): [start: number, end: number] {
    const start = this.allocate(3 * text.length)
    this.top = start + this.bytes.write(text, start, 3 * text.length)
    return [start, this.top]
  }

  private allocate(length: number): number {
    const address = 16 * Math.ceil(this.top / 16)
    this.grow((this.top = address + length))
    return address
  }

  private grow(end: number): void {
    const lacking = end + MARGIN - this.bytes.length
    if (lacking <= 0) return
    this.kernel.memory.grow(Math.ceil(Math.max(lacking, this.bytes.length / 4) / PAGE) + 16)
    this.bytes = Buffer.from(this.kernel.memory.buffer)
  }
}

function transpose(
  columns: ArrayLike<number>[],
  ids: number[],
  largest: number,
  idLow: Uint32Array,
  values: Float64Array,
  ends: Uint32Array,
): number {
  let count = 0
  for (let row = 0; row < ends.length; row++) {
    for (let column = 0; column < columns.length; column++) {
      const value = columns[column][row]
      if (!(Math.abs(value) <= largest)) return -1
      idLow[count] = ids[column]
      values[count] = value
      if (value !== 0) count++
    }
    ends[row] = count
  }
  return count
}
