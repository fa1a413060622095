// Parquet stores a duration as a count of ticks. It is read as seconds, and a new model records that as its column's unit.
// A model without that record or `spelling` may be of version 0.1.0, which was trained on the ticks, so it still gets those.
import {FeatureIds, type Schema, SPELLING} from '../../../model/pipeline.js'
import {quote} from '../../../util/quote.js'
import type {Remarks, Role, TableLayout} from '../tables/types.js'
import type {ReadOptions} from '../types.js'
import type {ParquetFile} from './file.js'

const SECONDS = 's'
const TICKS: Record<number, string> = {0: 'seconds', 3: 'milliseconds', 6: 'microseconds', 9: 'nanoseconds'}

function columnOf(schema: Schema, {kind, id}: Role) {
  const ids = new FeatureIds(schema).ofColumn
  return schema.columns.find((column, k) => column.kind === kind && ids[k] === id)
}

/** Adds the unit to the schema of a new model. Version 0.1.0 would give such a model the ticks, but refuses one with `spelling`. */
export function recordSeconds({durations}: ParquetFile, {roles, schema}: TableLayout, {labelsAs}: ReadOptions): void {
  for (const role of roles.filter((_, place) => durations[place] !== undefined)) {
    if (role.kind === 'numeric') columnOf(schema, role)!.unit = SECONDS
    else if (role.kind === 'label' && labelsAs === 'targets') schema.target = {unit: SECONDS}
    else continue
    schema.spelling = SPELLING
  }
}

/** The places of the columns that are read as ticks for a saved model, with a warning of each. */
export function columnsInTicks(first: ParquetFile, table: TableLayout, options: ReadOptions, {warnings}: Remarks): number[] {
  const {roles, schema} = table
  if (schema.spelling) return []
  return [...first.durations.keys()].filter((place) => {
    const [role, digits] = [roles[place], first.durations[place]]
    const isRead = role.kind === 'label' ? options.labelsAs === 'targets' : role.kind !== 'ignored' && role.kind !== 'weight'
    if (digits === undefined || !isRead) return false
    if ((role.kind === 'label' ? schema.target : columnOf(schema, role))?.unit === SECONDS) return false
    warnings.push(
      `column ${quote(role.name)} of ${first.path} holds durations, and the model records no unit for it, so it is read as a count of ${TICKS[digits]}; ` +
        'if training had another unit, train again on Parquet and keep the native model, or write the column as numbers in that unit',
    )
    return true
  })
}
