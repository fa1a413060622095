// Numbers, as tables write them.
import {isNumericLabel} from '../../../model/labels.js'
import {quote} from '../../../util/quote.js'
import {isBoolean, isMissing} from './cells.js'
import type {NumberFormat} from './types.js'

export type DecimalMark = '.' | ','

export const decimalMarkOf = ({notation}: NumberFormat = {}): DecimalMark =>
  notation === '1000,5' || notation === '1.000,5' ? ',' : '.'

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

/** A number without its unit, and with any minus sign in front. Text in another format stays as it is. */
export function bareNumber(text: string, {unit, accounting}: NumberFormat): Partial<Quantity> & {number: string} {
  const quantity = unit || accounting ? quantityIn(text) : undefined
  if (quantity && (unit ? quantity.unit === unit : isCurrency(quantity.unit))) return quantity
  // (3.50) cannot be a footnote or a grade, as (3) can.
  return {number: accounting || /[.,]/.test(text) ? withLeadingSign(text) : text}
}

/** The value of a cell's text in its column's format, or NaN. */
export function readNumber(text: string, format: NumberFormat = {}): number {
  const {number, unit} = bareNumber(text, format)
  let {notation} = format
  if (!notation || notation === 'either') {
    if (hasDecimalPoint(unit)) notation = '1,000.5'
    else if (notation === 'either' && number.includes(',')) notation = '1000,5'
    else if (/^[^.]*,\d{3}$/.test(number)) return NaN
  }
  const isGrouped = notation === '1.000,5' && /^[^.,]+\.\d{3}$/.test(number)
  const value = numberIn(isGrouped ? `${number},0` : number, decimalMarkOf({notation}))
  return unit === '%' ? value / 100 : value
}

/** The value of a cell that comes without other rows to show how it is written: as in training, or else plainly. */
export function readLoneNumber(text: string, trained: NumberFormat): number {
  const format = {...trained, unit: amountIn(text)?.unit ?? trained.unit, accounting: true}
  const value = readNumber(text, format)
  return Number.isNaN(value) ? readNumber(text, {...format, notation: undefined}) : value
}

/** Why text that is a number in some notation cannot be read in its column's; or nothing, if it is no number at all. */
export function notationFault(text: string, format: NumberFormat = {}): string | undefined {
  const {number} = bareNumber(text, format)
  if (!isNumber(number) || isBoolean(number)) return undefined
  if (!format.notation || format.notation === 'either')
    return `the comma in ${quote(number)} could be a decimal mark or stand between thousands; give --decimal comma or --decimal point`
  const mark = decimalMarkOf(format) === ',' ? 'comma' : 'point'
  return `two decimal marks: ${quote(number)} is among numbers with a decimal ${mark}; --decimal says which it is, and the other then parts thousands`
}

/** A cell that is neither a number nor missing. */
export const isWord = (text: string) => !isMissing(text) && !isNumber(text) && !isFailedNumber(text)
