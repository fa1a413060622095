// The columns that Hive, Spark and Arrow keep in the names of folders, as in country=de/day=1/part-0.parquet.
import {sep} from 'node:path'
import {unescape} from 'node:querystring'
import {hasWildcard} from '../../../io/glob.js'
import {isDateOrTime} from '../tables/dates.js'
import {isNumber} from '../tables/numbers.js'
import {declaredByStrings} from '../tables/strings.js'
import type {Declared} from '../tables/types.js'
import type {AddedField} from './arrow-schema.js'

/** A key of the folders. Its type and its kind are those of its values in all paths. */
export interface Partition extends AddedField {
  declared: Declared
  /** Whether the name of the input spells it out before any wildcard, so that it has one value in all rows. */
  fixed: boolean
}

const NULL = '__HIVE_DEFAULT_PARTITION__'

const namesIn = (path: string) => path.replaceAll(sep, '/').split('/')

function valuesIn(folders: string[]): Map<string, string | null> {
  const pairs = folders.map((folder) => /^([^=]+)=(.*)$/s.exec(folder)).filter((pair) => pair !== null)
  return new Map(pairs.map(([, key, value]) => [unescape(key), value === NULL || value === '' ? null : unescape(value)]))
}

const valuesOfFile = (path: string) => valuesIn(namesIn(path).slice(0, -1))

/** The narrowest that gives the values back as they are written, but for the end of 1.0. */
function typeOf(values: string[]): Partition['type'] {
  const isExact = (text: string) => Number.isFinite(Number(text)) && String(Number(text)) === text.replace(/\.0$/, '')
  if (!values.every(isExact)) return 'BYTE_ARRAY'
  return values.every((text) => !text.includes('.') && Number.isSafeInteger(Number(text))) ? 'INT64' : 'DOUBLE'
}

function kindOf(values: string[]): Declared {
  if (values.every(isNumber)) return declaredByStrings(values) ? 'categorical' : 'numeric'
  return values.every(isDateOrTime) ? 'date' : 'categorical'
}

/** The keys in the paths of the files of an input. */
export function findPartitions(input: string, paths: string[]): Partition[] {
  const found = new Map<string, Set<string>>()
  for (const [key, value] of paths.flatMap((path) => [...valuesOfFile(path)])) {
    if (!found.has(key)) found.set(key, new Set())
    if (value !== null) found.get(key)!.add(value)
  }
  const names = namesIn(input)
  const wild = names.findIndex(hasWildcard)
  const fixed = valuesIn(wild < 0 ? names : names.slice(0, wild))
  return [...found].map(([name, [...values]]) => ({name, type: typeOf(values), declared: kindOf(values), fixed: fixed.has(name)}))
}

/** The cells that all rows of a file have. They are null where its path lacks the key. */
export function partitionCells(path: string, partitions: Partition[]): (string | number | null)[] {
  const values = valuesOfFile(path)
  return partitions.map(({name, type}) => {
    const text = values.get(name) ?? null
    return text === null || type === 'BYTE_ARRAY' ? text : Number(text)
  })
}
