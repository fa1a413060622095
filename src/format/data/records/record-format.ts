// What the formats with one record on each line have in common, if their features have names.
import {isUtf8} from 'node:buffer'
import type {Format, InputSample, PieceReader, Pieces} from '../format.js'
import {afterLineEnd, CR, findLineEnd, LF, LINE_TOO_LONG} from '../lines.js'
import type {TallyKeeper} from '../tally.js'
import {growingRoom} from '../tables/csv-pieces.js'
import {placesIn} from '../text/places.js'
import {NOT_UTF8, RowEncoder} from '../tables/row-encoder.js'
import type {TableSample} from '../tables/types.js'
import {fetchPiece} from '../text/piece-text.js'
import {LineError} from '../tokens.js'
import type {Layout} from '../types.js'

/** Adds the row of a line that is not blank, unless the line is no row. It throws a LineError for a fault. */
export type RecordParser = (line: string, at: number) => void | 'header' | 'skipped'

/** What a parser may ask of its reader. */
export interface RecordContext {
  keeper: TallyKeeper
  /** The lines of the piece after the present one, blank ones too. */
  linesAhead(): Iterable<string>
}

export interface RecordSyntax extends Pick<Format, 'describe'> {
  /** Moves the ends of pieces, if some lines must be read together. */
  cut?(lines: Pieces): Pieces
  createParser(layout: Layout, encoder: RowEncoder, context: RecordContext): RecordParser
  /** Whether a line comes with the blanks at its ends, since the format has its own idea of a blank. */
  keepsBlanks?: boolean
  /** Whether the parser gets the blank lines too. */
  takesBlanks?(layout: Layout): boolean
}

const SAMPLE_ROWS = 5000

/** Files that were joined may each start with a byte order mark. */
export const withoutMark = (line: string) => (line.startsWith('\uFEFF') ? line.slice(1) : line)

const linesOf = (text: Buffer) =>
  text
    .toString()
    .split(/[\r\n]+/, SAMPLE_ROWS)
    .map(withoutMark)
    .filter((line) => line.trim() !== '')

/** The rows that `parse` finds in the first lines, which are not trimmed, and, for training, in some from further on. The reader reports the faults. */
export function sampleRows<Row>(sample: InputSample, training: boolean | undefined, parse: (line: string) => Row | undefined) {
  const rowsIn = (lines: string[]) =>
    lines.flatMap((line) => {
      try {
        const row = parse(line)
        return row === undefined ? [] : [row]
      } catch (error) {
        if (error instanceof LineError) return []
        throw error
      }
    })
  const lines = linesOf(sample.head)
  const further = training ? sample.further().flatMap(linesOf) : []
  const first = rowsIn(lines)
  const seenBytes = [...lines, ...further].reduce((sum, line) => sum + line.length + 1, 0)
  const share = sample.whole && lines.length < SAMPLE_ROWS ? 1 : Math.min(0.99, seenBytes / (sample.bytes ?? 100 * seenBytes))
  const facts: Pick<TableSample, 'input' | 'leading' | 'share'> = {input: sample.name, leading: first.length, share}
  return {rows: [...first, ...rowsIn(further)], facts}
}

export function recordReader(syntax: RecordSyntax, layout: Layout, keeper: TallyKeeper): PieceReader {
  const encoder = new RowEncoder(layout, keeper)
  const {builder} = encoder
  const room = growingRoom()
  const rest = {from: 0, to: 0}
  function* linesAhead() {
    const text = room(rest.to + 1)
    for (let at = rest.from, end; at < rest.to; at = afterLineEnd(text, end))
      yield withoutMark(text.toString('utf8', at, (end = findLineEnd(text, at))))
  }
  const parse = syntax.createParser(layout, encoder, {keeper, linesAhead})
  const takesBlanks = syntax.takesBlanks?.(layout)
  return (piece, visit) => {
    const {from, to, base, overflows} = fetchPiece(piece, room)
    const text = room(to + 1)
    const isReadable = layout.copying || isUtf8(text.subarray(from, to))
    const hasCr = text.includes(CR, from)
    builder.start()
    encoder.placeOf = placesIn(piece, base)
    rest.to = to
    let at = from
    try {
      while (at < to) {
        const end = hasCr ? findLineEnd(text, at) : text.indexOf(LF, at)
        const next = (rest.from = Math.min(to, afterLineEnd(text, end)))
        const whole = text.toString('utf8', at, end)
        const line = whole.trim()
        const kind = line === '' && !takesBlanks ? 'skipped' : parse(syntax.keepsBlanks ? withoutMark(whole) : line, at)
        if (!kind && !isReadable && !isUtf8(text.subarray(at, end))) throw new LineError(NOT_UTF8)
        visit?.(text.subarray(at, next), base + at, kind ?? builder.lastLabel)
        at = next
      }
      if (overflows) throw new LineError(LINE_TOO_LONG)
    } catch (error) {
      if (!(error instanceof LineError)) throw error
      keeper.fail(encoder.placeOf(at), error)
      return undefined
    }
    return encoder.finish()
  }
}
