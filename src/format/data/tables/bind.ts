// Describes a table that is meant for a model: its columns are the model's, wherever they stand.
import {FeatureIds, type Schema} from '../../../model/pipeline.js'
import {DataError, UsageError} from '../../../util/errors.js'
import {quote} from '../../../util/quote.js'
import type {ReadOptions} from '../types.js'
import {folded, isMissing} from './cells.js'
import type {ColumnSample} from './column.js'
import {groupOf} from './key-column.js'
import {givenLabel, labelForModel} from './label-column.js'
import {wordsOfFlag} from './missing-words.js'
import {columnsOf, type Described, givenKinds, roleOfColumn, setNotations, weightOf} from './roles.js'
import type {Remarks, Role, TableSample} from './types.js'

/** Per feature column of the input, its place among the model's columns, or -1. The model may well lack those that are `flagged`. */
function matchByName(features: ColumnSample[], flagged: number[], model: Schema, sample: TableSample, remarks: Remarks) {
  const names = model.columns.map(({name}) => name)
  if (features.length === names.length && features.every(({name}, k) => name === names[k])) return [...names.keys()]
  const places = new Map([...names.map((name, k) => [folded(name), k] as const), ...names.map((name, k) => [name, k] as const)])
  const matches = features.map(({name}) => places.get(name) ?? places.get(folded(name)) ?? -1)
  const isUsed = (place: number) => place >= 0 && model.columns[place].kind !== 'ignored'
  const used = matches.filter(isUsed)
  const present = new Set(used)
  if (present.size < used.length || names.some((name, k) => isUsed(k) && places.get(name) !== k))
    throw new DataError(`${sample.input} repeats a column name, so its order must be the model's`)
  const absent = names.filter((name, k) => isUsed(k) && !present.has(k) && name !== '').map(quote)
  if (absent.length > 0)
    throw new DataError(
      `${sample.input} lacks the model's column ${absent[0]}${absent.length > 1 ? ` and ${absent.length - 1} more` : ''}`,
    )
  const extra = features
    .filter(({name, index}, k) => matches[k] < 0 && name !== '' && !flagged.includes(index))
    .map(({name}) => quote(name))
  if (extra.length > 0)
    remarks.notes.push(
      `the model does not use ${extra.slice(0, 10).join(', ')}${extra.length > 10 ? ', …' : ''} of ${sample.input}`,
    )
  return matches
}

function matchByPlace(features: ColumnSample[], flagged: number[], model: Schema, sample: TableSample): number[] {
  const all = [...model.columns.keys()]
  const used = all.filter((k) => model.columns[k].kind !== 'ignored')
  const skipped = features.length > all.length && features[0].isRowIndex ? [-1] : []
  const places = [all, used].find(({length}) => length + skipped.length === features.length)
  if (places) return [...skipped, ...places]
  const rest = features.filter(({index}) => !flagged.includes(index))
  if (rest.length < features.length) {
    const ofRest = matchByPlace(rest, [], model, sample)
    return features.map((column) => ofRest[rest.indexOf(column)] ?? -1)
  }
  throw new DataError(
    `${sample.input} has ${features.length} feature columns, but the model has ${all.length}; if the label is misplaced, give --label-column`,
  )
}

/** A resumed model keeps what it was told, which the flags may only repeat. */
function checkResumed(model: Schema, changesKinds: boolean, {missing, noDefaultMissing}: ReadOptions): void {
  if (changesKinds) throw new UsageError('with --resume, the kinds of the columns are those of the model')
  const added = wordsOfFlag(missing).find((word) => !model.missing?.includes(word))
  if (added) throw new UsageError(`with --resume, --missing is that of the model, which does not have ${quote(added)}`)
  if (noDefaultMissing && !model.noDefaultMissing)
    throw new UsageError('with --resume, --no-default-missing needs a model that was trained with it')
}

export function bindTable(sample: TableSample, model: Schema, options: ReadOptions, remarks: Remarks): Described {
  if (model.namespaces) throw new DataError(`the model takes Vowpal Wabbit's rows, but ${sample.input} is a table`)
  const {written, columns} = columnsOf(sample, options, model)
  const label = givenLabel(sample, options) ?? {index: labelForModel(model, sample, written, options), origin: 'model'}
  const weight = weightOf(sample, label.index, options)
  const {kinds, labelsAsWritten} = givenKinds(sample, options, label.index, weight)
  if (options.training) checkResumed(model, kinds.size > 0, options)

  const features = columns.filter(({index}) => index !== label.index)
  const group = groupOf(sample, label.index, options)
  const match = model.named && sample.names ? matchByName : matchByPlace
  const places = match(features, [weight, group], model, sample, remarks)
  const placeOf = (index: number) => places[label.index >= 0 && index > label.index ? index - 1 : index]
  const isFeature = (index: number) => (model.columns[placeOf(index)]?.kind ?? 'ignored') !== 'ignored'
  if (isFeature(weight)) throw new UsageError('--weight-column is a feature of the model; give the weights with --row-weights')
  if (options.training && isFeature(group)) throw new UsageError('--group-column is a feature of the model that is resumed')
  const ids = new FeatureIds(model).ofColumn
  const noDefault = options.noDefaultMissing || model.noDefaultMissing
  const roles = columns.map(({name, index}): Role => {
    if (index === weight) return {name, kind: 'weight', id: 0, origins: {kind: 'given'}}
    if (index === label.index) {
      const literal = noDefault || options.modelLabels?.some((text) => isMissing(text) && !/^none$/i.test(text))
      return {name, kind: 'label', id: 0, literal, asWritten: labelsAsWritten, origins: {kind: label.origin}}
    }
    const place = placeOf(index)
    if (place < 0) return {name, kind: 'ignored', id: 0, origins: {kind: 'model'}}
    const role = roleOfColumn({...model, noDefaultMissing: noDefault}, place, ids[place], sample.ownNull)
    return {...role, name, origins: {kind: 'model'}}
  })
  const all = columns.map((column) => (column.index === label.index ? written[column.index] : column))
  const trainedOf = (index: number) => (index === label.index ? model.target : model.columns[placeOf(index)]) ?? {}
  setNotations(roles, all, options, remarks, trainedOf)
  return {roles, schema: model, label: written[label.index], columns}
}
