import {ModelError} from '../../../errors.js'
import {joinPath} from '../../../io/hdfs.js'
import type {ModelInfo, WeightChunk} from '../../../model/model.js'
import type {Observer} from '../../../observer.js'
import {MAX_CLASSES} from '../../data/tally.js'
import {quote} from '../../data/tokens.js'
import {withoutZeros} from '../chunks.js'
import {gather, MAX_WIDTH} from '../dense.js'
import {MAYBE_SWAPPED} from '../detect.js'
import {listFolder, ModelFile} from '../file.js'
import {isRecord} from '../info.js'
import type {OpenedModel} from '../types.js'
import {isPart, MAX_METADATA_BYTES, ML_SVC, MLLIB_LOGISTIC, MLLIB_SVM} from './folder.js'
import {readRows} from './parquet.js'
import {DENSE, SPARSE, vectorColumn} from './schema.js'
import {finiteThreshold, scoreOf} from './threshold.js'

type Fields = Record<string, unknown>

/** Without indices, it is dense. */
interface Vector {
  size: number
  indices?: number[]
  values: number[]
}

interface Contents {
  info: ModelInfo
  chunk: WeightChunk
}

const unsound = (path: string, reason: string) => new ModelError(`${path} is not a sound Spark model: ${reason}`)

const isWhole = (value: unknown, least: number, most: number): value is number =>
  Number.isInteger(value) && (value as number) >= least && (value as number) <= most

async function partsOf(path: string, folder: string): Promise<ModelFile[]> {
  const names = (await listFolder(joinPath(path, folder)))?.filter(isPart)
  if (!names && folder === 'metadata') {
    throw new ModelError(`${path} is a folder, but not a Spark model: it has no metadata folder. ${MAYBE_SWAPPED}`)
  }
  const files = await Promise.all((names ?? []).map((name) => ModelFile.open(joinPath(path, folder, name))))
  return files.filter((file) => file.size > 0)
}

async function readMetadata(path: string): Promise<Fields> {
  const [file] = await partsOf(path, 'metadata')
  if (!file) throw unsound(path, 'its metadata is missing or empty')
  const [line] = (await file.read(0, MAX_METADATA_BYTES)).toString().split('\n', 1)
  try {
    const metadata: unknown = JSON.parse(line)
    if (isRecord(metadata) && typeof metadata.class === 'string') return metadata
  } catch {
    // Reported below, like JSON of any other shape.
  }
  throw unsound(path, `expected JSON with a class as its metadata, found ${quote(line)}`)
}

async function readRow(path: string, values: number, observer: Observer): Promise<Fields> {
  const rows: Fields[] = []
  for (const file of await partsOf(path, 'data')) rows.push(...(await readRows(file, values, observer)))
  if (rows.length !== 1) throw unsound(path, `its data folder has ${rows.length === 0 ? 'no row' : 'more than one row'}`)
  return rows[0]
}

function vectorOf(path: string, vector: unknown): Vector {
  const {type, size, indices, values} = isRecord(vector) ? vector : ({} as Fields)
  if (!Array.isArray(values) || (type !== DENSE && type !== SPARSE)) throw unsound(path, 'its weights are not a vector')
  if (!values.every(Number.isFinite)) throw unsound(path, 'a weight is not a finite number')
  if (type === DENSE) return {size: values.length, values: values as number[]}
  const fits =
    isWhole(size, 0, MAX_WIDTH + 1) &&
    Array.isArray(indices) &&
    indices.length === values.length &&
    indices.every((index, i) => isWhole(index, i === 0 ? 0 : (indices[i - 1] as number) + 1, size - 1))
  if (!fits) throw unsound(path, 'the indices of its sparse weights do not ascend within its size, one to a value')
  return {size, indices: indices, values: values as number[]}
}

function binary(
  path: string,
  {size, indices, values}: Vector,
  intercept: unknown,
  loss: ModelInfo['loss'],
  threshold: number,
): Contents {
  if (typeof intercept !== 'number' || !Number.isFinite(intercept)) throw unsound(path, 'its intercept is not a finite number')
  const weights = Float64Array.from(values)
  const bias = intercept === 0 ? null : {value: 1, weights: [intercept]}
  return {
    info: {scheme: 'binary', labels: ['0', '1'], loss, penalty: 'l2', bias, threshold, settings: {}, width: size},
    chunk: indices ? withoutZeros({ids: BigInt64Array.from(indices, (j) => BigInt(j + 1)), weights}, 1) : gather(weights, 1),
  }
}

/** Class 0 scores 0. Each other class has a row of weights, which ends in its intercept if there are any. */
function multinomial(path: string, {size, indices, values}: Vector, width: number, classes: number): Contents {
  const rowLength = size / (classes - 1)
  if (indices || (rowLength !== width && rowLength !== width + 1)) {
    throw unsound(
      path,
      `${classes} classes of ${width} features do not fit its ${indices ? 'sparse ' : ''}vector of ${size} weights`,
    )
  }
  const dense = new Float64Array(rowLength * classes)
  for (let k = 1; k < classes; k++) {
    for (let j = 0; j < rowLength; j++) dense[j * classes + k] = values[(k - 1) * rowLength + j]
  }
  const labels = Array.from({length: classes}, (_, k) => String(k))
  const bias = rowLength > width ? {value: 1, weights: [...dense.subarray(width * classes)]} : null
  return {
    info: {scheme: 'softmax', labels, loss: 'logistic', penalty: 'l2', bias, threshold: 0, settings: {}, width},
    chunk: gather(dense.subarray(0, width * classes), classes),
  }
}

async function readMllib(path: string, metadata: Fields, observer: Observer): Promise<Contents> {
  const {version, numFeatures: width, numClasses: classes} = metadata
  const logistic = metadata.class === MLLIB_LOGISTIC
  if (version !== '1.0') {
    throw new ModelError(`${path} is an MLlib model of version ${quote(JSON.stringify(version ?? null))}; halfspace reads 1.0`)
  }
  if (!isWhole(width, 0, MAX_WIDTH + 1) || !isWhole(classes, 2, logistic ? MAX_CLASSES : 2)) {
    throw unsound(path, 'numFeatures or numClasses is missing from its metadata, or out of range')
  }
  const row = await readRow(path, (width + 1) * (classes - 1), observer)
  const vector = vectorOf(path, row[vectorColumn('mllib')])
  if (classes > 2) return multinomial(path, vector, width, classes)
  if (vector.size !== width) throw unsound(path, `its metadata gives ${width} features, and it has ${vector.size} weights`)
  // A threshold that was cleared is null.
  const threshold = row.threshold ?? (logistic ? 0.5 : 0)
  if (typeof threshold !== 'number' || Number.isNaN(threshold)) throw unsound(path, 'its threshold is not a number')
  return logistic
    ? binary(path, vector, row.intercept, 'logistic', scoreOf(threshold))
    : binary(path, vector, row.intercept, 'hinge', finiteThreshold(threshold))
}

async function readLinearSvc(path: string, {paramMap, defaultParamMap}: Fields, observer: Observer): Promise<Contents> {
  const given = [paramMap, defaultParamMap].find((map) => isRecord(map) && 'threshold' in map) as Fields | undefined
  const threshold = given?.threshold === 'Inf' ? Infinity : given?.threshold === '-Inf' ? -Infinity : (given?.threshold ?? 0)
  if (typeof threshold !== 'number') throw unsound(path, 'its threshold is not a number')
  // The metadata gives no width, so the room for decoding follows the size of the data.
  const bytes = (await partsOf(path, 'data')).reduce((sum, file) => sum + file.size, 0)
  const row = await readRow(path, Math.max(2 ** 24, bytes), observer)
  return binary(path, vectorOf(path, row[vectorColumn('ml')]), row.intercept, 'hinge', finiteThreshold(threshold))
}

export async function open(path: string, observer: Observer): Promise<OpenedModel> {
  const metadata = await readMetadata(path)
  const name = metadata.class as string
  if (![MLLIB_SVM, MLLIB_LOGISTIC, ML_SVC].includes(name)) {
    throw new ModelError(
      `${path} holds Spark's ${quote(name.replace('org.apache.spark.', ''))}; halfspace reads mllib's SVMModel and ` +
        "LogisticRegressionModel, and ml's LinearSVCModel. Of a pipeline, give the classifier's folder under stages",
    )
  }
  const {info, chunk} = await (name === ML_SVC ? readLinearSvc : readMllib)(path, metadata, observer)
  return {format: name === ML_SVC ? 'spark-ml' : 'spark', info, count: chunk.ids.length, chunks: [chunk]}
}
