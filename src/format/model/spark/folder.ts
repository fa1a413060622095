// A Spark model is a folder with two more in it: metadata, with one line of JSON, and data, with one row of Parquet.
import {HalfspaceError} from '../../../util/errors.js'
import {fileSystemOf, findStatus, joinPath, pathExists, readBytes} from '../../../io/file-systems.js'

export const MLLIB_SVM = 'org.apache.spark.mllib.classification.SVMModel'
export const MLLIB_LOGISTIC = 'org.apache.spark.mllib.classification.LogisticRegressionModel'
export const ML_SVC = 'org.apache.spark.ml.classification.LinearSVCModel'
export const ML_LOGISTIC = 'org.apache.spark.ml.classification.LogisticRegressionModel'

export const MAX_METADATA_BYTES = 2 ** 20

export const isPart = (name: string) => name.startsWith('part-')
const isMarker = (name: string) => /^(_SUCCESS|_metadata|_common_metadata|\..*\.crc)$/.test(name)

const namesIn = (folder: string) => fileSystemOf(folder).list(folder)
const holdsOnlyParts = (folder: string) =>
  namesIn(folder).every((name) => (isPart(name) || isMarker(name)) && findStatus(joinPath(folder, name))?.kind === 'file')

function namesSparkClass(path: string): boolean {
  const {size} = fileSystemOf(path).status(path)
  return size <= MAX_METADATA_BYTES && /"class"\s*:\s*"org\.apache\.spark\./.test(readBytes(path, 0, size).toString())
}

function isEmptyOrModel(path: string): boolean {
  try {
    const names = namesIn(path)
    if (names.length === 0) return true
    const metadata = joinPath(path, 'metadata')
    return (
      names.every((name) => (name === 'metadata' || name === 'data') && holdsOnlyParts(joinPath(path, name))) &&
      namesIn(metadata).some((name) => isPart(name) && namesSparkClass(joinPath(metadata, name)))
    )
  } catch {
    // A folder that cannot be read does not count as a model.
    return false
  }
}

/** Saving replaces the whole folder, so it must hold an earlier Spark model and nothing else, or be empty. */
export function checkReplaceable(path: string): void {
  if (!pathExists(path) || isEmptyOrModel(path)) return
  throw new HalfspaceError(`will not replace the folder ${path}: it holds something other than a Spark model. Name a new folder`)
}
