// Dates and times, as tables write them. Nothing here depends on the machine's time zone or locale.
import {isNumericLabel} from '../../../model/labels.js'
import {DATE_ORDERS, type DateFormat, type DateOrder, type DateUnit} from '../../../model/pipeline.js'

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
  '(?<clock>\\d{1,2}(:\\d\\d){1,2}([.,]\\d+)?)( ?(?<half>[ap])\\.?m\\.?)?' +
  '( ?(?<zone>z|[a-z]{3,4}|(utc|gmt)[+-]\\d|(utc|gmt)?[+-]\\d\\d(:?\\d\\d)?))?( ?[[(](?<region>[a-z_/ ]+)[\\])])?'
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
  `${MONTH}[-/ ]${DAY}([-/, ]+(\\d{4}|\\d\\d(?!:)))?`,
  `${DAY}[- ]${MONTH}`,
  `${MONTH},?[- ]\\d{4}`,
  `\\d{4}[-/ ]${MONTH}[-/ ]${DAY}`,
]
const WEEKDAY = '(mon|tue|wed|thu|fri|sat|sun)[a-z]*,? '
/** A date, a time, or both. The year may come last, as C's `ctime` puts it. */
const DATE_OR_TIME = `^((${WEEKDAY})?(?<date>${DATES.join('|')})($|[t ,:]+(at )?(?=\\d)))?(${TIME}( (?<year>\\d{4}))?)?$`
let dateOrTime: RegExp | undefined
let monthNames: RegExp[] | undefined

type Parts = Partial<Record<'date' | 'clock' | 'half' | 'zone' | 'region' | 'year', string>>

function partsOf(text: string): Parts | undefined {
  if (text.length >= 80 || !/\d/.test(text)) return undefined
  const parts: Parts | undefined = (dateOrTime ??= new RegExp(DATE_OR_TIME, 'iu')).exec(text.replaceAll(/\s+/g, ' '))?.groups
  return parts?.year && !parts.date ? undefined : parts
}

/** Whether the text has the form of a date or a time. It need not be a real one. */
export const isDateOrTime = (text: string) => partsOf(text) !== undefined

const DAY_SECONDS = 86_400
/** The calendar repeats after 400 years. */
const CYCLE_SECONDS = 146_097 * DAY_SECONDS

/** The seconds from 1970 to the start of a day, or NaN if the calendar has no such day. */
function startOfDay(year: number, month: number, day: number): number {
  // Date.UTC takes the years below 100 for those from 1900.
  const start = Date.UTC(year + 400, month - 1, day)
  const isReal = month >= 1 && month <= 12 && day >= 1 && (day <= 28 || start < Date.UTC(year + 400, month, 1))
  return isReal ? start / 1000 - CYCLE_SECONDS : NaN
}

/** A second of 60 is a leap second, and 24:00 is the end of the day. */
function timeOfDay(hour: number, minute: number, second: number): number {
  const seconds = 3600 * hour + 60 * minute + second
  return minute < 60 && second < 61 && (hour < 24 || seconds === DAY_SECONDS) ? seconds : NaN
}

/** As POSIX has it, 69 is 1969 and 68 is 2068. */
const yearIn = (digits = '') =>
  digits.length === 4 ? +digits : digits.length === 2 ? +digits + (+digits < 69 ? 2000 : 1900) : NaN

/** 2024, 202401, 20240131 and so on, down to the second. */
function compactMoment(digits: string): number {
  const [month = 1, day = 1, hour = 0, minute = 0, second = 0] = (digits.slice(4).match(/\d\d?/g) ?? []).map(Number)
  return digits.length % 2 ? NaN : startOfDay(+digits.slice(0, 4), month, day) + timeOfDay(hour, minute, second)
}

function dayIn(date: string, lateYear: string | undefined, order: DateOrder): number {
  if (/^\d{8}t/i.test(date)) return compactMoment(date.replaceAll(/\D/g, ''))
  const numbers: string[] = date.match(/\d+/g)!
  if (lateYear) numbers.push(lateYear)
  const [first, second, third] = numbers
  monthNames ??= MONTHS.map((name) => new RegExp(`(?<!\\p{L})(st|nd|rd|th)?(${name})(de)?(?!\\p{L})`, 'iu'))
  const month = /[a-z]/i.test(date) ? monthNames.findIndex((name) => name.test(date)) + 1 : 0
  if (numbers.length > (month ? 2 : 3)) return NaN
  if (first.length === 4) return month ? startOfDay(+first, month, +(second ?? 1)) : startOfDay(+first, +second, +(third ?? 1))
  if (month) return startOfDay(yearIn(second), month, +first)
  if (order === 'ymd') return third.length > 2 ? NaN : startOfDay(yearIn(first), +second, +third)
  return order === 'dmy' ? startOfDay(yearIn(third), +second, +first) : startOfDay(yearIn(third), +first, +second)
}

/** Hours east of Greenwich. The American ones are those of RFC 2822. IST and BST each stand for several zones, and are left out. */
// prettier-ignore
const ZONES: Record<string, number | undefined> = {
  z: 0, utc: 0, gmt: 0, wet: 0, west: 1, cet: 1, cest: 2, eet: 2, eest: 3, msk: 3, hkt: 8, sgt: 8, jst: 9, kst: 9,
  aest: 10, aedt: 11, nzst: 12, nzdt: 13, edt: -4, est: -5, cdt: -5, cst: -6, mdt: -6, mst: -7, pdt: -7, pst: -8, hst: -10,
}

/** The seconds by which a zone is ahead of UTC, or NaN if it is not known. */
function offsetOf(zone: string): number {
  const [, sign, hours, minutes = 0] = /([+-])(\d\d?):?(\d\d)?$/.exec(zone) ?? []
  return sign ? (sign === '-' ? -1 : 1) * timeOfDay(+hours, +minutes, 0) : 3600 * (ZONES[zone.toLowerCase()] ?? NaN)
}

function momentOf({date, clock, half, zone, region, year}: Parts, order: DateOrder): number {
  const day = date ? dayIn(date, year, order) : 0
  if (!clock) return day
  const [written, minute, second = 0] = clock.replace(',', '.').split(':').map(Number)
  const hour = !half ? written : written > 12 ? NaN : (written % 12) + (/p/i.test(half) ? 12 : 0)
  const moment = day - offsetOf(zone ?? region ?? 'z') + timeOfDay(hour, minute, second)
  return date ? moment : (moment + 2 * DAY_SECONDS) % DAY_SECONDS
}

/** A spreadsheet counts days from 30 December 1899. */
const SERIAL_DAY_OF_1970 = 25_569

const TICKS = {s: 1, ms: 1e3, us: 1e6, ns: 1e9}
/** Unix time is read up to the year 2286, where seconds have as many digits as the milliseconds of 1970. */
const LAST_SECOND = 1e10
const DIGITS = /^([12]\d{3}|(1[89]|2[01])(\d{4}|\d{6})|(19|20)\d\d(0[1-9]|1[012])[0-3]\d[0-2]\d([0-5]\d){1,2})$/

/** The unit that the size of a number suggests. */
export function unitOfNumber(value: number): DateUnit | undefined {
  if (DIGITS.test(String(value))) return 'digits'
  if (value >= 0 && value < 1) return 'clock'
  if (value >= 3000 && value < 1e5) return 'days'
  const size = Math.abs(value)
  return size < 1e8 ? undefined : (['s', 'ms', 'us', 'ns'] as const).find((unit) => size / TICKS[unit] < LAST_SECOND)
}

const secondsOfDays = (days: number) => Math.round(days * DAY_SECONDS * 1000) / 1000

/** The moment that a number spells, or NaN. */
function momentOfNumber(text: string, unit = unitOfNumber(Number(text))): number {
  const value = Number(text)
  // 050131 is no count of days.
  if (!unit || /^0\d/.test(text)) return NaN
  if (unit === 'digits') return DIGITS.test(String(value)) ? compactMoment(String(value)) : NaN
  if (unit === 'clock') return value >= 0 && value < 1 ? secondsOfDays(value) : NaN
  if (unit === 'days') return value >= 1 && value < 1e5 ? secondsOfDays(value - SERIAL_DAY_OF_1970) : NaN
  return Math.abs(value / TICKS[unit]) < LAST_SECOND ? value / TICKS[unit] : NaN
}

const ISO = /^(\d{4})-(\d\d)-(\d\d)(?:[T ](\d\d):(\d\d):(\d\d(?:\.\d+)?)Z?)?$/

/** What a cell means under each of these orders: seconds since 1970, or since midnight for a time alone, or NaN. */
function readings(text: string, orders: readonly DateOrder[], unit?: DateUnit): number[] {
  const iso = ISO.exec(text)
  if (iso) {
    const moment = startOfDay(+iso[1], +iso[2], +iso[3]) + (iso[4] ? timeOfDay(+iso[4], +iso[5], +iso[6]) : 0)
    return orders.map(() => moment)
  }
  if (isNumericLabel(text)) return orders.map(() => momentOfNumber(text, unit))
  const parts = partsOf(text)
  return orders.map((order) => (parts ? momentOf(parts, order) : NaN))
}

/** The orders under which a cell is a real date: all if it needs none, and none if it is no date. */
export function possibleOrders(text: string, unit?: DateUnit): DateOrder[] {
  const moments = readings(text, DATE_ORDERS, unit)
  return DATE_ORDERS.filter((_, k) => !Number.isNaN(moments[k]))
}

/** The seconds since 1970 of a cell, in UTC unless it names a zone. It is NaN for no date, and for one that needs an order and has none. */
export function readDate(text: string, {dateOrder, dateUnit}: DateFormat = {}): number {
  const moments = readings(text, dateOrder ? [dateOrder] : DATE_ORDERS, dateUnit).filter((moment) => !Number.isNaN(moment))
  return moments.length > 0 && moments.every((moment) => moment === moments[0]) ? moments[0] : NaN
}
