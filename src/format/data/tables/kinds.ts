// Works out from a sample what a column holds.
import {foldedLabel, isNumericLabel} from '../../../model/labels.js'
import type {ColumnKind} from '../../../model/pipeline.js'
import {quote} from '../../../util/quote.js'
import {isMissing, isNested, normalised, textOf, vectorIn} from './cells.js'
import {isDateOrTime} from './dates.js'
import {
  amountIn,
  type DecimalMark,
  isFailedNumber,
  isNumber,
  isUnitSign,
  numberIn,
  quantityIn,
  withLeadingSign,
} from './numbers.js'
import type {Remarks, TableSample} from './types.js'
import {wordsOf} from './words.js'

export interface Finding {
  kind: ColumnKind
  size?: number
  /** These complete a sentence that starts with the column's name. */
  note?: string
  warning?: string
}

/** Up to this many cells, or this share, of a column of numbers are strays: faults, and no sign of another kind. */
const STRAYS = {cells: 2, share: 0.05}
/** Fewer rows than this do not show that values never repeat. */
const LEAST_ROWS_OF_EVIDENCE = 20
const WORDS_SAMPLED = 300
const MOST_VALUES_COMPARED = 300
const MOST_GRADES = 20
/** Rows that stay sparse may have the longest of Spark's vectors. */
const LONGEST_VECTOR = {sparse: 2 ** 31 - 1, other: 2 ** 26 - 1}

const areStrays = (some: string[], all: string[]) =>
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

/** One column of a sample. */
export class ColumnSample {
  /** The text of the cells that are not missing. */
  readonly texts: string[]
  private distinctCount?: number
  private found?: {unit?: string}
  private withoutUnit?: string[]

  constructor(
    readonly sample: TableSample,
    readonly index: number,
  ) {
    this.texts = sample.rows.map((row) => (isNested(row[index]) ? '[]' : textOf(row[index]))).filter((text) => !isMissing(text))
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
    return length >= LEAST_ROWS_OF_EVIDENCE && length - this.distinct <= 0.05 * length * this.sample.share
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
    if (!this.sample.names || this.texts.length < 2 || !this.texts.every((text) => /^\d+$/.test(text))) return false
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

  /** The decimal mark that the numbers show, if they show one. Marks between thousands show it too, as in 1.200.000. */
  get mark(): DecimalMark | undefined {
    const withComma = this.numbers.filter((text) => text.includes(',') && isNumber(text))
    if (withComma.some((text) => Number.isNaN(numberIn(text, '.')))) return ','
    if (withComma.some((text) => Number.isNaN(numberIn(text, ',')))) return '.'
    if (withComma.length > 0 && this.sample.decimalCommas) return ','
    if (!this.numbers.some((text) => text.includes('.'))) return undefined
    return this.mayGroup('.') && this.numbers.some((text) => /\..*\./.test(text)) ? ',' : '.'
  }

  /** Whether this mark could stand between thousands wherever it occurs, as in 1.200. */
  mayGroup(mark: DecimalMark): boolean {
    const grouped = mark === '.' ? /^[+-]?[1-9]\d{0,2}(\.\d{3})+$/ : /^[+-]?[1-9]\d{0,2}(,\d{3})+$/
    return this.numbers.every((text) => !text.includes(mark) || grouped.test(text))
  }

  /** A whole number with a zero in front, as postal codes and product codes have. */
  get paddedCode(): string | undefined {
    return this.texts.every((text) => /^\d+$/.test(text)) ? this.texts.find((text) => /^0\d{3,}$/.test(text)) : undefined
  }

  /** Whether all are a spreadsheet's numbers for days from 1995 to 2034. */
  get mayBeSerialDates(): boolean {
    return (
      this.texts.length >= 5 && this.texts.every((text) => /^\d{5}$/.test(text) && Number(text) > 34_700 && Number(text) < 49_300)
    )
  }

  /** Whether the numbers spell dates, as 20240131 does, or are a spreadsheet's days or Unix times under a date's name. */
  get isNumericDate(): boolean {
    const all = (pattern: RegExp) => this.texts.length > 0 && this.texts.every((text) => pattern.test(text))
    if (all(/^(19|20)\d\d(0[1-9]|1[012])(0[1-9]|[12]\d|3[01])(\d{6})?$/)) return true
    return (
      /(?<!up|candi|vali)date|(?<!life|run|up|down|over)time|_(at|on)$|^(ts|day|dob|created|joined)/i.test(this.name) &&
      all(/^([2-5]\d{4}|1\d{9}(\d{3})?)(\.\d+)?$/)
    )
  }
}

export function tell(column: ColumnSample, {note, warning}: Omit<Finding, 'kind'>, {notes, warnings}: Remarks): void {
  const subject = `column ${column.name === '' ? column.index + 1 : quote(column.name)} of ${column.sample.input}`
  if (note) notes.push(`${subject} ${note}`)
  if (warning) warnings.push(`${subject} ${warning}`)
}

function nestedKind({sample, index}: ColumnSample): Finding {
  const vectors = sample.rows.flatMap((row) => (isNested(row[index]) ? [vectorIn(row[index])] : []))
  const isNumeric = (value: unknown) => value === null || ['number', 'bigint', 'boolean', 'undefined'].includes(typeof value)
  const size = vectors[0]?.size ?? 0
  const leftOut = (reason: string): Finding => ({kind: 'ignored', warning: `is left out, since ${reason}`})
  if (!vectors.every((vector) => vector && Array.from(vector.values).every(isNumeric)))
    return leftOut('its cells are neither single values nor lists of numbers')
  if (size === 0) return leftOut('its first list is empty, and all must have one length')
  const longest = sample.sparse ? LONGEST_VECTOR.sparse : LONGEST_VECTOR.other
  if (Number.isInteger(size) && size > 0 && size <= longest) return {kind: 'numeric', size}
  return leftOut(`the size of its first vector is ${size}, and this format takes sizes from 1 to ${longest}`)
}

function isText({texts, distinct}: ColumnSample): boolean {
  // Web addresses and codes have several runs of letters, but no blanks.
  const some = texts.filter((_, k) => k % Math.ceil(texts.length / WORDS_SAMPLED) === 0)
  const counts = some.map((text) => (/[\s\u0E00-\uFFFF]/.test(text) ? wordsOf(text).filter((word) => /\D/.test(word)).length : 1))
  const words = counts.reduce((sum, count) => sum + count, 0) / some.length
  const unspaced = 2 * some.filter((text) => /[\u0E00-\uFFFF]/.test(text) && !/\s/.test(text)).length > some.length
  if (2 * distinct <= texts.length) return distinct > 50 && words >= (unspaced ? 8 : 4)
  // Two words are prose in lower case, and a name otherwise.
  const inLowerCase = 2 * some.filter((text) => / \p{Ll}/u.test(text)).length > some.length
  return words >= (unspaced ? 4 : inLowerCase ? 1.8 : 3)
}

export const DATES: Finding = {kind: 'ignored', note: 'is left out, since it holds dates or times'}

function wordKind(column: ColumnSample): Finding {
  const {texts} = column
  const some = texts.slice(0, WORDS_SAMPLED)
  if (some.length > 0 && some.filter(isDateOrTime).length >= 0.8 * some.length) return DATES
  if (isText(column)) return {kind: 'text'}
  if (column.isNearlyDistinct)
    return {kind: 'ignored', note: 'is left out, since nearly every row has its own value; --categorical or --text would keep it'}
  return {kind: 'categorical', warning: nearTwinsIn(column)}
}

/** Among many values, such as codes, letter case may well be meant. */
function nearTwinsIn({texts, distinct}: ColumnSample): string | undefined {
  const firsts = new Map<string, string>()
  for (const text of distinct <= MOST_VALUES_COMPARED ? new Set(texts.map(normalised)) : []) {
    const twin = firsts.get(foldedLabel(text))
    if (twin)
      return `has ${quote(twin)} and ${quote(text)}, which differ only in letter case, Unicode form or a full stop, as two values`
    firsts.set(foldedLabel(text), text)
  }
}

/** Numbers with a word after them, such as 1248 cc. A few such values may as well be categories, as 36 months is. */
function measureKind(column: ColumnSample, unit: string): Finding {
  const finding = wordKind(column)
  if (finding === DATES || column.distinct <= MOST_GRADES) return finding
  const stray = column.numbers.find((text) => !isNumber(text))
  if (stray === undefined) return {kind: 'numeric'}
  const treated = finding.kind === 'ignored' ? 'left out' : finding.kind
  return {
    kind: finding.kind,
    warning: `is ${treated}, since not all its cells are numbers in ${unit}, as ${quote(stray)} is not; correct those to use it as numeric`,
  }
}

export function detectKind(column: ColumnSample): Finding {
  const {sample, index, texts} = column
  const declared = sample.declared?.[index]
  if (declared === 'date') return DATES
  if (declared === 'index') return {kind: 'ignored', note: 'is left out, since it is a row index'}
  if (declared === 'string') return wordKind(column)
  if (sample.rows.some((row) => isNested(row[index]))) return nestedKind(column)
  if (column.isRowIndex && (!declared || sample.names)) return {kind: 'ignored', note: 'is left out, since it is a row index'}
  if (declared) return {kind: declared}
  if (column.unit && !isUnitSign(column.unit)) return measureKind(column, column.unit)

  const words = column.numbers.filter((text) => !isNumber(text) && !isFailedNumber(text))
  const numbers = texts.length - words.length
  if (words.length === 0 || column.unit) return {kind: 'numeric'}
  const areHashes = texts.length > 2 && texts.every((text) => text.length === texts[0].length && /^[\da-f]{6,}$/i.test(text))
  const areBooleans = !texts.some(isNumericLabel) && words.length > STRAYS.share * texts.length
  if (areHashes) return wordKind(column)
  if (!areBooleans && areStrays(words, texts)) return {kind: 'numeric'}

  const finding = wordKind(column)
  if (finding === DATES || finding.kind === 'text') return finding
  const treated = finding.kind === 'ignored' ? 'left out' : 'categorical'
  if (words.every(amountIn))
    return {
      kind: finding.kind,
      warning: `is ${treated}, since only some of its numbers have the unit of ${quote(words[0])}; write all in one unit to use it as numeric`,
    }
  if (numbers <= STRAYS.share * texts.length || areBooleans) return finding
  const example = `${quote(texts.find(isNumber) ?? '')} and ${quote(words[0])}`
  return {
    kind: finding.kind,
    warning: `mixes numbers and text, such as ${example}, so it is ${treated}; --categorical or --ignore settles it`,
  }
}

/** Whether columns of numbers are far off centre, or of unlike size. */
export function needPreparing(columns: ColumnSample[]): boolean {
  const figures = columns.flatMap(({numbers}) => {
    const values = numbers.slice(0, 200).map(Number).filter(Number.isFinite)
    const mean = values.reduce((sum, value) => sum + value, 0) / values.length
    const deviation = Math.sqrt(values.reduce((sum, value) => sum + (value - mean) ** 2, 0) / values.length)
    return deviation > 0 ? {mean, deviation} : []
  })
  const deviations = figures.map(({deviation}) => deviation).sort((a, b) => a - b)
  return figures.some(({mean, deviation}) => Math.abs(mean) > 5 * deviation) || deviations.at(-1)! > 30 * deviations[0]
}
