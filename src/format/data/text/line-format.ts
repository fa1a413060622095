// What the formats with a row on each line have in common.
import {quote} from '../../../util/quote.js'
import {isNumericLabel} from '../../../model/labels.js'
import type {Format, LineVisitor} from '../format.js'
import {afterLineEnd, findLineEnd, LINE_TOO_LONG} from '../lines.js'
import type {TallyKeeper} from '../tally.js'
import {isSkipped, keepsLabels, LineError, parseLabel, parseTarget} from '../tokens.js'
import type {Layout, LineParser, Piece, Place, RowBatch} from '../types.js'
import {BatchBuffer} from './batch-buffer.js'
import {fetchPiece} from './piece-text.js'
import {placesIn} from './places.js'

export interface LineSyntax extends Pick<Format, 'detect' | 'describe'> {
  createParser(layout: Layout): LineParser | Promise<LineParser>
  /** Whether rows go to the WebAssembly parser of LibSVM, and only those that it leaves to `createParser`'s. */
  hasFastPath?: boolean
}

export function lineFormat(syntax: LineSyntax): Format {
  return {
    ...syntax,
    cut: ({lines}) => lines,
    async createReader(layout, keeper) {
      const reader = new LineReader(layout, keeper, await syntax.createParser(layout), syntax.hasFastPath ?? false)
      return (piece, visit) => reader.read(piece, visit)
    },
  }
}

const PLAIN_WORD = /^[a-z][\w.-]*$/i

class LineReader {
  private readonly buffer: BatchBuffer
  private readonly asWritten: boolean
  private placeOf!: (at: number) => Place

  constructor(
    private readonly layout: Layout,
    private readonly keeper: TallyKeeper,
    private readonly parseLine: LineParser,
    private readonly fast: boolean,
  ) {
    this.asWritten = keepsLabels(layout)
    this.buffer = new BatchBuffer(layout, fast, (text, at) => this.findPlainLabel(text, at))
  }

  read(piece: Piece, visit?: LineVisitor): RowBatch | undefined {
    const {buffer, fast} = this
    const {from, to, base, lastStart, overflows} = fetchPiece(piece, (length) => buffer.text(length))
    buffer.start(to + 1, Math.max(0, to - lastStart))
    const text = buffer.text(to + 1)
    this.placeOf = placesIn(piece, base)
    let at = from
    try {
      while (at < to) {
        if (fast && !visit) at = buffer.addLibsvmRows(at, to)
        if (at >= to) break
        const end = findLineEnd(text, at)
        const next = Math.min(to, afterLineEnd(text, end))
        const rows = buffer.rows
        const isHeader =
          !(fast && visit && buffer.addLibsvmRows(at, next) >= next) && this.readLine(text.toString('utf8', at, end), at)
        visit?.(text.subarray(at, next), base + at, buffer.rows > rows ? buffer.lastLabel : isHeader ? 'header' : 'skipped')
        at = next
      }
      if (overflows) throw new LineError(LINE_TOO_LONG)
    } catch (error) {
      if (!(error instanceof LineError)) throw error
      this.keeper.fail(this.placeOf(at), error)
      return undefined
    }
    if (buffer.hasRepeats) this.keeper.note('an id occurs twice in a row; its values are summed')
    return buffer.finish()
  }

  /** The general path. Gives whether the line is a header. */
  private readLine(text: string, at: number): boolean {
    const line = text.replaceAll('\uFEFF', '')
    if (isSkipped(line)) return false
    const row = this.parseLine(line, this.keeper.note)
    if (typeof row === 'string') return row === 'header'
    if (row.label === undefined && this.layout.labels === 'required') throw new LineError(`expected a label in ${quote(line)}`)
    if (row.label === undefined) this.buffer.addRow(row, -1)
    else if (this.layout.labelsAs === 'targets') this.buffer.addRow(row, 0, parseTarget(row.label, this.layout))
    else this.buffer.addRow(row, this.numberOf(parseLabel(row.label, this.asWritten), at))
    return false
  }

  private findPlainLabel(text: string, at: number): number {
    try {
      return isNumericLabel(text) || PLAIN_WORD.test(text) ? this.numberOf(parseLabel(text, this.asWritten), at) : -1
    } catch {
      // The general path meets the same fault, and reports it.
      return -1
    }
  }

  private numberOf(label: string, at: number): number {
    return this.keeper.numberOf(label, () => this.placeOf(at))
  }
}
