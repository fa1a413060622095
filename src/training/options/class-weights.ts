import {canonicalLabel} from '../../model/labels.js'
import {UsageError} from '../../util/errors.js'
import {parseNumber} from './option.js'

/** Reads pairs such as "spam=3". A label that occurs twice is refused, or gets the product of its weights as in LIBLINEAR. */
export function parseClassWeights(pairs: string[], name: string, repeats: 'refuse' | 'multiply'): Record<string, number> {
  const weights = new Map<string, number>()
  for (const pair of pairs) {
    const cut = pair.lastIndexOf('=')
    if (cut < 1) throw new UsageError(`expected a class weight as LABEL=WEIGHT, not "${pair}"`)
    const written = pair.slice(0, cut).trim()
    const label = repeats === 'multiply' ? canonicalLabel(written) : written
    if (weights.has(label) && repeats === 'refuse') throw new UsageError(`class "${label}" is given two weights`)
    weights.set(label, (weights.get(label) ?? 1) * parseNumber(pair.slice(cut + 1).trim(), name))
  }
  return Object.fromEntries(weights)
}
