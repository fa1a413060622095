// Whether one line names the columns of the rows below it, or is a row itself.
import type {Schema} from '../../../model/pipeline.js'
import {isMissing} from './cells.js'
import {isDateOrTime} from './dates.js'
import {isNumber, isWord, quantityIn, withLeadingSign} from './numbers.js'

/** A record as names, one for each column, and the rows below it. */
export interface HeaderLine {
  at: number
  names: string[]
  rows: string[][]
}

/** `unsure` is a header by no other sign than that its words do not recur. */
export type Verdict = 'header' | 'unsure' | 'row'

const LEAST_ROWS_FOR_WORDS = 20
const CELLS_JUDGED = 20

/** A number with a unit, or a negative one as accounts write it. */
const isQuantity = (cell: string) => quantityIn(cell) !== undefined || withLeadingSign(cell) !== cell

/** Those of a column, if they have one unit. Above cells with another, the likes of 25% and 24h are names. */
function quantitiesIn(first: string, below: string[]): string[] {
  const units = new Set(below.filter(isQuantity).map((cell) => quantityIn(cell)?.unit))
  if (below.length > 0 && units.size !== 1) return []
  const isAlike = below.length === 0 || units.has(quantityIn(first)?.unit)
  return [...(isAlike ? [first] : []), ...below].filter(isQuantity)
}

/** The first rule that applies decides. `model` has the columns of the model that the rows are meant for. */
export function judgeLine({names, rows}: HeaderLine, isKnown?: (name: string) => boolean, model?: Schema): Verdict {
  const columns = names.map((name, column) => ({name, cells: rows.map((row) => row[column]).filter((cell) => !isMissing(cell))}))

  // A known name, unless it is also a value, as y is above n.
  const isValue = ({name, cells}: (typeof columns)[0]) =>
    cells.includes(name) || (/^y$/i.test(name) && cells.some((cell) => /^n$/i.test(cell)))
  const isFirstOfTwoRows = rows.length === 1 && names.some(isNumber)
  if (!isFirstOfTwoRows && columns.some((column) => isKnown?.(column.name) && !isValue(column))) return 'header'

  // A few rows for a model may have any words, so only words in place of all its numbers show a header.
  if (model && rows.length < LEAST_ROWS_FOR_WORDS) {
    const areWords = names.length > 1 && names.every((name) => isWord(name) && !isQuantity(name))
    return areWords && model.columns.some(({kind}) => kind === 'numeric') ? 'header' : 'row'
  }

  // A row may have a word among numbers, as "5more" is among 2, 3 and 4; but a row's words recur below it.
  const quantities = new Set(columns.flatMap(({name, cells}) => quantitiesIn(name, cells.slice(0, CELLS_JUDGED))))
  const isTyped = (cell: string) => !isWord(cell) || isDateOrTime(cell) || quantities.has(cell)
  const others = rows.filter((row) => row.some((cell, column) => cell !== names[column]))
  const recurring = names.filter((name, column) => !isTyped(name) && others.some((row) => row[column] === name))
  if (2 * recurring.length > names.filter((name) => !isTyped(name)).length) return 'row'

  // Words above columns of numbers or dates.
  const typed = columns.filter(({cells}) => {
    const some = cells.slice(0, CELLS_JUDGED)
    return (some.length > 0 || rows.length === 0) && some.filter(isTyped).length >= 0.75 * some.length
  })
  const values = typed.filter(({name}) => isTyped(name) && !isMissing(name) && !quantities.has(name))
  if (typed.some(({name}) => !isTyped(name)) && 2 * values.length < typed.length) return 'header'

  // pandas writes ",0,1,2" above columns without names.
  if (names.length > 2 && names.every((name, k) => name === (k === 0 ? '' : String(k - 1)))) return 'header'
  if (values.length > 0 || names.slice(1).some(isMissing)) return 'row'

  // Above columns of categories, words that are none of them.
  const repeating = columns.filter(({cells}) => cells.length > 0 && new Set(cells).size <= 0.75 * cells.length)
  return repeating.length > 0 && repeating.every(({name, cells}) => !isMissing(name) && !cells.includes(name)) ? 'unsure' : 'row'
}
