// Moves the boundaries between pieces of lines, so that none lies inside a quoted cell.
import {asBuffer} from '../../../util/arrays.js'
import type {Pieces} from '../format.js'
import {afterLineEnd, afterLines, countLines} from '../lines.js'
import {fetchPiece} from '../text/piece-text.js'
import {startsFile} from '../text/places.js'
import type {Piece, RangePiece, TextPiece} from '../types.js'
import {emptyTailOf, findRecordEnd} from './records.js'
import type {CsvLayout} from './types.js'

/** A quote that is still open after this much text is taken to be a fault, which the piece's reader reports. */
const MOST_RECORD_BYTES = 16 * 2 ** 20

/** Where the record that is still open at `to` starts, or `to` if there is none. */
function openRecordOf(piece: Piece, text: Buffer, from: number, to: number, csv: CsvLayout): number {
  if (!csv.spanning || !text.subarray(from, to).includes(csv.quote)) return to
  for (let at = afterLines(text, startsFile(piece) ? csv.dropped : 0, from, to); at < to;) {
    const end = findRecordEnd(text, at, to, csv)
    if (end < 0) return to - at > MOST_RECORD_BYTES ? to : at
    at = afterLineEnd(text, end)
  }
  return to
}

/** Gives room in one buffer that grows, as `fetchPiece` needs it. */
export function growingRoom(): (length: number) => Buffer {
  let buffer = Buffer.alloc(0)
  return (length) => {
    if (length > buffer.length) buffer = Buffer.concat([buffer], 2 * length)
    return buffer.subarray(0, length)
  }
}

/** Only a reading from the start of a file can tell whether a place is within quotes. `cuts` remembers it for later passes. */
function* rangesOfRecords(ranges: Iterable<RangePiece>, csv: CsvLayout, cuts: (number | null)[]): Iterable<RangePiece> {
  const room = growingRoom()
  let held: RangePiece | undefined
  for (const next of ranges) {
    let {start} = next
    if (held?.path === next.path) {
      if (cuts[held.index] === undefined) {
        const {from, to, base} = fetchPiece(held, room)
        const open = openRecordOf(held, room(to), from, to, csv)
        cuts[held.index] = open < to ? base + open : null
      }
      held.end = start = cuts[held.index] ?? start
    }
    if (held) yield held
    held = {...next, start}
  }
  if (held) yield held
}

/** Empty rows are held back too, so that a piece ends with them only at the end of its file. */
async function* textsOfRecords(texts: AsyncIterable<TextPiece>, csv: CsvLayout): AsyncIterable<TextPiece> {
  let index = 0
  let held: TextPiece | undefined
  for await (const next of texts) {
    if (held && held.path !== next.path) yield {...held, index: index++}
    const piece =
      held?.path === next.path ? {...next, firstLine: held.firstLine, text: Buffer.concat([held.text, next.text])} : next
    const text = asBuffer(piece.text)
    const tail = emptyTailOf(text, 0, openRecordOf(piece, text, 0, text.length, csv), csv)
    const cut = text.length - tail > 2 * MOST_RECORD_BYTES ? text.length : tail
    const whole = text.subarray(0, cut)
    held = cut < text.length ? {...piece, firstLine: piece.firstLine + countLines(whole), text: text.subarray(cut)} : undefined
    yield {...piece, index: index++, text: whole}
  }
  if (held) yield {...held, index}
}

export function cutAtRecords(lines: Pieces, csv: CsvLayout): Pieces {
  const cuts: (number | null)[] = []
  const pieces = (): AsyncIterable<Piece> | Iterable<Piece> => {
    if (lines.bytes === undefined) return textsOfRecords(lines.pieces() as AsyncIterable<TextPiece>, csv)
    return csv.hasText && csv.spanning ? rangesOfRecords(lines.pieces() as Iterable<RangePiece>, csv, cuts) : lines.pieces()
  }
  return {bytes: lines.bytes, fractionRead: () => lines.fractionRead(), pieces}
}
