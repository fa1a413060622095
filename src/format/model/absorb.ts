// A pipeline that only centres and scales numbers is itself linear, so the weights can absorb it for other formats.
import {addCentring, inOwnUnits} from '../../model/feature-names.js'
import {type ModelStream, vectorCount} from '../../model/model.js'
import {FeatureIds, isMap, listedNames, type Pipeline} from '../../model/pipeline.js'
import type {Observer} from '../../util/observer.js'
import {shellWord} from '../../util/quote.js'
import {collect} from './chunks.js'

/** The part of a pipeline that weights cannot absorb, if any. */
export function unabsorbablePart({schema, steps}: Pipeline): string | undefined {
  const map = steps.findLast(isMap)
  if (map) return map.step === 'cross' ? 'the products of --cross' : `the map of --kernel ${map.step}`
  if (new FeatureIds(schema).slots > 1) return 'the names of categorical or text features'
  const other = steps.find(({step}) => step !== 'standardise')
  if (other) return `the step ${other.step}`
  return steps.some((step) => 'flagged' in step && step.flagged.length > 0) ? 'the features for missing cells' : undefined
}

/** A model without the pipeline that gives the same scores from the raw numbers. */
export async function absorbPipeline(stream: ModelStream, observer: Observer): Promise<ModelStream> {
  const {pipeline, bias, ...info} = stream.info
  const {schema} = pipeline!
  if (schema.missing)
    observer.onNote?.(
      `only the native and onnx formats record --missing, so give --missing=${shellWord(schema.missing.join())} again`,
    )
  const {numbers: width} = new FeatureIds(schema)
  const plain = {...info, width, columns: {width, names: listedNames(schema)}}
  if (pipeline!.steps.length === 0) return {info: {...plain, bias}, chunks: stream.chunks}
  const model = await collect(stream, observer)
  const vectors = vectorCount(stream.info)
  const intercepts = Array.from({length: vectors}, (_, k) => (bias ? bias.value * bias.weights[k] : 0))
  addCentring(stream.info, model, intercepts)
  const weights = model.weights.map((weight, at) => inOwnUnits(stream.info, model.ids[Math.floor(at / vectors)], weight))
  return {
    info: {...plain, ftrl: undefined, bias: bias || intercepts.some(Boolean) ? {value: 1, weights: intercepts} : null},
    chunks: [{ids: model.ids, weights}],
  }
}
