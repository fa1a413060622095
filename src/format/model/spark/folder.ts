// A Spark model is a folder with two more in it: metadata, with one line of JSON, and data, with one row of Parquet.
import {readdirSync, readFileSync, statSync} from 'node:fs'
import {HalfspaceError} from '../../../errors.js'
import {hdfs, isHdfs, joinPath, pathExists} from '../../../io/hdfs.js'

export const MLLIB_SVM = 'org.apache.spark.mllib.classification.SVMModel'
export const MLLIB_LOGISTIC = 'org.apache.spark.mllib.classification.LogisticRegressionModel'
export const ML_SVC = 'org.apache.spark.ml.classification.LinearSVCModel'

export const MAX_METADATA_BYTES = 2 ** 20

export const isPart = (name: string) => name.startsWith('part-')
const isMarker = (name: string) => /^(_SUCCESS|_metadata|_common_metadata|\..*\.crc)$/.test(name)

function entriesOf(folder: string): {name: string; isFile: boolean}[] {
  if (!isHdfs(folder))
    return readdirSync(folder, {withFileTypes: true}).map((entry) => ({name: entry.name, isFile: entry.isFile()}))
  return hdfs()
    .list(folder)
    .map(({name, isFolder}) => ({name, isFile: !isFolder}))
}

const namesIn = (folder: string) => entriesOf(folder).map(({name}) => name)
const holdsOnlyParts = (folder: string) => entriesOf(folder).every(({name, isFile}) => isFile && (isPart(name) || isMarker(name)))

function namesSparkClass(path: string): boolean {
  if ((isHdfs(path) ? hdfs().status(path) : statSync(path)).size > MAX_METADATA_BYTES) return false
  const bytes = isHdfs(path) ? Buffer.concat([...hdfs().chunks(path)]) : readFileSync(path)
  return /"class"\s*:\s*"org\.apache\.spark\./.test(bytes.toString())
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
    // What cannot be looked into cannot be known to be a model.
    return false
  }
}

/** Saving replaces the whole folder, so it must hold an earlier Spark model and nothing else, or be empty. */
export function checkReplaceable(path: string): void {
  if (!pathExists(path) || isEmptyOrModel(path)) return
  throw new HalfspaceError(`will not replace the folder ${path}: it holds something other than a Spark model. Name a new folder`)
}
