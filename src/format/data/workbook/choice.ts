// Which sheet of a workbook is read.
import {DataError, UsageError} from '../../../util/errors.js'
import {quote} from '../../../util/quote.js'
import {type Grid, readGrid} from './grid.js'
import type {SheetEntry, Workbook} from './workbook.js'

export interface ChosenSheet {
  name: string
  grid: Grid
  /** Present if the sheet was guessed among several. */
  note?: string
}

const MOST_LISTED = 12

const listOf = (sheets: SheetEntry[]) =>
  sheets
    .slice(0, MOST_LISTED)
    .map(({name}) => quote(name))
    .join(', ') + (sheets.length > MOST_LISTED ? ` and ${sheets.length - MOST_LISTED} more` : '')

export const filledIn = (cells: Grid[number]) => cells.reduce((count: number, cell) => count + Number(cell !== null), 0)

/** A name wins over a number, since sheets are often named after years. Excel's names match in any letter case. */
function givenSheet({sheets, name}: Workbook, wanted: string | number): SheetEntry {
  const named = sheets.find((sheet) => typeof wanted === 'string' && sheet.name.toLowerCase() === wanted.toLowerCase())
  const found = named ?? (/^\d+$/.test(String(wanted)) ? sheets[Number(wanted) - 1] : undefined)
  if (!found) throw new UsageError(`--sheet ${quote(String(wanted))} is not in ${name}, which has ${listOf(sheets)}`)
  return found
}

/** The first visible sheet with two rows of two or more cells, or else the one with the most cells. */
async function guessSheet(workbook: Workbook): Promise<ChosenSheet> {
  const visible = workbook.sheets.filter(({hidden, path}) => !hidden && path !== undefined)
  let best: (ChosenSheet & {cells: number}) | undefined
  for (const entry of visible) {
    const grid = await readGrid(workbook, entry)
    const counts = grid.map(filledIn)
    const isTable = counts.filter((count) => count > 1).length > 1
    const cells = counts.reduce((sum, count) => sum + count, 0)
    if (isTable || cells > (best?.cells ?? 0)) best = {name: entry.name, grid, cells}
    if (isTable) break
  }
  if (!best) throw new DataError(`${workbook.name} has no rows in any visible sheet; it has ${listOf(workbook.sheets)}`)
  const {name, grid} = best
  const others = listOf(visible.filter((sheet) => sheet.name !== name))
  return {name, grid, note: others && `${workbook.name}: sheet ${quote(name)} is read; --sheet chooses another of ${others}`}
}

export async function chooseSheet(workbook: Workbook, wanted: string | number | undefined): Promise<ChosenSheet> {
  if (wanted === undefined) return guessSheet(workbook)
  const entry = givenSheet(workbook, wanted)
  return {name: entry.name, grid: await readGrid(workbook, entry)}
}
