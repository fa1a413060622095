// Cuts Parquet files into pieces, and reads those into rows.
import {sum} from '../../../util/arrays.js'
import type {PieceReader, Pieces} from '../format.js'
import type {Source} from '../sources.js'
import type {TallyKeeper} from '../tally.js'
import {keyReader} from '../tables/key-column.js'
import {RowEncoder} from '../tables/row-encoder.js'
import type {Role} from '../tables/types.js'
import {largestValue, LineError} from '../tokens.js'
import type {Layout, RangePiece, RowBatch} from '../types.js'
import type {Cells} from './cursors.js'
import {ParquetFile} from './file.js'
import {loadLibraries} from './libraries.js'
import {partitionCells} from './partitions.js'
import type {ParquetLayout} from './sample.js'
import {keptText, type Use} from './values.js'

const PIECE = {cells: 2 ** 19, leastRows: 256}
const NO_TEXT = Buffer.alloc(0)

export async function cutParquet(sources: Source[], {table}: Layout): Promise<Pieces> {
  const libraries = await loadLibraries()
  const width = sum(table!.roles.map(({size = 1}) => Math.min(size, 1000)))
  const pieceRows = Math.max(PIECE.leastRows, PIECE.cells / width)
  const all: RangePiece[] = []
  for (const {path} of sources.filter(({size}) => size !== 0)) {
    const {starts} = new ParquetFile(libraries, path)
    for (let group = 1; group < starts.length; group++) {
      const rows = starts[group] - starts[group - 1]
      const count = Math.ceil(rows / pieceRows)
      const bound = (k: number) => starts[group - 1] + Math.round((k * rows) / count)
      for (let k = 0; k < count; k++) all.push({index: all.length, path, start: bound(k), end: bound(k + 1)})
    }
  }
  let given = 0
  function* pieces() {
    for (given = 0; given < all.length;) yield all[given++]
  }
  return {
    bytes: sum(sources.map(({size = 0}) => size)),
    fractionRead: () => (all.length > 0 ? given / all.length : undefined),
    pieces,
  }
}

/** The fast path, for columns of numbers without nulls. Gives false if it added nothing. */
function addWholeColumns(encoder: RowEncoder, columns: Cells[], rows: number, layout: Layout, at: {row: number}): boolean {
  const {roles} = layout.table!
  const used = [...roles.keys()]
    .filter((k) => roles[k].kind !== 'ignored' && roles[k].kind !== 'label')
    .sort((a, b) => roles[a].id - roles[b].id)
  if (used.some((k) => roles[k].kind !== 'numeric' || !ArrayBuffer.isView(columns[k]))) return false
  const labelCells = columns[roles.findIndex(({kind}) => kind === 'label')] as Cells | undefined
  const labels = encoder.labelsOfColumn(labelCells, rows, at)
  const doubles = used.map((k) =>
    columns[k] instanceof Float64Array ? columns[k] : new Float64Array(columns[k] as ArrayLike<number>),
  )
  return encoder.builder.addColumns(
    doubles,
    used.map((k) => roles[k].id),
    labels,
    largestValue(layout),
  )
}

/** What a column is read for, if it is read. */
function useOf({kind}: Role, {labelsAs, table}: Layout): Use | undefined {
  if ((kind === 'categorical' || kind === 'text') && !table!.schema.spelling) return 'rounded'
  if (kind === 'label') return labelsAs === 'ignored' ? undefined : labelsAs === 'targets' ? 'number' : 'label'
  return (
    {
      numeric: 'number',
      weight: 'number',
      categorical: 'category',
      text: 'text',
      date: 'kept',
      tags: 'category',
      ignored: undefined,
    } as const
  )[kind]
}

export async function parquetReader(layout: ParquetLayout, keeper: TallyKeeper): Promise<PieceReader> {
  const libraries = await loadLibraries()
  await libraries.codecs.load(layout.codecs ?? [])
  // Kept cells and keys are read apart from the features, since they have spellings of their own.
  const {kept, roles, ...rest} = layout.table!
  const table = {...rest, roles: roles.map((role) => ({...role, key: undefined}))}
  const keyColumn = roles.findIndex(({key}) => key)
  const {partitions = [], inTicks = []} = layout
  const stored = roles.slice(0, roles.length - partitions.length).map(({name}) => name)
  const encoder = new RowEncoder({...layout, table}, keeper)
  const keyOf = keyColumn < 0 ? undefined : keyReader(roles[keyColumn], encoder.missing)
  let file: ParquetFile | undefined
  let places: number[] = []
  return (piece, visit) => {
    const {path, start, end, index} = piece as RangePiece
    if (file?.path !== path) {
      file = new ParquetFile(libraries, path)
      places = file.placesOf(stored)
    }
    const ofFolders = partitionCells(path, partitions)
    function read(column: number, use?: Use): Cells {
      if (!use) return []
      if (column < stored.length) return file!.read(places[column], start, end, use, use === 'kept' || inTicks.includes(column))
      const cell = ofFolders[column - stored.length]
      return typeof cell === 'number' ? new Float64Array(end - start).fill(cell) : Array<unknown>(end - start).fill(cell)
    }
    const columns = roles.map((role, column) => read(column, useOf(role, layout)))
    const keys = keyOf && new Float64Array(end - start)
    function finish(): RowBatch {
      const batch = {...encoder.finish(), keys}
      if (!kept) return batch
      const cells = kept.map((column) => read(column, 'kept'))
      return {...batch, kept: Array.from({length: end - start}, (_, row) => cells.map((own) => keptText(own[row])))}
    }
    encoder.placeOf = (row) => ({path, piece: index, offset: start + row, row: start + row + 1})
    encoder.builder.start()
    const at = {row: 0}
    try {
      if (keys) {
        const cells = read(keyColumn, 'kept')
        for (; at.row < keys.length; at.row++)
          keys[at.row] = keyOf(Number.isNaN(cells[at.row]) ? '' : keptText(cells[at.row]).trim())
      }
      if (!visit && addWholeColumns(encoder, columns, end - start, layout, at)) return finish()
      const cells = Array<unknown>(roles.length)
      for (at.row = 0; at.row < end - start; at.row++) {
        for (let column = 0; column < cells.length; column++) cells[column] = columns[column][at.row]
        encoder.add(cells, at.row)
        visit?.(NO_TEXT, start + at.row, encoder.builder.lastLabel)
      }
    } catch (error) {
      if (!(error instanceof LineError)) throw error
      keeper.fail(encoder.placeOf(at.row), error)
      return undefined
    }
    return finish()
  }
}
