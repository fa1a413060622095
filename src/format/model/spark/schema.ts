// The Parquet row of a Spark model. Spark finds its vector type only through its own description in the footer.
import type {SchemaElement} from 'hyparquet-writer'

export const SPARSE = 0
export const DENSE = 1

/** Spark's VectorUDT. A dense vector has only values. */
export interface SparkVector {
  type: number
  size?: number | null
  indices?: ArrayLike<number> | null
  values?: ArrayLike<number> | null
}

/** MLlib's models have weights and a threshold, and a LinearSVCModel has coefficients. */
export type Library = 'mllib' | 'ml'
export const vectorColumn = (library: Library) => (library === 'ml' ? 'coefficients' : 'weights')

const list = (name: string, type: 'INT32' | 'DOUBLE'): SchemaElement[] => [
  {name, repetition_type: 'OPTIONAL', converted_type: 'LIST', num_children: 1},
  {name: 'list', repetition_type: 'REPEATED', num_children: 1},
  {name: 'element', repetition_type: 'REQUIRED', type},
]

export function parquetSchema(library: Library): SchemaElement[] {
  const threshold: SchemaElement[] = library === 'ml' ? [] : [{name: 'threshold', repetition_type: 'OPTIONAL', type: 'DOUBLE'}]
  return [
    {name: 'spark_schema', num_children: 2 + threshold.length},
    {name: vectorColumn(library), repetition_type: 'OPTIONAL', num_children: 4},
    {name: 'type', repetition_type: 'REQUIRED', type: 'INT32', converted_type: 'INT_8'},
    {name: 'size', repetition_type: 'OPTIONAL', type: 'INT32'},
    ...list('indices', 'INT32'),
    ...list('values', 'DOUBLE'),
    {name: 'intercept', repetition_type: 'REQUIRED', type: 'DOUBLE'},
    ...threshold,
  ]
}

const field = (name: string, type: unknown, nullable: boolean) => ({name, type, nullable, metadata: {}})
const struct = (...fields: unknown[]) => ({type: 'struct', fields})
const array = (elementType: string) => ({type: 'array', elementType, containsNull: false})

export function footerEntry(library: Library): {key: string; value: string} {
  const vector = {
    type: 'udt',
    class: `org.apache.spark.${library}.linalg.VectorUDT`,
    pyClass: `pyspark.${library}.linalg.VectorUDT`,
    sqlType: struct(
      field('type', 'byte', false),
      field('size', 'integer', true),
      field('indices', array('integer'), true),
      field('values', array('double'), true),
    ),
  }
  const threshold = library === 'ml' ? [] : [field('threshold', 'double', true)]
  const row = struct(field(vectorColumn(library), vector, true), field('intercept', 'double', false), ...threshold)
  return {key: 'org.apache.spark.sql.parquet.row.metadata', value: JSON.stringify(row)}
}
