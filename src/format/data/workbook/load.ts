// Reads the table of a workbook's file into the text of its pieces, which is kept for the later passes.
import {quote} from '../../../util/quote.js'
import type {InputSample} from '../format.js'
import {displayName, type Source, streamText} from '../sources.js'
import type {Remarks} from '../tables/types.js'
import {PIECE_BYTES} from '../text/line-pieces.js'
import type {ReadOptions} from '../types.js'
import {type SheetRow, textOfRows, isTagged} from './cells.js'
import {chooseSheet} from './choice.js'
import {MOST_BYTES, tooLarge} from './limits.js'
import {findTable, type FoundTable} from './table.js'
import {Workbook} from './workbook.js'

export interface LoadedTable extends Omit<FoundTable, 'rows'> {
  sheet: string
  /** What messages call the sheet. */
  name: string
  /** The number of rows that are not blank. */
  count: number
  texts: Buffer[]
  /** Per column, the first row with a formula that has no value. */
  uncalculated: Map<number, number>
}

/** By the source, so that a table lasts as long as its input. */
const tables = new WeakMap<Source, LoadedTable>()

/** Excel keeps a file such as ~$sales.xlsx beside a workbook that is open. */
export const workbooksAmong = (sources: Source[]) =>
  sources.filter(({path, size}) => sources.length === 1 || (size !== 0 && !/(^|[/\\])~\$[^/\\]*$/.test(path)))

async function readFile(source: Source, readPipe?: InputSample['readPipe']): Promise<Buffer> {
  const refusal = () => tooLarge(displayName(source.path), 'the file has over 256 MiB')
  if ((source.size ?? 0) > MOST_BYTES) throw refusal()
  const chunks: Uint8Array[] = []
  let length = 0
  for await (const chunk of source.size === undefined && readPipe ? readPipe(source) : streamText(source, () => {})) {
    if ((length += chunk.length) > MOST_BYTES) throw refusal()
    chunks.push(chunk)
  }
  return Buffer.concat(chunks)
}

function textsOf(rows: SheetRow[]): Buffer[] {
  const texts: Buffer[] = []
  let [start, bytes] = [0, 0]
  rows.forEach(({cells}, at) => {
    bytes += cells.reduce((sum: number, cell) => sum + (typeof cell === 'string' ? cell.length + 3 : 8), 12)
    if (bytes < PIECE_BYTES && at < rows.length - 1) return
    texts.push(textOfRows(rows.slice(start, at + 1)))
    ;[start, bytes] = [at + 1, 0]
  })
  return texts
}

function uncalculatedIn(rows: SheetRow[]): Map<number, number> {
  const firsts = new Map<number, number>()
  for (const {number, cells} of rows)
    cells.forEach(
      (cell, column) => isTagged(cell) && cell.type === 'formula' && !firsts.has(column) && firsts.set(column, number),
    )
  return firsts
}

export async function loadTable(source: Source, options: ReadOptions, readPipe?: InputSample['readPipe']): Promise<LoadedTable> {
  const known = tables.get(source)
  if (known) return known
  const workbook = await Workbook.open(await readFile(source, readPipe), displayName(source.path))
  const {name: sheet, grid, note} = await chooseSheet(workbook, options.sheet)
  const name = `${workbook.name}, sheet ${quote(sheet)}`
  const {rows, ...found} = findTable(grid, name, options)
  const remarks: Remarks = {...found.remarks, notes: [...(note ? [note] : []), ...found.remarks.notes]}
  const count = rows.filter(({cells}) => cells.length > 0).length
  const table = {...found, remarks, sheet, name, count, texts: textsOf(rows), uncalculated: uncalculatedIn(rows)}
  tables.set(source, table)
  return table
}

/** Frees the memory of a table whose file can be read again. */
export function forgetTable(source: Source): void {
  if (source.size !== undefined) tables.delete(source)
}
