// Weights as people read them: by name, and for numbers in their columns' own units.
import {halvesOf} from '../util/arrays.js'
import type {ModelInfo, WeightChunk} from './model.js'
import {FeatureIds, findStep, hasMap, ifTabular, numberName, type Pipeline} from './pipeline.js'
import {factorsOf, pairsBehind} from './products.js'

/** The stored text of those ids that have one. */
function storedTexts(pipeline: Pipeline, wanted: bigint[]): Map<bigint, string> {
  const texts = new Map<bigint, string>()
  const names = findStep(pipeline, 'names')
  if (!names) return texts
  const lows = new Set(wanted.map((id) => Number(BigInt.asIntN(32, id))))
  const halves = halvesOf(names.ids)
  const decoder = new TextDecoder()
  for (let i = 0; i < names.ids.length; i++)
    if (lows.has(halves[2 * i]))
      texts.set(names.ids[i], decoder.decode(names.text.subarray(names.ends[i - 1] ?? 0, names.ends[i])))
  return texts
}

/** The names of some ids before any map, such as `Age`, `Age (missing)`, `Sex=female` and `review: not good`. */
function plainNames({pipeline: given, columns}: ModelInfo, ids: bigint[]): (string | undefined)[] {
  const pipeline = ifTabular(given)
  if (!pipeline) return ids.map((id) => columns?.names?.[Number(id) - 1])
  const {schema} = pipeline
  const features = new FeatureIds(schema)
  const flagged = findStep(pipeline, 'standardise')?.flagged
  const nameOfNumber = (id: number) => {
    if (id <= features.numbers) return numberName(schema, features, id)
    const missing = flagged?.[id - 1 - features.numbers]
    return missing === undefined ? undefined : `${numberName(schema, features, missing)} (missing)`
  }
  const texts = storedTexts(pipeline, ids)
  return ids.map((id) => {
    const slot = features.slotOf(Number(id >> 32n))
    if (slot === 0) return nameOfNumber(Number(id))
    const text = texts.get(id)
    const column = features.hashed.at(slot - 1)
    if (!column) return text
    const name = schema.named ? column.name : `column ${column.name}`
    if (column.kind !== 'text') return `${name}=${text === '' ? '(missing)' : (text ?? '(a rare value)')}`
    // The text of an n-gram is as it was first met, with its capitals and punctuation.
    const words = text?.toLowerCase().match(schema.spelling ? /[a-z](\+\+|#)|[\w\u0080-\uFFFF]+/g : /[\w\u0080-\uFFFF]+/g)
    return `${name}: ${words?.join(' ') ?? '(a rare term)'}`
  })
}

/** The ids before any map that the model can list. Of rows without columns, it knows only that small ids are likely. */
function likelyFactors({pipeline, columns}: ModelInfo): BigInt64Array {
  const flags = findStep(pipeline!, 'standardise')?.flagged.length ?? 0
  const numbers = pipeline!.schema.numbered ? (columns?.width ?? 2 ** 16) : new FeatureIds(pipeline!.schema).numbers + flags
  const hashed = findStep(pipeline!, 'names')?.ids ?? new BigInt64Array(0)
  const ids = new BigInt64Array(numbers + hashed.length)
  for (let j = 0; j < numbers; j++) ids[j] = BigInt(j + 1)
  ids.set(hashed, numbers)
  return ids
}

/** The names of some ids. Those of a map are such as `Age × Sex=female` and `landmark 7`. */
export function namesOf(info: ModelInfo, ids: bigint[]): (string | undefined)[] {
  const {pipeline} = info
  if (!pipeline || !hasMap(pipeline)) return plainNames(info, ids)
  if (findStep(pipeline, 'rbf')) return ids.map((id) => `landmark ${id}`)
  const degree = findStep(pipeline, 'poly')?.degree
  const hashed = ids.filter((id) => id < 0n)
  const pairs = hashed.length > 0 ? pairsBehind(hashed, likelyFactors(info)) : undefined
  const factors = ids.map((id) => {
    if (id < 0n) return pairs!.get(id) ?? []
    return degree && id < 2n ** 48n ? factorsOf(Number(id), degree).map(BigInt) : [id]
  })
  const names = plainNames(info, factors.flat())
  let next = 0
  return factors.map((own) => own.map((id) => names[next++] ?? `feature ${id}`).join(' × ') || '(a product)')
}

/** The weights of a map's features stay as they were trained, since those have no one column's unit. */
const standardising = ({pipeline}: ModelInfo) => (pipeline && !hasMap(pipeline) ? findStep(pipeline, 'standardise') : undefined)

/** The weight of an id per unit of its column. */
export function inOwnUnits(info: ModelInfo, id: bigint, weight: number): number {
  return weight / (standardising(info)?.scales[Number(id) - 1] ?? 1)
}

/** Adds to each vector's intercept what centring contributes through the weights of a chunk. */
export function addCentring(info: ModelInfo, {ids, weights}: WeightChunk, intercepts: number[]): void {
  const step = standardising(info)
  if (!step) return
  const halves = halvesOf(ids)
  for (let i = 0; i < ids.length; i++) {
    const j = halves[2 * i] - 1
    if (halves[2 * i + 1] !== 0 || !step.centres[j]) continue
    for (let k = 0; k < intercepts.length; k++)
      intercepts[k] -= (weights[i * intercepts.length + k] * step.centres[j]) / step.scales[j]
  }
}
