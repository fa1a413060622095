export type InputFormat = 'libsvm' | 'dense' | 'dummy'

/** The columns of dense training data, which a native model keeps in order to match later files. */
export interface Columns {
  /** The number of feature columns. Column j has id j, from 1. */
  width: number
  /** Their names, if the file had a header. */
  names?: string[]
  /** The name of the label column, if the file had a header. */
  labelName?: string
  /** The label's place among all columns, from 0. */
  labelIndex?: number
}

/** How the user describes their data. */
export interface DataOptions {
  inputFormat?: InputFormat
  /** A column's name, its number from 1, or "none". */
  labelColumn?: string
  /** Add 1 to every id. */
  zeroBased?: boolean
}

export interface ReadOptions extends DataOptions {
  /** Whether a row without a label is an error. */
  labels: 'required' | 'optional'
  /** Whether the rows are for training, which refuses values too large to train on and labels that are no classes. */
  training?: boolean
  /** Ids must lie in [0, dim). */
  dim?: number
  /** The columns of the model that the rows are meant for. */
  columns?: Columns
}

/** How the lines of an input are to be read: the options, with all that was detected. */
export interface Layout extends ReadOptions {
  format: InputFormat
  dense?: DenseLayout
}

export interface DenseLayout {
  /** Between cells; a space stands for any run of blanks. */
  delimiter: string
  /** Per cell of a row, its feature id, or 0 for the label. */
  ids: number[]
  /** The lines before the rows: a title and a header. They are skipped wherever they recur, as in part files. */
  preamble: string[]
  /** The columns, as a model trained on this input records them. */
  columns: Columns
}

/** A row as the general line parsers give it. */
export interface ParsedRow {
  label?: string
  ids: (number | bigint)[]
  values: number[]
}

/** Reads a trimmed line that is not blank or a comment. Gives nothing for a header, and throws a LineError for a fault. */
export type LineParser = (line: string, note: (message: string) => void) => ParsedRow | undefined

/** A byte range of a plain file. It owns the lines that start within it, and any process may read it. */
export interface RangePiece {
  /** Its place in the input, from 0. */
  index: number
  path: string
  start: number
  end: number
}

/** Whole lines of a stream, decompressed and in UTF-8. */
export interface TextPiece {
  /** Its place in the input, from 0. */
  index: number
  path: string
  firstLine: number
  text: Uint8Array
}

/** A run of whole lines that can be sent to a worker and parsed apart from the rest. */
export type Piece = RangePiece | TextPiece

/**
 * The rows of one piece. Within a row, ids are distinct and ascend as signed 64-bit numbers.
 * The arrays are views of the parser's memory, and hold until its next read.
 */
export interface RowBatch {
  rows: number
  /** Per row, an index into the reader's `labels`, or -1 for a row without one. */
  labels: Int32Array
  /** Row r has the entries from ends[r - 1] (0 for the first row) up to ends[r]. */
  ends: Uint32Array
  /** The low 32 bits of each entry's id. */
  idLow: Uint32Array
  /** The high 32 bits, or null if all are 0. */
  idHigh: Int32Array | null
  /** Each entry's value, the nearest double to its text, or null if all are 1. */
  values: Float64Array | null
}
