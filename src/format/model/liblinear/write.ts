import {ModelError} from '../../../util/errors.js'
import {type Output, writeOutput} from '../../../io/output.js'
import {type ModelInfo, type ModelStream, vectorCount} from '../../../model/model.js'
import {taskOf} from '../../../model/tasks.js'
import {yieldToEventLoop, type Observer} from '../../../util/observer.js'
import {TablePrinter} from '../../../wasm/printer.js'
import {halvesOf} from '../../../util/arrays.js'
import {inOrder, USE_SPARSE} from '../dense.js'
import type {SaveOptions} from '../types.js'
import {canonicalLabel} from '../../../model/labels.js'
import {columnCount, INFINITE_RHO, labelOrderOf, ONE_CLASS, solverTypeOf} from './solvers.js'

/** A file past this many weights is more likely an accident of hashed ids than a wish, so it takes `--features`. */
const MAX_UNASKED_WEIGHTS = 2 ** 27
const WEIGHTS_PER_WRITE = 2 ** 16

/** Each column of the file is one of the model's vectors, counted from 1, or with a minus sign its negative. */
function columnsOf(info: ModelInfo, solverType: string, order: string[]): number[] {
  if (taskOf(info).outline) return [1]
  const columns = order.map((label) =>
    info.scheme === 'binary' ? (label === info.labels[1] ? 1 : -1) : info.labels.indexOf(label) + 1,
  )
  return columns.slice(0, columnCount(solverType, order.length))
}

/** LIBLINEAR compares scores with 0 and takes a negative bias for none, so s > T is written as s − T > 0. */
function biasOf({bias, scheme, threshold}: ModelInfo): ModelInfo['bias'] {
  const shift = scheme === 'binary' ? threshold : 0
  if (shift === 0 && (!bias || bias.value >= 0)) return bias
  const shifted =
    bias && bias.value > 0
      ? {value: bias.value, weights: bias.weights.map((weight) => weight - shift / bias.value)}
      : {value: 1, weights: bias?.weights.map((weight) => weight * bias.value - shift) ?? [-shift]}
  if (shifted.weights.every(Number.isFinite)) return shifted
  throw new ModelError(`the threshold ${threshold} is too large to move into LIBLINEAR's bias. Use --format native`)
}

/** A file without classes still says that it has two. A one-class model has no bias, but subtracts rho from its scores. */
function headerOf(info: ModelInfo, solverType: string, order: string[], width: number) {
  const classes = taskOf(info).outline
    ? ['nr_class 2']
    : [`nr_class ${order.length}`, `label ${order.map(canonicalLabel).join(' ')}`]
  const offset = info.threshold - (info.bias ? info.bias.value * info.bias.weights[0] : 0)
  const rho = solverType === ONE_CLASS ? [`rho ${[...INFINITE_RHO].find(([, value]) => value === offset)?.[0] ?? offset}`] : []
  const bias = solverType === ONE_CLASS ? null : biasOf(info)
  const lines = [`solver_type ${solverType}`, ...classes, `nr_feature ${width}`, `bias ${bias?.value ?? -1}`, ...rho, 'w']
  return {header: `${lines.join('\n')}\n`, bias}
}

/** Writes a line for each id from 1 to `width`, given chunks whose ids ascend. */
async function writeWeights(
  output: Output,
  printer: TablePrinter,
  {info, chunks}: ModelStream,
  width: number,
  observer: Observer,
): Promise<void> {
  const vectors = vectorCount(info)
  const {table} = printer
  let first = 1
  let writing = Promise.resolve()
  const flush = async () => {
    const text = printer.print(Math.min(printer.rows, width + 1 - first))
    table.fill(0)
    first += printer.rows
    await writing
    // A failure is thrown when this write is awaited.
    ;(writing = output.write(text)).catch(() => {})
    await yieldToEventLoop(observer)
  }
  for await (const {ids, weights} of chunks) {
    const halves = halvesOf(ids)
    for (let i = 0; (i = placeWeights(halves, weights, i, table, first, vectors)) < ids.length;) await flush()
  }
  while (first <= width) await flush()
  await writing
}

/** Copies the entries from `start` on into a table whose first row has id `first`. Gives the first entry that is past it. */
function placeWeights(
  halves: Int32Array,
  weights: Float64Array,
  start: number,
  table: Float64Array,
  first: number,
  vectors: number,
): number {
  let i = start
  for (; 2 * i < halves.length; i++) {
    const at = (halves[2 * i] - first) * vectors
    if (at >= table.length) break
    for (let k = 0; k < vectors; k++) table[at + k] = weights[i * vectors + k]
  }
  return i
}

export async function save(path: string, model: ModelStream, options: SaveOptions): Promise<void> {
  const {info} = model
  const vectors = vectorCount(info)
  const {chunks, width} = await inOrder(model, options)
  if (options.features === undefined && width * vectors > MAX_UNASKED_WEIGHTS) {
    throw new ModelError(
      `the liblinear format has a line for every id up to the largest, which here makes ${width} lines. ` +
        `${USE_SPARSE}, or give --features ${width} to write them all`,
    )
  }
  const solverType = solverTypeOf(info)
  const order = labelOrderOf(info)
  const columns = columnsOf(info, solverType, order)
  const {header, bias} = headerOf(info, solverType, order, width)
  await writeOutput(path, async (output) => {
    await output.write(header)
    const printer = new TablePrinter(Math.ceil(Math.min(WEIGHTS_PER_WRITE / vectors, width + 1)), vectors, columns)
    await writeWeights(output, printer, {info, chunks}, width, options)
    if (!bias) return
    printer.table.set(bias.weights)
    await output.write(printer.print(1))
  })
}
