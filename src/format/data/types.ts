import type {Columns} from '../../model/model.js'
import type {DateOrder, Pipeline, StepPlan} from '../../model/pipeline.js'
import type {LabelUse} from '../../model/tasks.js'
import type {InputFormat} from './names.js'
import type {Attribute, CsvLayout, Evidence, Remarks, TableLayout} from './tables/types.js'

export {INPUT_FORMATS, type InputFormat} from './names.js'

/** How the user describes their data. */
export interface DataOptions {
  inputFormat?: InputFormat
  /** A column's name, its number from 1, "last" or "none". */
  labelColumn?: string
  /** Add 1 to every id. */
  zeroBased?: boolean
  /** Whether delimited text has a header. Default: detected. */
  header?: 'yes' | 'no'
  /** One character, or `tab`, `space` or `none`. */
  delimiter?: string
  /** One character, or `none`. */
  quote?: string
  skipRows?: number
  decimal?: 'point' | 'comma'
  dateOrder?: DateOrder
  encoding?: string
  /** A workbook's sheet: its name, or its number from 1. */
  sheet?: string | number
  /** More spellings of a missing cell: a list, or one text with commas between them. */
  missing?: string | (string | number)[]
  noDefaultMissing?: boolean
}

/** Columns by name, or by number from 1. An item may list several between commas. */
export type ColumnList = (string | number)[]

/** How the user describes the columns of a table to train on. */
export interface ColumnOptions {
  ignore?: ColumnList
  numeric?: ColumnList
  categorical?: ColumnList
  text?: ColumnList
  date?: ColumnList
  tags?: ColumnList
  weightColumn?: string
  ngrams?: number
  /** Prepare the columns even if all are numeric. */
  prepare?: boolean
  /** Leave identifiers out. */
  auto?: boolean
}

/** The column that decides which part or fold a row goes to. At most one is given. */
export interface KeyOptions {
  /** For LibSVM rows it is `qid`, and for Vowpal Wabbit's `tag`. */
  groupColumn?: string
  timeColumn?: string
}

export interface ReadOptions extends DataOptions, ColumnOptions, KeyOptions {
  /** Whether a row without a label is an error. */
  labels: 'required' | 'optional'
  /** Default: classes. Otherwise the tally has a single label, which stands for all. */
  labelsAs?: LabelUse
  /** Whether the rows are for training, which refuses values too large to train on and labels that are no classes. */
  training?: boolean
  /** Ids must lie in [0, dim). */
  dim?: number
  /** The columns of the model that the rows are meant for. */
  columns?: Columns
  /** Its pipeline. In training, the steps that have been fitted so far. */
  pipeline?: Pipeline
  /** Its number of features. */
  modelWidth?: number
  /** The columns whose cells each batch is to carry. */
  keep?: ColumnList
  /** Whether training holds out rows at random. The table is then searched for what would make that mislead. */
  drawsRandomFolds?: boolean
  /** Whether weights that the rows carry are read, as they always are in training. */
  readsWeights?: boolean
  /** Whether the rows are only to be copied, so that what their cells hold does not matter. */
  copying?: boolean
  /** Whether the table is only to be described, so that what would stop training is a warning. */
  describing?: boolean
  /** By column, from 0. */
  evidence?: Map<number, Evidence>
  /** The columns that only rows beyond the sample have, where each row names its own cells. */
  laterNames?: string[]
  /** Whether training rescales the features itself. */
  scaled?: boolean
  /** The labels of that model. */
  modelLabels?: string[]
  /** Those of the model that training resumes. */
  resumedLabels?: string[]
  /** Whether to hand on a pipe's rows whenever it pauses. The pieces then depend on timing, so training never does. */
  live?: boolean
}

/** How the rows of an input are to be read: the options, with all that was detected. */
export interface Layout extends ReadOptions {
  format: InputFormat
  /** Present for every format whose features have names or columns. */
  table?: TableLayout
  /** What lies above the rows of a workbook's sheet. */
  top?: Pick<CsvLayout, 'skipRows' | 'longHeader'>
  /** Those of an ARFF file. */
  attributes?: Attribute[]
  /** Whether Vowpal Wabbit's rows have their labels before a tab, where that tool itself would not see them. */
  labelsBeforeTab?: boolean
  /** Present if the columns are to be prepared. `identifiers` are the columns that `--auto` left out. */
  prepared?: {centred: boolean; identifiers: string[]}
  /** The steps of the pipeline that are yet to be fitted. */
  unfitted?: StepPlan[]
  /** Whether the labels of a table are numbers. */
  numericLabels?: boolean
  /** The number of distinct labels among the sampled rows, if the format counts them. It only guides the choice of workers. */
  sampledClasses?: number
  remarks?: Remarks
  /** A reader in this process adds to it the names that rows have beyond the columns. */
  unknownNames?: Set<string>
  /** Whether the rows carry weights of their own. Then every batch has `weights`. */
  weighted?: boolean
  /** Set for a run that began in version 0.1.0, where weights counted neither in the pipeline nor in held-out figures. */
  weighsOnlyLoss?: boolean
  /** What the user is to be told of how the input is read. */
  note?: string
  /** The same, where the input could be read in another way too. */
  warning?: string
}

/** A row as the general line parsers give it. */
export interface ParsedRow {
  /** As it is written. */
  label?: string
  /** In a `weighted` layout. Default: 1. */
  weight?: number
  /** That of its group, if groups are read. */
  key?: number
  ids: (number | bigint)[]
  values: number[]
}

/** Reads a line that is not blank or a comment. It throws a LineError for a fault. */
export type LineParser = (line: string, note: (message: string) => void) => ParsedRow | 'header' | 'skipped'

/** A byte range of a plain file, which owns the lines that start within it; or a range of Parquet's rows. Any process may read it. */
export interface RangePiece {
  /** Its place in the input, from 0. */
  index: number
  path: string
  start: number
  end: number
}

/** Whole lines of a stream, decompressed and in UTF-8; or some rows of a workbook. */
export interface TextPiece {
  /** Its place in the input, from 0. */
  index: number
  path: string
  firstLine: number
  text: Uint8Array
  /** Whether a live input paused after this piece, so that its writer may be waiting for the answers. */
  beforePause?: boolean
}

/** A run of whole lines that can be sent to a worker and parsed apart from the rest. */
export type Piece = RangePiece | TextPiece

/** A place in the input. Only a fault needs the line number of a place in a file, so it is counted only then. */
export interface Place {
  path: string
  piece: number
  /** In the file for a byte range, and in the piece for a stream. */
  offset: number
  line?: number
  /** From 1, in a format without lines. */
  row?: number
}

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
  /** Each row's target, or NaN for none, if the labels are read as the numbers of a regression. */
  targets?: Float64Array
  /** Each row's weight, 0 or more, if the layout is `weighted`. It multiplies any weight from `--row-weights`. */
  weights?: Float64Array
  /** Each row's time, or a number that stands for its group, if either is read. */
  keys?: Float64Array
  /** Until the pipeline has run: entry k of a hashed feature came from the bytes from spans[2k] up to spans[2k + 1]. */
  texts?: {bytes: Uint8Array; spans: Uint32Array}
  /** Per row, the cells of `keep`. */
  kept?: string[][]
}
