// A Spark model is a folder with two more in it: metadata, with one line of JSON, and data, with one row of Parquet.
import {existsSync, readdirSync, readFileSync, statSync} from 'node:fs'
import {join} from 'node:path'
import {HalfspaceError} from '../../../errors.js'

export const MLLIB_SVM = 'org.apache.spark.mllib.classification.SVMModel'
export const MLLIB_LOGISTIC = 'org.apache.spark.mllib.classification.LogisticRegressionModel'
export const ML_SVC = 'org.apache.spark.ml.classification.LinearSVCModel'

export const MAX_METADATA_BYTES = 2 ** 20

export const isPart = (name: string) => name.startsWith('part-')
const isMarker = (name: string) => /^(_SUCCESS|_metadata|_common_metadata|\..*\.crc)$/.test(name)

function holdsOnlyParts(folder: string): boolean {
  return readdirSync(folder, {withFileTypes: true}).every(
    (entry) => entry.isFile() && (isPart(entry.name) || isMarker(entry.name)),
  )
}

function namesSparkClass(path: string): boolean {
  return statSync(path).size <= MAX_METADATA_BYTES && /"class"\s*:\s*"org\.apache\.spark\./.test(readFileSync(path, 'utf8'))
}

function isEmptyOrModel(path: string): boolean {
  try {
    const names = readdirSync(path)
    if (names.length === 0) return true
    const metadata = join(path, 'metadata')
    return (
      names.every((name) => (name === 'metadata' || name === 'data') && holdsOnlyParts(join(path, name))) &&
      readdirSync(metadata).some((name) => isPart(name) && namesSparkClass(join(metadata, name)))
    )
  } catch {
    // What cannot be looked into cannot be known to be a model.
    return false
  }
}

/** Saving replaces the whole folder, so it must hold an earlier Spark model and nothing else, or be empty. */
export function checkReplaceable(path: string): void {
  if (!existsSync(path) || isEmptyOrModel(path)) return
  throw new HalfspaceError(`will not replace the folder ${path}: it holds something other than a Spark model. Name a new folder`)
}
