// Hands out the rows of one or more workbooks, with the columns of each in the order of the first.
import {sum} from '../../../util/arrays.js'
import {DataError} from '../../../util/errors.js'
import {quote} from '../../../util/quote.js'
import type {Pieces} from '../format.js'
import type {Source} from '../sources.js'
import {folded} from '../tables/cells.js'
import type {Layout, TextPiece} from '../types.js'
import {rowsOfText, textOfRows} from './cells.js'
import {forgetTable, type LoadedTable, loadTable, workbooksAmong} from './load.js'

/** Beyond this much text, the workbooks of a folder are read again in each pass. */
const MOST_KEPT_BYTES = 2 ** 28

/** The place in a workbook's rows of each column of the input. */
function orderIn({name, names, width}: LoadedTable, {table}: Layout): number[] {
  const {roles, named} = table!
  const own = names?.map(folded) ?? []
  const isAlike = named ? roles.every((role, k) => folded(role.name) === own[k]) : !names
  const order = roles.map((role, k) => (isAlike ? k : own.indexOf(folded(role.name))))
  if (width === roles.length && !order.includes(-1) && new Set(order).size === width) return order
  const columns = (list: string[] | undefined, count: number) =>
    list ? `the columns ${quote(list.join())}` : `${count} columns and no header`
  const first = named ? roles.map((role) => role.name) : undefined
  throw new DataError(
    `${name} has ${columns(names, width)}, but the first workbook has ${columns(first, roles.length)}; if the table is misread, give --sheet, --skip-rows or --header`,
  )
}

/** A column of formulas without values looks empty, so it is refused also where training would leave it out for that. */
function checkCalculated({name, uncalculated}: LoadedTable, order: number[], layout: Layout): void {
  const {roles, kept} = layout.table!
  roles.forEach((role, k) => {
    const row = uncalculated.get(order[k])
    const isUnused =
      role.kind === 'ignored'
        ? !layout.training || role.origins?.kind !== 'guessed'
        : role.kind === 'label' && layout.labels === 'optional'
    if (row === undefined || (isUnused && !layout.copying && !kept?.includes(k))) return
    const orIgnore = layout.training && role.kind !== 'label' ? ', or leave the column out with --ignore' : ''
    throw new DataError(
      `${name}, row ${row}: column ${quote(role.name)}: the file has a formula but not its value; open the workbook in Excel or LibreOffice and save it${orIgnore}`,
    )
  })
}

const reordered = (text: Buffer, order: number[]) =>
  textOfRows(rowsOfText(text).map(({number, cells}) => ({number, cells: cells.length > 0 ? order.map((k) => cells[k]) : cells})))

export function cutWorkbooks(all: Source[], layout: Layout): Pieces {
  const sources = workbooksAmong(all)
  let read = 0
  async function* pieces(): AsyncIterable<TextPiece> {
    let [index, keptBytes] = [0, 0]
    for (const [number, source] of sources.entries()) {
      const table = await loadTable(source, layout)
      if (number > 0 && (keptBytes += sum(table.texts.map(({length}) => length))) > MOST_KEPT_BYTES) forgetTable(source)
      const order = orderIn(table, layout)
      checkCalculated(table, order, layout)
      const isInOrder = order.every((place, k) => place === k)
      for (const [k, text] of table.texts.entries()) {
        read = (number + (k + 1) / table.texts.length) / sources.length
        // Each row carries its own number.
        yield {index: index++, path: table.name, firstLine: 1, text: isInOrder ? text : reordered(text, order)}
      }
    }
  }
  return {fractionRead: () => read, pieces}
}
