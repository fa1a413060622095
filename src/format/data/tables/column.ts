// One column of a sample, and what its cells show. The phases of a table's description ask it.
import {quote} from '../../../util/quote.js'
import {isMissing, isNested, textOf} from './cells.js'
import type {MissingWords} from './missing-words.js'
import {amountIn, isNumber, isUnitSign, quantityIn, withLeadingSign} from './numbers.js'
import type {Cell, Evidence, Remark, Remarks, TableSample} from './types.js'

/** Up to this many cells, or this share, of a column of numbers are strays: faults, and no sign of another kind. */
export const STRAYS = {cells: 2, share: 0.05}
/** Fewer rows than this do not show that values never repeat. */
const LEAST_ROWS_OF_EVIDENCE = 20
/** So few distinct numbers may be grades or codes. */
export const MOST_GRADES = 20

export const areStrays = (some: string[], all: string[]) =>
  2 * some.length <= all.length && some.length <= Math.max(STRAYS.cells, STRAYS.share * all.length)

/** The unit of amounts or measures that all have the same one, but for a few strays. Among amounts, those must be no numbers. */
function commonUnitOf(texts: string[]): string | undefined {
  const units = texts.slice(0, STRAYS.cells + 1).flatMap((text) => quantityIn(text)?.unit ?? [])
  const unit = units.find((one, k) => units.includes(one, k + 1)) ?? units.at(0)
  if (!unit) return undefined
  const others = texts.filter((text) => quantityIn(text)?.unit !== unit && text !== '0')
  const hasRivals = isUnitSign(unit)
    ? others.some((text) => isNumber(text) || amountIn(text))
    : 2 * texts.filter(isNumber).length >= texts.length
  return areStrays(others, texts) && !hasRivals ? unit : undefined
}

/** What counts as missing, beyond a null and an empty cell. */
export interface Missing {
  words?: MissingWords
  noDefault?: boolean
}

export class ColumnSample {
  readonly cells: Cell[]
  /** The text of those that are not missing. */
  readonly texts: string[]
  /** Roughly the share of the input's cells that they are. */
  readonly share: number
  private distinctCount?: number
  private found?: {unit?: string}
  private withoutUnit?: string[]

  /** `evidence` takes the place of the sample's own cells. */
  constructor(
    readonly sample: TableSample,
    readonly index: number,
    {words, noDefault}: Missing = {},
    readonly evidence?: Evidence,
  ) {
    const cells = evidence?.cells ?? sample.rows.map((row) => row[index])
    this.cells = words ? cells.filter((cell) => !words.has(cell)) : cells
    this.share = evidence?.share ?? sample.share
    this.texts = this.cells
      .map((cell) => (isNested(cell) ? '[]' : Number.isNaN(cell) ? '' : textOf(cell)))
      .filter((text) => (noDefault ? text !== '' : !isMissing(text)))
  }

  /** Whether the format has types, and stores these cells as strings. */
  get isDeclaredText(): boolean {
    const {ownNull, rows, declared} = this.sample
    if (!ownNull || declared?.[this.index] === 'numeric') return false
    const cells = rows.flatMap((row) => row[this.index] ?? [])
    return cells.length > 0 && cells.every((cell) => typeof cell === 'string')
  }

  /** Whether any cell is the likes of NA. */
  get hasMissingWord(): boolean {
    return this.cells.some((cell) => typeof cell === 'string' && cell.trim() !== '' && isMissing(cell.trim()))
  }

  all(pattern: RegExp): boolean {
    return this.texts.length > 0 && this.texts.every((text) => pattern.test(text))
  }

  get name(): string {
    return this.sample.names?.[this.index] ?? String(this.index + 1)
  }

  get distinct(): number {
    return (this.distinctCount ??= new Set(this.texts).size)
  }

  /** Whether about 95% of all the input's cells are distinct. A part of the rows shows fewer repeats than the whole has. */
  get isNearlyDistinct(): boolean {
    const {length} = this.texts
    return length >= LEAST_ROWS_OF_EVIDENCE && length - this.distinct <= 0.05 * length * this.share
  }

  /** Whether the first rows count up from 0 or 1. */
  get countsRows(): boolean {
    const {rows, leading} = this.sample
    const start = textOf(rows[0]?.[this.index])
    if (leading < 2 || (start !== '0' && start !== '1')) return false
    return rows.slice(0, leading).every((row, k) => textOf(row[this.index]) === String(Number(start) + k))
  }

  /** The index that pandas writes, or R's row names. */
  get isRowIndex(): boolean {
    if (this.sample.declared?.[this.index] === 'index') return true
    if (!this.sample.names) return this.index === 0 && this.sample.leading >= 10 && this.countsRows
    if (/^(unnamed: \d+(\.\d+)?|__index_level_\d+__)$/i.test(this.name)) return true
    // An index that was shuffled, or joined from parts, still has whole numbers that seldom repeat.
    const wholeNumbers = () => this.texts.every((text) => /^\d+$/.test(text)) && 4 * this.distinct > this.texts.length
    return (
      this.index === 0 && this.name === '' && this.texts.length > 0 && (this.distinct === this.texts.length || wholeNumbers())
    )
  }

  get hasIdentifierName(): boolean {
    return (
      /^(id|idx|index|uuid|key|row|row_?(id|no|num|number|names?)|s\.? ?no\.?|#)$|[ ._-]id$|^id[ ._-]/i.test(this.name) ||
      /[a-z](Id|ID)$/.test(this.name)
    )
  }

  /** Whether a named column of numbers only tells the rows apart. */
  get isIdentifier(): boolean {
    if (!this.sample.names || this.texts.length < 2 || !this.all(/^\d+$/)) return false
    const {length} = this.texts
    if (this.hasIdentifierName) return /^id$/i.test(this.name) ? 2 * this.distinct > length : this.distinct >= 0.9 * length
    return length >= LEAST_ROWS_OF_EVIDENCE && this.countsRows
  }

  get unit(): string | undefined {
    return (this.found ??= {unit: commonUnitOf(this.texts)}).unit
  }

  /** Whether some numbers are negative as accounts write them. Whole ones may be grades, as 2- is, or years, as (2019) is. */
  get hasAccountingSigns(): boolean {
    const negatives = this.texts.filter((text) => ')-−'.includes(text[text.length - 1]) && withLeadingSign(text) !== text)
    if (negatives.some((text) => /[.,]/.test(text))) return true
    const areYears = negatives.every((text) => /^\(?(19|20)\d\d\D$/.test(text))
    return !areYears && this.distinct > MOST_GRADES && this.texts.some(isNumber)
  }

  /** The texts without their unit, and with their sign in front. */
  get numbers(): string[] {
    if (this.withoutUnit) return this.withoutUnit
    if (this.unit)
      return (this.withoutUnit = this.texts.map((text) => {
        const quantity = quantityIn(text)
        return quantity && quantity.unit === this.unit ? quantity.number : text
      }))
    return (this.withoutUnit = this.hasAccountingSigns ? this.texts.map(withLeadingSign) : this.texts)
  }

  /** The column as a flag names it: by its name, unless that is empty, repeated or could be taken for a flag. */
  get flagWord(): string {
    const {name, index, sample} = this
    return name !== '' && !name.startsWith('-') && sample.names?.indexOf(name) === index ? name : String(index + 1)
  }
}

export function tell(column: ColumnSample, {note, warning}: Remark, {notes, warnings}: Remarks): void {
  const subject = `column ${column.name === '' ? column.index + 1 : quote(column.name)} of ${column.sample.input}`
  if (note) notes.push(`${subject} ${note}`)
  if (warning) warnings.push(`${subject} ${warning}`)
}
