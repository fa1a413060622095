// The table of input formats.
import {ifTabular} from '../../model/pipeline.js'
import {DataError, UsageError} from '../../util/errors.js'
import {refuseForeign} from './foreign.js'
import type {Format, InputSample} from './format.js'
import type {InputFormat} from './names.js'
import {parquet} from './parquet/index.js'
import {arff, fastText, jsonLines, vowpalWabbit} from './records/index.js'
import {dummy} from './sparse/dummy.js'
import {libsvm, weightedLibsvm} from './sparse/libsvm.js'
import {dense, isPlainlyTable} from './tables/dense.js'
import type {Layout, ReadOptions} from './types.js'
import {xlsx} from './workbook/index.js'

/** In the order in which they are tried. Every run loads these entries, so each imports its libraries only when it is used. */
export const FORMATS: Record<InputFormat, Format> = {
  parquet,
  xlsx,
  arff,
  jsonl: jsonLines,
  fasttext: fastText,
  vw: vowpalWabbit,
  'libsvm-weighted': weightedLibsvm,
  libsvm,
  dummy,
  dense,
}

/** The formats whose rows list ids. */
const NUMBERED: InputFormat[] = ['libsvm-weighted', 'libsvm', 'dummy']

export async function detectLayout(sample: InputSample, given: ReadOptions): Promise<Layout> {
  const options = {...given, pipeline: ifTabular(given.pipeline)}
  refuseForeign(sample)
  const matches = (name: InputFormat) =>
    !(NUMBERED.includes(name) && isPlainlyTable(sample, options)) && FORMATS[name].detect(sample, options)
  const format = options.inputFormat ?? (Object.keys(FORMATS) as InputFormat[]).find(matches)!
  const layout = {...given, format, ...(await FORMATS[format].describe(sample, options))}
  if (options.pipeline && !layout.table && sample.lines().length > 0)
    throw new DataError(
      `${sample.name} is read as ${format}, but the model takes rows like those of the table that it was trained on`,
    )
  if (given.missing !== undefined && (!layout.table || layout.table.schema.namespaces) && sample.lines().length > 0)
    throw new UsageError(`--missing applies to the cells of a table, but ${sample.name} is read as ${format}`)
  return layout
}
