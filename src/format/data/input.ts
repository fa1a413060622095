// An input as the coordinator sees it: a layout, and pieces to hand out.
import type {InputSample, Pieces} from './format.js'
import {detectLayout, FORMATS} from './formats.js'
import {displayName, findSources, readStretches, type Source} from './sources.js'
import {LinePieces, PIECE_BYTES} from './text/line-pieces.js'
import {sampleOf} from './text/sample.js'
import type {Layout, Piece, ReadOptions} from './types.js'

export {PIECE_BYTES}

export interface Input extends Pieces {
  name: string
  files: string[]
  /** Absent for rows in memory. */
  sources?: Source[]
  layout: Layout
  /** Whether `pieces` may be called again, as it may unless a source is a pipe. */
  rereadable: boolean
  /** The layout that the same sample gives with more options. */
  describeAgain(more: Partial<ReadOptions>): Promise<Layout>
  close(): Promise<void>
}

/** A live input is judged by the rows that came before a short silence. If those do not settle it, more are awaited. */
const SILENCE_MS = {first: 50, second: 3000}

async function describeStart(name: string, sources: Source[], lines: LinePieces, options: ReadOptions) {
  const detect = async (silenceMs: number) => {
    const head = await lines.readHead(silenceMs)
    const {bytes} = lines
    const whole = bytes === undefined ? head.length < PIECE_BYTES && !lines.live : head.length >= bytes
    const further = () => (whole || bytes === undefined ? [] : readStretches(sources, head.length, bytes))
    let longest = head
    const longer = async (length: number) =>
      longest.length >= length ? longest : (longest = await lines.readHead(silenceMs, length))
    const readPipe = (source: Source) => lines.readAhead(source)
    const sample: InputSample = {...sampleOf(name, head, options), sources, bytes, whole, further, longer, readPipe}
    return {sample, layout: await detectLayout(sample, options)}
  }
  return lines.live ? detect(SILENCE_MS.first).catch(() => detect(SILENCE_MS.second)) : detect(Infinity)
}

export async function openInput(source: string, options: ReadOptions, pieceBytes = PIECE_BYTES): Promise<Input> {
  const name = displayName(source)
  const sources = await findSources(source, options.encoding)
  const lines = new LinePieces(sources, pieceBytes, options.live)
  try {
    const {sample, layout} = await describeStart(name, sources, lines, options)
    if (lines.bytes !== undefined) await lines.close()
    const cut = await FORMATS[layout.format].cut({sources, lines, layout})
    return {
      name,
      files: sources.map(({path}) => path),
      sources,
      layout,
      bytes: cut.bytes,
      rereadable: lines.rereadable,
      fractionRead: () => cut.fractionRead(),
      pieces: () => cut.pieces(),
      describeAgain: (more) => detectLayout(sample, {...options, ...more}),
      close: () => lines.close(),
    }
  } catch (error) {
    await lines.close()
    throw error
  }
}

/** The pieces of one file of an input, numbered from 0, for a worker that reads all of that file itself. */
export async function* piecesOfFile(source: Source, layout: Layout): AsyncIterable<Piece> {
  const lines = new LinePieces([source], PIECE_BYTES)
  try {
    yield* (await FORMATS[layout.format].cut({sources: [source], lines, layout})).pieces()
  } finally {
    await lines.close()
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
