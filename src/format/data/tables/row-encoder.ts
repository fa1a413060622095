// From the cells of a row to its label and entries, for every kind of table. This defines what a cell means.
import {allSteps, givesNumbers} from '../../../model/pipeline.js'
import {withRoom} from '../../../util/arrays.js'
import {quote} from '../../../util/quote.js'
import type {TallyKeeper} from '../tally.js'
import {keepsLabels, largestValue} from '../tokens.js'
import type {Layout, Place, RowBatch} from '../types.js'
import {asKind, asMissing, cellFault, whyNotDate, whyNotNumber} from './cell-faults.js'
import {isAscii, isMissingIn, isNested, normalised, textOf, vectorIn} from './cells.js'
import {readDate} from './dates.js'
import {keyReader} from './key-column.js'
import {labelIn, labelText, targetIn} from './label-cell.js'
import {MissingWords} from './missing-words.js'
import {notationFault, numberIn, readNumber, withLeadingSign} from './numbers.js'
import {RowBuilder} from './row-builder.js'
import {spellingOf} from './spelling.js'
import {tagsIn} from './tags.js'
import type {Cell, Role, TableLayout} from './types.js'
import {wordsOf} from './words.js'

export const ZEROED_MISSING = 'missing cells are read as 0'
const ACCOUNTING_SIGNS = 'numbers in brackets, or with a minus sign after them, are read as negative'

/** Text that was decoded from bytes that are not UTF-8 has replacement characters. */
export const NOT_UTF8 = 'the text is not UTF-8; name its encoding, such as --encoding windows-1252'

/** For the fast path. After a fault the general path meets the same one, and reports it. */
function succeeds(action: () => void): boolean {
  try {
    action()
    return true
  } catch {
    return false
  }
}

export class RowEncoder {
  readonly builder: RowBuilder
  /** Whether a missing number is left as NaN, for the pipeline to fill. */
  readonly keepsMissing: boolean
  readonly missing?: MissingWords
  /** Gives the place of an offset in the present piece. */
  placeOf!: (at: number) => Place
  private readonly table: TableLayout
  private readonly labelRole?: Role
  private readonly asWritten: boolean
  private readonly largest: number
  private readonly labelNumbers = new Map<string, number>()
  private kept: string[][] = []
  private readonly keyColumn: number
  private readonly keyOf?: (text: string) => number
  private keys = new Float64Array(0)
  /** How `--keep` writes a null. */
  keptNull = ''

  constructor(
    private readonly layout: Layout,
    private readonly keeper: TallyKeeper,
  ) {
    this.table = layout.table!
    this.labelRole = this.table.roles.find(({kind}) => kind === 'label')
    this.asWritten = keepsLabels(layout)
    this.largest = largestValue(layout)
    this.keepsMissing = allSteps(layout).some(({step}) => step === 'standardise')
    this.missing = MissingWords.of(this.table.schema, layout)
    this.keyColumn = this.table.roles.findIndex(({key}) => key)
    if (this.keyColumn >= 0) this.keyOf = keyReader(this.table.roles[this.keyColumn], this.missing)
    this.builder = new RowBuilder(
      this.table.schema,
      layout.weighted ?? false,
      {
        findLabel: (text, at) => this.findPlainLabel(text.trim(), at),
        addCell: (role, text) => succeeds(() => this.addCell(role, this.unlessMissing(role, text))),
        setKey: (text) => succeeds(() => this.setKey(this.keyOf!(text))),
      },
      layout.labelsAs === 'targets',
      this.missing,
    )
  }

  /** `cells` are in the order of the table's roles, and `at` is the row's offset. */
  add(cells: ArrayLike<Cell>, at: number, ownWeight = 1): void {
    const {roles, kept} = this.table
    let label: Cell
    let weight = ownWeight
    for (let column = 0; column < roles.length; column++) {
      const role = roles[column]
      if (role.kind === 'ignored') continue
      const cell = this.unlessMissing(role, cells[column])
      if (role.kind === 'label') label = cell
      else if (role.kind === 'weight') weight *= this.weightIn(role, cell)
      else this.addCell(role, cell)
    }
    if (kept) this.keep(kept.map((column) => textOf(cells[column] ?? this.keptNull)))
    if (this.keyOf) this.setKey(this.keyOf(textOf(cells[this.keyColumn])))
    this.endRow(label, at, weight)
  }

  /** Gives the open row its key. */
  setKey(key: number): void {
    const {rows} = this.builder
    this.keys = withRoom(this.keys, rows + 1)
    this.keys[rows] = key
  }

  endRow(label: Cell, at: number, weight = 1): void {
    if (this.layout.labelsAs !== 'targets') return this.builder.endRow(this.labelNumber(label, at), weight)
    const target = targetIn(label, this.labelRole, this.layout)
    this.builder.endRow(Number.isNaN(target) ? -1 : 0, weight, target)
  }

  /** The same as `endRow` makes of each cell of a column. `at` follows the row, which is the place of any fault. */
  labelsOfColumn(cells: ArrayLike<Cell> | undefined, rows: number, at: {row: number}): Pick<RowBatch, 'labels' | 'targets'> {
    const labels = new Int32Array(rows)
    const targets = this.layout.labelsAs === 'targets' ? new Float64Array(rows) : undefined
    const numbers = new Map<Cell, number>()
    for (at.row = 0; at.row < rows; at.row++) {
      const cell = cells?.[at.row]
      if (targets) labels[at.row] = Number.isNaN((targets[at.row] = targetIn(cell, this.labelRole, this.layout))) ? -1 : 0
      else labels[at.row] = numbers.get(cell) ?? numbers.set(cell, this.labelNumber(cell, at.row)).get(cell)!
    }
    return {labels, targets}
  }

  keep(cells: string[]): void {
    this.kept.push(cells)
  }

  /** The number of a row's label, or -1. */
  labelNumber(cell: Cell, at: number): number {
    if (this.layout.labelsAs === 'ignored') return 0
    const spelling = labelText(cell, this.labelRole, this.layout)
    const known = this.labelNumbers.get(spelling)
    if (known !== undefined) return known
    const label = labelIn(spelling, this.labelRole, this.layout, this.asWritten)
    const number = label === undefined ? -1 : this.keeper.numberOf(label, () => this.placeOf(at), spelling)
    this.labelNumbers.set(spelling, number)
    return number
  }

  finish(): RowBatch {
    if (this.builder.zeroedMissing) this.keeper.note(ZEROED_MISSING)
    const {kept} = this
    this.kept = []
    const batch = this.builder.finish()
    if (this.table.kept) batch.kept = kept
    if (this.keyOf || this.layout.groupColumn !== undefined) batch.keys = this.keys.subarray(0, batch.rows)
    return batch
  }

  private findPlainLabel(text: string, at: number): number {
    // The general path takes byte order marks out.
    if (text.includes('\uFEFF')) return -2
    try {
      // The header may recur with other quotes or blanks.
      return text === this.labelRole?.name && this.table.schema.named ? -2 : this.labelNumber(text, at)
    } catch {
      // The general path meets the same fault, and reports it.
      return -2
    }
  }

  /** Empties a cell that `--missing` lists, and a typed NaN where the word is a value. */
  private unlessMissing(role: Role, cell: Cell): Cell {
    if (role.literal && Number.isNaN(cell)) return null
    if (!this.missing?.has(cell, role.number)) return cell
    const isClass = role.kind === 'label' && this.layout.labelsAs !== 'targets'
    if ((isClass || role.kind === 'weight') && [-1, 0, 1].includes(numberIn(textOf(cell)))) {
      this.keeper.note(`--missing does not apply to ${isClass ? 'the classes -1, 0 and 1' : 'the weights 0 and 1'}`)
      return cell
    }
    if (role.kind === 'weight' || (role.kind === 'label' && this.layout.labels === 'required'))
      throw cellFault(
        role,
        `expected a ${role.kind}, found ${quote(textOf(cell))}, which --missing lists; remove the row, or the word from --missing`,
      )
    return null
  }

  private addCell(role: Role, cell: Cell): void {
    const {builder} = this
    const {schema} = this.table
    if (role.size !== undefined) return this.addVector(role, role.size, cell)
    if (givesNumbers(role)) {
      builder.reserve(0, 1)
      return builder.addNumber(role.id, role.kind === 'date' ? this.dateIn(role, cell) : this.valueIn(role, cell))
    }
    if (role.kind === 'tags') return this.addTags(role, cell)
    const text = this.singleText(role, cell)
    if (role.kind === 'categorical') builder.addCategory(role, schema.spelling ? spellingOf(text) : normalised(text))
    else builder.addText(role, isAscii(text) ? text : wordsOf(text, schema).join(' '))
  }

  private singleText(role: Role, cell: Cell): string {
    if (!isNested(cell)) return textOf(cell)
    const isList = Array.isArray(cell) && role.kind !== 'tags'
    throw cellFault(role, `expected a single value, found ${quote(textOf(cell))}`, [
      isList && asKind('tags', role, this.layout),
      asKind('ignore', role, this.layout),
    ])
  }

  /** A missing cell has no tags. */
  private addTags(role: Role, cell: Cell): void {
    const items: Cell[] = Array.isArray(cell) ? cell : tagsIn(this.singleText(role, cell))
    const texts = items.map((item) => this.singleText(role, this.unlessMissing(role, item)))
    for (const tag of new Set(texts.filter((text) => !isMissingIn(role, text)).map(spellingOf)))
      this.builder.addNamed(role.id, tag, 1)
  }

  private addVector(role: Role, size: number, cell: Cell): void {
    if ((cell === null || cell === undefined) && !this.keepsMissing) return this.keeper.note(ZEROED_MISSING)
    const vector = cell === null || cell === undefined ? {size, values: Array<Cell>(size)} : vectorIn(cell)
    if (vector?.size !== size)
      throw cellFault(role, `expected a list of ${size} numbers, found ${quote(textOf(cell))}`, [
        Array.isArray(cell) && asKind('tags', role, this.layout),
        asKind('ignore', role, this.layout),
      ])
    this.builder.reserve(0, vector.values.length)
    for (let k = 0; k < vector.values.length; k++) {
      const index = 'indices' in vector ? vector.indices![k] : k
      if (!(index >= 0 && index < size)) throw cellFault(role, `the index ${index} is outside a vector of ${size}`)
      this.builder.addNumber(role.id + index, this.valueIn(role, this.unlessMissing(role, vector.values[k])))
    }
  }

  private valueIn(role: Role, cell: Cell): number {
    if (typeof cell === 'number' && Math.abs(cell) <= this.largest) return cell
    const written = textOf(cell)
    if (isMissingIn(role, written)) return this.missingNumber()
    const value = readNumber(written, role.number)
    if (!Number.isFinite(value)) {
      const column = role.size === undefined ? this.table.roles.indexOf(role) : undefined
      throw cellFault(role, whyNotNumber(role, written, this.layout), [], column)
    }
    if (Math.abs(value) > this.largest)
      throw cellFault(role, `${quote(written)} is too large to train on; expected at most 3.4e38`, [asMissing(written)])
    if (value < 0 && withLeadingSign(written) !== written) this.keeper.note(ACCOUNTING_SIGNS)
    return value
  }

  private dateIn(role: Role, cell: Cell): number {
    const text = textOf(cell)
    if (isMissingIn(role, text)) return this.missingNumber()
    const seconds = readDate(text, role)
    if (Number.isNaN(seconds)) throw cellFault(role, whyNotDate(role, text, this.layout))
    return seconds
  }

  private missingNumber(): number {
    if (!this.keepsMissing) this.keeper.note(ZEROED_MISSING)
    return this.keepsMissing ? NaN : 0
  }

  private weightIn(role: Role, cell: Cell): number {
    const text = textOf(cell)
    const weight = readNumber(text, role.number)
    if (weight >= 0 && weight <= this.largest) return weight
    const fault = Number.isNaN(weight) && notationFault(text, role.number)
    throw cellFault(role, fault || `--weight-column needs a finite weight of 0 or more, found ${quote(text)}`)
  }
}
