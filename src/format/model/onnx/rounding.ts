// The input of an ONNX model is float32, which has about seven digits. A column with a large offset needs more.
import {type ModelInfo, vectorCount} from '../../../model/model.js'
import type {StandardiseStep} from '../../../model/pipeline.js'
import {quote} from '../../../util/quote.js'

/** Rounding to float32 moves a number by up to this share of it. */
const ROUNDING = 2 ** -24
/** A score may move by this much without a warning. In a regression, it is a share of the spread of the predictions. */
const MOST_SHIFT = 1e-4
/** Features of this size have lost their second decimal. */
const LARGE_FEATURE = 2 ** 17
const MOST_LISTED = 5

/** The positions of the input, with the greatest magnitude of each one's weights. */
function sizesOf(weights: Float64Array, vectors: number, width: number): Float64Array {
  const sizes = new Float64Array(width)
  for (let at = 0; at < width * vectors; at++) {
    const j = Math.floor(at / vectors)
    sizes[j] = Math.max(sizes[j], Math.abs(weights[at]))
  }
  return sizes
}

/** A prepared model knows the mean and the spread of each column. */
function preparedOffsets({scheme}: ModelInfo, {means, scales}: StandardiseStep, sizes: Float64Array): number[] {
  const unit = scheme === 'regression' ? Math.sqrt(sizes.reduce((sum, size) => sum + size * size, 0)) : 1
  return [...means.keys()].filter((j) => (sizes[j] * ROUNDING * Math.abs(means[j])) / scales[j] > MOST_SHIFT * unit)
}

/** Without known means, an intercept far above the weights suggests a large offset. Gives the columns whose weights oppose it. */
function likelyOffsets(info: ModelInfo, weights: Float64Array, sizes: Float64Array): number[] {
  const intercepts = info.bias?.weights.map((weight) => weight * info.bias!.value) ?? []
  const total = sizes.reduce((sum, size) => sum + size, 0)
  const k = intercepts.findIndex((intercept) => Math.abs(intercept) > LARGE_FEATURE * total)
  return k < 0 ? [] : [...sizes.keys()].filter((j) => weights[j * intercepts.length + k] * intercepts[k] < 0)
}

/** `weights` has a row per position of the input, and `names` are those of the positions, if they have any. */
export function roundingWarning(
  info: ModelInfo,
  step: StandardiseStep | undefined,
  {weights, width, names}: {weights: Float64Array; width: number; names?: string[]},
): string | undefined {
  if (!step && !info.bias) return undefined
  const sizes = sizesOf(weights, vectorCount(info), width)
  const found = step ? preparedOffsets(info, step, sizes) : likelyOffsets(info, weights, sizes)
  if (found.length === 0) return undefined
  const listed = found.slice(0, MOST_LISTED).map((j) => (names ? `column ${quote(names[j] ?? '')}` : `feature ${j + 1}`))
  const subject = listed.join(step ? ' and ' : ' or ') + (found.length > MOST_LISTED ? ' (among others)' : '')
  return (
    `the ONNX input is float32, which ${step ? 'has' : 'may have'} too few digits for the large offset of ${subject}, so its ` +
    'predictions can differ from those of predict; subtract the offset from the data, and train again'
  )
}
