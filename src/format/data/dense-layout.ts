// Works out, from the first lines of dense data, its delimiter, its header and what each column is.
import {DataError, UsageError} from '../../errors.js'
import {isNumericLabel} from '../../model/labels.js'
import {cellsOf, isMissing, withDecimalPoint} from './dense-lines.js'
import {quote} from './tokens.js'
import type {Columns, DenseLayout, ReadOptions} from './types.js'

const LABEL_NAMES = ['label', 'target', 'class', 'y']
const MOST_TITLE_LINES = 5

/** The first delimiter that most lines have outside quotes. Semicolons come before commas, which may be decimal marks. */
function delimiterOf(lines: string[]): string {
  const bare = lines.map((line) => line.replaceAll(/"[^"]*"/g, ''))
  const common = (delimiter: string) => 2 * bare.filter((line) => line.includes(delimiter)).length > lines.length
  const found = [';', '\t', ','].find(common) ?? ' '
  const mixesBlanks = found === '\t' && bare.some((line) => /(^|\t)[-+.\de]+ +[-+.\d]/i.test(line))
  return mixesBlanks ? ' ' : found
}

function tryCells(line: string, delimiter: string): string[] {
  try {
    return cellsOf(line, delimiter)
  } catch {
    // The row reader reports it, with its line number.
    return []
  }
}

/** How many lines come before the rows, and the column names if the last of them is a header. */
function findPreamble(table: string[][], delimiter: string): {length: number; header?: string[]} {
  const isNumber = (cell: string) => isNumericLabel(withDecimalPoint(cell, delimiter)) || /^[+-]?(nan|inf)$/i.test(cell)
  const isWord = (cell: string) => !isNumber(cell) && !isMissing(cell)
  const width = table[Math.min(table.length - 1, MOST_TITLE_LINES + 1)].length
  const couldBeHeader = (cells: string[], rows: string[][]) => {
    const overNumbers = cells.filter((_, column) => rows.every((row) => !isWord(row[column] ?? '')))
    const named = cells.some(
      (cell) => LABEL_NAMES.includes(cell.toLowerCase()) && rows.length > 1 && !rows.some((row) => row.includes(cell)),
    )
    return (
      cells.length === width &&
      (named || (overNumbers.some(isWord) && 2 * overNumbers.filter(isNumber).length < overNumbers.length))
    )
  }
  let found: ReturnType<typeof findPreamble> = {length: 0}
  for (let line = 0; line <= MOST_TITLE_LINES && line < table.length; line++) {
    const cells = table[line]
    if (
      couldBeHeader(
        cells,
        table.slice(line + 1, line + 20).filter((row) => row.some(isNumber)),
      )
    )
      found = {length: line + 1, header: cells}
    if (cells.length === width && cells.some(isNumber)) break
  }
  return found
}

/** The label's column from 0, or -1 for none. */
function labelIndexOf(width: number, header: string[] | undefined, {labelColumn, columns}: ReadOptions): number {
  if (labelColumn === 'none') return -1
  if (labelColumn !== undefined) {
    const index = header?.includes(labelColumn)
      ? header.indexOf(labelColumn)
      : /^\d+$/.test(labelColumn)
        ? Number(labelColumn) - 1
        : -1
    if (index >= 0 && index < width) return index
    throw new UsageError(`--label-column ${quote(labelColumn)} is neither a column's name nor a number from 1 to ${width}`)
  }
  if (columns?.labelName !== undefined && header?.includes(columns.labelName)) return header.indexOf(columns.labelName)
  if (columns?.width === width) return -1
  const named = (header ?? []).filter((name) => LABEL_NAMES.includes(name.toLowerCase()) && !columns?.names?.includes(name))
  if (named.length > 1)
    throw new DataError(`${named.map(quote).join(' and ')} could each be the label; choose with --label-column`)
  if (header && named.length === 1) return header.indexOf(named[0])
  const unknown = header && columns?.names ? header.findIndex((name) => !columns.names?.includes(name)) : -1
  return unknown >= 0 ? unknown : (columns?.labelIndex ?? 0)
}

/** The id of each feature column: by name where both sides have names, and else by place. */
function featureIds(own: Columns, model: Columns | undefined, input: string): number[] {
  const inOrder = Array.from({length: own.width}, (_, i) => i + 1)
  if (own.names && model?.names && own.names.join('\n') !== model.names.join('\n')) {
    const ids = new Map(model.names.map((name, i) => [name, i + 1]))
    const present = new Set(own.names)
    const absent = model.names.find((name) => !present.has(name))
    const extra = own.names.find((name) => !ids.has(name))
    if (absent !== undefined) throw new DataError(`${input} lacks the model's column ${quote(absent)}`)
    if (extra !== undefined) throw new DataError(`${input} has a column ${quote(extra)} that the model does not`)
    if (present.size < own.width || ids.size < model.width)
      throw new DataError(`${input} repeats a column name, so its order must be the model's`)
    return own.names.map((name) => ids.get(name)!)
  }
  if (model && model.width !== own.width)
    throw new DataError(`${input} has ${own.width} feature columns, but the model has ${model.width}`)
  return inOrder
}

export function denseLayout(lines: string[], input: string, options: ReadOptions): DenseLayout {
  const delimiter = delimiterOf(lines)
  const table = lines.map((line) => tryCells(line, delimiter))
  const {length, header} = findPreamble(table, delimiter)
  const width = (header ?? table[0]).length
  const labelIndex = labelIndexOf(width, header, options)
  const columns: Columns = {
    width: labelIndex < 0 ? width : width - 1,
    names: header?.filter((_, column) => column !== labelIndex),
    labelName: header?.[labelIndex],
    labelIndex: labelIndex < 0 ? undefined : labelIndex,
  }
  const ids = featureIds(columns, options.columns, input)
  if (labelIndex >= 0) ids.splice(labelIndex, 0, 0)
  return {delimiter, ids, preamble: lines.slice(0, length).map((line) => line.trim()), columns}
}
