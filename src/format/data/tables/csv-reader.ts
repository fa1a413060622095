// Reads a piece of delimited text: plain records in WebAssembly, and the others here.
import {isUtf8} from 'node:buffer'
import {fileSystemOf} from '../../../io/file-systems.js'
import {attempt} from '../../../util/errors.js'
import {quote} from '../../../util/quote.js'
import {flagOf} from '../../../util/ranges.js'
import {afterLineEnd, afterLines, findLineEnd, hasEmptyLine, LINE_TOO_LONG} from '../lines.js'
import type {TallyKeeper} from '../tally.js'
import {fetchPiece} from '../text/piece-text.js'
import {largestValue, LineError} from '../tokens.js'
import type {LineVisitor} from '../format.js'
import type {Layout, Piece, RangePiece, RowBatch} from '../types.js'
import {growingRoom} from './csv-pieces.js'
import {placesIn, startsFile} from '../text/places.js'
import {cellsOf, cellsOfWidth, emptyTailOf, findRecordEnd, quotedIfNeeded} from './records.js'
import {NOT_UTF8, RowEncoder} from './row-encoder.js'
import type {CsvLayout, Role} from './types.js'

const LOOK_AHEAD_BYTES = 2 ** 16
const CODE_FENCE = '```'
const SQL_DECORATION = /^(-{2,}(\+-+)+|\(\d+ rows?( affected)?\))$/

export class CsvReader {
  private readonly encoder: RowEncoder
  private readonly csv: CsvLayout
  private readonly roles: Role[]
  private readonly headerCells?: string[]
  /** A blank line among bare lines of text gets its prediction, so that the two files stay in step. */
  private readonly blankIsRow: boolean
  /** The present file, its preamble, and where its rows have each column if that differs from the first file. */
  private part?: {path: string; preamble: string[]; order?: number[]}
  /** The lines of the preamble that may yet come, while no row of the file has. */
  private awaited: string[] = []
  /** Those of `--skip-rows` that are yet to come. */
  private toDrop = 0

  constructor(
    private readonly layout: Layout,
    private readonly keeper: TallyKeeper,
  ) {
    this.encoder = new RowEncoder(layout, keeper)
    this.csv = layout.table!.csv!
    this.roles = layout.table!.roles
    this.blankIsRow = layout.labels === 'optional' && this.csv.bare === true
    this.headerCells = attempt(() => (this.csv.header === undefined ? undefined : cellsOf(this.csv.header, this.csv)))
  }

  read(piece: Piece, visit?: LineVisitor): RowBatch | undefined {
    const {encoder, csv} = this
    const {builder} = encoder
    if (this.part?.path !== piece.path) this.enter(piece.path)
    const {from, to, base, overflows} = fetchPiece(piece, (length) => builder.text(length))
    const tail = emptyTailOf(builder.text(to), from, to, csv)
    const end = tail < to && !('text' in piece) && this.rowsFollow(piece) ? to : tail
    builder.start(to + 1)
    encoder.placeOf = placesIn(piece, base)
    // A live input may pause within its preamble.
    if (startsFile(piece)) [this.awaited, this.toDrop] = [[...this.part!.preamble], csv.dropped]
    else if (!this.layout.live || this.keeper.tally.rows > 0 || !('text' in piece)) [this.awaited, this.toDrop] = [[], 0]
    // The fast path skips empty lines.
    const hasEmptyRow = this.blankIsRow && hasEmptyLine(builder.text(to).subarray(from, end))
    const fast = !visit && !this.layout.table!.kept && !hasEmptyRow
    let at = from
    for (; this.toDrop > 0 && at < to; this.toDrop--) {
      const next = afterLines(builder.text(to), 1, at)
      visit?.(Buffer.from(builder.text(next).subarray(at)), base + at, 'header')
      at = next
    }
    try {
      while (at < end) {
        if (fast && this.awaited.length === 0) at = builder.addPlainRecords(at, end)
        if (at >= end) break
        at = this.readRecord(at, to, base, visit)
      }
      if (overflows) throw new LineError(LINE_TOO_LONG)
    } catch (error) {
      if (!(error instanceof LineError)) throw error
      this.keeper.fail(encoder.placeOf(at), error)
      return undefined
    }
    return encoder.finish()
  }

  private enter(path: string): void {
    const {csv, roles} = this
    const own = csv.parts?.[path]
    const order = own?.order.some((place, column) => place !== column) ? own.order : undefined
    this.part = {path, preamble: own?.preamble ?? csv.preamble, order}
    this.encoder.builder.setPlan({
      ...csv,
      roles: order ? roles.map((_, place) => roles[order.indexOf(place)]) : roles,
      missingAsNaN: this.encoder.keepsMissing,
      largest: largestValue(this.layout),
    })
  }

  /** Whether the file has more than empty rows after this piece. */
  private rowsFollow(piece: RangePiece): boolean {
    if (this.layout.labels === 'required') return false
    const room = growingRoom()
    const {size} = fileSystemOf(piece.path).status(piece.path)
    for (let start = piece.end; start < size; start += LOOK_AHEAD_BYTES) {
      const {from, to} = fetchPiece({...piece, start, end: Math.min(size, start + LOOK_AHEAD_BYTES)}, room)
      if (emptyTailOf(room(to), from, to, this.csv) > from) return true
    }
    return false
  }

  /** The general path. Gives the place of the next record. */
  private readRecord(at: number, to: number, base: number, visit?: LineVisitor): number {
    const {builder} = this.encoder
    const text = builder.text(to + 1)
    const textUpTo = (end: number) => text.toString('utf8', at, end).replaceAll('\uFEFF', '')
    const end = findRecordEnd(text, at, to, this.csv)
    if (end < 0)
      throw new LineError(
        `a quote is opened and never closed in ${quote(textUpTo(findLineEnd(text, at)))}; --quote none reads quotes as text`,
      )
    const next = Math.min(to, afterLineEnd(text, end))
    const record = textUpTo(end)
    // Adding a row may move the memory that holds the text.
    const bytes = visit && Buffer.from(text.subarray(at, next))
    const cells = this.cellsOfRow(record)
    if (typeof cells === 'string') {
      visit?.(bytes!, base + at, cells)
      return next
    }
    if (record.includes('\uFFFD') && !isUtf8(text.subarray(at, end))) this.checkEncoding(cells)
    this.encoder.add(cells, at)
    const {delimiter} = this.csv
    const reordered =
      visit && this.part!.order && `${cells.map((cell) => quotedIfNeeded(cell, delimiter, this.csv.quote)).join(delimiter)}\n`
    visit?.(reordered ? Buffer.from(reordered) : bytes!, base + at, builder.lastLabel)
    return next
  }

  private cellsOfRow(record: string): string[] | 'header' | 'skipped' {
    const {csv, roles, headerCells} = this
    const line = record.trim()
    if (line === '' && this.blankIsRow) return ['']
    if (line === '' && (csv.delimiter === ' ' || !record.includes(csv.delimiter))) return 'skipped'
    if (this.awaited.includes(line)) {
      this.awaited.splice(0, this.awaited.indexOf(line) + 1)
      return line.startsWith('#') && line !== csv.header ? 'skipped' : 'header'
    }
    if (line === csv.header) return 'header'
    const isComment =
      line.startsWith('#') && (csv.delimiter === ' ' || attempt(() => cellsOf(record, csv))?.length !== roles.length)
    if (isComment && (this.awaited.length > 0 || csv.delimiter === ' ')) return 'skipped'
    if (isComment && /^#+(\s|$)/.test(line)) {
      this.keeper.note('lines among the rows that start with "# ", and have too few or too many cells, are skipped as comments')
      return 'skipped'
    }
    const cells = cellsOfWidth(record, csv, roles.length)
    if (headerCells?.every((name, column) => name === cells[column])) return 'header'
    if (
      cells.every((cell) => cell === '') &&
      (this.layout.labels === 'required' || this.layout.copying || this.awaited.length > 0 || cells.length !== roles.length)
    )
      return 'skipped'
    if (cells.length !== roles.length) {
      if (csv.preamble.includes(line)) return 'header'
      if (line === CODE_FENCE && csv.preamble.some((above) => above.startsWith(CODE_FENCE))) return 'skipped'
      if (SQL_DECORATION.test(line)) {
        this.keeper.note('the rules and row counts that an SQL client prints around a table are skipped')
        return 'skipped'
      }
      throw new LineError(`expected ${roles.length} columns, found ${cells.length} in ${quote(record)}${this.widthHint(cells)}`)
    }
    this.awaited = []
    return this.part!.order?.map((place) => cells[place]) ?? cells
  }

  private widthHint(cells: string[]): string {
    const {delimiter, spanning, origins} = this.csv
    const quotes = cells.length > this.roles.length && spanning ? `; a cell that holds ${quote(delimiter)} needs quotes` : ''
    const guessed = (['delimiter', 'quote', 'skipRows'] as const).filter((field) => origins[field] !== 'given').map(flagOf)
    return quotes + (guessed.length > 0 ? `; if the table is misread, give ${guessed.join(' or ')}` : '')
  }

  private checkEncoding(cells: string[]): void {
    const {kept} = this.layout.table!
    const column = cells.findIndex(
      (cell, k) =>
        cell.includes('\uFFFD') && (this.roles[k].kind !== 'ignored' || this.roles[k].key?.use === 'group' || kept?.includes(k)),
    )
    if (column >= 0) throw new LineError(`column ${quote(this.roles[column].name)}: ${NOT_UTF8}`)
  }
}
