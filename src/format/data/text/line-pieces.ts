import {asBuffer, sum} from '../../../util/arrays.js'
import type {Pieces} from '../format.js'
import {LF} from '../lines.js'
import {type Source, streamText} from '../sources.js'
import type {Piece, TextPiece} from '../types.js'
import {cutAtLines, settlesWithin, withPauses} from './cut.js'

/** Small enough that a piece and its parsed rows stay in a core's cache. */
export const PIECE_BYTES = 256 * 1024

/** Sources as pieces of whole lines: byte ranges if all are plain files, and otherwise the text itself. */
export class LinePieces implements Pieces {
  readonly bytes?: number
  readonly rereadable: boolean
  /** Whether a piece ends wherever the input pauses. */
  readonly live: boolean
  private readonly size: number
  private bytesRead = 0
  /** The first reading. What `readHead` has taken from it is in `head`, and what it has asked for in `awaited`. */
  private readonly stream: AsyncGenerator<TextPiece, void>
  private readonly head: TextPiece[] = []
  private awaited?: Promise<IteratorResult<TextPiece, void>>
  private begun = false

  constructor(
    private readonly sources: Source[],
    private readonly pieceBytes: number,
    live = false,
  ) {
    this.size = sum(sources.map(({size}) => size ?? NaN))
    this.bytes = sources.every(({plain}) => plain) ? this.size : undefined
    this.rereadable = !Number.isNaN(this.size)
    this.live = live && !this.rereadable
    this.stream = this.textPieces()
  }

  /** The first lines, which `pieces` gives again. A live input gives fewer if it has sent a row and then falls silent. */
  async readHead(silenceMs: number, bytes = PIECE_BYTES): Promise<Buffer> {
    const {head} = this
    const joined = () =>
      Buffer.concat(head.flatMap(({text}) => ((text.at(-1) ?? LF) === LF ? [asBuffer(text)] : [asBuffer(text), Buffer.of(LF)])))
    for (let length = sum(head.map(({text}) => text.length)); length < bytes;) {
      this.awaited ??= this.stream.next()
      const silent = head.at(-1)?.beforePause && !(await settlesWithin(this.awaited, silenceMs))
      if (silent && /^\s*[^\s#]/m.test(joined().toString())) break
      const next = await this.awaited
      this.awaited = undefined
      if (next.done) break
      head.push(next.value)
      length += next.value.text.length
    }
    return joined()
  }

  /** The unchanged bytes of one source. They become part of the head, so they can be asked for again. */
  async *readAhead({path}: Source): AsyncIterable<Uint8Array> {
    for (let at = 0; ; at++) {
      if (at === this.head.length) {
        const next = await (this.awaited ?? this.stream.next())
        this.awaited = undefined
        if (next.done) return
        this.head.push(next.value)
      }
      if (this.head[at].path === path) yield this.head[at].text
      else if (this.head[at - 1]?.path === path) return
    }
  }

  fractionRead(): number | undefined {
    return this.size > 0 ? this.bytesRead / this.size : undefined
  }

  pieces(): AsyncIterable<Piece> | Iterable<Piece> {
    if (this.bytes !== undefined) return this.rangePieces()
    const again = this.begun && this.rereadable
    this.begun = true
    return again ? this.textPieces() : this.firstReading()
  }

  async close(): Promise<void> {
    if (this.sources[0]?.path === '-') process.stdin.destroy()
    const closed = this.stream.return()
    // A read that still waits for a pipe's writer would hold this up.
    if (this.awaited) closed.catch(() => {})
    else await closed
  }

  private async *firstReading(): AsyncIterable<TextPiece> {
    yield* this.head.splice(0)
    const next = await this.awaited
    this.awaited = undefined
    if (next && !next.done) yield next.value
    yield* this.stream
  }

  private async *textPieces(): AsyncGenerator<TextPiece, void> {
    let index = 0
    this.bytesRead = 0
    for (const source of this.sources) {
      const text = streamText(source, (bytes) => (this.bytesRead += bytes))
      for await (const piece of cutAtLines(source.path, this.live ? withPauses(text) : text, this.pieceBytes))
        yield {...piece, index: index++}
    }
  }

  private *rangePieces(): Iterable<Piece> {
    let index = 0
    let total = 0
    for (const {path, size = 0} of this.sources) {
      for (let start = 0; start < size; start += this.pieceBytes) {
        const end = Math.min(size, start + this.pieceBytes)
        this.bytesRead = total += end - start
        yield {index: index++, path, start, end}
      }
    }
  }
}
