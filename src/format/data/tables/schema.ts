// The columns that a model records, in either version of the native format.
import type {Columns} from '../../../model/model.js'
import {type Column, ifTabular, numberNames, type Schema} from '../../../model/pipeline.js'
import type {ReadOptions} from '../types.js'

export const DEFAULT_NGRAMS = 2

/** The columns of a model, whether it has a pipeline or only their names. */
export function schemaOf({pipeline, columns}: Pick<ReadOptions, 'pipeline' | 'columns'>): Schema | undefined {
  if (ifTabular(pipeline) || !columns) return ifTabular(pipeline)?.schema
  const {width, names, labelName, labelIndex} = columns
  const all = Array.from({length: width}, (_, j): Column => ({name: names?.[j] ?? String(j + 1), kind: 'numeric'}))
  return {columns: all, named: names !== undefined, ngrams: DEFAULT_NGRAMS, labelName, labelIndex}
}

/** What native version 1 records of a table, if that is enough to match later files. */
export function plainColumnsOf(schema: Schema): Columns | undefined {
  const {columns, named, labelName, labelIndex} = schema
  const isPlain = ({kind, size}: Column) => size === undefined && (kind === 'numeric' || (named && kind === 'ignored'))
  const hasStyle = [schema.target, ...columns].some((style) => style?.notation ?? style?.unit)
  if (!columns.every(isPlain) || hasStyle || schema.missing || schema.noDefaultMissing) return undefined
  const names = numberNames(schema)
  const before = labelIndex && columns.slice(0, labelIndex).filter(({kind}) => kind === 'numeric').length
  return {width: names.length, names: named ? names : undefined, labelName, labelIndex: before}
}
