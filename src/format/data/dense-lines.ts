// Rows of cells: CSV, TSV and space-separated numbers.
import {parse} from 'csv-parse/sync'
import {LineError, parseId, parseLabel, parseValue, quote} from './tokens.js'
import type {DenseLayout, LineParser, ParsedRow, ReadOptions} from './types.js'

export const isMissing = (cell: string) => cell === '' || cell === 'NA' || cell === '?'

/** Where commas do not part the cells, they may be decimal marks. */
export const withDecimalPoint = (cell: string, delimiter: string) => (delimiter === ';' ? cell.replace(',', '.') : cell)

export function cellsOf(line: string, delimiter: string): string[] {
  const spaced = delimiter === ' '
  const text = spaced ? line.trim().replace(/\s#.*/, '').trim().replaceAll(/\s+/g, ' ') : line
  if (!text.includes('"')) return text.split(delimiter).map((cell) => cell.trim())
  try {
    return parse(text, {delimiter, trim: delimiter !== '\t' && !spaced})[0].map((cell) => cell.trim())
  } catch {
    throw new LineError(`expected quotes that enclose whole cells and close on their line, found ${quote(line)}`)
  }
}

export function denseParser({delimiter, ids, preamble}: DenseLayout, options: ReadOptions): LineParser {
  const idOptions = {...options, zeroBased: false}
  return (line, note) => {
    if (preamble.includes(line.trim())) return undefined
    const cells = cellsOf(line, delimiter)
    if (cells.every((cell) => cell === '')) return undefined
    if (cells.length !== ids.length)
      throw new LineError(`expected ${ids.length} columns, found ${cells.length} in ${quote(line)}`)
    const row: ParsedRow = {ids: [], values: []}
    cells.forEach((cell, column) => {
      const text = withDecimalPoint(cell, delimiter)
      if (ids[column] === 0) {
        if (!isMissing(cell)) row.label = parseLabel(/^[+-]?\d*,\d+$/.test(cell) ? text : cell)
      } else if (isMissing(cell)) {
        note('empty cells, NA and ? are read as 0')
      } else {
        const value = parseValue(text, cell, options)
        if (value === 0) return
        row.ids.push(options.dim === undefined ? ids[column] : parseId(String(ids[column]), `column ${column + 1}`, idOptions))
        row.values.push(value)
      }
    })
    return row
  }
}
