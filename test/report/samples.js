// Models whose scores are known without running them, and data for those.
import seedrandom from 'seedrandom'
import {saveModel} from '../../dist/format/model/index.js'

/** Saves a model in which the score of vector k is the value of feature k + 1. Two labels have one vector. */
export async function saveIdentityModel(path, labels, info = {}) {
  const vectors = labels.length === 2 ? 1 : labels.length
  const weights = new Float64Array(vectors * vectors)
  for (let k = 0; k < vectors; k++) weights[k * vectors + k] = 1
  const scheme = vectors === 1 ? 'binary' : 'ovr'
  const model = {
    info: {scheme, labels, loss: 'logistic', penalty: 'l2', bias: null, threshold: 0, settings: {}, ...info},
    ids: BigInt64Array.from({length: vectors}, (_, k) => BigInt(k + 1)),
    weights,
  }
  await saveModel(path, model, {format: 'native'})
  return path
}

/** Rows of which most favour their own class. */
export function manyClassRows(labels, rows) {
  const random = seedrandom('classes')
  const pick = () => Math.floor(labels.length * random() ** 2)
  const row = () => {
    const k = pick()
    const values = new Map([
      [pick(), 4 * random()],
      [k, 1 + 4 * random()],
    ])
    return [labels[k], ...[...values].sort(([a], [b]) => a - b).map(([id, value]) => `${id + 1}:${value}`)].join(' ')
  }
  return `${Array.from({length: rows}, row).join('\n')}\n`
}

/** Under an identity model: accuracy 3/5, precision and recall 2/3, and 5 of 6 pairs in the right order. */
export const FIVE_ROWS = '1 1:3\n1 1:2\n0 1:1\n1 1:-1\n0 1:-2\n'
