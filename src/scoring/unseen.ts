// The categories, tags and named features of the data that a model with a pipeline never saw. They score 0, and raise no error.
import {IdTable} from '../features/id-table.js'
import type {RowBatch} from '../format/data/types.js'
import {FeatureIds, findStep, type Pipeline} from '../model/pipeline.js'
import {halvesOf, sum} from '../util/arrays.js'
import type {Observer} from '../util/observer.js'
import {quote} from '../util/quote.js'
import type {WeightTable} from './weight-table.js'

interface ColumnCounts {
  /** The values that are not missing, and those of them that are unseen, with the first. */
  values: number
  unseen: number
  example?: string
  /** The missing cells, if training had none. */
  unseenMissing: number
}

/** By slot. All of Vowpal Wabbit's namespaces are under 1. */
export type Unseen = Map<number, ColumnCounts>

const countsOf = (all: Unseen, slot: number) =>
  all.get(slot) ?? all.set(slot, {values: 0, unseen: 0, unseenMissing: 0}).get(slot)!

export function addUnseen(total: Unseen, part: Unseen): void {
  for (const [slot, {values, unseen, example, unseenMissing}] of part) {
    const counts = countsOf(total, slot)
    counts.values += values
    counts.unseen += unseen
    counts.unseenMissing += unseenMissing
    counts.example ??= example
  }
}

/** Gives a function that counts in rows before the pipeline. */
export function unseenCounter(pipeline: Pipeline) {
  const features = new FeatureIds(pipeline.schema)
  // A model has a weight for every value of training, unless a kernel replaces the row. Then it has the value's name.
  const names = (findStep(pipeline, 'poly') ?? findStep(pipeline, 'rbf')) && findStep(pipeline, 'names')
  const named = names && new IdTable(names.ids.length)
  named?.addAll(names!.ids, new Uint32Array(names!.ids.length).fill(1))
  const decoder = new TextDecoder()
  return (all: Unseen, {idLow, idHigh, texts}: RowBatch, table: WeightTable): void => {
    if (!idHigh || !texts) return
    const {bytes, spans} = texts
    const ofSlot = features.hashed.map(({kind}, k) => (kind === 'text' ? undefined : countsOf(all, k + 1)))
    const ofNamespaces = pipeline.schema.namespaces ? countsOf(all, 1) : undefined
    for (let k = 0; k < idLow.length; k++) {
      const counts = idHigh[k] === 0 ? undefined : (ofNamespaces ?? ofSlot[features.slotOf(idHigh[k]) - 1])
      if (!counts) continue
      const isMissing = spans[2 * k] === spans[2 * k + 1]
      if (!isMissing) counts.values++
      if (table.has(idLow[k], idHigh[k]) || named?.countOf(idLow[k], idHigh[k])) continue
      counts[isMissing ? 'unseenMissing' : 'unseen']++
      if (!isMissing) counts.example ??= decoder.decode(bytes.subarray(spans[2 * k], spans[2 * k + 1]))
    }
  }
}

/** Fewer values may all be new by chance. */
const LEAST_VALUES = 20
/** Sound data often brings new values to a column of many, such as tickets or postcodes, so such a column needs this share. */
const NEARLY_ALL = 0.9

/** How many values of a column have a name in the model, and the first that is not empty. */
function trainedValues(pipeline: Pipeline, features: FeatureIds, slot: number): {count: number; example?: string} {
  const names = findStep(pipeline, 'names')
  if (!names) return {count: 0}
  const halves = halvesOf(names.ids)
  let [count, example] = [0, '']
  for (let i = 0; i < names.ids.length; i++) {
    if (features.slotOf(halves[2 * i + 1]) !== slot) continue
    count++
    example ||= new TextDecoder().decode(names.text.subarray(names.ends[i - 1] ?? 0, names.ends[i]))
  }
  return {count, example: example || undefined}
}

export function reportUnseen(all: Unseen, pipeline: Pipeline, {onNote, onWarning}: Observer): void {
  const {schema} = pipeline
  const total = sum([...all.values()].map(({unseen, unseenMissing}) => unseen + unseenMissing))
  const what = schema.namespaces ? 'features have a name' : 'categorical cells have a value'
  if (total > 0) onNote?.(`${total} ${what} that was never seen in training, and add nothing to the scores`)
  if (schema.namespaces) return
  const features = new FeatureIds(schema)
  for (const [slot, {values, unseen, example}] of all) {
    if (values < LEAST_VALUES || 2 * unseen <= values) continue
    const trained = trainedValues(pipeline, features, slot)
    if (2 * trained.count > values && unseen <= NEARLY_ALL * values) continue
    onWarning?.(
      `column ${quote(features.hashed[slot - 1].name)}: ${unseen} of ${values} values, such as ${quote(example!)}, were never seen in training` +
        `${trained.example ? `, which had the likes of ${quote(trained.example)}` : ''}, and add nothing to the scores`,
    )
  }
}
