// What an input format must provide: it recognises its files, cuts them into pieces, and reads a piece into rows.
import type {Source} from './sources.js'
import type {TallyKeeper} from './tally.js'
import type {Layout, Piece, ReadOptions, RowBatch} from './types.js'

/** The start of an input. */
export interface Sample {
  /** What messages call the input. */
  name: string
  /** Its first bytes, decompressed, up to a line end. */
  head: Buffer
  /** Its first lines, without blank ones and comments. It throws if the input is not text. */
  lines(): string[]
}

/** The start of an input, with what else is known of it. */
export interface InputSample extends Sample {
  sources: Source[]
  /** Whether the head is all of the input. */
  whole: boolean
  /** Its size, if it lies in plain files. */
  bytes?: number
  /** A few stretches of whole lines from beyond the head, if it lies in plain files. */
  further(): Buffer[]
  /** A head of about this many bytes, if the input has them. */
  longer?(bytes: number): Promise<Buffer>
  /** All the bytes of a source that is a pipe, for a format that must have them before it can read a row. */
  readPipe?: (source: Source) => AsyncIterable<Uint8Array>
}

/** An input in pieces. Which rows a piece has must not depend on timing, unless the input is read `live`. */
export interface Pieces {
  /** The size of the input, if all of it lies in plain files. Then the pieces are byte ranges. */
  bytes?: number
  /** The share of the input that has been handed out, if its size is known. */
  fractionRead(): number | undefined
  pieces(): AsyncIterable<Piece> | Iterable<Piece>
}

/** Hears of each line of a piece: its bytes with their line end, its offset, and its label's number if it is a row. */
export type LineVisitor = (line: Buffer, offset: number, kind: number | 'header' | 'skipped') => void

/** Reads pieces in ascending order. After a fault, which it records in its tally, it gives nothing. */
export type PieceReader = (piece: Piece, visit?: LineVisitor) => RowBatch | undefined

/** Gets a row's hash from `RowHashes`, and its part. */
export type RowListener = (hash: number, part: number) => void

/** Writes rows into new files of their own format. */
export interface RowCopier {
  /** The next bytes of each part, given the offsets of its rows in a piece. `onRow` hears of each row when it is written. */
  copy(piece: Piece, rowsOfParts: number[][], onRow: RowListener): Promise<Uint8Array[]>
  /** The last bytes of a part. */
  finish(part: number): Promise<Uint8Array>
}

export interface Format {
  /** Whether the input is in this format, given that it is in none before it in the table. */
  detect(sample: Sample, options: ReadOptions): boolean
  /** What its readers need to know beyond the options, such as the columns. It is sent to the workers. */
  describe(sample: InputSample, options: ReadOptions): Partial<Layout> | Promise<Partial<Layout>>
  /** Runs in the coordinator. `lines` is the input cut at line ends, which suits a format with a row on each line. */
  cut(input: {sources: Source[]; lines: Pieces; layout: Layout}): Pieces | Promise<Pieces>
  /** Runs in each worker. */
  createReader(layout: Layout, keeper: TallyKeeper): Promise<PieceReader>
  /** For `split`, if a row cannot be copied as the text of its lines. */
  createCopier?(input: {layout: Layout}, outputs: string[]): Promise<RowCopier>
}
