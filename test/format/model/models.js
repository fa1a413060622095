// Small models for tests, and a plain way to score them.
import {saveModel} from '../../../dist/format/model/index.js'
import {loadWeights} from '../../support/models.js'

export const FTRL_DEFAULTS = {alpha: 0.1, beta: 1, l1: 1, l2: 1}

/** `entries` holds [id, weight, …] per feature. */
export function model(entries, info = {}) {
  const base = {scheme: 'binary', labels: ['0', '1'], loss: 'hinge', penalty: 'l2', bias: null, threshold: 0, settings: {}}
  return {
    info: {...base, ...info},
    ids: BigInt64Array.from(entries, ([id]) => BigInt(id)),
    weights: Float64Array.from(entries.flatMap(([, ...weights]) => weights)),
  }
}

/** `entries` holds [id, z, n] per feature. */
export function ftrlModel(entries, settings = FTRL_DEFAULTS, info = {}) {
  const {alpha, beta, l1, l2} = settings
  const shrunk = (z) => (z > l1 ? l1 - z : z < -l1 ? -l1 - z : 0)
  const weighted = entries.map(([id, z, n]) => [id, shrunk(z) / ((beta + Math.sqrt(n)) / alpha + l2)])
  return {
    ...model(weighted, {loss: 'logistic', settings: {solver: 'ftrl', ...settings}, ftrl: {biasZ: 0, biasN: 0}, ...info}),
    state: {z: Float64Array.from(entries, ([, z]) => z), n: Float64Array.from(entries, ([, , n]) => n)},
  }
}

/** [id, weight, …, z, n] per feature, in the order of the ids. */
export function entriesOf({ids, weights, state}) {
  const vectors = weights.length / ids.length
  const stateOf = (i) => (state ? [state.z[i], state.n[i]] : [])
  const entries = Array.from(ids, (id, i) => [id, ...weights.subarray(i * vectors, (i + 1) * vectors), ...stateOf(i)])
  return entries.sort(([a], [b]) => Number(a - b))
}

/** The scores of a dense row, whose value j − 1 has id j. */
export function scoresOf({info, ids, weights}, row) {
  const vectors = info.scheme === 'binary' ? 1 : info.labels.length
  return Array.from({length: vectors}, (_, k) =>
    ids.reduce(
      (sum, id, i) => sum + weights[i * vectors + k] * (row[Number(id) - 1] ?? 0),
      info.bias ? info.bias.value * info.bias.weights[k] : 0,
    ),
  )
}

/** An observer that keeps what it is told. */
export function listener() {
  const heard = {notes: '', warnings: ''}
  return Object.assign(heard, {
    onNote: (text) => (heard.notes += `${text}\n`),
    onWarning: (text) => (heard.warnings += `${text}\n`),
  })
}

export async function roundTrip(path, saved, format, options = {}) {
  await saveModel(path, saved, {format, ...options})
  return loadWeights(path, options)
}

/** For `assert.rejects` and `assert.throws`. */
export const modelError = (message) => ({name: 'ModelError', message})
