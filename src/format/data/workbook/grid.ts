// From the library's values to the typed cells of a sheet.
import type {Cell as Details, CellValue, MergeRange} from 'hucre/xlsx'
import {sum} from '../../../util/arrays.js'
import {quote} from '../../../util/quote.js'
import type {SheetCell, Tagged} from './cells.js'
import {MOST_BYTES, tooLarge} from './limits.js'
import {ELAPSED, type Settings, type SheetEntry, type Workbook} from './workbook.js'

/** Rows from the first, each with the cells from column A. */
export type Grid = SheetCell[][]

export const DAY_MS = 86_400_000
const DAY_ZERO = {1900: Date.UTC(1899, 11, 30), 1904: Date.UTC(1904, 0, 1)}
const UNCALCULATED: Tagged = {type: 'formula', value: null}

const isoText = (ms: number) => new Date(ms).toISOString().replace(/(\.000)?Z$/, '')

/** `ms` is the cell's serial number, in milliseconds. Below one day, it is a time of day. */
function momentOf(ms: number, {countsFrom1904}: Settings): SheetCell {
  if (ms >= 0 && ms < DAY_MS) return {type: 'time', value: isoText(ms).slice('1970-01-01T'.length)}
  // Excel counts a 29 February 1900, so the days before that lie one later.
  const moment = countsFrom1904 ? DAY_ZERO[1904] + ms : DAY_ZERO[1900] + ms + (ms > 0 && ms < 60 * DAY_MS ? DAY_MS : 0)
  const year = new Date(moment).getUTCFullYear()
  return year >= 1 && year <= 9999 ? {type: 'date', value: isoText(moment).replace(/T00:00:00$/, '')} : '#NUM!'
}

/** The serial number of a moment, in days from 1900. */
export function serialOf(moment: number): number {
  const days = (moment - DAY_ZERO[1900]) / DAY_MS
  return days >= 2 && days < 61 ? days - 1 : days
}

function cellOf(value: CellValue, details: () => Details | undefined, settings: Settings): SheetCell {
  if (typeof value === 'number') return Number.isFinite(value) ? value : '#NUM!'
  if (typeof value === 'string') return value.trim() === '' || (value === '#N/A' && details()?.type === 'error') ? null : value
  if (!(value instanceof Date)) return value
  const ms = value.getTime() - DAY_ZERO[1904]
  return ELAPSED.test(details()?.style?.numFmt ?? '') && !Number.isNaN(ms)
    ? {type: 'duration', value: ms / 1000}
    : momentOf(ms, settings)
}

/** The places of the formulas that were never worked out. openpyxl leaves them empty, and XlsxWriter gives them all 0. */
function uncalculatedIn(cells: Map<string, Details>, {awaitsCalculation}: Settings): number[][] {
  const formulas: [string, CellValue][] = []
  for (const [place, {formula, value}] of cells) if (formula !== undefined) formulas.push([place, value])
  const isZero = (value: CellValue) => value === 0 || (value instanceof Date && value.getTime() === DAY_ZERO[1904])
  const noneHas = awaitsCalculation && formulas.every(([, value]) => value === null || isZero(value))
  return formulas.filter(([, value]) => noneHas || value === null).map(([place]) => place.split(',').map(Number))
}

/** A cell that is merged down over several rows, as pandas writes an index of several levels, has its value in each. */
function fillDown(grid: Grid, {startRow, endRow, startCol}: MergeRange): void {
  const cell = grid[startRow]?.[startCol] ?? null
  if (cell === null) return
  for (let row = startRow + 1; row <= endRow && grid[row]?.[startCol] === null; row++) grid[row][startCol] = cell
}

export async function readGrid(workbook: Workbook, entry: SheetEntry): Promise<Grid> {
  const {rows, cells = new Map<string, Details>(), merges = []} = await workbook.read(entry)
  // The library's rows are changed in place, since a copy would double the memory.
  const grid = rows as Grid
  rows.forEach((values, row) => {
    values.forEach((value, column) => (grid[row][column] = cellOf(value, () => cells.get(`${row},${column}`), workbook.settings)))
  })
  for (const [row, column] of uncalculatedIn(cells, workbook.settings)) grid[row][column] = UNCALCULATED
  for (const merge of merges) fillDown(grid, merge)
  // A shared string is stored once, however many cells have it.
  const characters = sum(grid.map((row) => sum(row.map((cell) => (typeof cell === 'string' ? cell.length : 0)))))
  if (characters > MOST_BYTES) throw tooLarge(workbook.name, `the text of sheet ${quote(entry.name)} unpacks to over 256 MiB`)
  return grid
}
