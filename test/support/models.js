import {collect} from '../../dist/format/model/chunks.js'
import {openModel} from '../../dist/format/model/index.js'

export {makeRows, toLibsvm} from '../../examples/make-data.js'

/** A model's info with all its ids, weights and state. */
export async function loadWeights(path, observer = {}) {
  const model = await openModel(path, observer)
  return collect(model, observer, model.count)
}

/** A two-class model's info, and its weights by id as text. */
export async function readModel(path) {
  const {info, chunks} = await openModel(path)
  const weights = new Map()
  for await (const chunk of chunks) chunk.ids.forEach((id, i) => weights.set(String(id), chunk.weights[i]))
  return {info, weights}
}

/** The weights of ids 1 to `features`, after that of the constant feature. */
export async function denseWeights(path, features) {
  const {info, weights} = await readModel(path)
  return Array.from({length: features + 1}, (_, id) => (id === 0 ? info.bias?.weights[0] : weights.get(String(id))) ?? 0)
}

export const dot = (w, entries) => entries.reduce((sum, [id, value]) => sum + w[id] * value, 0)
export const addTo = (w, entries, factor) => entries.forEach(([id, value]) => (w[id] += factor * value))
/** Rows with the constant feature as id 0. */
export const withBias = (rows, bias) => rows.map(({label, entries}) => ({label, entries: [[0, bias], ...entries]}))

/** For a model of several classes, `denseWeights` of each. */
export async function denseVectors(path, features) {
  const {info, chunks} = await openModel(path)
  const vectors = info.labels.map((_, k) =>
    Array(features + 1)
      .fill(0)
      .with(0, info.bias?.weights[k] ?? 0),
  )
  for await (const {ids, weights} of chunks)
    weights.forEach((weight, at) => (vectors[at % vectors.length][ids[Math.floor(at / vectors.length)]] = weight))
  return vectors
}
