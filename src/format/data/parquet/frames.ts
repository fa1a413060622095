// What pandas, Arrow and Spark record of a table in a file's footer, beyond Parquet's own schema.
import type {FileMetaData, KeyValue} from 'hyparquet'
import {attempt} from '../../../util/errors.js'
import {type AddedField, arrowFields, withArrowFields} from './arrow-schema.js'
import {type Field, isFlat} from './schema.js'

/** An index that pandas stores as a range, and not as a column. */
interface RangeIndex {
  kind: 'range'
  name: string | null
  start: number
  stop: number
  step: number
}

interface PandasFrame {
  index_columns: (string | RangeIndex)[]
  columns: {name: string; field_name?: string; pandas_type: string; numpy_type: string}[]
}

const ARROW = 'ARROW:schema'
const SPARK = 'org.apache.spark.sql.parquet.row.metadata'
const DIGITS: Record<string, number | undefined> = {s: 0, ms: 3, us: 6, ns: 9, MILLIS: 3, MICROS: 6, NANOS: 9}

const entryOf = (metadata: FileMetaData, name: string) => metadata.key_value_metadata?.find(({key}) => key === name)?.value ?? ''

/** What `read` finds in pandas' description, if that is there and as expected. */
const fromPandas = <Found>(metadata: FileMetaData, read: (frame: PandasFrame) => Found) =>
  attempt(() => read(JSON.parse(entryOf(metadata, 'pandas')) as PandasFrame))

const fromArrow = (metadata: FileMetaData) => attempt(() => arrowFields(entryOf(metadata, ARROW))) ?? []

/** The columns that are declared to hold categories. Their dictionaries are the only record of those, and of their order. */
export function categoricalColumns(metadata: FileMetaData): Set<string> {
  const ofPandas = fromPandas(metadata, ({columns}) =>
    columns.filter((column) => column.pandas_type === 'categorical').map((column) => column.field_name ?? column.name),
  )
  return new Set([...(ofPandas ?? []), ...fromArrow(metadata).flatMap(({name, hasDictionary}) => (hasDictionary ? name : []))])
}

/** The columns that hold pandas' index. */
export const indexColumns = (metadata: FileMetaData) =>
  fromPandas(metadata, ({index_columns: indexes}) => indexes.filter((index) => typeof index === 'string')) ?? []

/** Per column, if it holds durations, the power of ten of its ticks in a second. */
export function durationDigits(metadata: FileMetaData, columns: Field[]): (number | undefined)[] {
  const ofPandas = fromPandas(metadata, (frame) =>
    frame.columns.map(({name, field_name: field = name, numpy_type: type}) => {
      const unit = /^(?:timedelta64|duration)\[(\w+)\]/.exec(type)?.[1]
      return {name: field, digits: unit === undefined ? undefined : DIGITS[unit]}
    }),
  )
  const durations = [...(ofPandas ?? []), ...fromArrow(metadata)].filter(({digits}) => digits !== undefined)
  const declared = new Map(durations.map(({name, digits}) => [name, digits]))
  return columns.map((column) => {
    const {name, type, logical_type: logical, converted_type: converted} = column.element
    if (!declared.has(name) || !isFlat(column) || type !== 'INT64') return undefined
    // fastparquet stores durations as times of day, in a unit of its own.
    if (logical?.type === 'TIME') return DIGITS[logical.unit]
    return converted === 'TIME_MICROS' ? DIGITS.MICROS : declared.get(name)
  })
}

/** An index that is stored as a range, though it is more than the places of the rows. */
export const unstoredIndex = (metadata: FileMetaData) =>
  fromPandas(metadata, ({index_columns: indexes}) =>
    indexes.find((index) => typeof index === 'object' && (index.name !== null || index.start !== 0 || index.step !== 1)),
  ) as RangeIndex | undefined

function withSparkFields(encoded: string, added: AddedField[]): string {
  const TYPES = {INT64: 'long', DOUBLE: 'double', BYTE_ARRAY: 'string'}
  const schema = JSON.parse(encoded) as {fields: unknown[]}
  schema.fields.push(...added.map(({name, type}) => ({name, type: TYPES[type], nullable: true, metadata: {}})))
  return JSON.stringify(schema)
}

/** The footer's entries for a file with some of the rows, and more columns. An index that is a range counts those. */
export function entriesFor(metadata: FileMetaData, rows: number, added: AddedField[]): KeyValue[] | undefined {
  const counted: RangeIndex = {kind: 'range', name: null, start: 0, stop: rows, step: 1}
  const pandas = fromPandas(metadata, (frame) =>
    frame.index_columns.some((index) => typeof index === 'object')
      ? JSON.stringify({
          ...frame,
          index_columns: frame.index_columns.map((index) => (typeof index === 'object' ? counted : index)),
        })
      : undefined,
  )
  const changed = new Map([['pandas', pandas]])
  if (added.length > 0)
    for (const [key, extend] of Object.entries({[ARROW]: withArrowFields, [SPARK]: withSparkFields}))
      changed.set(
        key,
        attempt(() => extend(entryOf(metadata, key), added)),
      )
  return metadata.key_value_metadata?.map(({key, value}) => ({key, value: changed.get(key) ?? value}))
}
