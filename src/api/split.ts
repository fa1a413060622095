import {sum} from '../arrays.js'
import {DataError, UsageError} from '../errors.js'
import type {Input} from '../format/data/input.js'
import {CR, LF} from '../format/data/lines.js'
import {readBatches} from '../format/data/read.js'
import type {LineVisitor} from '../format/data/row-reader.js'
import type {DataOptions, Piece} from '../format/data/types.js'
import {prepareFor} from '../io/hdfs.js'
import {checkOutputs, type Output, writeOutputs} from '../io/output.js'
import {canonicalLabel} from '../model/labels.js'
import {breathe, type Observer} from '../observer.js'
import {checkRanges, ranges, resolveSeed} from '../ranges.js'
import {independentSampler, type Sampler, stratifiedSampler} from '../split/samplers.js'
import {type Data, pathsAmong, type Row, type Rows, withData} from './rows.js'
import * as is from './shapes.js'

export interface SplitOptions extends DataOptions, Observer {
  data: Data
  /** A file for each part. Without them, rows in memory are split into lists. */
  outputs?: string[]
  /** One per part, in any scale. Default: 0.8 and 0.2. */
  weights?: number[]
  seed?: number | 'random'
  stratify?: boolean
  sampler?: 'seedrandom' | 'spark2' | 'spark3'
  partitions?: number
}

export interface SplitResult<Part = {path: string; rows: number}> {
  rows: number
  parts: Part[]
  seed: number
}

const shapes: is.Shapes<SplitOptions> = {
  ...is.dataShapes,
  outputs: is.list,
  weights: is.list,
  seed: is.seed,
  stratify: is.boolean,
  sampler: is.oneOf('seedrandom', 'spark2', 'spark3'),
  partitions: is.number,
}

function sharesOf({outputs, weights = [0.8, 0.2]}: SplitOptions): number[] {
  const parts = (outputs ?? weights).length
  if (parts < 2) throw new UsageError('split needs two or more outputs')
  if (weights.length !== parts) throw new UsageError(`${parts} outputs need as many --weights, not ${weights.length}`)
  const total = sum(weights)
  if (weights.some((weight) => weight < 0) || !(total > 0 && total < Infinity))
    throw new UsageError('--weights must be 0 or more, and not all 0')
  return weights.map((weight) => weight / total)
}

async function samplerFor(
  input: Pick<Input, 'bytes' | 'files'>,
  shares: number[],
  seed: number,
  {sampler = 'seedrandom', stratify, partitions = 2}: SplitOptions,
) {
  if (sampler === 'seedrandom') return (stratify ? stratifiedSampler : independentSampler)(shares, seed)
  if (input.bytes === undefined)
    throw new UsageError(`--sampler ${sampler} needs plain files, since Spark's partitions are ranges of their bytes`)
  const {sparkSampler} = await import('../split/spark-sampler.js')
  return sparkSampler(shares, seed, sampler === 'spark2' ? 2 : 3, input.files, partitions)
}

/** Copies each row to its part, and the first header to all. Gives the rows in each. */
async function copyRows(input: Input, sampler: Sampler, outputs: Output[], observer: Observer): Promise<number[]> {
  const parts = outputs.map(() => ({rows: 0, lines: [] as Buffer[]}))
  let headerLines = input.layout.dense?.preamble.length ?? 0
  const visitorFor =
    ({path}: Piece): LineVisitor =>
    (line, offset, kind) => {
      if (kind === 'skipped' || (kind === 'header' && headerLines-- <= 0)) return
      const ended = line.at(-1) === LF || line.at(-1) === CR ? line : Buffer.concat([line, Buffer.of(LF)])
      for (const part of kind === 'header' ? parts : [parts[sampler(kind, path, offset)]]) {
        part.lines.push(ended)
        if (kind !== 'header') part.rows++
      }
    }
  for await (const {batch} of readBatches(input, 'splitting', observer, visitorFor)) {
    if (batch.rows > 0) headerLines = 0
    await Promise.all(parts.map(({lines}, i) => outputs[i].write(Buffer.concat(lines.splice(0)))))
  }
  return parts.map(({rows}) => rows)
}

async function listRows(rows: Rows, sampler: Sampler, count: number, options: SplitOptions): Promise<Row[][]> {
  const parts = Array.from({length: count}, (): Row[] => [])
  const numbers = new Map<string, number>()
  for await (const row of rows) {
    if (options.stratify && row.label === undefined) throw new DataError('`stratify` needs a label on every row')
    const label = canonicalLabel(String(row.label))
    if (!numbers.has(label)) numbers.set(label, numbers.size)
    parts[sampler(numbers.get(label)!, '', 0)].push(row)
    await breathe(options)
  }
  return parts
}

/** Sends each row to one part at random, unchanged and in order. */
export function split(options: SplitOptions & {outputs: string[]}): Promise<SplitResult>
export function split<Own extends Row>(options: Omit<SplitOptions, 'data'> & {data: Rows<Own>}): Promise<SplitResult<Own[]>>
export async function split(options: SplitOptions): Promise<SplitResult<unknown>> {
  await is.checkShapes(options, shapes)
  const {data, outputs, stratify, inputFormat, labelColumn, zeroBased} = options
  const shares = sharesOf(options)
  const seed = resolveSeed(options.seed)
  const likeSpark = (options.sampler ?? 'seedrandom') !== 'seedrandom'
  checkRanges(options, {partitions: ranges.whole(1)})
  if (stratify && likeSpark) throw new UsageError("--stratify does not go with Spark's samplers")
  if (options.partitions !== undefined && !likeSpark) throw new UsageError('--partitions needs --sampler spark2 or spark3')
  await prepareFor(data, ...(outputs ?? []))
  if (!outputs) {
    if (typeof data === 'string') throw new UsageError('splitting a file needs `outputs`')
    const parts = await listRows(data, await samplerFor({files: []}, shares, seed, options), shares.length, options)
    return {rows: parts.reduce((sum, part) => sum + part.length, 0), parts, seed}
  }
  checkOutputs(outputs, pathsAmong(data))
  return withData(data, {inputFormat, labelColumn, zeroBased, labels: stratify ? 'required' : 'optional'}, async (input) => {
    checkOutputs(outputs, input.files)
    const sampler = await samplerFor(input, shares, seed, options)
    return writeOutputs(outputs, async (files) => {
      const counts = await copyRows(input, sampler, files, options)
      const rows = sum(counts)
      if (rows === 0) throw new DataError(`${input.name} has no rows`)
      return {rows, parts: outputs.map((path, i) => ({path, rows: counts[i]})), seed}
    })
  })
}
