import {checkFormatOptions, checkModelOutput, type ModelFormat, openModel, saveModel} from '../format/model/index.js'
import {prepareFor} from '../io/hdfs.js'
import type {Observer} from '../observer.js'

export interface ConvertOptions extends Observer {
  model: string
  /** A file, "-" for standard output, or a folder for Spark's formats. */
  out: string
  format: ModelFormat
  /** The width of an exported vector. */
  features?: number
}

export interface ConvertResult {
  /** The format that was read. */
  from: ModelFormat
  format: ModelFormat
  out: string
}

/** Saves a model in another format. Between native and Angel's formats it passes through a chunk at a time. */
export async function convert(options: ConvertOptions): Promise<ConvertResult> {
  const {model, out, format} = options
  checkFormatOptions(options)
  await prepareFor(model, out)
  checkModelOutput(out, format, [model])
  const opened = await openModel(model, options)
  await saveModel(out, opened, options)
  return {from: opened.format, format, out}
}
