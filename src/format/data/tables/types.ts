import type {ColumnKind, DateFormat, DateOrder, Notation, Schema} from '../../../model/pipeline.js'

/** What a cell can hold: text, or in a typed format also a number, a boolean, a date, a list or a Spark vector. */
export type Cell = unknown

/** How the numbers of a column are written. */
export interface NumberFormat {
  /**
   * Absent if no row has shown a mark: then 1.5 is read, but 1,5 and 1,200 are refused. `either` is the same between
   * semicolons, where a point or a comma is a decimal mark.
   */
  notation?: Notation | 'either'
  /** The sign or the word that stands with each, such as $, % or kg. */
  unit?: string
  /** Whether (5) and 5- are negative, and a currency's sign may stand with a number that has no unit. */
  accounting?: boolean
}

/** Where a field of a `TableSpec` came from: a flag, the file itself, the model, or the cells. */
export type Origin = 'given' | 'declared' | 'model' | 'guessed'

/** How a column is read for the keys of the rows. Times are numbers if there is a `number`, and otherwise dates. */
export interface KeyReading extends DateFormat {
  use: 'group' | 'suspected group' | 'time'
  number?: NumberFormat
  /** As that of a role. */
  literal?: boolean
}

/** What one column of an input is for, and how its cells are read. */
export interface Role extends DateFormat {
  name: string
  kind: ColumnKind | 'label' | 'weight'
  /** The id of its first number, or its slot. */
  id: number
  /** The length of its lists. */
  size?: number
  /** Of a numeric column, a label or a weight. */
  number?: NumberFormat
  /** Whether the likes of NA are values, so that only a null, an empty cell and the words of `--missing` are missing. */
  literal?: boolean
  /** Of a label: whether its classes are kept as they are written, so that 01 and 1 are two. */
  asWritten?: boolean
  /** Present in at most one role. */
  key?: KeyReading
  /** Of its kind, and of those of the fields above that it has. */
  origins?: {kind: Origin; number?: Origin; dateOrder?: Origin}
  /**
   * Present if the sample has too little of the column to settle it. All rows are then looked at: `now`, or `on fault`
   * where a wrong guess cannot go unnoticed, as that of numbers for words cannot.
   */
  unsettled?: 'now' | 'on fault'
}

/** What a table is, whatever its format: all that a reader needs to turn its cells into features. */
export interface TableLayout {
  /** Per column of the input. */
  roles: Role[]
  /** The columns that the ids follow: the model's, or those that a model trained on this input records. */
  schema: Schema
  /** The columns of `--keep`, from 0. */
  kept?: number[]
  /** How delimited text is written. */
  csv?: CsvLayout
  sheet?: string
  /** Whether the input names its columns. */
  named?: boolean
  /** Whether it has one row for each combination of features and label. It is looked into only for random folds. */
  isAggregated?: boolean
}

export interface Dialect {
  /** Between cells; a space stands for any run of blanks, and `NO_DELIMITER` for none. */
  delimiter: string
  /** Around cells. It is empty if no character is special. */
  quote: string
  /** Whether a quoted cell may span lines. If not, a quote that does not pair is part of its cell. */
  spanning: boolean
  /** Whether each line is the one cell of a row, with no header, titles or comments. */
  bare?: boolean
}

export interface CsvLayout extends Dialect {
  origins: Record<'delimiter' | 'quote' | 'skipRows' | 'header', Origin>
  /** The number of lines above the header, or above the first row. */
  skipRows: number
  /** The number of lines that `--skip-rows` drops unread from the start of every part. */
  dropped: number
  /** Whether lines below the header, such as one of units, are skipped as more of it. */
  longHeader?: boolean
  /** The other lines above the rows: titles, comments and the header. They are skipped at the start of every part. */
  preamble: string[]
  /** The line that names the columns, if it cannot be mistaken for a row. It is skipped wherever it recurs. */
  header?: string
  /** Whether any cell is text or in quotes, so that the input must be searched for cells that span lines. */
  hasText: boolean
  /** The parts whose header differs from the first one's: their own preamble, and the place of each column in their rows. */
  parts?: Record<string, {preamble: string[]; order: number[]}>
}

/** A kind; `string`, which is any kind but numeric; or `index`, which names the rows and is no feature. */
export type Declared = ColumnKind | 'string' | 'index'

/** The start of a table, from which its label and the kinds of its columns are worked out. */
export interface TableSample {
  /** What messages call the input. */
  input: string
  /** Absent if the input does not name its columns. */
  names?: string[]
  width: number
  rows: Cell[][]
  /** How many of the rows are the input's first, in order. The others come from further on. */
  leading: number
  /** The share of the input's rows that these are, roughly. */
  share: number
  /** What the format declares of each column. */
  declared?: (Declared | undefined)[]
  /** The order that it declares for the dates of each. */
  dateOrders?: (DateOrder | undefined)[]
  /** Whether the format has a null of its own, so that text such as NA is a value. */
  ownNull?: boolean
  /** The sheet of a workbook. */
  sheet?: string
  /** The label's column, where the format fixes a default. */
  label?: number
  /** Whether the numbers are mostly zeros that are not written out. */
  sparse?: boolean
  /** Whether the format gives the order of the columns no meaning. */
  unordered?: boolean
  /** Whether a comma in a number is a decimal mark unless shown otherwise, as between semicolons. */
  decimalCommas?: boolean
}

/** Collects what the user is to be told of how an input is read. */
export interface Remarks {
  notes: string[]
  warnings: string[]
}

/** What a phase has to say of a column. Each completes a sentence that starts with the column's name. */
export interface Remark {
  note?: string
  warning?: string
}

/** What all the rows hold in a column that the sample could not settle. */
export interface Evidence {
  /** Those that are not missing, or an even part of them. */
  cells: Cell[]
  /** Their share of all such cells. */
  share: number
}

/** What the header of an ARFF file declares of a column. */
export interface Attribute {
  name: string
  type: 'numeric' | 'categorical' | 'string' | 'date'
  /** The values of a nominal attribute. */
  values?: string[]
}
