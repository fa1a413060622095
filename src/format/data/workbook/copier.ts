// Writes the parts of `split`: workbooks with the same typed cells, or CSV for an output whose name ends in .csv.
import type {Cell as Details, CellValue} from 'hucre/xlsx'
import {DataError} from '../../../util/errors.js'
import type {RowCopier} from '../format.js'
import {RowHashes} from '../row-hashes.js'
import {textOf} from '../tables/cells.js'
import {quotedIfNeeded} from '../tables/records.js'
import type {Layout} from '../types.js'
import {isTagged, rowsOfPiece, type SheetCell, type Tagged, valueOf} from './cells.js'
import {DAY_MS, serialOf} from './grid.js'
import {GRID, MOST_CELLS} from './limits.js'

interface PartWriter {
  add(rows: SheetCell[][]): Uint8Array
  finish(): Uint8Array | Promise<Uint8Array>
}

function csvWriter(header: string[][]): PartWriter {
  const lineOf = (cells: SheetCell[]) => `${cells.map((cell) => quotedIfNeeded(textOf(valueOf(cell)), ',')).join()}\n`
  const add = (rows: SheetCell[][]) => Buffer.from([...header.splice(0), ...rows].map(lineOf).join(''))
  return {add, finish: () => add([])}
}

/** A number of days, with the format that says what it is. */
function formatted({type, value}: Tagged): Partial<Details> {
  if (type === 'formula') return {value}
  if (type === 'duration') return {value: (1000 * value) / DAY_MS, style: {numFmt: '[h]:mm:ss'}}
  if (type === 'time') return {value: Date.parse(`1970-01-01T${value}Z`) / DAY_MS, style: {numFmt: 'hh:mm:ss'}}
  const hasTime = value.includes('T')
  return {
    value: serialOf(Date.parse(hasTime ? `${value}Z` : value)),
    style: {numFmt: hasTime ? 'yyyy-mm-dd hh:mm:ss' : 'yyyy-mm-dd'},
  }
}

function workbookWriter(header: string[][], sheet: string, path: string): PartWriter {
  const rows: CellValue[][] = header
  const cells = new Map<string, Partial<Details>>()
  return {
    add(added) {
      for (const row of added) {
        row.forEach((cell, column) => isTagged(cell) && cells.set(`${rows.length},${column}`, formatted(cell)))
        rows.push(row.map((cell) => (isTagged(cell) ? null : cell)))
        if (rows.length > GRID.rows || rows.length * row.length > MOST_CELLS)
          throw new DataError(`${path} would have too many rows for a workbook; a name that ends in .csv makes it CSV`)
      }
      return new Uint8Array()
    },
    finish: async () => (await import('hucre/xlsx')).writeXlsx({sheets: [{name: sheet, rows, cells}]}),
  }
}

export function sheetCopier({table}: Layout, outputs: string[]): RowCopier {
  const {roles, named, sheet} = table!
  const writers = outputs.map((path) => {
    const header = named ? [roles.map(({name}) => name)] : []
    return /\.csv$/i.test(path) ? csvWriter(header) : workbookWriter(header, sheet!, path)
  })
  const hashes = new RowHashes(1)
  return {
    copy(piece, rowsOfParts, onRow) {
      const rows = rowsOfPiece(piece)
      for (const [part, own] of rowsOfParts.entries())
        for (const at of own) onRow(hashes.add(0, Buffer.from(JSON.stringify(rows[at].cells))).take(0), part)
      return Promise.resolve(writers.map((writer, part) => writer.add(rowsOfParts[part].map((at) => rows[at].cells))))
    },
    finish: async (part) => writers[part].finish(),
  }
}
