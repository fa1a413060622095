// One spelling for a value, whichever format or tool wrote it. Models store the hashes of these, so they must never change.
// wasm/assembly/table/spelling.ts finds the cells of delimited text that need this.
import {isBoolean, normalised} from './cells.js'
import {readDate} from './dates.js'

/** As Python, R and spreadsheets write a float (1e-05), or as Java does (1.0E7). A code such as 1E5 is neither. */
const SCIENTIFIC = /^-?[1-9](e[+-]\d\d|\.\d{1,16}e[+-]?\d{1,3})$/i
const TIMESTAMP = /^(\d{4}-\d\d-\d\d[T ]\d\d:\d\d)(?:(:\d\d)(\.\d+)?)?( ?(?:Z|UTC|[+-]\d\d(?::?\d\d)?))?$/

const withoutZeros = (fraction = '') => fraction.replace(/\.?0*$/, '')

/** In UTC, with a T, without a zone, and without zeros at the end of its fraction. Midnight is the date alone. */
function timestampOf([text, minute, second = ':00', fraction, zone = '']: string[]): string {
  const utc = new Date(1000 * readDate(minute + second + zone)).toJSON() as string | null
  return utc ? (utc.slice(0, -'.000Z'.length) + withoutZeros(fraction)).replace(/T00:00:00$/, '') : text
}

/** The spelling of a category or a tag. A typed cell comes as `textOf` writes it. 01 and 4.10 stay as they are. */
export function spellingOf(written: string): string {
  // Most ids are of this form, and have no other spelling.
  if (/^[a-z]*[_-]?\d+$/i.test(written)) return written
  const text = normalised(written)
  if (!/^-?\d/.test(text)) return isBoolean(text) ? text.toLowerCase() : text
  if (/^-?\d+\.0+$/.test(text)) return text.slice(0, text.indexOf('.')).replace(/^-0$/, '0')
  if (SCIENTIFIC.test(text)) return Number(text) !== 0 && Number.isFinite(Number(text)) ? String(Number(text)) : text
  if (/^\d\d:\d\d:\d\d\.\d+$/.test(text)) return withoutZeros(text)
  const timestamp = TIMESTAMP.exec(text)
  return timestamp ? timestampOf(timestamp) : text
}
