// What a model knows of the way from a raw row to its features. src/features fits and applies the steps.

export const COLUMN_KINDS = ['numeric', 'categorical', 'text', 'date', 'tags', 'ignored'] as const
export type ColumnKind = (typeof COLUMN_KINDS)[number]

/** The ways to write a number besides the plain one, each named by an example. */
export const NOTATIONS = ['1,000.5', '1000,5', '1.000,5'] as const
export type Notation = (typeof NOTATIONS)[number]

/** The order of day, month and year in a date that is written with digits alone. */
export const DATE_ORDERS = ['dmy', 'mdy', 'ymd'] as const
export type DateOrder = (typeof DATE_ORDERS)[number]

/** What a date is if it is written as a number: its digits, as 20240131; a part of a day; a spreadsheet's day; or Unix time. */
export const DATE_UNITS = ['digits', 'clock', 'days', 's', 'ms', 'us', 'ns'] as const
export type DateUnit = (typeof DATE_UNITS)[number]

/** How the dates of a column are written. */
export interface DateFormat {
  /** Without one, a date whose day and month cannot be told apart is a fault. */
  dateOrder?: DateOrder
  /** Without one, each number is read by its size. */
  dateUnit?: DateUnit
}

/** The version of the spellings that new models hash. docs/model-formats.md says how those without one differ. */
export const SPELLING = 2

/** How the numbers of a column were written in training. */
export interface NumberStyle {
  notation?: Notation
  /** The sign or the word that stood with each, such as $, % or kg. */
  unit?: string
}

export interface Column extends NumberStyle, DateFormat {
  /** In a table without a header, its number from 1. */
  name: string
  kind: ColumnKind
  /** The length of its cells, if they are lists of numbers. */
  size?: number
  /** If the training rows had the likes of NA in it: whether those were values, or missing. That then holds in every format. */
  literal?: boolean
}

/** The columns of the training data, in order, without the label. */
export interface Schema {
  columns: Column[]
  /** Whether the data named its columns. */
  named: boolean
  /** The longest run of words that is a feature. */
  ngrams: number
  /** Whether the rows have Vowpal Wabbit's namespaces in place of columns. */
  namespaces?: boolean
  /** How categories and words are spelled before they are hashed. */
  spelling?: typeof SPELLING
  /** Whether the rows were fastText's, so that a line of bare text is a row too. */
  bareText?: boolean
  /** Whether the rows are read as for a model without a pipeline: by their ids, or by the model's `columns`. */
  numbered?: boolean
  labelName?: string
  /** The label's place among all columns, from 0. */
  labelIndex?: number
  /** That of a regression's label. */
  target?: NumberStyle
  /** The spellings of `--missing`. */
  missing?: string[]
  noDefaultMissing?: boolean
}

export const NUMBERED: Schema = {columns: [], named: false, ngrams: 1, numbered: true}

/** Turns the number with id j into (x − centres[j − 1]) / scales[j − 1]. A missing one first takes its mean. */
export interface StandardiseStep {
  step: 'standardise'
  means: Float64Array
  /** The means, or zeros for rows that are to stay sparse. */
  centres: Float64Array
  scales: Float64Array
  /** The ids that were ever missing in training. The features that say so take the ids after the numbers, in this order. */
  flagged: Uint32Array
}

/** Weighs the counts of words and n-grams, and gives each text cell unit length. */
export interface TfIdfStep {
  step: 'tf-idf'
  rows: number
  ids: BigInt64Array
  /** Per id, the number of rows that have it. */
  frequencies: Uint32Array
}

/** Changes no row. It keeps the text of hashed features, so that their weights can be shown by name. */
export interface NamesStep {
  step: 'names'
  ids: BigInt64Array
  /** Per id, where its name ends in `text`. */
  ends: Uint32Array
  text: Uint8Array
}

/** Divides each listed feature, before a cross or a kernel. */
export interface ScaleStep {
  step: 'scale'
  by: 'maxabs' | 'std' | 'auto'
  ids: BigInt64Array
  divisors: Float64Array
}

/** Adds products of two features to a row. products.ts defines their ids. */
export interface CrossStep {
  step: 'cross'
  /** The pairs as the user wrote them. */
  names: string[]
  /**
   * Four numbers a pair: the first and the last key of each side. A number's key is its id, and that of a hashed feature is
   * 2³² plus its slot. Without any, all pairs of features are crossed but those within one text.
   */
  pairs: Float64Array
}

/** Replaces a row by all products of up to `degree` of its features. products.ts defines their ids. */
export interface PolyStep {
  step: 'poly'
  degree: number
}

/** Their kernel matrix, in doubles, must fit in one WebAssembly memory. */
export const MOST_LANDMARKS = 16_000

/** Replaces a row x by exp(−gamma · ‖x − l‖²) for each landmark l, under the ids from 1. */
export interface RbfStep {
  step: 'rbf'
  gamma: number
  landmarks: number
  /** The ids of the landmarks' columns. */
  ids: BigInt64Array
  /** Dense landmarks have a value for each column, less its centre, and no `ends` or `columns`. */
  values: Float32Array
  centres: Float64Array
  /** Sparse landmarks have no centres. These say where each ends in `values`, and the column of each value. */
  ends: Uint32Array
  columns: Uint32Array
  /** Whitens the features for training, and is never saved. See features/maps/whitening.ts. */
  factor?: Float32Array
}

export type Step = StandardiseStep | TfIdfStep | NamesStep | ScaleStep | CrossStep | PolyStep | RbfStep
export type StepName = Step['step']

/** What is known of a step before it is fitted. */
export type StepPlan =
  | {step: 'names'}
  | {step: 'tf-idf'}
  | {step: 'standardise'; centred: boolean}
  | (MapPlan & (CrossStep | PolyStep | {step: 'rbf'; gamma?: number; components: number; seed: number}))

export type PlanOf<Name extends StepName> = StepPlan & {step: Name}

/** What the plans of the maps share. A map is a step that multiplies the features of a row: a cross or a kernel. */
export interface MapPlan {
  /** How to scale the features first. */
  scale?: ScaleStep['by']
  /** The bytes that the run may use, and those of each value that it loads: 0 if this machine holds no rows. */
  memory: number
  valueBytes: number
}

export interface Pipeline {
  schema: Schema
  /** In the order in which they are applied. */
  steps: Step[]
}

export const findStep = <Name extends StepName>({steps}: Pipeline, name: Name) =>
  steps.find((step): step is Extract<Step, {step: Name}> => step.step === name)

export const isMap = ({step}: {step: StepName}) => step === 'cross' || step === 'poly' || step === 'rbf'
export const hasMap = (pipeline?: Pipeline) => pipeline?.steps.some(isMap) ?? false

/** The pipeline, unless it leaves the reading of rows as it is without one. */
export const ifTabular = (pipeline?: Pipeline) => (pipeline?.schema.numbered ? undefined : pipeline)

/** Whether a row is one cell of text. */
export const isOneText = (pipeline?: Pipeline) =>
  pipeline?.schema.columns.length === 1 && pipeline.schema.columns[0].kind === 'text'

/** Roughly how many times longer a row takes with these steps, for choosing the number of workers. */
export const workFactor = (steps: {step: StepName}[] = []) =>
  steps.some(({step}) => step === 'rbf') ? 32 : steps.some(isMap) ? 4 : 1

/** The steps of an input's pipeline: those that are fitted, and then those that are yet to be. */
export const allSteps = ({pipeline, unfitted = []}: {pipeline?: Pipeline; unfitted?: StepPlan[]}) => [
  ...(pipeline?.steps ?? []),
  ...unfitted,
]

/** The settings of the maps, as a model records them. */
export function mapSettings(pipeline?: Pipeline): Record<string, string | number> {
  const settings: Record<string, string | number> = {}
  for (const step of pipeline?.steps ?? []) {
    if (step.step === 'scale') settings.inputScale = step.by
    if (step.step === 'cross') settings.cross = step.names.join()
    if (step.step === 'poly') Object.assign(settings, {kernel: 'poly', degree: step.degree})
    if (step.step === 'rbf') Object.assign(settings, {kernel: 'rbf', gamma: step.gamma, components: step.landmarks})
  }
  return settings
}

export const LONGEST_NGRAM = 8
const NAMESPACE_SLOT_BITS = 15

export const isHashed = ({kind}: {kind: string}) => kind === 'categorical' || kind === 'text' || kind === 'tags'

/** Whether a column's features are numbers. A date is one number: the seconds since 1970. */
export const givesNumbers = ({kind}: {kind: string}) => kind === 'numeric' || kind === 'date'

/**
 * The ids that a reader gives. Numbers count from 1, in the order of their columns. Each categorical or text column, and each
 * namespace, has a slot from 1: the id of one of its features is the slot, followed by `hashBits` of a hash.
 */
export class FeatureIds {
  /** Per column, the id of its first number, or its slot; 0 if it is ignored. */
  readonly ofColumn: number[]
  readonly numbers: number = 0
  readonly hashBits: number
  /** The hashed columns. Slot s is at s − 1. */
  readonly hashed: Column[] = []

  constructor({columns, namespaces}: Schema) {
    let numbers = 0
    this.ofColumn = columns.map((column) => {
      if (!givesNumbers(column)) return isHashed(column) ? this.hashed.push(column) : 0
      numbers += column.size ?? 1
      return numbers - (column.size ?? 1) + 1
    })
    this.numbers = numbers
    this.hashBits = 63 - (namespaces ? NAMESPACE_SLOT_BITS : 32 - Math.clz32(this.hashed.length))
  }

  get slots(): number {
    return 2 ** (63 - this.hashBits)
  }

  /** The slot of the id with these upper 32 bits, or 0 for a number. */
  slotOf(high: number): number {
    return high >>> (this.hashBits - 32)
  }
}

/** The names of the numbers, in the order of their ids. The items of a list are `name[0]`, `name[1]` and so on. */
export function numberNames({columns, named}: Schema): string[] {
  return columns.flatMap(({name, kind, size}) => {
    if (!givesNumbers({kind})) return []
    return size === undefined ? (named ? name : `column ${name}`) : Array.from({length: size}, (_, i) => `${name}[${i}]`)
  })
}

/** A sparse vector may have more numbers than this. Then nothing is kept for each of them: no name, and no mean. */
export const MOST_LISTED_NUMBERS = 2 ** 24

export const listedNames = (schema: Schema) =>
  new FeatureIds(schema).numbers <= MOST_LISTED_NUMBERS ? numberNames(schema) : undefined

/** The name of the number with this id. */
export function numberName(schema: Schema, {ofColumn}: FeatureIds, id: number): string | undefined {
  const place = schema.columns.findLastIndex((column, k) => givesNumbers(column) && ofColumn[k] <= id)
  if (place < 0) return undefined
  const column = schema.columns[place]
  return column.size === undefined ? numberNames({...schema, columns: [column]})[0] : `${column.name}[${id - ofColumn[place]}]`
}
