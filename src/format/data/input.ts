// An input as the coordinator sees it: a layout, and pieces to hand out.
import {asBuffer} from '../../arrays.js'
import {DataError} from '../../errors.js'
import {detectLayout} from './detect.js'
import {afterLineEnd, countLines, CR, findLineEnd, LF, LINE_TOO_LONG, MAX_LINE_BYTES} from './lines.js'
import {displayName, findSources, type Source, streamText} from './sources.js'
import type {Layout, Piece, ReadOptions, TextPiece} from './types.js'

/** Small enough that a piece and its parsed rows stay in a core's cache. */
export const PIECE_BYTES = 256 * 1024

export interface Input {
  name: string
  files: string[]
  layout: Layout
  /** The size of the text, if all of it lies in plain files. Then the pieces are byte ranges. */
  bytes?: number
  /** Whether `pieces` may be called again, as it may unless a source is a pipe. */
  rereadable: boolean
  /** The share of the input that has been handed out, if its size is known. */
  fractionRead(): number | undefined
  pieces(): AsyncIterable<Piece> | Iterable<Piece>
  close(): Promise<void>
}

/** Cuts a stream at the first line end past each `pieceBytes`, so the pieces do not depend on how it arrived. */
async function* cut(path: string, bytes: AsyncIterable<Buffer>, pieceBytes: number): AsyncIterable<Omit<TextPiece, 'index'>> {
  let held: Buffer[] = []
  let length = 0
  let firstLine = 1
  const release = () => {
    const piece = {path, firstLine, text: Buffer.concat(held)}
    firstLine += countLines(piece.text)
    held = []
    length = 0
    return piece
  }
  for await (let chunk of bytes) {
    while (chunk.length > 0) {
      // A CR at the end of a chunk may be half of a CRLF.
      const afterCr = length >= pieceBytes && held.at(-1)?.at(-1) === CR
      const end = afterCr ? 0 : findLineEnd(chunk, Math.max(0, pieceBytes - 1 - length))
      const take = afterCr ? Number(chunk[0] === LF) : end < 0 ? chunk.length : afterLineEnd(chunk, end)
      const complete = afterCr || (end >= 0 && (take < chunk.length || chunk[take - 1] === LF))
      held.push(chunk.subarray(0, take))
      length += take
      chunk = chunk.subarray(take)
      if (complete) yield release()
      if (length > MAX_LINE_BYTES + pieceBytes) {
        throw new DataError(
          `${displayName(path)}, line ${firstLine + countLines(Buffer.concat(held, pieceBytes))}: ${LINE_TOO_LONG}`,
        )
      }
    }
  }
  if (length > 0) yield release()
}

async function* streamPieces(sources: Source[], pieceBytes: number, onRead: (bytes: number) => void): AsyncGenerator<TextPiece> {
  let index = 0
  for (const source of sources) {
    for await (const piece of cut(source.path, streamText(source, onRead), pieceBytes)) yield {...piece, index: index++}
  }
}

function* rangePieces(sources: Source[], pieceBytes: number, onRead: (total: number) => void): Iterable<Piece> {
  let index = 0
  let total = 0
  for (const {path, size = 0} of sources) {
    for (let start = 0; start < size; start += pieceBytes) {
      const end = Math.min(size, start + pieceBytes)
      onRead((total += end - start))
      yield {index: index++, path, start, end}
    }
  }
}

export async function openInput(source: string, options: ReadOptions, pieceBytes = PIECE_BYTES): Promise<Input> {
  const name = displayName(source)
  const sources = await findSources(source)
  const size = sources.reduce((sum, part) => sum + (part.size ?? NaN), 0)
  const plain = sources.every((part) => part.plain)
  let read = 0
  const rereadable = sources.every((part) => part.size !== undefined)
  const startStream = () => ((read = 0), streamPieces(sources, pieceBytes, (bytes) => (read += bytes)))
  const stream = startStream()
  const close = async () => {
    if (sources[0]?.path === '-') process.stdin.destroy()
    await stream.return(undefined)
  }
  try {
    const head: TextPiece[] = []
    for (let length = 0; length < PIECE_BYTES;) {
      const next = await stream.next()
      if (next.done) break
      head.push(next.value)
      length += next.value.text.length
    }
    const texts = head.flatMap(({text}) => (text.at(-1) === LF ? [asBuffer(text)] : [asBuffer(text), Buffer.of(LF)]))
    const layout = await detectLayout(Buffer.concat(texts), name, options)
    if (plain) await close()
    let begun = false
    const rest = async function* () {
      const again = begun && rereadable
      begun = true
      if (!again) yield* head.splice(0)
      yield* again ? startStream() : stream
    }
    return {
      name,
      files: sources.map(({path}) => path),
      layout,
      bytes: plain ? size : undefined,
      rereadable,
      fractionRead: () => (size > 0 ? read / size : undefined),
      pieces: plain ? () => rangePieces(sources, pieceBytes, (total) => (read = total)) : rest,
      close,
    }
  } catch (error) {
    await close()
    throw error
  }
}

/** Opens an input for the length of `work`. */
export async function withInput<Result>(
  source: string,
  options: ReadOptions,
  work: (input: Input) => Promise<Result>,
): Promise<Result> {
  const input = await openInput(source, options)
  try {
    return await work(input)
  } finally {
    await input.close()
  }
}
