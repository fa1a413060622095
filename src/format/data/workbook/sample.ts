// Describes workbooks as a table, from the first one's sheet.
import {sum} from '../../../util/arrays.js'
import {UsageError} from '../../../util/errors.js'
import type {InputSample} from '../format.js'
import {describeTable} from '../tables/describe.js'
import {declaredByStrings} from '../tables/strings.js'
import type {Declared} from '../tables/types.js'
import type {Layout, ReadOptions} from '../types.js'
import {isTagged, rowsOfText, type SheetCell, valueOf} from './cells.js'
import {type LoadedTable, loadTable, workbooksAmong} from './load.js'

/** The first rows, and a few from each of some later pieces. */
const SAMPLE = {rows: 5000, leastRows: 200, cells: 100_000, furtherPieces: 12}

const cellsIn = (text: Buffer) => rowsOfText(text).flatMap(({cells}) => (cells.length > 0 ? [cells] : []))

function sampleOf({texts, width}: LoadedTable, spreads?: boolean): {rows: SheetCell[][]; leading: number} {
  const wanted = Math.max(SAMPLE.leastRows, Math.min(SAMPLE.rows, Math.floor(SAMPLE.cells / width)))
  let first: SheetCell[][] = []
  let next = 0
  while (next < texts.length && first.length < wanted) first = first.concat(cellsIn(texts[next++]))
  const stride = Math.ceil((texts.length - next) / SAMPLE.furtherPieces)
  const further = texts.filter((_, k) => spreads && k >= next && (texts.length - 1 - k) % stride === 0)
  const rows = first.concat(further.flatMap((text) => cellsIn(text).slice(-Math.ceil(wanted / SAMPLE.furtherPieces))))
  return {rows, leading: first.length}
}

/** Each cell has a type of its own, so a column declares only what all its cells agree on. */
function declaredBy(cells: SheetCell[]): Declared | undefined {
  const filled = cells.filter((cell) => cell !== null)
  const areDates = filled.length > 0 && filled.every((cell) => isTagged(cell) && (cell.type === 'date' || cell.type === 'time'))
  return areDates ? 'date' : declaredByStrings(filled)
}

export async function describeWorkbooks(input: InputSample, options: ReadOptions): Promise<Partial<Layout>> {
  if (options.encoding !== undefined) throw new UsageError(`--encoding needs text, but ${input.name} is read as xlsx`)
  const sources = workbooksAmong(input.sources)
  if (sources.length === 0) return {format: 'libsvm'}
  const table = await loadTable(sources[0], options, input.readPipe)
  // A pipe can be read only now.
  for (const source of sources) if (source.size === undefined) await loadTable(source, options, input.readPipe)
  const {names, width, sheet, top, count, remarks} = table
  const {rows, leading} = sampleOf(table, options.training)
  const ofFirst = (sources[0].size ?? 1) / sum(sources.map(({size = 1}) => size))
  const described = describeTable(
    {
      input: input.name,
      names,
      width,
      rows: rows.map((cells) => cells.map(valueOf)),
      leading,
      share: count > 0 ? (ofFirst * rows.length) / count : 1,
      declared: Array.from({length: width}, (_, column) => declaredBy(rows.map((cells) => cells[column]))),
      ownNull: true,
      sheet,
    },
    options,
    structuredClone(remarks),
  )
  return {...described, top}
}
