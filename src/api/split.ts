import {FORMATS} from '../format/data/formats.js'
import type {Input} from '../format/data/input.js'
import {readBatches} from '../format/data/read.js'
import {withRereadable} from '../format/data/rewind.js'
import type {ReadOptions} from '../format/data/types.js'
import {prepareFor} from '../io/file-systems.js'
import {checkOutputs, writeOutputs} from '../io/output.js'
import {canonicalLabel} from '../model/labels.js'
import type {OptionsOf} from '../training/options/option.js'
import {holdOutOption} from '../training/options/topics/validation.js'
import {sum} from '../util/arrays.js'
import {DataError, UsageError} from '../util/errors.js'
import {yieldToEventLoop, type Observer} from '../util/observer.js'
import {flagOf, resolveSeed} from '../util/ranges.js'
import {checkOptions} from './options/check.js'
import {pickDataOptions} from './options/data.js'
import {warnIdle} from './options/idle.js'
import {splitOptions} from './options/split.js'
import {listed, pathsAmong, type Row, type Rows} from './rows.js'
import {copyLines, copyRows} from './split/copying.js'
import {Repeats} from './split/repeats.js'
import {independentSampler, type Sampler, stratifiedSampler} from './split/samplers.js'
import {withData} from './with-data.js'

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

const isLikeSpark = ({sampler = 'seedrandom'}: SplitOptions) => sampler !== 'seedrandom'

function checkCombination(options: SplitOptions): void {
  const {stratify} = options
  const by = holdOutOption(options)
  const isInTime = by === 'timeColumn' || by === 'inOrder'
  const readsCells = stratify || (by && by !== 'inOrder')
  const ofCells = (['decimal', 'missing', 'noDefaultMissing'] as const).find((name) => options[name])
  const faults: [unknown, string][] = [
    [(by || stratify) && isLikeSpark(options), `${flagOf(by ?? 'stratify')} does not go with Spark's samplers`],
    [stratify && isInTime, `--stratify does not go with ${flagOf(by ?? '')}, which leaves no choice of rows`],
    [options.partitions !== undefined && !isLikeSpark(options), '--partitions needs --sampler spark2 or spark3'],
    [
      ofCells && !readsCells,
      `${flagOf(ofCells ?? '')} needs --stratify, --group-column or --time-column, without which split reads no cells`,
    ],
    [options.dateOrder && by !== 'timeColumn', '--date-order needs --time-column'],
  ]
  const fault = faults.find(([holds]) => holds)
  if (fault) throw new UsageError(fault[1])
  warnIdle(options, ['zeroBased'], 'on split, which copies the rows unchanged')
  if (isInTime) warnIdle(options, ['seed'], `with ${flagOf(by)}, which makes no random choice`)
}

/** Labels are counted only for --stratify, since in a regression every row may have a different one. */
const readingFor = ({stratify, groupColumn, timeColumn, ...options}: SplitOptions): ReadOptions => ({
  ...pickDataOptions(options),
  groupColumn,
  timeColumn,
  labels: stratify ? 'required' : 'optional',
  labelsAs: stratify ? 'classes' : 'ignored',
  copying: true,
})

const randomSampler = (shares: number[], seed: number, {stratify}: SplitOptions) =>
  (stratify ? stratifiedSampler : independentSampler)(shares, seed)

async function samplerFor(input: Input, shares: number[], seed: number, options: SplitOptions): Promise<Sampler> {
  const {sampler, partitions = 2} = options
  const by = holdOutOption(options)
  if (by) return (await import('./split/keyed.js')).plannedSampler(by, input, shares, seed, options)
  if (!isLikeSpark(options)) return randomSampler(shares, seed, options)
  if (input.bytes === undefined) throw needsFiles(options)
  const {sparkSampler} = await import('./split/spark-sampler.js')
  return sparkSampler(shares, seed, sampler === 'spark2' ? 2 : 3, input.files, partitions)
}

const needsFiles = ({sampler}: SplitOptions) =>
  new UsageError(`--sampler ${sampler} needs plain files, since Spark's partitions are ranges of their bytes`)

async function listRows(rows: Rows, shares: number[], seed: number, options: SplitOptions): Promise<Row[][]> {
  const parts = shares.map((): Row[] => [])
  const place = {path: '', offset: 0}
  if (holdOutOption(options)) {
    const all = (await listed(rows)) as Row[]
    await withData(all, readingFor(options), options, async (input) => {
      const sampler = await samplerFor(input, shares, seed, options)
      let row = 0
      for await (const {batch} of readBatches(input, 'splitting', options))
        batch.labels.forEach((label, k) => parts[sampler({label, key: batch.keys?.[k], ...place})].push(all[row++]))
    })
    return parts
  }
  if (isLikeSpark(options)) throw needsFiles(options)
  warnIdle(options, ['inputFormat', 'labelColumn'], 'on rows in memory')
  const sampler = randomSampler(shares, seed, options)
  const numbers = new Map<string, number>()
  for await (const row of rows) {
    if (options.stratify && row.label === undefined) throw new DataError('`stratify` needs a label on every row')
    const label = canonicalLabel(String(row.label))
    if (!numbers.has(label)) numbers.set(label, numbers.size)
    parts[sampler({label: numbers.get(label)!, ...place})].push(row)
    await yieldToEventLoop(options)
  }
  return parts
}

/** Gives the number of rows in each part. */
async function writeParts(input: Input, paths: string[], shares: number[], seed: number, options: SplitOptions) {
  const copier = await FORMATS[input.layout.format].createCopier?.(input, paths)
  if (copier && isLikeSpark(options))
    throw new UsageError(`--sampler ${options.sampler} needs lines of text, and ${input.name} is ${input.layout.format}`)
  checkOutputs(paths, input.files)
  const sampler = await samplerFor(input, shares, seed, options)
  return writeOutputs(paths, async (outputs) => {
    const copying = {sampler, outputs, repeats: new Repeats(), observer: options}
    const counts = await (copier ? copyRows(input, copier, copying) : copyLines(input, copying))
    if (sum(counts) === 0) throw new DataError(`${input.name} has no rows`)
    const note = copying.repeats.note(paths[0])
    if (note) options.onNote?.(note)
    return counts
  })
}

/** Sends each row to one part, unchanged and in order: at random, with its group, or by its time. */
export function split(options: SplitOptions & {outputs: string[]}): Promise<SplitResult>
export function split<Own extends Row>(options: Omit<SplitOptions, 'data'> & {data: Rows<Own>}): Promise<SplitResult<Own[]>>
export async function split(options: SplitOptions): Promise<SplitResult<unknown>> {
  await checkOptions(options, splitOptions)
  const {data, outputs} = options
  const shares = sharesOf(options)
  const seed = resolveSeed(options.seed)
  checkCombination(options)
  await prepareFor(data, ...(outputs ?? []))
  if (!outputs) {
    if (typeof data === 'string') throw new UsageError('splitting a file needs `outputs`')
    const parts = await listRows(data, shares, seed, options)
    return {rows: parts.reduce((sum, part) => sum + part.length, 0), parts, seed}
  }
  checkOutputs(outputs, pathsAmong(data))
  return withData(data, readingFor(options), options, async (input) => {
    const write = (rows: Input) => writeParts(rows, outputs, shares, seed, options)
    const counts = await (holdOutOption(options) ? withRereadable(input, write) : write(input))
    return {rows: sum(counts), parts: outputs.map((path, i) => ({path, rows: counts[i]})), seed}
  })
}
