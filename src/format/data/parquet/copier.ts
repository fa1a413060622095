// Copies rows of Parquet files into new ones. The stored values of each leaf pass through with their levels, and the schema as it
// is written, so no type is ever interpreted. A row group of the input gives one of each part. The keys of
// folders become columns.
import {bytesOf, joined, word} from '../../../util/arrays.js'
import {DataError} from '../../../util/errors.js'
import {quote} from '../../../util/quote.js'
import type {RowCopier, RowListener} from '../format.js'
import {RowHashes} from '../row-hashes.js'
import type {Piece, RangePiece} from '../types.js'
import {type Choice, ChunkWriter} from './chunk-writer.js'
import {ParquetFile} from './file.js'
import {categoricalColumns, entriesFor} from './frames.js'
import {type Libraries, loadLibraries} from './libraries.js'
import type {Page, PageReader} from './pages.js'
import {type Partition, partitionCells} from './partitions.js'
import type {ParquetLayout} from './sample.js'
import {type Field, leavesOf} from './schema.js'
import {type Encoders, loadEncoders, type Struct} from './thrift.js'

const MARK = Buffer.from('PAR1')
const NO_BYTES = new Uint8Array(0)

/** A file that is being written. */
class Part {
  rows = 0
  readonly groups: Struct[] = []
  /** The bytes so far, of which `pending` are yet to be taken. */
  length = MARK.length
  private pending: Uint8Array[] = [MARK]
  private group = {chunks: [] as Struct[], unpackedBytes: 0}

  addChunk(writer: ChunkWriter): void {
    const {bytes, struct, unpackedBytes} = writer.finish(this.length)
    this.append(bytes)
    this.group.chunks.push(struct)
    this.group.unpackedBytes += unpackedBytes
  }

  endGroup(rows: number): void {
    this.groups.push({field_1: this.group.chunks, field_2: BigInt(this.group.unpackedBytes), field_3: BigInt(rows)})
    this.group = {chunks: [], unpackedBytes: 0}
    this.rows += rows
  }

  append(parts: Uint8Array[]): void {
    for (const bytes of parts) {
      this.pending.push(bytes)
      this.length += bytes.length
    }
  }

  take(): Uint8Array {
    return joined(this.pending.splice(0), Uint8Array)
  }
}

/** Gives a function that adds one of a page's values to the hash of a row. */
function hasherOf({values, indices}: Page, hashes: RowHashes): (row: number, value: number) => void {
  const bytes = ArrayBuffer.isView(values) ? bytesOf(values) : undefined
  const width = bytes ? bytes.length / values.length : 0
  return (row, value) => {
    const k = indices ? indices[value] : value
    const own: unknown = bytes ?? values[k]
    if (bytes) hashes.add(row, bytes, k * width, (k + 1) * width)
    else hashes.add(row, own instanceof Uint8Array ? own : Buffer.from(String(own)))
  }
}

/** Hands each entry of a chunk to the writer of its row's part. */
function copyChunk(pages: PageReader, leaf: Field, partOfRow: Uint32Array, writers: ChunkWriter[], hashes: RowHashes): void {
  let row = -1
  while (pages.peek() !== undefined) {
    const page = pages.read()
    const {count, definitions, repetitions} = page
    const choices = writers.map((): Choice => ({entries: [], values: []}))
    const addToHash = hasherOf(page, hashes)
    for (let entry = 0, value = 0; entry < count; entry++) {
      if (!repetitions || repetitions[entry] === 0) row++
      if (row < 0 || row >= partOfRow.length) throw new Error('a column has too many rows')
      const choice = choices[partOfRow[row]]
      choice.entries.push(entry)
      if (definitions && definitions[entry] !== leaf.definition) hashes.add(row, NO_BYTES)
      else {
        addToHash(row, value)
        choice.values.push(value++)
      }
    }
    writers.forEach((writer, part) => writer.add(page, choices[part]))
  }
  if (row + 1 < partOfRow.length) throw new Error('a column has too few rows')
}

/** The chunk of a column that has the same cell in each of its rows. */
function constantChunk(encoders: Encoders, {name, type}: Partition, cell: string | number | null, rows: number): ChunkWriter {
  const leaf: Field = {element: {name, type}, path: [name], children: [], definition: 1, repetition: 0}
  const [writer, entries, zeros] = [new ChunkWriter(encoders, leaf, false), [...Array(rows).keys()], new Uint32Array(rows)]
  const stored = (value: string | number): Page['values'] =>
    typeof value === 'string' ? [Buffer.from(value)] : type === 'INT64' ? BigInt64Array.of(BigInt(value)) : Float64Array.of(value)
  if (cell === null) writer.add({count: rows, definitions: zeros, values: []}, {entries, values: []})
  else writer.add({count: rows, values: stored(cell), indices: zeros}, {entries, values: entries})
  return writer
}

class ParquetCopier implements RowCopier {
  private readonly parts: Part[] = []
  /** The first file that has rows, whose schema the parts get. */
  private first?: ParquetFile
  private source?: {file: ParquetFile; columns: Field[]; categorical: Set<string>}
  /** For the row group that the pieces have reached. */
  private partOfRow = new Uint32Array(0)

  constructor(
    private readonly libraries: Libraries,
    private readonly encoders: Encoders,
    private readonly partitions: Partition[],
  ) {}

  async copy(piece: Piece, rowsOfParts: number[][], onRow: RowListener): Promise<Uint8Array[]> {
    const {path, start, end} = piece as RangePiece
    if (this.source?.file.path !== path) await this.open(path)
    const {file} = this.source!
    const group = file.groupOf(start)
    const [groupStart, groupEnd] = file.starts.slice(group, group + 2)
    if (start === groupStart) this.partOfRow = new Uint32Array(groupEnd - groupStart)
    for (const [part, rows] of rowsOfParts.entries()) {
      this.parts[part] ??= new Part()
      for (const row of rows) this.partOfRow[row - groupStart] = part
    }
    if (end === groupEnd) this.copyGroup(group, onRow)
    return this.parts.map((part) => part.take())
  }

  finish(index: number): Promise<Uint8Array> {
    const {encoders, first} = this
    if (!first) return Promise.resolve(new Uint8Array(0))
    const part = this.parts[index]
    const entries = entriesFor(first.metadata, part.rows, this.partitions)?.map(({key, value}) => ({
      field_1: key,
      field_2: value,
    }))
    const footer = encoders.struct({
      field_1: 1,
      field_2: encoders.schemaIn(first.footer, this.partitions),
      field_3: BigInt(part.rows),
      field_4: part.groups,
      field_5: entries?.length ? entries : undefined,
      field_6: 'halfspace',
    })
    part.append([footer, word(footer.length), MARK])
    return Promise.resolve(part.take())
  }

  private async open(path: string): Promise<void> {
    const file = new ParquetFile(this.libraries, path)
    const first = (this.first ??= file)
    const columns = file.placesOf(first.names).map((place) => file.columns[place])
    const other = columns.find((column, k) => JSON.stringify(column) !== JSON.stringify(first.columns[k]))
    if (other)
      throw new DataError(
        `cannot split ${path} with ${first.path}, since their columns differ in type, as ${quote(other.path[0])} does; split each by itself`,
      )
    await this.libraries.codecs.load(file.codecs)
    this.source = {file, columns, categorical: categoricalColumns(file.metadata)}
  }

  private copyGroup(group: number, onRow: RowListener): void {
    const {file, columns, categorical} = this.source!
    const counts = this.parts.map(() => 0)
    for (const part of this.partOfRow) counts[part]++
    const filled = [...counts.keys()].filter((part) => counts[part] > 0)
    const hashes = new RowHashes(this.partOfRow.length)
    for (const leaf of columns.flatMap(leavesOf)) {
      const writers = this.parts.map(() => new ChunkWriter(this.encoders, leaf, categorical.has(leaf.path[0])))
      file.guarded(leaf, () => copyChunk(file.pagesOf(leaf, group), leaf, this.partOfRow, writers, hashes))
      for (const part of filled) this.parts[part].addChunk(writers[part])
    }
    const cells = partitionCells(file.path, this.partitions)
    const ofFolders = Buffer.from(JSON.stringify(cells))
    this.partOfRow.forEach((part, row) => onRow(hashes.add(row, ofFolders).take(row), part))
    for (const part of filled) {
      this.partitions.forEach((column, k) =>
        this.parts[part].addChunk(constantChunk(this.encoders, column, cells[k], counts[part])),
      )
      this.parts[part].endGroup(counts[part])
    }
  }
}

export const parquetCopier = async ({partitions = []}: ParquetLayout): Promise<RowCopier> =>
  new ParquetCopier(await loadLibraries(), await loadEncoders(), partitions)
