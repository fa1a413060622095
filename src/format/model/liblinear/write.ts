import {ModelError} from '../../../errors.js'
import {type Output, writeOutput} from '../../../io/output.js'
import {type ModelInfo, type ModelStream, vectorCount} from '../../../model/model.js'
import {breathe, type Observer} from '../../../observer.js'
import {position, spread, USE_SPARSE} from '../dense.js'
import type {SaveOptions} from '../types.js'
import {columnCount, labelOrderOf, solverTypeOf} from './solvers.js'

/** A file past this many weights is more likely an accident of hashed ids than a wish, so it takes `--features`. */
const MAX_UNASKED_WEIGHTS = 2 ** 27
const WEIGHTS_PER_WRITE = 2 ** 14

/** A column of the file is one of the model's vectors, or its negative. */
interface Column {
  vector: number
  sign: number
}

function columnsOf(info: ModelInfo, solverType: string, order: string[]): Column[] {
  const columns = order.map((label) =>
    info.scheme === 'binary'
      ? {vector: 0, sign: label === info.labels[1] ? 1 : -1}
      : {vector: info.labels.indexOf(label), sign: 1},
  )
  return columns.slice(0, columnCount(solverType, order.length))
}

/** LIBLINEAR compares scores with 0 and takes a negative bias for none, so s > T is written as s − T > 0. */
function biasOf({bias, scheme, threshold}: ModelInfo): ModelInfo['bias'] {
  const shift = scheme === 'binary' ? threshold : 0
  if (shift === 0 && (!bias || bias.value >= 0)) return bias
  const folded =
    bias && bias.value > 0
      ? {value: bias.value, weights: bias.weights.map((weight) => weight - shift / bias.value)}
      : {value: 1, weights: bias?.weights.map((weight) => weight * bias.value - shift) ?? [-shift]}
  if (folded.weights.every(Number.isFinite)) return folded
  throw new ModelError(`the threshold ${threshold} is too large to fold into LIBLINEAR's bias. Use --format native`)
}

/** One line per feature. Each number is the shortest that reads back exactly, and a space follows it, as in LIBLINEAR. */
function linesOf(weights: ArrayLike<number>, vectors: number, columns: Column[]): string {
  const numbers: number[] = []
  for (let row = 0; row < weights.length; row += vectors) {
    for (const {vector, sign} of columns) numbers.push(sign * weights[row + vector])
  }
  if (columns.length === 1) return `${numbers.join(' \n')} \n`
  let text = ''
  for (let i = 0; i < numbers.length; i += columns.length) text += `${numbers.slice(i, i + columns.length).join(' ')} \n`
  return text
}

async function writeWeights(
  output: Output,
  {dense, width, vectors, columns}: {dense: Float64Array; width: number; vectors: number; columns: Column[]},
  observer: Observer,
): Promise<void> {
  const step = Math.ceil(WEIGHTS_PER_WRITE / vectors)
  for (let row = 0; row < width; row += step) {
    const weights = new Float64Array(Math.min(step, width - row) * vectors)
    weights.set(dense.subarray(row * vectors, (row + step) * vectors))
    await output.write(linesOf(weights, vectors, columns))
    await breathe(observer)
  }
}

export async function save(path: string, model: ModelStream, options: SaveOptions): Promise<void> {
  const {info} = model
  const vectors = vectorCount(info)
  const positioned = await position(model, options)
  const {width} = positioned
  if (options.features === undefined && width * vectors > MAX_UNASKED_WEIGHTS) {
    throw new ModelError(
      `the liblinear format has a line for every id up to the largest, which here makes ${width} lines. ` +
        `${USE_SPARSE}, or give --features ${width} to write them all`,
    )
  }
  const solverType = solverTypeOf(info)
  const order = labelOrderOf(info)
  const columns = columnsOf(info, solverType, order)
  const bias = biasOf(info)
  const header = [`solver_type ${solverType}`, `nr_class ${order.length}`, `label ${order.join(' ')}`, `nr_feature ${width}`]
  await writeOutput(path, async (output) => {
    await output.write(`${header.join('\n')}\nbias ${bias?.value ?? -1}\nw\n`)
    await writeWeights(output, {dense: spread(positioned, vectors), width, vectors, columns}, options)
    if (bias) await output.write(linesOf(bias.weights, vectors, columns))
  })
}
