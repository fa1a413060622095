// What the text of a cell means.
import {isNumericLabel} from '../../../model/labels.js'
import {quote} from '../../../util/quote.js'
import type {Layout} from '../types.js'
import type {Cell, DecimalMark, Marks} from './types.js'

/** `\N` is the null of MySQL's and PostgreSQL's dumps. wasm/assembly/table/hashing.ts knows the same spellings. */
export const isMissing = (text: string) =>
  text.length <= 4 && (/^(|\?|n\/?a|nan|null|none|<na>|#n\/a)$/i.test(text) || text === '\\N')

export const isBoolean = (text: string) => /^(true|false)$/i.test(text)

/** What stands in a numeric column where a calculation failed. */
export const isFailedNumber = (text: string) => /^([+-]?(inf|infinity|∞|nan)|#[A-Z/\d]+[!?])$/i.test(text)

const GROUPED: Record<DecimalMark, RegExp> = {
  // In India, the digits above the last three go in pairs: 12,34,567.50.
  '.': /^[+-]?[1-9](\d{0,2}([, '’]\d{3})+|\d?(,\d\d)+,\d{3}(?=\.))(\.\d+)?$/,
  // Without the comma, 1.200 could be either.
  ',': /^[+-]?[1-9]\d{0,2}(( \d{3})+(,\d+)?|(\.\d{3})+,\d+|(\.\d{3}){2,})$/,
}

/** The value of a number written with this decimal mark, with or without marks between its thousands; or NaN. */
export function numberIn(cell: string, mark: DecimalMark = '.'): number {
  if (mark === '.' && isNumericLabel(cell)) return Number(cell)
  if (isBoolean(cell)) return Number(cell.length === 4)
  // Full-width digits, no-break spaces and the minus sign have plain twins.
  const text = cell.replaceAll(/[\uFF0B-\uFF19\u00A0\u202F]/g, (char) => char.normalize('NFKC')).replace('−', '-')
  if (GROUPED[mark].test(text)) return Number(text.replaceAll(mark === '.' ? /[, '’]/g : /[. ]/g, '').replace(',', '.'))
  const plain = mark === '.' ? text : text.includes('.') ? '' : text.replace(',', '.')
  return isNumericLabel(plain) ? Number(plain) : NaN
}

/** Whether the text is a number under either decimal mark. */
export const isNumber = (text: string) =>
  isNumericLabel(text) || (text.length < 40 && !(Number.isNaN(numberIn(text)) && Number.isNaN(numberIn(text, ','))))

/** Accounts write −5 as (5) or as 5-. Gives such a number with its sign in front, and any other text as it is. */
export function withLeadingSign(text: string): string {
  const digits = /^\(\s*(\d.*?)\s*\)$|^(\d.*)[-−]$/.exec(text.length < 40 ? text : '')
  const signed = digits && `-${digits[1] ?? digits[2]}`
  return signed && isNumber(signed) ? signed : text
}

interface Quantity {
  unit: string
  number: string
}

/** The sign of a currency, or of per cent, that stands before or after a number. */
const UNIT = /^([-+−(]?)\s*(\p{Sc})\s*(.+)$|^(.+?)\s*([\p{Sc}%])(\)?)$/u

/** An amount such as $1,200.50, 12 €, or 7%, as its unit and the text of its number. Accounts write 0 as a dash. */
export function amountIn(text: string): Quantity | undefined {
  const parts = text.length < 40 && UNIT.exec(text)
  if (!parts) return undefined
  const unit = parts[2] ?? parts[5]
  const rest = parts[2] ? parts[1] + parts[3] : parts[4] + parts[6]
  const number = rest === '-' ? '0' : withLeadingSign(rest.replace(/^\((.*)\)$/, '-$1'))
  return /\d/.test(number) && isNumber(number) ? {unit, number} : undefined
}

/** These are no units: beside 12K, a bare 950 is less, and not more. */
const MULTIPLIER = /^([kKMB]|[mMbB]n|Mio\.?|Mrd\.?|[lL]akhs?|Cr|thousand|[mb]illion|万|億|亿)$/

/** A number with a word for its unit, such as 18.2 km/l or 1248cc. */
function measureIn(text: string): Quantity | undefined {
  const parts = text.length < 40 && /^([-+−]?[\d.,]*\d)\s*([\p{L}°][\p{L}/²³.]{0,11})$/u.exec(text)
  if (!parts || !isNumber(parts[1]) || MULTIPLIER.test(parts[2]) || /^(st|nd|rd|th)$/.test(parts[2])) return undefined
  // 1 year has the unit of 2 years.
  return {unit: parts[2].replace(/(?<=\p{Ll}{3})s$/u, ''), number: parts[1]}
}

export const quantityIn = (text: string) => amountIn(text) ?? measureIn(text)

export const isCurrency = (unit = '') => /^\p{Sc}$/u.test(unit)

/** Whether a unit is that of an amount, and no word. */
export const isUnitSign = (unit: string) => unit === '%' || isCurrency(unit)

/** Whether amounts with this sign are written with a decimal point, so that the comma in $1,200 stands between thousands. */
export const hasDecimalPoint = (unit?: string) => unit === '$' || unit === '£'

/** The value of a number in its column's notation, once its `unit` is off it; or NaN. */
export function numberInColumn(
  text: string,
  unit: string | undefined,
  role: Marks | undefined,
  {csv}: Pick<Layout, 'csv'>,
): number {
  const hasDecimalComma = text.includes(',') && csv?.delimiter === ';'
  const mark = role?.mark ?? (hasDecimalPoint(unit) ? '.' : hasDecimalComma ? ',' : undefined)
  // The likes of 1,200 need other cells to show what the comma is.
  if (mark === undefined && /^[^.]*,\d{3}$/.test(text)) return NaN
  const value = numberIn(role?.grouped && /^[^.,]+\.\d{3}$/.test(text) ? `${text},0` : text, mark)
  return unit === '%' ? value / 100 : value
}

/** Why a number cannot be read in its column's notation. */
export function markFault(text: string, {mark}: Marks): string {
  if (mark === undefined)
    return `the comma in ${quote(text)} could be a decimal mark or stand between thousands; write it without`
  return `two decimal marks: ${quote(text)} is among numbers with a decimal ${mark === ',' ? 'comma' : 'point'}; write all in one way`
}

/** A cell that is neither a number nor missing. */
export const isWord = (text: string) => !isMissing(text) && !isNumber(text) && !isFailedNumber(text)

/** In English, German, French, Spanish, Italian, Portuguese and Dutch. A name is whole or abbreviated: "Market 1" is no date. */
const MONTHS = [
  'jan(uary?|uari|v|vier|eiro)?|ene(ro)?|gen(naio)?',
  'feb(r|ruary?|ruari|rero|braio)?|f[ée]v(r|rier|ereiro)?',
  'mar(ch|s|zo|ço)?|märz?|mrz|maart|mrt',
  'apr(ile?)?|a[vb]r(il)?',
  'ma[yi]o?|mag(gio)?|mei',
  'jun(e|io?|ho)?|juin|giu(gno)?',
  'jul(y|io?|ho)?|juil(let)?|lug(lio)?',
  'aug(ust(us)?)?|aoû?t?|ago(sto)?',
  'sep(t|tember|ti?embre)?|set(tembre|embro)?',
  'o[ck]t(ober|[ou]bre)?|ott(obre)?|out(ubro)?',
  'nov(ember|i?embr[eo])?',
  'd[eé][cz](ember|embr[eo])?|dic(i?embre)?',
]
const MONTH = `(${MONTHS.join('|')})\\.?`
const DAY = '\\d{1,2}(st|nd|rd|th|\\.)?'
const TIME =
  '\\d{1,2}(:\\d\\d){1,2}([.,]\\d+)?( ?[ap]\\.?m\\.?)?( ?(z|[a-z]{3,4}|(utc|gmt)[+-]\\d|(utc|gmt)?[+-]\\d\\d(:?\\d\\d)?))?( ?[[(][a-z_/ ]+[\\])])?'
const DATES = [
  '\\d{4}[-/.]\\d\\d?[-/.]\\d\\d?',
  '\\d{4}\\. \\d\\d?\\. \\d\\d?\\.?',
  '\\d\\d?[-/]\\d\\d?[-/](\\d\\d){1,2}',
  '\\d\\d?\\. ?\\d\\d?\\. ?\\d{4}',
  '[0-3]\\d\\.[01]\\d\\.\\d\\d',
  '(19|20)\\d\\d[-/](0\\d|1[012])',
  '\\d{8}t\\d{4,6}z?',
  '\\d{4}[年년] ?\\d\\d?[月월]( ?\\d\\d?[日일])?',
  `${DAY}[-/ ]?(of |de )?${MONTH}[-/, ]*(de )?(\\d\\d){1,2}`,
  `${MONTH}[-/ ]${DAY}([-/, ]+(\\d\\d){1,2})?`,
  `${DAY}[- ]${MONTH}`,
  `${MONTH},?[- ]\\d{4}`,
  `\\d{4}[-/ ]${MONTH}[-/ ]${DAY}`,
]
const DATE_OR_TIME = `^(((mon|tue|wed|thu|fri|sat|sun)[a-z]*,? )?(${DATES.join('|')})([t ,:]+(at )?${TIME}( \\d{4})?)?|${TIME})$`
let dateOrTime: RegExp | undefined

export const isDateOrTime = (text: string) =>
  text.length < 80 && /\d/.test(text) && (dateOrTime ??= new RegExp(DATE_OR_TIME, 'iu')).test(text.replaceAll(/\s+/g, ' '))

const UNSPACED = '\\p{sc=Han}\\p{sc=Hiragana}\\p{sc=Katakana}\\p{sc=Thai}\\p{sc=Lao}\\p{sc=Khmer}\\p{sc=Myanmar}\\p{sc=Tibetan}'
const WORD = `[${UNSPACED}]\\p{M}*|\\p{Extended_Pictographic}|[\\p{L}\\p{N}_](?:(?![${UNSPACED}])[\\p{L}\\p{M}\\p{N}_])*`
let word: RegExp | undefined

export const isAscii = (text: string) => !/[\u0080-\uFFFF]/.test(text)

/** Lower-cased words. A script that is written without spaces is cut into characters, and each emoji is a word. */
export function wordsOf(text: string): string[] {
  if (isAscii(text)) return text.toLowerCase().match(/\w+/g) ?? []
  return (
    text
      .normalize('NFKC')
      .toLowerCase()
      .match((word ??= new RegExp(WORD, 'gu'))) ?? []
  )
}

/** One spelling for texts that look the same. */
export const normalised = (text: string) => (isAscii(text) ? text : text.normalize('NFC').replaceAll(/[\u00A0\u202F]/g, ' '))

/** What names are matched by when they do not match exactly. */
export const folded = (name: string) => normalised(name).toLowerCase().replaceAll(/[ _]/g, '')

export const isNested = (cell: Cell): cell is object => typeof cell === 'object' && cell !== null && !(cell instanceof Date)

/** A cell as it would be written in a CSV file. */
export function textOf(cell: Cell): string {
  if (typeof cell === 'string') return cell.trim()
  if (cell === null || cell === undefined) return ''
  if (cell instanceof Date) return cell.toJSON() ?? ''
  if (isNested(cell)) return JSON.stringify(cell, (_, value: unknown) => (typeof value === 'bigint' ? String(value) : value))
  return `${cell as number}`
}

export interface Vector {
  size: number
  /** Absent if all values are listed. */
  indices?: ArrayLike<number>
  values: ArrayLike<Cell>
}

/** A list, or Spark's struct for a dense or a sparse vector. */
export function vectorIn(cell: Cell): Vector | undefined {
  if (Array.isArray(cell)) return {size: cell.length, values: cell}
  if (!isNested(cell)) return undefined
  const {type, size, indices, values} = cell as Record<string, unknown>
  if (!Array.isArray(values)) return undefined
  if (type === 1) return {size: values.length, values}
  return type === 0 && Array.isArray(indices) && indices.length === values.length
    ? {size: Number(size), indices, values}
    : undefined
}
