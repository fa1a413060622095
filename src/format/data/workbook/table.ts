// Finds the table in a sheet: its columns, its header and its rows.
import {DataError} from '../../../util/errors.js'
import {quote} from '../../../util/quote.js'
import {textOf} from '../tables/cells.js'
import {findHeader} from '../tables/header.js'
import {remarksOnTop} from '../tables/header-remarks.js'
import type {CsvRecord} from '../tables/records.js'
import type {Remarks} from '../tables/types.js'
import type {Layout, ReadOptions} from '../types.js'
import {type SheetCell, type SheetRow, valueOf} from './cells.js'
import {filledIn} from './choice.js'
import type {Grid} from './grid.js'

export interface FoundTable {
  /** Absent without a header. */
  names?: string[]
  width: number
  /** From the first to the last that is not blank. */
  rows: SheetRow[]
  top: NonNullable<Layout['top']>
  remarks: Remarks
}

const RECORDS_FOR_HEADER = 600

const textIn = (cell: SheetCell) => textOf(valueOf(cell))

/** The places of the columns in which any of these rows has a cell. */
function usedColumns(rows: SheetRow[]): number[] {
  return [...rows[0].cells.keys()].filter((column) => rows.some(({cells}) => cells[column] !== null))
}

/** The same, with the empty columns between them. */
function spanOf(rows: SheetRow[]): number[] {
  const used = usedColumns(rows)
  return Array.from({length: used.at(-1)! - used[0] + 1}, (_, k) => used[0] + k)
}

/** The first rows as the lines of a CSV file. A lone text above the table may lie outside its columns, and is a line of one cell. */
function recordsOf(rows: SheetRow[], {skipRows}: ReadOptions): {records: CsvRecord[]; span: number[]} {
  const isWide = rows.some(({cells}) => filledIn(cells) > 1)
  const isTitle = ({cells}: SheetRow) => filledIn(cells) === 1 && cells.some((cell) => typeof cell === 'string')
  const titles = isWide && skipRows === undefined ? rows.findIndex((row) => !isTitle(row)) : 0
  const span = spanOf(rows.slice(titles))
  const records = rows.slice(0, RECORDS_FOR_HEADER).map((row, at) => {
    const cells = (at < titles ? row.cells.filter((cell) => cell !== null) : span.map((column) => row.cells[column])).map(textIn)
    return {cells, text: cells.join().replace(/,+$/, '')}
  })
  return {records, span}
}

/** `name` is what messages call the sheet. */
export function findTable(grid: Grid, name: string, options: ReadOptions): FoundTable {
  const {skipRows = 0} = options
  const filled = grid.flatMap((cells, at) => (at >= skipRows && filledIn(cells) > 0 ? {number: at + 1, cells} : []))
  if (filled.length === 0)
    throw new DataError(skipRows > 0 ? `--skip-rows ${skipRows} leaves no rows of ${name}` : `${name} has no rows`)
  const {records, span} = recordsOf(filled, options)
  const preamble = findHeader(records, options)
  const {header, length} = preamble
  if (preamble.width !== span.length)
    throw new DataError(`${name}: no table is found below ${quote(records[0].text)}; --skip-rows says how many rows lie above it`)
  const body = filled.slice(length)
  // Without a header, an empty column keeps its place, since the columns go by their numbers.
  const used = header ? usedColumns(filled.slice(header.at)).filter((column) => span.includes(column)) : spanOf(body)
  const names = header && used.map((column) => header.names[column - span[0]])
  const isHeader = (cells: SheetCell[]) => names?.every((text, k) => typeof cells[k] === 'string' && cells[k].trim() === text)
  const rows: SheetRow[] = []
  for (const {number, cells: all} of body) {
    for (let blank = (rows.at(-1)?.number ?? number) + 1; blank < number; blank++) rows.push({number: blank, cells: []})
    const cells = used.length === all.length ? all : used.map((column) => all[column])
    // Where tables were pasted below one another, the header recurs.
    rows.push({number, cells: isHeader(cells) ? [] : cells})
  }
  const top = {skipRows: filled[header?.at ?? length].number - 1, longHeader: header !== undefined && length > header.at + 1}
  return {names, width: used.length, rows, top, remarks: remarksOnTop(name, records, preamble, options)}
}
