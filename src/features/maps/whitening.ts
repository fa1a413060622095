// Nyström's map is z = U⁻ᵀk, where k holds a row's kernel values with the landmarks and UᵀU is the landmarks' own kernel
// matrix. Then z·z′ approximates the kernel. Training needs z, but a score w·z is also (U⁻¹w)·k. So a model stores U⁻¹w
// and no U, and scoring skips the larger of the two matrix products. U follows from the landmarks when it is needed again.
import {collect} from '../../format/model/chunks.js'
import {factorPlace, padded} from '../../wasm/rbf.js'
import {type ModelStream, vectorCount} from '../../model/model.js'
import {findStep, type Pipeline, type RbfStep} from '../../model/pipeline.js'
import {DataError} from '../../util/errors.js'
import type {Observer} from '../../util/observer.js'
import {createDistances} from './distances.js'

/** Added to the diagonal. It makes a singular matrix regular, and bounds how much U⁻ᵀ magnifies the rounding of k. */
const RIDGE = 2 ** -18
/** As in the kernel, smaller entries become 0. */
const LEAST = 1e-12

/** U, laid out by `factorPlace`. */
export function factorOf(step: RbfStep): Float32Array {
  const width = padded(step.landmarks)
  const {kernel, matrix, scratch} = createDistances(step).gram()
  const norms = scratch.map((_, j) => matrix[j * width + j] / 2)
  for (let i = 0; i < width; i++) {
    matrix[i * width + i] = 1
    for (let j = i + 1; j < step.landmarks; j++) {
      const value = Math.exp(Math.min(0, matrix[i * width + j] - norms[i] - norms[j]))
      matrix[i * width + j] = value < LEAST ? 0 : value
    }
  }
  kernel.factorise(matrix.byteOffset, width, RIDGE, scratch.byteOffset)
  const factor = new Float32Array(factorPlace(0, width))
  for (let i = 0; i < width; i++) {
    for (let j = i; j < width; j++) {
      const value = matrix[i * width + j]
      if (!(Math.abs(value) < 2)) throw new DataError('the values are too large for this --gamma; lower it, or give --scale')
      if (Math.abs(value) >= LEAST) factor[factorPlace(i, j)] = value
    }
  }
  return factor
}

const withRbf = (pipeline: Pipeline, change: (step: RbfStep) => RbfStep): Pipeline => ({
  ...pipeline,
  steps: pipeline.steps.map((step) => (step.step === 'rbf' ? change(step) : step)),
})

/** A model's pipeline as training had it. */
export const whitened = (pipeline: Pipeline) => withRbf(pipeline, (step) => ({...step, factor: factorOf(step)}))

/** The weights of all landmarks in order, after `change`. FTRL's state stays that of the whitened features. */
async function withWeights(
  model: ModelStream,
  pipeline: Pipeline,
  observer: Observer,
  change: (weights: Float64Array, vectors: number, count: number) => void,
): Promise<ModelStream> {
  const [count, vectors] = [findStep(pipeline, 'rbf')!.landmarks, vectorCount(model.info)]
  const given = await collect(model, observer)
  const inOrder = (from: Float64Array, size: number) => {
    const to = new Float64Array(count * size)
    given.ids.forEach((id, i) => to.set(from.subarray(i * size, (i + 1) * size), (Number(id) - 1) * size))
    return to
  }
  const weights = inOrder(given.weights, vectors)
  change(weights, vectors, count)
  const ids = BigInt64Array.from({length: count}, (_, j) => BigInt(j + 1))
  const state = given.state && {z: inOrder(given.state.z, 1), n: inOrder(given.state.n, 1)}
  return {info: {...model.info, pipeline}, chunks: [{ids, weights, ...(state && {state})}]}
}

/** A model fresh from training, as it is stored: w becomes U⁻¹w. */
export function absorbWhitening(model: ModelStream, observer: Observer): Promise<ModelStream> {
  const pipeline = model.info.pipeline!
  const {factor, ...step} = findStep(pipeline, 'rbf') as Required<RbfStep>
  const stored = withRbf(pipeline, () => step)
  return withWeights(model, stored, observer, (weights, vectors, count) => {
    for (let j = count - 1; j >= 0; j--) {
      for (let k = 0; k < vectors; k++) weights[j * vectors + k] /= factor[factorPlace(j, j)]
      for (let i = 0, at = factorPlace(0, j); i < j; i++, at += 8)
        for (let k = 0; k < vectors; k++) weights[i * vectors + k] -= factor[at] * weights[j * vectors + k]
    }
  })
}

/** The reverse, to train further. */
export function restoreWhitening(model: ModelStream, observer: Observer): Promise<ModelStream> {
  const pipeline = whitened(model.info.pipeline!)
  const factor = findStep(pipeline, 'rbf')!.factor!
  return withWeights(model, pipeline, observer, (weights, vectors, count) => {
    for (let j = 0; j < count; j++) {
      for (let i = 0, at = factorPlace(0, j); i < j; i++, at += 8)
        for (let k = 0; k < vectors; k++) weights[i * vectors + k] += factor[at] * weights[j * vectors + k]
      for (let k = 0; k < vectors; k++) weights[j * vectors + k] *= factor[factorPlace(j, j)]
    }
  })
}
