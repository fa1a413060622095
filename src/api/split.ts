import {sum} from '../util/arrays.js'
import {DataError, UsageError} from '../util/errors.js'
import type {RowCopier} from '../format/data/format.js'
import {FORMATS} from '../format/data/formats.js'
import type {Input} from '../format/data/input.js'
import {CR, LF} from '../format/data/lines.js'
import {readBatches} from '../format/data/read.js'
import type {LineVisitor} from '../format/data/format.js'
import type {Piece} from '../format/data/types.js'
import {prepareFor} from '../io/file-systems.js'
import {checkOutputs, type Output, writeOutputs} from '../io/output.js'
import {canonicalLabel} from '../model/labels.js'
import {yieldToEventLoop, type Observer} from '../util/observer.js'
import {flagOf, resolveSeed} from '../util/ranges.js'
import {independentSampler, type Sampler, stratifiedSampler} from './split/samplers.js'
import {pathsAmong, type Row, type Rows} from './rows.js'
import {withData} from './with-data.js'
import type {OptionsOf} from '../training/options/option.js'
import {checkOptions} from './options/check.js'
import {pickDataOptions} from './options/data.js'
import {warnIdle} from './options/idle.js'
import {splitOptions} from './options/split.js'

export interface SplitOptions extends OptionsOf<typeof splitOptions>, Observer {}

export interface SplitResult<Part = {path: string; rows: number}> {
  rows: number
  parts: Part[]
  seed: number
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
  const {sparkSampler} = await import('./split/spark-sampler.js')
  return sparkSampler(shares, seed, sampler === 'spark2' ? 2 : 3, input.files, partitions)
}

/** Copies each row's lines to its part, and the first header to all. Returns the number of rows in each part. */
async function copyLines(input: Input, sampler: Sampler, outputs: Output[], observer: Observer): Promise<number[]> {
  const parts = outputs.map(() => ({rows: 0, lines: [] as Buffer[]}))
  let headerPath: string | undefined
  let isAboveRows = true
  const visitorFor =
    ({path}: Piece): LineVisitor =>
    (line, offset, kind) => {
      if (kind === 'skipped' || (kind === 'header' && !(isAboveRows && (headerPath ??= path) === path))) return
      isAboveRows = kind === 'header'
      const ended = line.at(-1) === LF || line.at(-1) === CR ? line : Buffer.concat([line, Buffer.of(LF)])
      for (const part of kind === 'header' ? parts : [parts[sampler(kind, path, offset)]]) {
        part.lines.push(ended)
        if (kind !== 'header') part.rows++
      }
    }
  const batches = readBatches(input, 'splitting', observer, visitorFor)[Symbol.asyncIterator]()
  while (!(await batches.next()).done)
    await Promise.all(parts.map(({lines}, i) => outputs[i].write(Buffer.concat(lines.splice(0)))))
  return parts.map(({rows}) => rows)
}

/** The same for a format whose rows are not lines. */
async function copyRows(
  input: Input,
  sampler: Sampler,
  outputs: Output[],
  observer: Observer,
  copier: RowCopier,
): Promise<number[]> {
  const counts = outputs.map(() => 0)
  const chosen = outputs.map((): number[] => [])
  const visitorFor =
    ({path}: Piece): LineVisitor =>
    (_line, offset, label) =>
      void chosen[sampler(label as number, path, offset)].push(offset)
  for await (const {piece} of readBatches(input, 'splitting', observer, visitorFor)) {
    const bytes = await copier.copy(piece, chosen)
    chosen.forEach((rows, part) => (counts[part] += rows.splice(0).length))
    await Promise.all(outputs.map((output, part) => output.write(bytes[part])))
  }
  for (const [part, output] of outputs.entries()) await output.write(await copier.finish(part))
  return counts
}

async function listRows(rows: Rows, sampler: Sampler, count: number, options: SplitOptions): Promise<Row[][]> {
  const parts = Array.from({length: count}, (): Row[] => [])
  const numbers = new Map<string, number>()
  for await (const row of rows) {
    if (options.stratify && row.label === undefined) throw new DataError('`stratify` needs a label on every row')
    const label = canonicalLabel(String(row.label))
    if (!numbers.has(label)) numbers.set(label, numbers.size)
    parts[sampler(numbers.get(label)!, '', 0)].push(row)
    await yieldToEventLoop(options)
  }
  return parts
}

/** Sends each row to one part at random, unchanged and in order. */
export function split(options: SplitOptions & {outputs: string[]}): Promise<SplitResult>
export function split<Own extends Row>(options: Omit<SplitOptions, 'data'> & {data: Rows<Own>}): Promise<SplitResult<Own[]>>
export async function split(options: SplitOptions): Promise<SplitResult<unknown>> {
  await checkOptions(options, splitOptions)
  const {data, outputs, stratify} = options
  const shares = sharesOf(options)
  const seed = resolveSeed(options.seed)
  const likeSpark = (options.sampler ?? 'seedrandom') !== 'seedrandom'
  if (stratify && likeSpark) throw new UsageError("--stratify does not go with Spark's samplers")
  if (options.partitions !== undefined && !likeSpark) throw new UsageError('--partitions needs --sampler spark2 or spark3')
  const ofLabels = (['decimal', 'missing', 'noDefaultMissing'] as const).find((name) => options[name])
  if (ofLabels && !stratify) throw new UsageError(`${flagOf(ofLabels)} needs --stratify, without which split reads no cells`)
  warnIdle(options, ['zeroBased'], 'on split, which copies the rows unchanged')
  await prepareFor(data, ...(outputs ?? []))
  if (!outputs) {
    if (typeof data === 'string') throw new UsageError('splitting a file needs `outputs`')
    warnIdle(options, ['inputFormat', 'labelColumn'], 'on rows in memory')
    const parts = await listRows(data, await samplerFor({files: []}, shares, seed, options), shares.length, options)
    return {rows: parts.reduce((sum, part) => sum + part.length, 0), parts, seed}
  }
  checkOutputs(outputs, pathsAmong(data))
  // Labels are counted only for --stratify, since in a regression every row may have a different one.
  const labelsAs = stratify ? 'classes' : 'ignored'
  return withData(
    data,
    {...pickDataOptions(options), labels: stratify ? 'required' : 'optional', labelsAs, copying: true},
    options,
    async (input) => {
      const copier = await FORMATS[input.layout.format].createCopier?.(input, outputs)
      if (copier && likeSpark)
        throw new UsageError(`--sampler ${options.sampler} needs lines of text, and ${input.name} is ${input.layout.format}`)
      checkOutputs(outputs, input.files)
      const sampler = await samplerFor(input, shares, seed, options)
      return writeOutputs(outputs, async (files) => {
        const counts = await (copier
          ? copyRows(input, sampler, files, options, copier)
          : copyLines(input, sampler, files, options))
        const rows = sum(counts)
        if (rows === 0) throw new DataError(`${input.name} has no rows`)
        return {rows, parts: outputs.map((path, i) => ({path, rows: counts[i]})), seed}
      })
    },
  )
}
