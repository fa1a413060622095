// One Parquet file: its columns, and their cells for any range of rows within a row group.
import type {CompressionCodec, FileMetaData, RowGroup} from 'hyparquet'
import {fileSystemOf, readBytes} from '../../../io/file-systems.js'
import {DataError, HalfspaceError, reasonOf} from '../../../util/errors.js'
import {quote} from '../../../util/quote.js'
import {type Cells, type Cursor, cursorOf, firstCells} from './cursors.js'
import {durationDigits} from './frames.js'
import type {Libraries} from './libraries.js'
import {PageReader, type ReadBytes} from './pages.js'
import {columnsOf, type Field, isFlat, leavesOf} from './schema.js'
import {type Convert, converterOf, type Use} from './values.js'

const TAIL_BYTES = 8

export class ParquetFile {
  /** The encoded metadata, with the length and the mark that end the file. */
  readonly footer: Uint8Array
  readonly metadata: FileMetaData
  readonly columns: Field[]
  /** Per column, if it holds durations, the power of ten of its ticks in a second. */
  readonly durations: (number | undefined)[]
  /** The first row of each row group, and then the number of rows. */
  readonly starts = [0]
  /** The place of each leaf among the chunks of a row group. */
  private readonly places: Map<Field, number>
  private open = {group: -1, cursors: new Map<string, {cursor: Cursor; row: number}>()}

  /** `readAt` gives bytes that own their buffer. Without it, they come from `path`. */
  constructor(
    private readonly libraries: Libraries,
    readonly path: string,
    private readonly readAt: ReadBytes = (position, length) => readBytes(path, position, length),
    size?: number,
  ) {
    try {
      size ??= fileSystemOf(path).status(path).size
      const tail = Buffer.from(readAt(Math.max(0, size - TAIL_BYTES), TAIL_BYTES))
      const length = tail.toString('latin1', 4) === 'PAR1' ? tail.readUInt32LE(0) + TAIL_BYTES : Infinity
      if (length > size) throw new Error('it does not end as a Parquet file does')
      this.footer = readAt(size - length, length)
      this.metadata = libraries.parquetMetadata(this.footer)
      for (const group of this.metadata.row_groups) this.starts.push(this.rows + rowsOf(group, size))
      if (this.rows !== Number(this.metadata.num_rows)) throw new Error('its row groups do not add up to its rows')
      this.columns = columnsOf(this.metadata.schema)
      if (this.columns.length === 0 && this.rows > 0) throw new Error('its rows have no columns')
    } catch (error) {
      throw this.damaged(error)
    }
    this.durations = durationDigits(this.metadata, this.columns)
    this.places = new Map(this.columns.flatMap(leavesOf).map((leaf, place) => [leaf, place]))
  }

  get names(): string[] {
    return this.columns.map(({element}) => element.name)
  }

  get rows(): number {
    return this.starts.at(-1)!
  }

  /** Those of its pages. They must be loaded before any is read. */
  get codecs(): Set<CompressionCodec> {
    return new Set(this.metadata.row_groups.flatMap(({columns}) => columns.map(({meta_data: chunk}) => chunk!.codec)))
  }

  /** The row group that a row lies in. */
  groupOf(row: number): number {
    return this.starts.findLastIndex((first) => first <= row)
  }

  /** Where the columns with these names are, which are those of the first part. A name may repeat if the order is the same. */
  placesOf(names: string[]): number[] {
    const own = this.names
    const places = new Map(own.map((name, place) => [name, place]))
    const found = names.map((name, k) => (own[k] === name ? k : (places.get(name) ?? -1)))
    if (own.length === names.length && !found.includes(-1) && new Set(found).size === own.length) return found
    throw new DataError(`${this.path} has the columns ${quote(own.join())}, but the first part has ${quote(names.join())}`)
  }

  /** The cells of a column in rows [start, end) of the file, which lie in one row group. A duration is in seconds unless `inTicks`. */
  read(place: number, start: number, end: number, use: Use, inTicks = false): Cells {
    const group = this.groupOf(start)
    if (group !== this.open.group) this.open = {group, cursors: new Map()}
    const [column, key] = [this.columns[place], `${place} ${use}`]
    const pagesOf = (leaf: Field, convert?: Convert) =>
      this.pagesOf(leaf, group, (inTicks ? undefined : this.toSeconds(place, use)) ?? convert)
    return this.guarded(column, () => {
      const last = this.open.cursors.get(key)
      const cursor = last && last.row <= start ? last.cursor : cursorOf(this.libraries, column, use, pagesOf)
      this.open.cursors.set(key, {cursor, row: end})
      const cells = cursor(start - this.starts[group], end - this.starts[group])
      if (cells.length !== end - start) throw new Error('a column has too few rows')
      return cells
    })
  }

  /** The first cells of a column in a row group, to tell its kind by: single values as labels, and lists as numbers. */
  sample(place: number, group: number, rows: number): Cells {
    const [column, start] = [this.columns[place], this.starts[group]]
    if (!isFlat(column)) return this.read(place, start, start + rows, 'number')
    return this.guarded(column, () =>
      firstCells(
        this.pagesOf(column, group),
        this.toSeconds(place, 'label') ?? converterOf(this.libraries, column.element, 'label'),
        rows,
      ),
    )
  }

  /** Without `convert`, the pages give their values as they are stored. */
  pagesOf(leaf: Field, group: number, convert?: Convert): PageReader {
    const listed = this.metadata.row_groups[group].columns.at(this.places.get(leaf)!)
    const chunk = listed?.meta_data
    if (chunk?.path_in_schema.join('.') !== leaf.path.join('.')) throw new Error('a row group does not match its columns')
    const column = `column ${quote(leaf.path[0])} of ${this.path}`
    if (listed!.crypto_metadata) throw new DataError(`${column} is encrypted; write it again without encryption`)
    if (!chunk.codec) throw new Error('a column has no known codec')
    if (!this.libraries.codecs.canUnpack(chunk.codec))
      throw new DataError(`${column} is compressed with ${chunk.codec}; write it again with snappy, gzip or zstd`)
    return new PageReader(this.libraries, this.readAt, chunk, leaf, convert)
  }

  /** Runs `work`, which decodes pages of this column, and reports what it throws as damage. */
  guarded<Result>({path}: Field, work: () => Result): Result {
    try {
      return work()
    } catch (error) {
      throw this.damaged(error, ` in column ${quote(path[0])}`)
    }
  }

  /** Ticks are a decimal number of seconds. */
  private toSeconds(place: number, use: Use): Convert | undefined {
    const scale = this.durations[place]
    return scale === undefined
      ? undefined
      : converterOf(this.libraries, {name: '', type: 'INT64', converted_type: 'DECIMAL', scale}, use)
  }

  private damaged(error: unknown, where = ''): HalfspaceError {
    if (error instanceof HalfspaceError) return error
    return new DataError(`${this.path} is truncated or damaged, and cannot be read as Parquet: ${quote(reasonOf(error))}${where}`)
  }
}

/** The rows of a group, once its column chunks are seen to agree with that and to lie within the file. */
function rowsOf({num_rows: rows, columns}: RowGroup, fileBytes: number): number {
  const fits = columns.every(
    ({meta_data: chunk}) => chunk && chunk.num_values >= rows && chunk.total_compressed_size <= fileBytes,
  )
  if (!(rows >= 0 && fits)) throw new Error('a row group does not match its columns')
  return Number(rows)
}
