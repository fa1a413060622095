// Rows in memory. They are written as lines of LibSVM or of JSON, which keeps every double exact and lets one reader check all input.
import {DataError, UsageError} from '../util/errors.js'
import {type Input, PIECE_BYTES} from '../format/data/input.js'
import {detectLayout} from '../format/data/formats.js'
import {sampleOf} from '../format/data/text/sample.js'
import {isNumericLabel} from '../model/labels.js'
import {ifTabular, type Schema} from '../model/pipeline.js'
import {quote} from '../util/quote.js'
import type {Layout, ReadOptions, TextPiece} from '../format/data/types.js'

export type Label = string | number

/** What a cell of a table can hold. Null, undefined and NaN are missing. */
export type Cell = string | number | bigint | boolean | Date | null | undefined | ArrayLike<number>

/** Values by feature id, or a list of them in which position j has id j + 1. For a table: cells by column name, or in order. */
export type Features = ArrayLike<Cell> | ReadonlyMap<number | bigint | string, Cell> | Readonly<Record<number | string, Cell>>

export interface Row {
  /** A number or a word. Beside features that have ids, it has no blanks, quotes, commas, colons or `#`. */
  label?: Label
  features: Features
}

export type Rows<Own extends Row = Row> = Iterable<Own> | AsyncIterable<Own>

/** A path as the commands take it, or rows. */
export type Data = string | Rows

const NAME = 'the data'

/** The ids as a file would spell them. `zeroBased` adds 1 to each later. */
export function entriesOf(features: Features, zeroBased?: boolean): [id: string, value: number][] {
  if (typeof features !== 'object' || features === null)
    throw new DataError('expected `features` to be a list, a Map or an object')
  const listed = Array.isArray(features) || ArrayBuffer.isView(features)
  const entries: [unknown, unknown][] = listed
    ? Array.from(features as ArrayLike<number>, (value, j): [number, number] => [zeroBased ? j : j + 1, value]).filter(
        ([, value]) => value !== 0,
      )
    : [...(features instanceof Map ? (features as Map<unknown, unknown>) : Object.entries(features))]
  return entries.map(([id, value]) => {
    if (!/^-?\d+$/.test(String(id)) || (typeof id === 'number' && !Number.isSafeInteger(id)))
      throw new DataError(`expected a whole number as a feature's id, found ${quote(String(id))}`)
    if (!Number.isFinite(value))
      throw new DataError(`expected a finite number as the value of feature ${String(id)}, found ${quote(String(value))}`)
    return [String(id), value as number]
  })
}

function lineOf(row: Row, zeroBased?: boolean): string {
  const entries = entriesOf(row?.features, zeroBased).map((entry) => entry.join(':'))
  // A row with neither label nor entries would be a blank line, which the reader skips.
  if (row.label === undefined) return entries.join(' ') || '1:0'
  if (!['string', 'number'].includes(typeof row.label) || !/^[^\s",:#]+$/.test(String(row.label))) {
    throw new DataError(`expected a number or a single word as the label, found ${quote(String(row.label))}`)
  }
  return [row.label, ...entries].join(' ')
}

/**
 * The names and cells of a row whose features are cells, in order.
 * @internal
 */
export function cellsOf(row: Row, schema?: Schema): [name: string, cell: unknown][] {
  const {features, label} = row
  if (features === undefined) return Object.entries(row)
  const used = schema?.columns.filter(({kind}) => kind !== 'ignored') ?? []
  let entries = features instanceof Map ? [...(features as Map<unknown, unknown>)] : Object.entries(features)
  if (schema && (Array.isArray(features) || ArrayBuffer.isView(features))) {
    const cells = Array.from(features as ArrayLike<unknown>)
    const columns = [schema.columns, used].find(({length}) => length === cells.length)
    if (!columns && used[0]?.size !== cells.length)
      throw new DataError(`expected the ${schema.columns.length} cells of the model's columns, found ${cells.length}`)
    entries = columns ? columns.map(({name}, k) => [name, cells[k]]) : [[used[0].name, cells]]
  }
  const cells = entries.map(([name, cell]): [string, unknown] => [
    String(name),
    ArrayBuffer.isView(cell) ? Array.from(cell as Float64Array) : cell,
  ])
  return label === undefined ? cells : [[schema?.labelName ?? 'label', label], ...cells]
}

/** Whether a row has cells under names, as opposed to numbers under ids. */
export function hasCells(row: Row | undefined): boolean {
  if (typeof row !== 'object' || row === null) return false
  const {features} = row
  if (features === undefined) return Object.keys(row).some((name) => name !== 'label')
  if (typeof features !== 'object' || features === null || Array.isArray(features) || ArrayBuffer.isView(features)) return false
  const names = features instanceof Map ? [...(features as Map<unknown, unknown>).keys()] : Object.keys(features)
  return names.some((name) => typeof name === 'string' && !isNumericLabel(name))
}

/** JSON would write an infinite number as null, which means missing. */
const spelled = (_: string, value: unknown) =>
  typeof value === 'bigint' || Math.abs(value as number) === Infinity ? String(value) : value

/** An object would put the names that are whole numbers first, so cells that have such a name are written one by one. */
function jsonOf(cells: [string, unknown][]): string {
  const write = (some: [string, unknown][]) => JSON.stringify(Object.fromEntries(some), spelled)
  if (!cells.some(([name]) => /^\d+$/.test(name))) return write(cells)
  const members = cells.map((cell) => write([cell]).slice(1, -1))
  return `{${members.filter(Boolean).join()}}`
}

async function* piecesOf(rows: Rows, write: (row: Row) => string): AsyncIterable<TextPiece> {
  let [index, count, firstLine, text] = [0, 0, 1, '']
  for await (const row of rows) {
    count++
    try {
      text += `${write(row)}\n`
    } catch (error) {
      throw error instanceof DataError ? new DataError(`${NAME}, line ${count}: ${error.message}`) : error
    }
    if (text.length < PIECE_BYTES) continue
    yield {index: index++, path: NAME, firstLine, text: Buffer.from(text)}
    ;[firstLine, text] = [count + 1, '']
  }
  if (text) yield {index, path: NAME, firstLine, text: Buffer.from(text)}
}

/** The first item, and all the items again. */
async function peek<Item>(items: Iterable<Item> | AsyncIterable<Item>): Promise<[Item | undefined, AsyncIterable<Item>]> {
  const rest = (async function* () {
    yield* items
  })()
  const first = await rest.next()
  async function* all() {
    if (!first.done) yield first.value as Item
    yield* rest as AsyncIterable<Item>
  }
  return [first.value as Item | undefined, all()]
}

/** @internal */
export async function openRows(data: Rows, options: ReadOptions): Promise<Input> {
  const rereadable = Array.isArray(data)
  const [first, rows] = rereadable ? [data[0] as Row | undefined, data] : await peek(data)
  const tabular = ifTabular(options.pipeline)
  const isTable = tabular !== undefined || hasCells(first)
  if (options.inputFormat || (options.labelColumn && !isTable))
    throw new UsageError('`inputFormat` and `labelColumn` describe files, not rows in memory')
  const input = {name: NAME, files: [], rereadable, fractionRead: () => undefined, close: () => Promise.resolve()}
  if (!isTable) {
    const layout: Layout = {...options, format: 'libsvm'}
    const pieces = () => piecesOf(rows, (row) => lineOf(row, options.zeroBased))
    return {...input, layout, pieces, describeAgain: () => Promise.resolve(layout)}
  }

  const pieces = () => piecesOf(rows, (row) => jsonOf(cellsOf(row, tabular?.schema)))
  const [piece, all] = await peek(pieces())
  const head = Buffer.from(piece?.text ?? [])
  const sample = {...sampleOf(NAME, head), sources: [], whole: head.length < PIECE_BYTES, further: () => []}
  // Cells go by their names even if the model's columns have only numbers.
  const pipeline = tabular ? {...tabular, schema: {...tabular.schema, named: true}} : options.pipeline
  const labelName =
    first?.features !== undefined && first.label !== undefined ? (pipeline?.schema.labelName ?? 'label') : undefined
  const labelColumn = options.labelColumn ?? labelName
  const describeAgain: Input['describeAgain'] = (more) =>
    detectLayout(sample, {...options, ...more, pipeline, inputFormat: 'jsonl', labelColumn})
  return {...input, layout: await describeAgain({}), describeAgain, pieces: rereadable ? pieces : () => all}
}

/**
 * A path as it is, and rows in a list, so that they can be read again.
 * @internal
 */
export async function listed<Own extends Row>(data: string | Rows<Own>): Promise<string | Own[]> {
  if (typeof data === 'string' || Array.isArray(data)) return data as string | Own[]
  const rows: Own[] = []
  for await (const row of data) rows.push(row)
  return rows
}

/** The inputs that are paths, as opposed to rows or models in memory. */
export const pathsAmong = (...inputs: unknown[]) => inputs.filter((input) => typeof input === 'string')
