import {isNumericLabel} from '../../model/labels.js'
import {BatchBuffer} from './batch-buffer.js'
import {afterLineEnd, countLines, findLineEnd, LINE_TOO_LONG} from './lines.js'
import {fetchPiece, type Place} from './piece-text.js'
import {dummyParser, libsvmParser} from './sparse-lines.js'
import {labelFault, type Tally} from './tally.js'
import {isSkipped, LineError, parseLabel, quote} from './tokens.js'
import type {Layout, LineParser, Piece, RowBatch} from './types.js'

/** Hears of each line of a piece: its bytes with their line end, its offset, and its label's number if it is a row. */
export type LineVisitor = (line: Buffer, offset: number, kind: number | 'header' | 'skipped') => void

const PLAIN_WORD = /^[a-z][\w.-]*$/i

/** Parses pieces, in ascending order, into batches of rows. Any number of readers can share an input. */
export class RowReader {
  readonly tally: Tally = {rows: 0, labels: [], notes: []}
  private readonly labelNumbers = new Map<string, number>()
  private readonly buffer: BatchBuffer
  private placeOf!: (at: number) => Place

  static async create(layout: Layout): Promise<RowReader> {
    if (layout.dense) return new RowReader(layout, (await import('./dense-lines.js')).denseParser(layout.dense, layout))
    return new RowReader(layout, layout.format === 'dummy' ? dummyParser(layout) : libsvmParser(layout))
  }

  private constructor(
    private readonly layout: Layout,
    private readonly parseLine: LineParser,
  ) {
    this.buffer = new BatchBuffer(layout, (text, at) => this.findPlainLabel(text, at))
  }

  /** The piece's rows; or nothing after a fault, which the tally keeps for `settleTallies` to report. */
  read(piece: Piece, visit?: LineVisitor): RowBatch | undefined {
    const {buffer, tally} = this
    if (tally.fault) return undefined
    const {from, to, base, lastStart, overflows} = fetchPiece(piece, (length) => buffer.text(length))
    buffer.start(to + 1, Math.max(0, to - lastStart))
    const text = buffer.text(to + 1)
    this.placeOf = (at) => ({
      path: piece.path,
      piece: piece.index,
      offset: base + at,
      line: 'text' in piece ? piece.firstLine + countLines(text.subarray(0, at)) : undefined,
    })

    const fast = this.layout.format === 'libsvm'
    let at = from
    try {
      while (at < to) {
        if (fast && !visit) at = buffer.addPlainRows(at, to)
        if (at >= to) break
        const end = findLineEnd(text, at)
        const next = Math.min(to, afterLineEnd(text, end))
        const rows = buffer.rows
        const isHeader =
          !(fast && visit && buffer.addPlainRows(at, next) >= next) && this.readLine(text.toString('utf8', at, end), at)
        visit?.(text.subarray(at, next), base + at, buffer.rows > rows ? buffer.lastLabel : isHeader ? 'header' : 'skipped')
        at = next
      }
      if (overflows) throw new LineError(LINE_TOO_LONG)
    } catch (error) {
      if (!(error instanceof LineError)) throw error
      tally.fault ??= {place: this.placeOf(at), message: error.message}
    }
    if (tally.fault) return undefined

    const batch = buffer.finish()
    tally.rows += batch.rows
    for (const label of batch.labels) if (label >= 0) tally.labels[label].rows++
    return batch
  }

  /** The general path. Gives whether the line is a header. */
  private readLine(text: string, at: number): boolean {
    const line = text.replaceAll('\uFEFF', '')
    if (isSkipped(line)) return false
    const row = this.parseLine(line, this.note)
    if (!row) return this.layout.dense?.preamble.includes(line.trim()) ?? false
    if (row.label === undefined && this.layout.labels === 'required') throw new LineError(`expected a label in ${quote(line)}`)
    const repeats = this.buffer.addRow(row, row.label === undefined ? -1 : this.numberOf(row.label, at))
    if (repeats) this.note('an id occurs twice in a row; its values are summed')
    return false
  }

  private readonly note = (message: string) => {
    if (!this.tally.notes.includes(message)) this.tally.notes.push(message)
  }

  private findPlainLabel(text: string, at: number): number {
    try {
      return isNumericLabel(text) || PLAIN_WORD.test(text) ? this.numberOf(parseLabel(text), at) : -1
    } catch {
      // The general path meets the same fault, and reports it.
      return -1
    }
  }

  private numberOf(label: string, at: number): number {
    const {labels} = this.tally
    let number = this.labelNumbers.get(label)
    if (number !== undefined) return number
    if (labels.at(-1)?.label !== label) labels.push({label, rows: 0, first: this.placeOf(at)})
    number = labels.length - 1
    // This reader may have seen only some labels. Then `settleTallies` finds the same fault, or one before it.
    const fault = labelFault(labels, number, this.layout)
    if (fault) throw new LineError(fault)
    this.labelNumbers.set(label, number)
    return number
  }
}
