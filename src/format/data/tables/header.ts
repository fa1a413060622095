// Finds where the rows of delimited text begin, and the header above them.
import type {Schema} from '../../../model/pipeline.js'
import type {ReadOptions} from '../types.js'
import {folded, isMissing} from './cells.js'
import {isDateOrTime} from './dates.js'
import {amountIn, isNumber, isWord, quantityIn, withLeadingSign} from './numbers.js'
import {schemaOf} from './describe.js'
import {isLabelName} from './label-column.js'

/** A record that is not blank. Its cells are absent if its quotes are malformed. */
export interface CsvRecord {
  text: string
  cells: string[]
}

export interface Preamble {
  /** The number of records above the rows. */
  length: number
  width: number
  /** The record that names the columns, and their names. */
  header?: {at: number; names: string[]}
  /** Whether nothing shows that it is the header, but that its words do not recur. */
  unsure?: boolean
}

const MOST_TITLE_LINES = 10
const ROWS_COMPARED = 500
const LEAST_ROWS_FOR_WORDS = 20

export const isComment = ({text}: CsvRecord) => text.startsWith('#')

/** The line that opens a code fence, or the rule under the header of a table. */
export const isMarkdown = ({text}: CsvRecord) => /^(```\w*|(\| ?:?-+:? ?)+\|)$/.test(text)

/** A number with a unit, or a negative one as accounts write it. */
const isQuantity = (cell: string) => quantityIn(cell) !== undefined || withLeadingSign(cell) !== cell

/** Those of a column, if they have one unit. Above cells with another, the likes of 25% and 24h are names. */
function quantitiesIn(first: string, below: string[]): string[] {
  const units = new Set(below.filter(isQuantity).map((cell) => quantityIn(cell)?.unit))
  if (below.length > 0 && units.size !== 1) return []
  const isAlike = below.length === 0 || units.has(quantityIn(first)?.unit)
  return [...(isAlike ? [first] : []), ...below].filter(isQuantity)
}

/** The number of cells that most records have. Between equals, the later one wins, since titles come first. */
export function usualWidth(records: CsvRecord[]): {width: number; count: number} {
  const counts = new Map<number, number>()
  let usual = {width: 0, count: 0}
  for (const {cells} of records) {
    const count = (counts.get(cells.length) ?? 0) + 1
    counts.set(cells.length, count)
    if (count >= usual.count && cells.length > 0) usual = {width: cells.length, count}
  }
  return usual
}

/** The cells as names for this many columns. R names no column of row names, and a final delimiter adds an empty cell. */
function namesIn(cells: string[], width: number, rows: string[][]): string[] | undefined {
  if (cells.length >= width) return cells.slice(width).every((cell) => cell === '') ? cells.slice(0, width) : undefined
  if (cells.length < width - 1 || rows.length === 0) return undefined
  if (rows.every((row) => row[width - 1] === '')) return [...cells, '']
  const firsts = rows.map((row) => row[0])
  const areRowNames =
    new Set(firsts).size === rows.length && (cells.length > 1 || firsts.every((cell, k) => cell === String(k + 1)))
  return areRowNames ? ['', ...cells] : undefined
}

/** How surely a record names the columns of these rows: 2 by their numbers or a known name, 1 by their words alone, or 0. */
function headerEvidence(names: string[], rows: string[][], isKnown: (name: string) => boolean, model?: Schema): number {
  const columns = names.map((name, column) => ({name, cells: rows.map((row) => row[column]).filter((cell) => !isMissing(cell))}))
  const quantities = new Set(columns.flatMap(({name, cells}) => quantitiesIn(name, cells.slice(0, 20))))
  const isTyped = (cell: string) => !isWord(cell) || isDateOrTime(cell) || quantities.has(cell)
  if (
    columns.some(
      ({name, cells}) =>
        isKnown(name) &&
        !(/^y$/i.test(name) && cells.some((cell) => /^n$/i.test(cell))) &&
        (rows.length !== 1 || !names.some(isNumber)) &&
        !cells.includes(name),
    )
  )
    return 2
  // A few rows for a model may have any words, so only words in place of all its numbers show a header.
  if (model && rows.length < LEAST_ROWS_FOR_WORDS)
    return (
      2 *
      Number(
        names.every((name) => isWord(name) && !isQuantity(name)) &&
          model.columns.some(({kind}) => kind === 'numeric') &&
          names.length > 1,
      )
    )
  const overValues = columns.filter(({cells}) => {
    const some = cells.slice(0, 20)
    return (some.length > 0 || rows.length === 0) && some.filter(isTyped).length >= 0.75 * some.length
  })
  // A row may have a word among numbers too, as "5more" is among 2, 3 and 4; but a row's words recur below it.
  const others = rows.filter((row) => row.some((cell, column) => cell !== names[column]))
  const recurring = names.filter((name, column) => !isTyped(name) && others.some((row) => row[column] === name)).length
  if (2 * recurring > names.filter((name) => !isTyped(name)).length) return 0
  const words = overValues.filter(({name}) => !isTyped(name)).length
  const values = overValues.filter(({name}) => isTyped(name) && !isMissing(name) && !quantities.has(name)).length
  if (words > 0 && 2 * values < overValues.length) return 2
  // pandas numbers the columns that have no names, and leaves the name of its index empty.
  if (names.length > 2 && names.every((name, k) => name === (k === 0 ? '' : String(k - 1)))) return 2
  if (values > 0 || names.slice(1).some(isMissing)) return 0
  const repeating = columns.filter(({cells}) => new Set(cells).size <= 0.75 * cells.length && cells.length > 0)
  return Number(repeating.length > 0 && repeating.every(({name, cells}) => !isMissing(name) && !cells.includes(name)))
}

export function findPreamble(records: CsvRecord[], options: ReadOptions): Preamble {
  const plain = records.filter((record) => !isComment(record))
  const {width} = usualWidth((plain.length > 0 ? plain : records).slice(0, 50))
  const model = schemaOf(options)
  const flagged = [options.labelColumn, options.weightColumn, ...(options.keep ?? [])]
  const expected = [...flagged, ...(model?.named ? [model.labelName, ...model.columns.map(({name}) => name)] : [])]
  const known = new Set(expected.flatMap((name) => (typeof name === 'string' && isWord(name) ? folded(name) : [])))
  // In rows for a model, y is more likely a category or a class than the label's name.
  const isKnown = (name: string) => known.has(folded(name)) || (isLabelName(name) && !(model && /^y$/i.test(name)))
  const countKnown = (names: string[]) => new Set(names.filter(isKnown).map(folded)).size
  // A header for a model has its columns' names, and one alone may be a category.
  const leastKnown = model?.named ? Math.min(2, Math.ceil(model.columns.filter(({kind}) => kind !== 'ignored').length / 2)) : 1
  const rowsBelow = (at: number) => {
    const below = records.slice(at + 1, at + 1 + ROWS_COMPARED)
    const rows = below.flatMap((record) =>
      record.cells.length === width && (plain.length === 0 || !isComment(record)) ? [record.cells] : [],
    )
    // Where files were joined, the header recurs.
    const others = rows.filter((row) => row.some((cell, column) => cell !== records[at].cells[column]))
    return records[at].cells.every(isWord) &&
      (others.some((row) => row.some(isNumber)) || others.length > 2 * (rows.length - others.length))
      ? others
      : rows
  }

  // "# 1 seller,20,3" is a row above "plain,15,4", which also starts with a word and has its numbers in the same cells.
  const isLikeFirstRow = (cells: string[], first = plain.at(0)?.cells ?? []) =>
    first.some(isNumber) &&
    isWord(first[0]) &&
    cells.every((cell, k) => isMissing(cell) || isNumber(cell) === isNumber(first[k] ?? ''))
  // A comment starts with "# ", or is no row of this table. A name such as "# of rooms" starts no comment.
  const couldBeRow = ({text, cells}: CsvRecord) =>
    cells.length === width && (!/^#(\s(?!of )|#|$)/i.test(text) || (cells.some(isNumber) && isLikeFirstRow(cells)))
  let start = 0
  while (start < records.length && isComment(records[start]) && !couldBeRow(records[start])) start++
  const length = start
  const withoutTitles = () => {
    const first = records.findIndex((record, at) => at >= length && couldBeRow(record))
    // A short line with numbers in it is a damaged row, and is left to be reported.
    const areTitles =
      first <= length + MOST_TITLE_LINES &&
      records.slice(length, first).every(({cells}) => cells.length === 1 && isWord(cells[0]))
    return {length: areTitles && first > 0 ? first : length, width}
  }
  if (options.header === 'no') return withoutTitles()

  let best: {at: number; names: string[]; score: number; evidence: number} | undefined
  let last = -1
  for (let at = start; at < Math.min(records.length, start + MOST_TITLE_LINES + 1); at++) {
    const rows = rowsBelow(at)
    const names = namesIn(records[at].cells, width, rows)
    if (!names || (isComment(records[at]) && !couldBeRow(records[at]))) continue
    const filled = new Set(names.filter((name) => name !== '')).size
    const isTitle = filled === 0 || (names[0] !== '' && 2 * filled <= width && names.at(-1) === '')
    if (isTitle && !best && !names.some(isNumber) && !names.some(isKnown)) continue
    // A known name below a header that has as many is a row's value.
    const addsKnown = countKnown(names) >= (best ? countKnown(best.names) + 1 : leastKnown)
    const evidence =
      options.header === 'yes' && !best && !isTitle
        ? 2
        : headerEvidence(names, rows, addsKnown ? isKnown : () => false, options.pipeline?.schema)
    // Below a header, only a line without any number can be more of it: the names under their groups, units, or the name
    // that pandas gives its index.
    const namesIndex = best?.names[0] === '' && filled === 1 && names[0] !== ''
    const isMore = () =>
      evidence === 2 &&
      !names.some((name) => isNumber(name) || amountIn(name)) &&
      (names.some(isKnown) || names.filter(isWord).length > 1 || namesIndex) &&
      !rows.some((row) => isWord(row[0]) && row[0] === names[0])
    if (best ? !isMore() || options.header === 'yes' : evidence === 0) {
      if (best || records[at].cells.length === width) break
      continue
    }
    const certainty = names.some((name) => known.has(folded(name))) ? 2 : Number(names.some(isKnown))
    const score = filled + width * certainty - Number(records[at].cells.length < width) / 2
    if (!best || score > best.score) best = {at, names, score, evidence}
    last = at
  }
  if (best) {
    const names = isComment(records[best.at]) ? [best.names[0].replace(/^#(?=\p{L})/u, ''), ...best.names.slice(1)] : best.names
    const hasRule = last + 1 < records.length && isMarkdown(records[last + 1])
    return {length: last + 1 + Number(hasRule), width, header: {at: best.at, names}, unsure: best.evidence === 1}
  }

  // numpy writes its header as the last comment.
  const comment = records[length - 1]?.cells.map((cell, k) => (k === 0 ? cell.replace(/^#+\s*/, '') : cell))
  const names = comment?.[0] === '' && comment.length > width ? comment.slice(1) : comment
  const looksLikeNames =
    names?.length === width &&
    (names.some(isKnown) ||
      (width > 1 && names.every((name) => /^[^\s]+$/.test(name)) && !records[length - 1].text.slice(2).includes(' ')))
  if (looksLikeNames && headerEvidence(names, rowsBelow(length - 1), isKnown) === 2)
    return {length, width, header: {at: length - 1, names}}
  return withoutTitles()
}
