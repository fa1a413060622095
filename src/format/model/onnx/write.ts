// The onnx format. It computes in doubles, with standard operators alone, so only its float input and outputs are rounded.
import {writeOutput} from '../../../io/output.js'
import {Classifier} from '../../../model/classifier.js'
import {isBinary, type ModelInfo, type ModelStream, vectorCount} from '../../../model/model.js'
import {FeatureIds, findStep, listedNames, type StandardiseStep} from '../../../model/pipeline.js'
import {ModelError} from '../../../util/errors.js'
import {MissingWords} from '../../data/tables/missing-words.js'
import {position, spread, USE_SPARSE} from '../dense.js'
import type {SaveOptions} from '../types.js'
import {Graph} from './graph.js'
import {roundingWarning} from './rounding.js'

/** A protobuf message must stay below 2 GiB. */
const MAX_WEIGHTS = 2 ** 27

const namesOf = ({pipeline, columns}: ModelInfo) => (pipeline ? listedNames(pipeline.schema) : columns?.names)

/** The input as doubles, and which of its cells are missing: NaN, and the numbers of `--missing`. */
interface Cells {
  numbers: string
  missing: string
}

function addInput(graph: Graph, width: number, {pipeline}: ModelInfo): Cells {
  const features = graph.input('features', 'float', [width])
  const numbers = graph.cast(features, 'double')
  const listed = new Set([...(MissingWords.of(pipeline?.schema, {})?.numbers ?? [])].map(Math.fround))
  const tests = [...listed].map((value) => graph.apply('Equal', [numbers, graph.doubles([value])]))
  return {numbers, missing: tests.reduce((any, test) => graph.apply('Or', [any, test]), graph.apply('IsNaN', [features]))}
}

/** `weights` has a row per id: those of the numbers, and then those of the features that mark a missing one. */
function standardisedProduct(
  graph: Graph,
  {numbers, missing}: Cells,
  step: StandardiseStep,
  weights: Float64Array,
  vectors: number,
): string {
  const {means, centres, scales, flagged} = step
  const width = means.length
  const filled = graph.apply('Where', [missing, graph.doubles(means), numbers])
  const scaled = graph.apply('Div', [graph.apply('Sub', [filled, graph.doubles(centres)]), graph.doubles(scales)])
  const product = graph.apply('MatMul', [scaled, graph.constant(weights.subarray(0, width * vectors), [width, vectors])])
  if (flagged.length === 0) return product
  const ofMissing = new Float64Array(width * vectors)
  flagged.forEach((id, k) =>
    ofMissing.set(weights.subarray((width + k) * vectors, (width + k + 1) * vectors), (id - 1) * vectors),
  )
  return graph.apply('Add', [
    product,
    graph.apply('MatMul', [graph.cast(missing, 'double'), graph.constant(ofMissing, [width, vectors])]),
  ])
}

/** A missing cell is 0, as it is in any table that `predict` does not prepare. */
const plainNumbers = (graph: Graph, {numbers, missing}: Cells) => graph.apply('Where', [missing, graph.doubles([0]), numbers])

/** Adds the input, and gives w·x + b as [rows, vectors]. */
async function addScores(graph: Graph, model: ModelStream, options: SaveOptions): Promise<string> {
  const {pipeline, bias} = model.info
  const vectors = vectorCount(model.info)
  const step = pipeline && findStep(pipeline, 'standardise')
  const columns = pipeline && new FeatureIds(pipeline.schema).numbers
  if (columns !== undefined && (options.features ?? columns) !== columns)
    throw new ModelError(`--features must be ${columns}, the number of columns that this model's pipeline takes`)
  const ids = columns === undefined ? options.features : columns + (step?.flagged.length ?? 0)
  const positioned = await position(model, {...options, features: ids})
  const width = Math.max(1, columns ?? positioned.width)
  if (width * vectors > MAX_WEIGHTS) {
    throw new ModelError(
      `an ONNX file has a weight for every id up to the largest, at most ${MAX_WEIGHTS}, and this one needs ${width * vectors}. ${USE_SPARSE}`,
    )
  }
  const weights = spread({...positioned, largestId: Math.max(width, positioned.width)}, vectors)
  const warning = roundingWarning(model.info, step, {weights, width, names: namesOf(model.info)})
  if (warning) options.onWarning?.(warning)
  const cells = addInput(graph, width, model.info)
  const product = step
    ? standardisedProduct(graph, cells, step, weights, vectors)
    : graph.apply('MatMul', [plainNumbers(graph, cells), graph.constant(weights, [width, vectors])])
  return bias ? graph.apply('Add', [product, graph.doubles(bias.weights.map((weight) => bias.value * weight))]) : product
}

const isInt64 = (label: string) => /^-?\d+$/.test(label) && String(BigInt.asIntN(64, BigInt(label))) === label

function addLabel(graph: Graph, scores: string, info: ModelInfo): void {
  const {labels, threshold} = info
  const isAbove = () => graph.cast(graph.apply('Greater', [scores, graph.doubles([threshold])]), 'int64')
  const index = isBinary(info)
    ? graph.apply('Squeeze', [isAbove(), graph.constant(BigInt64Array.of(1n))])
    : graph.apply('ArgMax', [scores], {axis: 1, keepdims: 0})
  const areWhole = labels.every(isInt64)
  graph.apply('Gather', [graph.constant(areWhole ? BigInt64Array.from(labels, BigInt) : labels), index], {}, 'label')
  graph.output('label', areWhole ? 'int64' : 'string', [])
}

/** A column per label. Each scheme's probabilities are a softmax, which cannot overflow. */
function probabilitiesOf(graph: Graph, scores: string, info: ModelInfo): string {
  const softmax = (logits: string) => graph.apply('Softmax', [logits], {axis: 1})
  if (info.scheme === 'softmax') return softmax(scores)
  const {calibration} = info
  const sloped = calibration && graph.apply('Mul', [scores, graph.doubles(calibration.map(({slope}) => slope))])
  const logits = calibration ? graph.apply('Add', [sloped!, graph.doubles(calibration.map(({offset}) => offset))]) : scores
  if (isBinary(info)) return softmax(graph.apply('Mul', [logits, graph.doubles([-0.5, 0.5])]))
  // Sigmoids over their sum, from ln sigmoid(z) = min(z, 0) − ln(1 + exp(−|z|)).
  const tail = graph.apply('Exp', [graph.apply('Neg', [graph.apply('Abs', [logits])])])
  const logarithm = graph.apply('Log', [graph.apply('Add', [tail, graph.doubles([1])])])
  return softmax(graph.apply('Sub', [graph.apply('Min', [logits, graph.doubles([0])]), logarithm]))
}

/** Adds the outputs of a classifier, and gives the labels in the order of their columns. */
function addClasses(graph: Graph, scores: string, info: ModelInfo): string[] {
  const {columns, vectors, hasProbabilities} = new Classifier(info)
  const addColumns = (name: string, tensor: string, count: number) => {
    const sorted = isBinary(info)
      ? tensor
      : graph.apply('Gather', [tensor, graph.constant(BigInt64Array.from(columns, BigInt))], {axis: 1})
    graph.output(graph.cast(sorted, 'float', name), 'float', [count])
  }
  addLabel(graph, scores, info)
  addColumns('scores', scores, vectors)
  if (hasProbabilities) addColumns('probabilities', probabilitiesOf(graph, scores, info), info.labels.length)
  return isBinary(info) ? info.labels : columns.map((k) => info.labels[k])
}

export async function save(path: string, model: ModelStream, options: SaveOptions): Promise<void> {
  const {info} = model
  const graph = new Graph()
  const scores = await addScores(graph, model, options)
  const metadata: Record<string, string> = {}
  if (info.scheme === 'regression') graph.output(graph.cast(scores, 'float', 'value'), 'float', [1])
  else metadata.labels = JSON.stringify(addClasses(graph, scores, info))
  const names = namesOf(info)
  if (names) metadata.features = JSON.stringify(names)
  const bytes = await graph.encode(metadata)
  await writeOutput(path, (output) => output.write(bytes))
}
