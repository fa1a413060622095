// The phase that says what each column holds, where no flag and no model does.
import {foldedLabel, isNumericLabel} from '../../../model/labels.js'
import type {ColumnKind} from '../../../model/pipeline.js'
import {quote, shellWord} from '../../../util/quote.js'
import {isNested, normalised, vectorIn} from './cells.js'
import {areStrays, type ColumnSample, MOST_GRADES, STRAYS} from './column.js'
import {isDateOrTime} from './dates.js'
import {amountIn, isFailedNumber, isNumber, isUnitSign} from './numbers.js'
import type {Remark} from './types.js'
import {wordsOf} from './words.js'

export interface Finding extends Remark {
  kind: ColumnKind
  size?: number
  /** Whether it is the file that says so. */
  declared?: boolean
  /** Whether the column is left out because it only tells the rows apart. */
  identifier?: boolean
}

const MOST_MISSING_WORDS = 3
const WORDS_SAMPLED = 300
const MOST_VALUES_COMPARED = 300
/** Rows that stay sparse may have the longest of Spark's vectors. */
const LONGEST_VECTOR = {sparse: 2 ** 31 - 1, other: 2 ** 26 - 1}

const flag = (name: string, column: ColumnSample) => `--${name} ${shellWord(column.flagWord)}`

function nestedKind(column: ColumnSample): Finding {
  const {sample, cells} = column
  const vectors = cells.filter(isNested).map(vectorIn)
  const isNumeric = (value: unknown) => value === null || ['number', 'bigint', 'boolean', 'undefined'].includes(typeof value)
  const size = vectors[0]?.size ?? 0
  const leftOut = (reason: string): Finding => ({kind: 'ignored', warning: `is left out, since ${reason}`})
  const holdsWords = (cell: unknown) => Array.isArray(cell) && cell.some((item) => typeof item === 'string')
  if (cells.some(holdsWords)) return leftOut(`it holds lists of words; ${flag('tags', column)} gives each a feature`)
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

const holdsDates = ({texts}: ColumnSample, some = texts.slice(0, WORDS_SAMPLED)) =>
  some.length > 0 && some.filter(isDateOrTime).length >= 0.8 * some.length

const dateKind = (column: ColumnSample, more = ''): Finding => ({
  kind: 'ignored',
  note: `is left out, since it holds dates or times; ${flag('date', column)}${more} would keep it`,
})

function wordKind(column: ColumnSample): Finding {
  if (holdsDates(column)) return dateKind(column)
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
  if (holdsDates(column) || column.distinct <= MOST_GRADES) return finding
  const stray = column.numbers.find((text) => !isNumber(text))
  if (stray === undefined) return {kind: 'numeric'}
  const treated = finding.kind === 'ignored' ? 'left out' : finding.kind
  return {
    kind: finding.kind,
    warning: `is ${treated}, since not all its cells are numbers in ${unit}, as ${quote(stray)} is not; to use it as numeric, correct those or list them with --missing`,
  }
}

/** Words, some of which stand among numbers. */
function mixedKind(column: ColumnSample, words: string[]): Finding {
  const finding = wordKind(column)
  const {texts} = column
  if (holdsDates(column) || finding.kind === 'text') return finding
  const {kind} = finding
  const treated = kind === 'ignored' ? 'left out' : 'categorical'
  if (words.every(amountIn)) {
    const cause = `only some of its numbers have the unit of ${quote(words[0])}`
    return {
      kind,
      warning: `is ${treated}, since ${cause}; write all in one unit to use it as numeric, or give ${flag('categorical', column)}`,
    }
  }
  if (texts.length - words.length <= STRAYS.share * texts.length || !texts.some(isNumericLabel)) return finding
  const spellings = [...new Set(words)]
  const canBeListed = spellings.length <= MOST_MISSING_WORDS && !spellings.join('').includes(',')
  const orMissing = canBeListed ? `, and --missing=${shellWord(spellings.join())} makes it numeric` : ''
  const example = `${quote(texts.find(isNumber) ?? '')} and ${quote(words[0])}`
  return {
    kind,
    warning: `mixes numbers and text, such as ${example}, so it is ${treated}; --categorical or --ignore settles it${orMissing}`,
  }
}

/** The kind that the cells of a column allow. The first rule that applies decides. */
export function findKind(column: ColumnSample): Finding {
  const {sample, index, texts, cells, unit} = column
  const declared = sample.declared?.[index]
  if (declared === 'date') return {...dateKind(column), declared: true}
  if (declared === 'string') return wordKind(column)
  if (declared !== 'index' && cells.some(isNested)) return nestedKind(column)
  if (declared === 'index' || (column.isRowIndex && (!declared || sample.names)))
    return {kind: 'ignored', note: 'is left out, since it is a row index', declared: declared === 'index'}
  if (declared) return {kind: declared, declared: true}
  if (texts.length === 0 && column.isDeclaredText && column.hasMissingWord) return {kind: 'categorical'}
  if (unit) return isUnitSign(unit) ? {kind: 'numeric'} : measureKind(column, unit)

  const words = column.numbers.filter((text) => !isNumber(text) && !isFailedNumber(text))
  if (words.length === 0) return {kind: 'numeric'}
  const areHashes = texts.length > 2 && texts.every((text) => text.length === texts[0].length && /^[\da-f]{6,}$/i.test(text))
  if (areHashes) return wordKind(column)
  // true, false and maybe are three categories.
  const areBooleans = !texts.some(isNumericLabel) && words.length > STRAYS.share * texts.length
  return !areBooleans && areStrays(words, texts) ? {kind: 'numeric'} : mixedKind(column, words)
}

/** A whole number that shows that those of its column may be codes, and no quantities. */
function codeIn(column: ColumnSample): string | undefined {
  const {texts, distinct} = column
  if (!column.all(/^\d+$/)) return undefined
  const padded = texts.find((text) => /^0\d{3,}$/.test(text))
  const repeats = distinct > 1 && distinct < 0.9 * texts.length
  // A double does not hold 16 digits.
  const long = repeats ? texts.find((text) => text.length >= 16) : undefined
  const areFewStrings = column.isDeclaredText && distinct > 2 && distinct <= MOST_GRADES && 2 * distinct <= texts.length
  return padded ?? long ?? (areFewStrings ? texts[0] : undefined)
}

/** Whether the numbers spell dates, as 20240131 does, or are a spreadsheet's days or Unix times under a date's name. */
const spellsDates = (column: ColumnSample) =>
  column.all(/^(19|20)\d\d(0[1-9]|1[012])(0[1-9]|[12]\d|3[01])(\d{6})?$/) ||
  (/(?<!up|candi|vali)date|(?<!life|run|up|down|over)time|_(at|on)$|^(ts|day|dob|created|joined)/i.test(column.name) &&
    column.all(/^([2-5]\d{4}|1\d{9}(\d{3})?)(\.\d+)?$/))

/** Whether all are a spreadsheet's numbers for days from 1995 to 2034. */
const mayBeSerialDates = (column: ColumnSample) =>
  column.texts.length >= 5 &&
  column.all(/^\d{5}$/) &&
  column.texts.every((text) => Number(text) > 34_700 && Number(text) < 49_300)

/** What the name or the values of a column of numbers say against training on it, if anything. */
export function doubtNumbers(column: ColumnSample, {auto, prepared}: {auto?: boolean; prepared: boolean}): Finding | undefined {
  const keep = flag('numeric', column)
  if (column.isIdentifier) {
    if (auto)
      return {kind: 'ignored', identifier: true, note: `is left out, since it looks like an identifier; ${keep} would keep it`}
    return {
      kind: 'numeric',
      warning: `looks like an identifier; leave it out with ${flag('ignore', column)}, or keep it with ${keep}`,
    }
  }
  const code = codeIn(column)
  if (code) {
    const advice = `${flag('categorical', column)} or ${keep} settles it`
    return {kind: 'numeric', warning: `is read as numbers, but ${quote(code)} looks like a code; ${advice}`}
  }
  if (!prepared) return undefined
  if (spellsDates(column)) return dateKind(column, ` or ${keep}`)
  if (mayBeSerialDates(column)) {
    const advice = `${flag('date', column)}, ${flag('ignore', column)} or ${keep} settles it`
    return {kind: 'numeric', warning: `may hold dates as a spreadsheet's serial numbers; ${advice}`}
  }
  if (column.texts.length === 0 && column.share === 1)
    return {kind: 'ignored', note: column.name === '' ? undefined : 'is left out, since it is empty'}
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
