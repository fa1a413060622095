// What the text of a cell means.
import type {Cell, Role} from './types.js'

/** `\N` is the null of MySQL's and PostgreSQL's dumps. wasm/assembly/table/spelling.ts knows the same spellings. */
export const isMissing = (text: string) =>
  text.length <= 4 && (/^(|\?|n\/?a|nan|null|none|<na>|#n\/a)$/i.test(text) || text === '\\N')

/** The same in a column where the likes of NA may be values. */
export const isMissingIn = (role: Pick<Role, 'literal'> | undefined, text: string) =>
  role?.literal ? text === '' : isMissing(text)

export const isBoolean = (text: string) => /^(true|false)$/i.test(text)

export const isAscii = (text: string) => !/[\u0080-\uFFFF]/.test(text)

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
