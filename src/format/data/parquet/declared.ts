// What the schema and the footer of a Parquet file say of the kinds of its columns.
import {declaredByStrings} from '../tables/strings.js'
import type {Cell, Declared} from '../tables/types.js'
import type {ParquetFile} from './file.js'
import {categoricalColumns, indexColumns} from './frames.js'
import {annotationOf, type Field, isFlat} from './schema.js'

/** Per annotation, what its cells hold, if that makes no feature. */
const UNUSABLE: Record<string, string | undefined> = {
  INTERVAL: 'intervals of months, days and seconds, which make no single number',
  BSON: 'BSON documents',
  GEOMETRY: 'geometries',
  GEOGRAPHY: 'geometries',
}

export const unusableIn = (column: Field) => (isFlat(column) ? UNUSABLE[annotationOf(column.element) ?? ''] : undefined)

/** The kind of a column by its type alone. Bytes and lists have none. */
export function kindOfType(column: Field): Declared | undefined {
  const {element} = column
  if (element.type === 'INT96' || /^(DATE|TIME)/.test(annotationOf(element) ?? '')) return 'date'
  if (unusableIn(column)) return 'ignored'
  return isFlat(column) && !element.type?.includes('BYTE_ARRAY') ? 'numeric' : undefined
}

/** Strings or numbers. pandas makes floats of whole numbers that have gaps. */
const mayBeCategories = (column: Field) =>
  isFlat(column) &&
  /^(BYTE_ARRAY|INT32|INT64|FLOAT|DOUBLE)$/.test(column.element.type!) &&
  /^(STRING|ENUM|U?INT.*|)$/.test(annotationOf(column.element) ?? '')

/** With `onlyNumbers`, the rows are for a model that takes nothing else, whatever the writer says of their categories. */
export function declaredKinds(
  file: ParquetFile,
  rows: Cell[][],
  {onlyNumbers, usesIndex}: {onlyNumbers: boolean; usesIndex: boolean},
): (Declared | undefined)[] {
  const [indexes, categorical] = [indexColumns(file.metadata), categoricalColumns(file.metadata)]
  return file.columns.map((column, place) => {
    if (indexes.includes(column.element.name) && !usesIndex) return 'index'
    if (file.durations[place] !== undefined) return 'numeric'
    if (onlyNumbers) return kindOfType(column)
    if (categorical.has(column.element.name) && mayBeCategories(column)) return 'categorical'
    return kindOfType(column) ?? declaredByStrings(rows.map((row) => row[place]))
  })
}
