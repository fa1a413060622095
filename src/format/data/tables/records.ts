// The syntax of CSV and its kin: where a record ends, and what its cells are. The WebAssembly parser only speeds up plain ones.
import {attempt} from '../../../util/errors.js'
import {quote} from '../../../util/quote.js'
import {afterLineEnd, CR, findLineEnd, LF} from '../lines.js'
import {LineError} from '../tokens.js'
import type {Dialect} from './types.js'

const [SPACE, TAB, HASH] = [32, 9, 35]

/** No text has this character, so each line is one cell. */
export const NO_DELIMITER = '\0'

/** A record that is not blank. Its cells are absent if its quotes are malformed. */
export interface CsvRecord {
  text: string
  cells: string[]
}

export const isComment = ({text}: CsvRecord) => text.startsWith('#')

/** Whether a line starts with "# ". Such a comment may hold any quotes. */
const startsComment = (text: Buffer, at: number) => text[at] === HASH && text[at + 1] === SPACE

/** The place of the line end that closes the record at `from`; or -1 if a quote is still open at `to`. */
export function findRecordEnd(text: Buffer, from: number, to: number, dialect: Dialect): number {
  if (!dialect.spanning || startsComment(text, from)) {
    const end = findLineEnd(text, from)
    return end < 0 ? to : end
  }
  const [separator, enclosing] = [dialect.delimiter.charCodeAt(0), dialect.quote.charCodeAt(0)]
  const hasMark = text[from] === 0xef && text[from + 1] === 0xbb && text[from + 2] === 0xbf
  let atCellStart = true
  for (let at = hasMark ? from + 3 : from; at < to; at++) {
    const byte = text[at]
    if (byte === LF || byte === CR) return at
    if (byte === enclosing && atCellStart) {
      for (at++; at < to && (text[at] !== enclosing || text[at + 1] === enclosing); at++) if (text[at] === enclosing) at++
      if (at >= to) return -1
    }
    atCellStart = byte === separator || (atCellStart && (byte === SPACE || byte === TAB))
  }
  return to
}

function closingQuote(record: string, opening: number): number {
  const mark = record[opening]
  let at = record.indexOf(mark, opening + 1)
  while (at >= 0 && record[at + 1] === mark) at = record.indexOf(mark, at + 2)
  return at
}

/** The cells of a record, without their quotes and the blanks around them. */
export function cellsOf(record: string, {delimiter, quote: mark, spanning}: Dialect): string[] {
  const spaced = delimiter === ' '
  const text = spaced ? record.trim() : record
  if (!mark || !text.includes(mark))
    return spaced ? text.replace(/\s#.*/, '').trim().split(/\s+/) : text.split(delimiter).map((cell) => cell.trim())
  const isBlank = (at: number) => text[at] === ' ' || (text[at] === '\t' && delimiter !== '\t')
  const endsCell = (at: number) => at >= text.length || text[at] === delimiter || (spaced && isBlank(at))
  const cells: string[] = []
  for (let at = 0; at <= text.length; at++) {
    while (isBlank(at)) at++
    if (spaced && at > 0 && text[at] === '#') break
    const start = at
    if (text[start] === mark) {
      const close = closingQuote(text, start)
      at = close + 1
      while (!spaced && close >= 0 && isBlank(at)) at++
      if (close >= 0 && endsCell(at)) {
        cells.push(
          text
            .slice(start + 1, close)
            .split(mark + mark)
            .join(mark)
            .trim(),
        )
        continue
      }
      if (spanning)
        throw new LineError(
          `column ${cells.length + 1}: expected quotes that enclose the whole cell, with any quote inside it doubled, found ${quote(text.slice(start))}; --quote none reads quotes as text`,
        )
      at = start
    }
    while (!endsCell(at)) at++
    cells.push(text.slice(start, at).trim())
  }
  return cells
}

/** The same; but where quotes need not pair, they are read as plain text if only that gives the right number of cells. */
export function cellsOfWidth(record: string, dialect: Dialect, width: number): string[] {
  const cells = cellsOf(record, dialect)
  if (cells.length === width || dialect.spanning || dialect.delimiter === ' ') return cells
  const plain = record.split(dialect.delimiter)
  return plain.length === width ? plain.map((cell) => cell.trim()) : cells
}

/** The first records that are not blank, each with the place where it starts. */
export function recordsOf(text: Buffer, dialect: Dialect, most: number): (CsvRecord & {at: number})[] {
  const records = []
  for (let at = 0; at < text.length && records.length < most;) {
    // The end of a sample may cut a record short.
    const closed = findRecordEnd(text, at, text.length, dialect)
    const end = closed < 0 ? findRecordEnd(text, at, text.length, {...dialect, spanning: false}) : closed
    const record = text.toString('utf8', at, end).replaceAll('\uFEFF', '')
    if (record.trim() !== '') records.push({at, text: record.trim(), cells: attempt(() => cellsOf(record, dialect)) ?? []})
    at = afterLineEnd(text, end)
  }
  return records
}

/** The number of cells that most records have. Between equals, the later one wins, since titles come first. */
export function usualWidth(records: CsvRecord[]): {width: number; count: number} {
  const counts = new Map<number, number>()
  let usual = {width: 0, count: 0}
  for (const {cells} of records) {
    const count = (counts.get(cells.length) ?? 0) + 1
    counts.set(cells.length, count)
    if (count >= usual.count && cells.length > 0) usual = {width: cells.length, count}
  }
  return usual
}

/** A cell as it is written between these delimiters. */
export const quotedIfNeeded = (cell: string, delimiter: string, mark = '"') =>
  mark && (/[\r\n]/.test(cell) || cell.includes(mark) || cell.includes(delimiter))
    ? mark + cell.split(mark).join(mark + mark) + mark
    : cell

/** Where the records of bare delimiters at the end of a text start, or `to` if it has none. */
export function emptyTailOf(text: Buffer, from: number, to: number, {delimiter}: Dialect): number {
  const separator = delimiter.charCodeAt(0)
  let tail = to
  for (let at = to - 1; at >= from; at--) {
    const byte = text[at]
    if (byte === LF || (byte === CR && text[at + 1] !== LF)) tail = at + 1
    else if (byte !== separator && byte !== SPACE && byte !== TAB && byte !== CR) return tail
  }
  return from
}
