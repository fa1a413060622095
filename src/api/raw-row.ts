// Turns one row of cells in memory into a model's features, synchronously.
import type {Transform} from '../features/step.js'
import {createTransform} from '../features/steps.js'
import {Keys} from '../format/data/records/keys.js'
import {schemaOf} from '../format/data/tables/schema.js'
import {readLoneNumber} from '../format/data/tables/numbers.js'
import {rolesOfModel} from '../format/data/tables/roles.js'
import {RowEncoder} from '../format/data/tables/row-encoder.js'
import {TallyKeeper} from '../format/data/tally.js'
import {LineError} from '../format/data/tokens.js'
import type {Layout, RowBatch} from '../format/data/types.js'
import type {ModelInfo} from '../model/model.js'
import type {Pipeline} from '../model/pipeline.js'
import {DataError} from '../util/errors.js'
import type {Observer} from '../util/observer.js'
import {quote} from '../util/quote.js'
import {cellsOf, type Features} from './rows.js'

const transforms = new WeakMap<Pipeline, Transform>()

/** A model's pipeline, for rows in memory. */
export function rowTransform({pipeline}: ModelInfo): Transform {
  if (!pipeline) return (batch) => batch
  return transforms.get(pipeline) ?? transforms.set(pipeline, createTransform(pipeline)).get(pipeline)!
}

/** A column that a row lacks is missing, with one warning if it has an unknown key too. A row that has none of the model's columns is an error. */
export function cellEncoder(info: ModelInfo, onWarning?: Observer['onWarning']): (features: Features) => RowBatch {
  const schema = schemaOf(info)!
  if (schema.namespaces) throw new DataError("the model takes Vowpal Wabbit's rows; give them to `predict` in a file")
  const roles = rolesOfModel(schema)
  const layout: Layout = {format: 'jsonl', labels: 'optional', pipeline: info.pipeline, table: {roles, schema}}
  const transform = rowTransform(info)
  const keys = new Keys({roles, schema})
  let warned = false
  const encoder = new RowEncoder(layout, new TallyKeeper(layout))
  return (features) => {
    if (typeof features !== 'object' || features === null)
      throw new DataError('expected `features` to be a list, a Map or an object')
    const entries = cellsOf({features}, schema)
    try {
      const cells: unknown[] = []
      const unknown = entries.filter(([name, cell]) => !keys.put(cells, name, cell ?? null)).map(([name]) => name)
      if (entries.length > 0 && cells.length === 0)
        throw new LineError(`the row has none of the model's columns, such as ${quote(roles.find(({id}) => id > 0)?.name ?? '')}`)
      const doubt = onWarning && !warned && keys.doubtAbout(cells, unknown)
      if (doubt) {
        warned = true
        onWarning(doubt)
      }
      cells.forEach((cell, k) => {
        if (roles[k].kind !== 'numeric' || typeof cell !== 'string' || encoder.missing?.has(cell, roles[k].number)) return
        const value = readLoneNumber(cell.trim(), roles[k].number!)
        if (Number.isFinite(value)) cells[k] = value
      })
      encoder.builder.start()
      encoder.add(cells, 0)
    } catch (error) {
      throw error instanceof LineError ? new DataError(error.message) : error
    }
    return transform(encoder.finish())
  }
}
