// The cells of a sheet, and the text that carries its rows to the workers.
import {asBuffer} from '../../../util/arrays.js'
import type {Cell} from '../tables/types.js'
import type {Piece, TextPiece} from '../types.js'

/** A date or a time of day in ISO 8601, a duration in seconds, or a formula whose value the file does not hold. */
export type Tagged = {type: 'date' | 'time'; value: string} | {type: 'duration'; value: number} | {type: 'formula'; value: null}

/** An error such as #DIV/0! is its text. */
export type SheetCell = null | boolean | number | string | Tagged

export interface SheetRow {
  /** As Excel shows it, from 1. */
  number: number
  /** None if the row is blank. */
  cells: SheetCell[]
}

export const isTagged = (cell: SheetCell): cell is Tagged => typeof cell === 'object' && cell !== null

export const valueOf = (cell: SheetCell): Cell => (isTagged(cell) ? cell.value : cell)

export const textOfRows = (rows: SheetRow[]) => Buffer.from(JSON.stringify(rows.map(({number, cells}) => [number, cells])))

export function rowsOfText(text: Uint8Array): SheetRow[] {
  return (JSON.parse(asBuffer(text).toString()) as [number, SheetCell[]][]).map(([number, cells]) => ({number, cells}))
}

export const rowsOfPiece = (piece: Piece) => rowsOfText((piece as TextPiece).text)
