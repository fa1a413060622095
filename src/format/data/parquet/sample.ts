// Describes Parquet files as a table, from their schema and their first rows.
import type {CompressionCodec} from 'hyparquet'
import {FeatureIds} from '../../../model/pipeline.js'
import {attempt, DataError} from '../../../util/errors.js'
import {quote} from '../../../util/quote.js'
import type {InputSample} from '../format.js'
import {displayName} from '../sources.js'
import {folded, vectorIn} from '../tables/cells.js'
import {describeTable} from '../tables/describe.js'
import {schemaOf} from '../tables/schema.js'
import {columnsListed, findName, isLabelName, namedColumns, placeOfColumn} from '../tables/label-column.js'
import type {Remarks, TableSample} from '../tables/types.js'
import type {Layout, ReadOptions} from '../types.js'
import type {Cells} from './cursors.js'
import {declaredKinds, kindOfType, unusableIn} from './declared.js'
import {columnsInTicks, recordSeconds} from './durations.js'
import {ParquetFile} from './file.js'
import {unstoredIndex} from './frames.js'
import {loadLibraries} from './libraries.js'
import {findPartitions, type Partition, partitionCells} from './partitions.js'

export interface ParquetLayout extends Layout {
  /** Those of all parts, for the readers to load. */
  codecs?: CompressionCodec[]
  /** The last columns, which come from the names of folders. */
  partitions?: Partition[]
  /** The columns of durations that the model takes as they are stored. */
  inTicks?: number[]
}

/** Only the kinds of columns of text need many rows. Partitions differ, so up to `furtherFiles` more give a few rows each. */
const SAMPLE = {rows: 5000, leastRows: 200, cells: 100_000, furtherFiles: 16}

function flaggedColumns(options: ReadOptions) {
  const {keep, ignore, numeric, categorical, text, date, tags} = options
  return [namedColumns(options), keep, ignore, numeric, categorical, text, date, tags].flat()
}

/** The places of the columns that a flag lists. `describeTable` refuses an item that is no column. */
function listedIn(names: string[], items: (string | number | undefined)[] = []): number[] {
  const texts = columnsListed(
    names,
    items.filter((item) => item !== undefined),
  )
  return texts.map((text) => placeOfColumn(names, text)).filter((place) => place >= 0)
}

/** Per column, whether its cells can bear on how the table is read. No other column is decoded. */
function columnsToSample(names: string[], options: ReadOptions): boolean[] {
  const model = schemaOf(options)
  const ignored = new Set(listedIn(names, options.ignore))
  const named = new Set(listedIn(names, [options.labelColumn ?? model?.labelName, ...namedColumns(options)]))
  const mustFindLabel =
    options.labelColumn === undefined && (model?.labelName === undefined || findName(names, model.labelName) < 0)
  const known = new Set(model?.columns.map(({name}) => folded(name)))
  const used = new Set(model?.columns.filter(({kind}) => kind !== 'ignored').map(({name}) => folded(name)))
  return names.map((name, place) => {
    if (named.has(place)) return true
    if (options.copying) return mustFindLabel && options.labels === 'required'
    if (!model?.named) return !ignored.has(place)
    return used.has(folded(name)) || (mustFindLabel && !known.has(folded(name)))
  })
}

function rowsWanted({columns}: ParquetFile): number {
  const cells = columns.every(kindOfType) ? SAMPLE.cells / 10 : SAMPLE.cells
  return Math.max(SAMPLE.leastRows, Math.min(SAMPLE.rows, Math.floor(cells / columns.length)))
}

/** The first rows of a file, with the columns that have these names. */
function firstRows(file: ParquetFile, wanted: number, names: string[], options: ReadOptions): unknown[][] {
  const places = file.placesOf(names)
  const rows: unknown[][] = []
  if (wanted <= 0) return rows
  const sampled = columnsToSample(names, options)
  // For a model, a column may be sampled only to see whether it is the label. The reader reports a fault in one that is used.
  const tolerant = schemaOf(options) ? attempt : (read: () => Cells) => read()
  for (let group = 0; group + 1 < file.starts.length && rows.length < wanted; group++) {
    const count = Math.min(file.starts[group + 1] - file.starts[group], wanted - rows.length)
    if (count === 0) continue
    const cells = places.map((place, k) => (sampled[k] ? tolerant(() => file.sample(place, group, count)) : undefined))
    for (let row = 0; row < count; row++) rows.push(cells.map((column) => column?.[row] ?? null))
  }
  return rows
}

/** Reads every footer. With `spreads`, the sample has rows from all along the input. */
async function readParts({name, sources}: InputSample, spreads: boolean, options: ReadOptions) {
  const libraries = await loadLibraries()
  // A part without rows may lack the columns of the others, so it gives the schema only if no part has rows.
  let first: ParquetFile | undefined
  let [total, leading] = [0, 0]
  const codecs = new Set<CompressionCodec>()
  const samples: {path: string; rows: unknown[][]}[] = []
  const stride = Math.ceil(sources.length / SAMPLE.furtherFiles)
  for (const [k, {path, size}] of sources.entries()) {
    if (size === 0) continue
    const file = new ParquetFile(libraries, path)
    if (!first || (total === 0 && file.columns.length > 0)) first = file
    if (file.rows === 0) continue
    total += file.rows
    for (const codec of file.codecs) codecs.add(codec)
    await libraries.codecs.load(codecs)
    const wanted = rowsWanted(first)
    const further = spreads && (sources.length - 1 - k) % stride === 0 ? Math.ceil(wanted / SAMPLE.furtherFiles) : 0
    const rows = firstRows(file, wanted - leading || further, first.names, options)
    if (leading < wanted) leading += rows.length
    samples.push({path, rows})
  }
  if (!first?.columns.length) throw new DataError(`${name} has no rows`)
  return {first, total, leading, codecs: [...codecs], samples}
}

/** The keys that a flag or the model names, and a label that the files lack. */
function partitionsAskedFor(partitions: Partition[], stored: string[], options: ReadOptions): Partition[] {
  const model = schemaOf(options)
  const names = [...stored, ...partitions.map(({name}) => name)]
  const used = model?.named
    ? [model.labelName, ...model.columns.filter(({kind}) => kind !== 'ignored').map(({name}) => name)]
    : []
  const asked = new Set(listedIn(names, [...flaggedColumns(options), ...used]))
  const lacksLabel = options.labels === 'required' && !(options.labelColumn ?? model?.labelName) && !stored.some(isLabelName)
  return partitions.filter(({name, fixed}, k) => asked.has(stored.length + k) || (lacksLabel && !fixed && isLabelName(name)))
}

/** What the user is to be told of the files and their schema. */
function remarksOn({name, sources}: InputSample, first: ParquetFile, options: ReadOptions): Remarks {
  const {names, columns, metadata} = first
  const remarks: Remarks = {notes: [], warnings: []}
  const empty = sources.filter(({size}) => size === 0)
  if (empty.length > 0)
    remarks.notes.push(`${empty[0].path} is empty, and is skipped${empty.length > 1 ? `, as are ${empty.length - 1} more` : ''}`)
  const index = options.copying && unstoredIndex(metadata)
  if (index)
    remarks.warnings.push(
      `pandas stored the index ${index.name === null ? '' : `${quote(String(index.name))} `}of ${name} as a range, so the parts count their rows from 0; write it with index=True to keep it`,
    )
  if (options.copying || schemaOf(options)) return remarks
  const given = listedIn(names, flaggedColumns(options))
  columns.forEach((column, k) => {
    if (unusableIn(column) && !given.includes(k))
      remarks.warnings.push(`column ${quote(names[k])} of ${name} is left out, since it holds ${unusableIn(column)}`)
  })
  return remarks
}

export async function describeParquet(input: InputSample, options: ReadOptions): Promise<Partial<ParquetLayout>> {
  const sources = input.sources.filter(({size}) => size !== 0)
  const streamed = sources.find(({plain}) => !plain)
  if (streamed)
    throw new DataError(
      `${displayName(streamed.path)}: Parquet is read from its end, so it must be a file, not compressed again and without --encoding`,
    )
  const keys = findPartitions(
    input.name,
    sources.map(({path}) => path),
  )
  const model = schemaOf(options)
  const {first, total, leading, codecs, samples} = await readParts(input, !model && keys.some(({fixed}) => !fixed), options)
  const hasOnlyIds = !model && options.modelLabels !== undefined

  function describeWith(partitions: Partition[], usesIndex = false): Partial<ParquetLayout> {
    const names = [...first.names, ...partitions.map(({name}) => name)]
    const rows = samples.flatMap(({path, rows}) => {
      const ofFolders = partitionCells(path, partitions)
      return rows.map((row) => row.concat(ofFolders))
    })
    const sample: TableSample = {
      input: input.name,
      names,
      width: names.length,
      rows,
      leading,
      share: total > 0 ? rows.length / total : 1,
      declared: [
        ...declaredKinds(first, rows, {onlyNumbers: hasOnlyIds, usesIndex}),
        ...partitions.map(({declared}) => declared),
      ],
      ownNull: true,
      sparse: rows.some((row) => row.some((cell) => vectorIn(cell)?.indices)),
    }
    const described = describeTable(sample, options, remarksOn(input, first, options))
    const isNew = !model && !hasOnlyIds
    if (isNew) recordSeconds(first, described.table!, options)
    const inTicks = isNew ? [] : columnsInTicks(first, described.table!, options, described.remarks!)
    return {...described, codecs, partitions, inTicks}
  }

  // Some writers store the keys in the files too.
  const own = keys.filter(({name}) => findName(first.names, name) < 0)
  const asked = partitionsAskedFor(own, first.names, options)
  const all = own.filter((key) => !key.fixed || asked.includes(key))
  const described = describeWith(model || hasOnlyIds ? asked : all)
  const fits = (layout?: Partial<Layout>) => layout && new FeatureIds(layout.table!.schema).numbers >= (options.modelWidth ?? 0)
  if (!hasOnlyIds || fits(described)) return described
  // Only the width of a model without names shows that it was trained with the keys, or, by version 0.1.0, with the index.
  const numeric = all.filter((key) => asked.includes(key) || key.declared === 'numeric')
  return [attempt(() => describeWith(numeric)), attempt(() => describeWith(asked, true))].find(fits) ?? described
}
