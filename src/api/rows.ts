// Rows in memory. They are written as LibSVM lines, which keeps every double exact and leaves one reader to judge all input.
import {DataError, UsageError} from '../errors.js'
import {type Input, PIECE_BYTES, withInput} from '../format/data/input.js'
import {quote} from '../format/data/tokens.js'
import type {ReadOptions, TextPiece} from '../format/data/types.js'

export type Label = string | number

/** Values by feature id, or a list of them in which position j has id j + 1. */
export type Features = ArrayLike<number> | ReadonlyMap<number | bigint, number> | Readonly<Record<number | string, number>>

export interface Row {
  /** A number, or a word without blanks, quotes, commas, colons or `#`. */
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
  // A row with neither label nor entries would be a blank line, which is no row.
  if (row.label === undefined) return entries.join(' ') || '1:0'
  if (!['string', 'number'].includes(typeof row.label) || !/^[^\s",:#]+$/.test(String(row.label))) {
    throw new DataError(`expected a number or a single word as the label, found ${quote(String(row.label))}`)
  }
  return [row.label, ...entries].join(' ')
}

async function* piecesOf(rows: Rows, zeroBased?: boolean): AsyncIterable<TextPiece> {
  let [index, count, firstLine, text] = [0, 0, 1, '']
  for await (const row of rows) {
    count++
    try {
      text += `${lineOf(row, zeroBased)}\n`
    } catch (error) {
      throw error instanceof DataError ? new DataError(`${NAME}, line ${count}: ${error.message}`) : error
    }
    if (text.length < PIECE_BYTES) continue
    yield {index: index++, path: NAME, firstLine, text: Buffer.from(text)}
    ;[firstLine, text] = [count + 1, '']
  }
  if (text) yield {index, path: NAME, firstLine, text: Buffer.from(text)}
}

/** Those of these inputs that are paths. */
export const pathsAmong = (...inputs: unknown[]) => inputs.filter((input) => typeof input === 'string')

/**
 * Opens a path or rows for the length of `work`.
 * @internal
 */
export function withData<Result>(data: Data, options: ReadOptions, work: (input: Input) => Promise<Result>): Promise<Result> {
  if (typeof data === 'string') return withInput(data, options, work)

  if (options.inputFormat || options.labelColumn)
    throw new UsageError('`inputFormat` and `labelColumn` describe files, not rows in memory')
  return work({
    name: NAME,
    files: [],
    layout: {...options, format: 'libsvm'},
    rereadable: Array.isArray(data),
    fractionRead: () => undefined,
    pieces: () => piecesOf(data, options.zeroBased),
    close: () => Promise.resolve(),
  })
}
