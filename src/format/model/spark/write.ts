import {mkdir, writeFile} from 'node:fs/promises'
import {join} from 'node:path'
import {ModelError} from '../../../errors.js'
import {writeFolder} from '../../../io/output.js'
import {compareLabels} from '../../../model/labels.js'
import type {ModelInfo, ModelStream} from '../../../model/model.js'
import {quote} from '../../data/tokens.js'
import {collect} from '../chunks.js'
import {position, type Positioned, spread, USE_SPARSE} from '../dense.js'
import type {SaveOptions} from '../types.js'
import {toZeroOne} from '../zero-one.js'
import {ML_SVC, MLLIB_LOGISTIC, MLLIB_SVM} from './folder.js'
import {DENSE, footerEntry, type Library, parquetSchema, SPARSE, type SparkVector, vectorColumn} from './schema.js'
import {probabilityOf} from './threshold.js'

/** The whole vector is one Parquet value, which is built in memory. */
const MAX_VALUES = 2 ** 24

interface Saved {
  /** One line of JSON. */
  metadata: string
  vector: SparkVector
  intercept: number
  /** Only MLlib keeps it with the weights. */
  threshold?: number
}

function checkSize(values: number, dense: boolean): void {
  if (values <= MAX_VALUES) return
  const reason = dense ? 'Spark needs this one dense, with a weight for every id up to the largest, which makes' : 'this one has'
  throw new ModelError(`halfspace writes Spark models of up to ${MAX_VALUES} weights, and ${reason} ${values}. ${USE_SPARSE}`)
}

function denseVector(positioned: Positioned): SparkVector {
  checkSize(positioned.width, true)
  const values = new Float64Array(positioned.width)
  values.set(spread(positioned, 1))
  return {type: DENSE, values}
}

/** Sparse where that is smaller: an index and a value take 12 bytes, and a dense value 8. */
async function compactVector(positioned: Positioned, info: ModelInfo): Promise<SparkVector> {
  const {ids, weights} = await collect({info, chunks: positioned.chunks}, {})
  if (12 * ids.length >= 8 * positioned.width && positioned.width <= MAX_VALUES) return denseVector(positioned)
  checkSize(ids.length, false)
  // Sorting (position, place) pairs packed into 64 bits needs no comparison function.
  const order = ids.map((id, place) => ((id - 1n) << 32n) | BigInt(place)).sort()
  return {
    type: SPARSE,
    size: positioned.width,
    indices: Int32Array.from(order, (pair) => Number(pair >> 32n)),
    values: Float64Array.from(order, (pair) => weights[Number(pair & 0xffffffffn)]),
  }
}

const mllibMetadata = (name: string, numFeatures: number, numClasses: number) =>
  JSON.stringify({class: name, version: '1.0', numFeatures, numClasses})

/**
 * The time and uid are fixed, so that equal models give equal bytes, and the version is the oldest with this layout.
 * Spark refuses a threshold that is spelled like an integer.
 */
const svcMetadata = (threshold: number) =>
  `{"class":"${ML_SVC}","timestamp":0,"sparkVersion":"2.4.0","uid":"LinearSVC_halfspace",` +
  `"paramMap":{"threshold":${String(threshold).replace(/^-?\d+$/, '$&.0')}},"defaultParamMap":{}}`

const interceptOf = ({bias}: ModelInfo, vector: number) => (bias ? bias.value * bias.weights[vector] : 0)

async function binary(model: ModelStream, options: SaveOptions): Promise<Saved> {
  const {info} = model
  const positioned = await position(model, options)
  const intercept = interceptOf(info, 0)
  if (options.format === 'spark' && info.loss === 'logistic') {
    // LogisticRegressionModel refuses sparse weights.
    const metadata = mllibMetadata(MLLIB_LOGISTIC, positioned.width, 2)
    return {metadata, vector: denseVector(positioned), intercept, threshold: probabilityOf(info.threshold)}
  }
  const vector = await compactVector(positioned, info)
  if (options.format === 'spark-ml') return {metadata: svcMetadata(info.threshold), vector, intercept}
  return {metadata: mllibMetadata(MLLIB_SVM, positioned.width, 2), vector, intercept, threshold: info.threshold}
}

/** Softmax is unchanged by subtracting one vector from all, so Spark keeps K − 1 rows, relative to class 0. */
async function multinomial(model: ModelStream, options: SaveOptions): Promise<Saved> {
  const {info} = model
  const classes = info.labels.length
  const sorted = info.labels.toSorted(compareLabels)
  if (sorted.some((label, k) => label !== String(k))) {
    const shown = sorted.slice(0, 10).map(quote).join(', ')
    options.onNote?.(`the labels are written as 0 to ${classes - 1}, in the order ${shown}${classes > 10 ? ', …' : ''}`)
  }
  const positioned = await position(model, options)
  const rowLength = positioned.width + Number(info.bias !== null)
  checkSize(rowLength * (classes - 1), true)
  const dense = spread(positioned, classes)
  const values = new Float64Array(rowLength * (classes - 1))
  const [base, ...others] = sorted.map((label) => info.labels.indexOf(label))
  for (const [row, k] of others.entries()) {
    for (let j = 0; j < positioned.largestId; j++)
      values[row * rowLength + j] = dense[j * classes + k] - dense[j * classes + base]
    if (info.bias) values[(row + 1) * rowLength - 1] = interceptOf(info, k) - interceptOf(info, base)
  }
  const metadata = mllibMetadata(MLLIB_LOGISTIC, positioned.width, classes)
  return {metadata, vector: {type: DENSE, values}, intercept: 0, threshold: 0.5}
}

async function parquetOf({vector, intercept, threshold}: Saved, library: Library): Promise<Uint8Array> {
  const {indices, values} = vector
  const row = {...vector, indices: indices && Array.from(indices), values: Array.from(values!)}
  if (!Number.isFinite(intercept) || !row.values.every(Number.isFinite)) {
    throw new ModelError("a weight or the intercept overflows in Spark's layout. Use --format native")
  }
  const columnData = [
    {name: vectorColumn(library), data: [row], encoding: 'PLAIN' as const},
    {name: 'intercept', data: [intercept]},
    ...(library === 'ml' ? [] : [{name: 'threshold', data: [threshold]}]),
  ]
  const options = {columnData, schema: parquetSchema(library), kvMetadata: [footerEntry(library)], statistics: false}
  const {parquetWriteBuffer} = await import('hyparquet-writer')
  return new Uint8Array(parquetWriteBuffer(options))
}

async function writePart(folder: string, name: string, content: string | Uint8Array): Promise<void> {
  await mkdir(folder)
  await writeFile(join(folder, name), content)
  await writeFile(join(folder, '_SUCCESS'), '')
}

export async function save(path: string, model: ModelStream, options: SaveOptions): Promise<void> {
  const saved = await (model.info.scheme === 'binary' ? binary(toZeroOne(model, options), options) : multinomial(model, options))
  const parquet = await parquetOf(saved, options.format === 'spark-ml' ? 'ml' : 'mllib')
  await writeFolder(path, async (folder) => {
    await writePart(join(folder, 'metadata'), 'part-00000', `${saved.metadata}\n`)
    await writePart(join(folder, 'data'), 'part-00000.snappy.parquet', parquet)
  })
}
