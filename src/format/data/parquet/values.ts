// From the stored values of a leaf to cells. No two values become one cell, except as numbers or when rounded.
import {isUtf8} from 'node:buffer'
import type {DecodedArray, ParquetParsers, SchemaElement} from 'hyparquet'
import {asBuffer} from '../../../util/arrays.js'
import {attempt} from '../../../util/errors.js'
import type {Libraries} from './libraries.js'
import {annotationOf} from './schema.js'
import {clockText, dateText, decimalText, intervalText, timestampText} from './spellings.js'

/**
 * What a column is read for. A number is the nearest double, and a kept cell is written as other tools write it. Models store
 * the hashes of categories, so their spellings must never change: 12.5 for a decimal 12.50, and a count of ticks for a time.
 * A label is a category, except that a float has all the digits of its double.
 * A model without `spelling` was trained on rounded cells, which are those of the library.
 */
export type Use = 'number' | 'label' | 'category' | 'text' | 'kept' | 'rounded'

export type Convert = (stored: DecodedArray) => DecodedArray

const NANOSECONDS = {MILLIS: 1_000_000n, MICROS: 1000n, NANOS: 1n}
const DAY = 86_400_000_000_000n
const JULIAN_DAY_OF_1970 = 2_440_588

const each =
  <Stored>(cellOf: (stored: Stored) => unknown): Convert =>
  (stored) => {
    const cells = Array<unknown>(stored.length)
    for (let k = 0; k < cells.length; k++) cells[k] = cellOf(stored[k] as Stored)
    return cells
  }

const decoder = new TextDecoder('utf-8', {ignoreBOM: true})

/** As PostgreSQL writes bytes. */
export const hexText = (bytes: Uint8Array) => `\\x${asBuffer(bytes).toString('hex')}`

function stringCell(bytes: Uint8Array): string {
  const text = decoder.decode(bytes)
  return text.includes('\uFFFD') && !isUtf8(bytes) ? hexText(bytes) : text
}

/** Hive and Impala store text without saying so, so bytes are text where they can be. A category loses the blanks around it. */
function binaryCell(bytes: Uint8Array, use: Use): string {
  if (!isUtf8(bytes)) return hexText(bytes)
  const text = decoder.decode(bytes)
  const isPrintable = !/[^\P{Cc}\t\n\r]|^\s+$/u.test(text)
  const staysText = isPrintable || (use !== 'kept' && text.trim() === text)
  return staysText && !/^\\x([\da-f]{2})+$/.test(text) ? text : hexText(bytes)
}

function jsonCell(bytes: Uint8Array): unknown {
  const text = stringCell(bytes)
  const value = attempt((): unknown => JSON.parse(text))
  return value === undefined || (typeof value === 'number' && /^\s*-?\d{16,}\s*$/.test(text)) ? text : value
}

type Unscaled = number | bigint | Uint8Array

function wholeNumberOf(stored: Unscaled): bigint {
  if (typeof stored !== 'object') return BigInt(stored)
  return BigInt.asIntN(8 * stored.length, BigInt(`0x0${asBuffer(stored).toString('hex')}`))
}

function decimalValue(stored: Unscaled, scale: number): number {
  let unscaled = typeof stored === 'object' ? (stored[0] << 24) >> 24 : Number(stored)
  if (typeof stored === 'object') for (let k = 1; k < stored.length; k++) unscaled = 256 * unscaled + stored[k]
  // The quotient of two exact doubles is the nearest double.
  return Number.isSafeInteger(unscaled) && scale <= 22 ? unscaled / 10 ** scale : Number(`${wholeNumberOf(stored)}e${-scale}`)
}

const significantDigits = (text: string) => text.replaceAll(/e.*|\D/g, '').replaceAll(/^0+|0+$/g, '')

/** A number if that is written with all the decimal's digits, and otherwise its text. */
function decimalCategory(stored: Unscaled, scale: number): number | string {
  const value = decimalValue(stored, scale)
  // A double keeps any 15 digits.
  if (scale <= 22 && Math.abs(value) * 10 ** scale < 1e15) return value
  const text = decimalText(wholeNumberOf(stored), scale)
  if (significantDigits(String(value)) === significantDigits(text)) return value
  return scale > 0 ? text.replace(/\.?0+$/, '') : text
}

function decimals({logical_type: logical, scale: converted}: SchemaElement, use: Use): Convert {
  const scale = (logical?.type === 'DECIMAL' ? logical.scale : converted) ?? 0
  if (!(scale >= 0 && scale <= 2 ** 14)) throw new Error('a decimal has no valid scale')
  if (use === 'number') return (stored) => doubles(stored as ArrayLike<Unscaled>, (value) => decimalValue(value, scale))
  return each((value: Unscaled) => (use === 'kept' ? decimalText(wholeNumberOf(value), scale) : decimalCategory(value, scale)))
}

/** The number with the fewest digits that is stored as this float: 0.1 for 0.10000000149011612. */
function shortestFloat(value: number): number {
  for (let digits = 1; digits <= 9 && !Number.isInteger(value); digits++) {
    const short = Number(value.toPrecision(digits))
    if (Math.fround(short) === value) return short
  }
  return value
}

function doubles<Stored>(stored: ArrayLike<Stored>, valueOf: (stored: Stored) => number): Float64Array {
  const values = new Float64Array(stored.length)
  for (let k = 0; k < values.length; k++) values[k] = valueOf(stored[k])
  return values
}

/** The nanoseconds in a tick of a time or a timestamp, and whether it is in UTC. */
function clockOf({logical_type: logical, converted_type: converted}: SchemaElement): {tick: bigint; inUtc: boolean} {
  if (logical && 'unit' in logical) return {tick: NANOSECONDS[logical.unit], inUtc: logical.isAdjustedToUTC}
  return {tick: NANOSECONDS[converted?.endsWith('MILLIS') ? 'MILLIS' : 'MICROS'], inUtc: true}
}

function int96Cell(bytes: Uint8Array, use: Use): string | Date {
  const fields = asBuffer(bytes)
  const nanoseconds = BigInt(fields.readInt32LE(8) - JULIAN_DAY_OF_1970) * DAY + fields.readBigInt64LE(0)
  return use === 'rounded' ? new Date(Number(nanoseconds / NANOSECONDS.MILLIS)) : `${timestampText(nanoseconds)}Z`
}

/** Per annotation. One that gives nothing leaves its values as they are stored. */
const CONVERTERS: Record<string, (element: SchemaElement, use: Use) => Convert | undefined> = {
  STRING: () => each(stringCell),
  JSON: (_, use) => each(use === 'kept' ? stringCell : jsonCell),
  DECIMAL: decimals,
  DATE: (_, use) => each((days: number) => (use === 'kept' ? dateText(days) : `${timestampText(BigInt(days) * DAY)}Z`)),
  TIME(element, use) {
    const {tick} = clockOf(element)
    return use === 'kept' ? each((ticks: number | bigint) => clockText(BigInt(ticks) * tick)) : undefined
  },
  TIMESTAMP(element, use) {
    const {tick, inUtc} = clockOf(element)
    const zone = inUtc || use !== 'kept' ? 'Z' : ''
    return each((ticks: bigint) => timestampText(ticks * tick) + zone)
  },
  INTERVAL: () => each(intervalText),
  BSON: () => each(hexText),
  GEOMETRY: () => each(hexText),
  GEOGRAPHY: () => each(hexText),
}

export function converterOf(libraries: Libraries, element: SchemaElement, use: Use): Convert {
  const annotation = annotationOf(element)
  const column = {element, parsers: libraries.DEFAULT_PARSERS} as Parameters<Libraries['convert']>[1]
  const convert: Convert = (stored) => libraries.convert(stored, column)
  if (element.type === 'INT96') return each((bytes: Uint8Array) => int96Cell(bytes, use))
  if (use === 'rounded') return convert
  if (use === 'category' && element.type === 'FLOAT') return (stored) => doubles(stored as Float32Array, shortestFloat)
  const mayBeText = element.type === 'BYTE_ARRAY' && (annotation === undefined || annotation === 'STRING')
  if (mayBeText && use === 'text') return each((bytes: Uint8Array) => decoder.decode(bytes))
  const own = CONVERTERS[annotation ?? '']?.(element, use)
  if (own) return own
  if (element.type?.endsWith('BYTE_ARRAY') && annotation !== 'UUID' && annotation !== 'FLOAT16')
    return each((bytes: Uint8Array) => binaryCell(bytes, use))
  // The library knows UUIDs, half floats and unsigned numbers.
  return element.type === 'INT64' && use === 'number' ? (stored) => doubles(convert(stored) as BigInt64Array, Number) : convert
}

/** For the dates and times inside a variant, which the library decodes. */
export const variantParsers = ({DEFAULT_PARSERS}: Libraries): ParquetParsers => ({
  ...DEFAULT_PARSERS,
  timestampFromMicroseconds: (ticks) => `${timestampText(ticks * NANOSECONDS.MICROS)}Z`,
  timestampFromNanoseconds: (ticks) => `${timestampText(ticks)}Z`,
})

/** The text of a cell that was read to be kept. A list, a struct or a map is JSON, with strings for what its numbers cannot hold. */
export function keptText(cell: unknown): string {
  if (cell === null || cell === undefined) return ''
  if (cell instanceof Uint8Array) return hexText(cell)
  if (cell instanceof Date) return cell.toJSON()
  if (typeof cell !== 'object') return Object.is(cell, -0) ? '-0' : `${cell as number}`
  const needsString = (value: unknown) =>
    typeof value === 'number'
      ? !Number.isFinite(value) || Object.is(value, -0)
      : typeof value === 'bigint' || value instanceof Uint8Array
  return JSON.stringify(cell, (_, value: unknown) => (needsString(value) ? keptText(value) : value))
}
