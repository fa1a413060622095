// The second phase, for delimited text and sheets: which line names the columns, and where the rows begin.
import {narrowed} from '../../../util/arrays.js'
import type {ReadOptions} from '../types.js'
import {folded, isMissing} from './cells.js'
import {type HeaderLine, judgeLine} from './header-line.js'
import {isLabelName, namedColumns} from './label-column.js'
import {amountIn, isNumber, isWord} from './numbers.js'
import {type CsvRecord, isComment, usualWidth} from './records.js'
import {schemaOf} from './schema.js'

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

/** The line that opens a code fence, or the rule under the header of a table. */
export const isMarkdown = ({text}: CsvRecord) => /^(```\w*|(\| ?:?-+:? ?)+\|)$/.test(text)

/** The names that a header can be known by. */
class KnownNames {
  /** Those of the flags and of the model. */
  private readonly expected: Set<string>
  private readonly hasModel: boolean
  /** How many a header must have. For a model, one alone may be a category. */
  readonly least: number

  constructor(options: ReadOptions) {
    const model = schemaOf(options)
    const ofModel = model?.named ? [model.labelName, ...model.columns.map(({name}) => name)] : []
    const names = [...namedColumns(options), ...(options.keep ?? []), ...ofModel]
    this.expected = new Set(names.flatMap((name) => (typeof name === 'string' && isWord(name) ? folded(name) : [])))
    this.hasModel = model !== undefined
    this.least = model?.named ? Math.min(2, Math.ceil(model.columns.filter(({kind}) => kind !== 'ignored').length / 2)) : 1
  }

  readonly expects = (name: string) => this.expected.has(folded(name))

  /** In rows for a model, y is more likely a category or a class than the label's name. */
  readonly has = (name: string) => this.expects(name) || (isLabelName(name) && !(this.hasModel && /^y$/i.test(name)))

  countIn(names: string[]): number {
    return new Set(names.filter(this.has).map(folded)).size
  }
}

/** The first records of a table. */
class Top {
  readonly width: number
  private readonly plain: CsvRecord[]

  constructor(readonly records: CsvRecord[]) {
    this.plain = records.filter((record) => !isComment(record))
    this.width = usualWidth((this.plain.length > 0 ? this.plain : records).slice(0, 50)).width
  }

  /** A comment starts with "# ", or has another width. But "# of rooms,area" is a header, and "# 1 seller,20,3" a row above "plain,15,4". */
  readonly belongs = ({text, cells}: CsvRecord): boolean => {
    if (cells.length !== this.width) return false
    if (!/^#(\s(?!of )|#|$)/i.test(text)) return true
    const first = this.plain.at(0)?.cells ?? []
    const isAlike = cells.every((cell, k) => isMissing(cell) || isNumber(cell) === isNumber(first[k] ?? ''))
    return cells.some(isNumber) && first.some(isNumber) && isWord(first[0]) && isAlike
  }

  isRemark(at: number): boolean {
    return isComment(this.records[at]) && !this.belongs(this.records[at])
  }

  /** Where files were joined, the header recurs. Those lines are no rows. */
  rowsBelow(at: number): string[][] {
    const {cells} = this.records[at]
    const rows = this.records
      .slice(at + 1, at + 1 + ROWS_COMPARED)
      .filter((record) => record.cells.length === this.width && (this.plain.length === 0 || !isComment(record)))
      .map((record) => record.cells)
    const others = rows.filter((row) => row.some((cell, column) => cell !== cells[column]))
    const differ = others.some((row) => row.some(isNumber)) || others.length > 2 * (rows.length - others.length)
    return cells.every(isWord) && differ ? others : rows
  }

  /** A record as names for the columns, if it has enough. R names no column of row names, and a final delimiter adds an empty cell. */
  lineAt(at: number): HeaderLine | undefined {
    const {width} = this
    const rows = this.rowsBelow(at)
    const cells = this.uncommented(at)
    const line = (names: string[]) => ({at, names, rows})
    if (cells.length >= width) return cells.slice(width).every((cell) => cell === '') ? line(cells.slice(0, width)) : undefined
    if (cells.length < width - 1 || rows.length === 0) return undefined
    if (rows.every((row) => row[width - 1] === '')) return line([...cells, ''])
    const firsts = rows.map((row) => row[0])
    const areRowNames =
      new Set(firsts).size === rows.length && (cells.length > 1 || firsts.every((cell, k) => cell === String(k + 1)))
    return areRowNames ? line(['', ...cells]) : undefined
  }

  /** The cells without the sign of a comment, as in numpy's "# a,b" and in "#chrom,start". */
  private uncommented(at: number): string[] {
    const [first = '', ...rest] = this.records[at].cells
    if (!isComment(this.records[at])) return this.records[at].cells
    const name = first.replace(this.isRemark(at) ? /^#+\s*/ : /^#(?=\p{L})/u, '')
    return name === '' && rest.length === this.width ? rest : [name, ...rest]
  }
}

const filledIn = ({names}: HeaderLine) => new Set(names.filter((name) => name !== '')).size

/** As "Our report,,," is, where a spreadsheet has filled a title's line with delimiters. */
const isMostlyEmpty = (line: HeaderLine) =>
  filledIn(line) === 0 || (line.names[0] !== '' && 2 * filledIn(line) <= line.names.length && line.names.at(-1) === '')

/** Below a header, only a line without numbers can be more of it: names under their groups, units, or the name of pandas' index. */
function continuesHeader(line: HeaderLine, header: HeaderLine, known: KnownNames, options: ReadOptions): boolean {
  const {names, rows} = line
  const namesIndex = header.names[0] === '' && filledIn(line) === 1 && names[0] !== ''
  // A known name below a header that has as many is a row's value.
  const isKnown = known.countIn(names) > known.countIn(header.names) ? known.has : undefined
  return (
    !names.some((name) => isNumber(name) || amountIn(name)) &&
    (names.some(known.has) || names.filter(isWord).length > 1 || namesIndex) &&
    !rows.some((row) => isWord(row[0]) && row[0] === names[0]) &&
    judgeLine(line, isKnown, options.pipeline?.schema) === 'header'
  )
}

/** The one of a header's lines that names the columns best. */
const bestOf = (lines: HeaderLine[], {records, width}: Top, known: KnownNames) =>
  narrowed(
    lines,
    ({names}) => names.some(known.expects),
    ({names}) => names.some(known.has),
    (line, all) => all.every((other) => filledIn(other) <= filledIn(line)),
    ({at}) => records[at].cells.length >= width,
  )

/** The header among the records from `start` on, with at most so many titles above it. */
function headerBelowTitles(
  top: Top,
  start: number,
  titles: number,
  known: KnownNames,
  options: ReadOptions,
): Preamble | undefined {
  const {records, width} = top
  const lines: HeaderLine[] = []
  let unsure: HeaderLine | undefined
  for (let at = start; at < Math.min(records.length, start + 1 + (lines.length > 0 ? MOST_TITLE_LINES : titles)); at++) {
    const line = top.isRemark(at) ? undefined : top.lineAt(at)
    if (!line) continue
    if (lines.length > 0) {
      if (options.header === 'yes' || !continuesHeader(line, bestOf(lines, top, known), known, options)) break
      lines.push(line)
      continue
    }
    const {names} = line
    if (titles > 0 && isMostlyEmpty(line) && !names.some((name) => isNumber(name) || known.has(name))) continue
    const isKnown = known.countIn(names) >= known.least ? known.has : undefined
    const verdict =
      options.header === 'yes' && !isMostlyEmpty(line) ? 'header' : judgeLine(line, isKnown, options.pipeline?.schema)
    if (verdict === 'unsure') unsure = line
    if (verdict !== 'row') lines.push(line)
    else if (records[at].cells.length === width) break
  }
  if (lines.length === 0) return undefined
  const header = titles > 0 ? bestOf(lines, top, known) : lines[0]
  return {...preambleWith(header, top, lines.at(-1)), unsure: header === unsure}
}

function preambleWith({at, names}: HeaderLine, {records, width}: Top, last = {at}): Preamble {
  const hasRule = last.at + 1 < records.length && isMarkdown(records[last.at + 1])
  return {length: last.at + 1 + Number(hasRule), width, header: {at, names}}
}

/** numpy writes its header as the last comment. */
function headerInComment(top: Top, at: number, known: KnownNames): Preamble | undefined {
  const line = at >= 0 ? top.lineAt(at) : undefined
  if (!line || top.records[at].cells.length < top.width) return undefined
  const areSingleWords = top.width > 1 && !line.names.includes('') && !top.records[at].text.slice(2).includes(' ')
  const isHeader = (line.names.some(known.has) || areSingleWords) && judgeLine(line, known.has) === 'header'
  return isHeader ? preambleWith(line, top) : undefined
}

/** Without a header, only lines of one word or phrase are titles. A short line with numbers in it is a damaged row. */
function rowsBelowTitles({records, width, belongs}: Top, start: number, titles: number): Preamble {
  const first = records.findIndex((record, at) => at >= start && belongs(record))
  const areTitles =
    first > 0 && first <= start + titles && records.slice(start, first).every(({cells}) => cells.length === 1 && isWord(cells[0]))
  return {length: areTitles ? first : start, width}
}

/** `records` are those below the lines of `--skip-rows`. With that flag, no titles are looked for. */
export function findHeader(records: CsvRecord[], options: ReadOptions): Preamble {
  const [top, known] = [new Top(records), new KnownNames(options)]
  const titles = options.skipRows === undefined ? MOST_TITLE_LINES : 0
  const stated = titles === 0 && options.header === 'yes' && records.length > 0 && top.lineAt(0)
  if (stated) return preambleWith(stated, top)
  let start = 0
  while (start < records.length && top.isRemark(start)) start++
  const found =
    options.header === 'no'
      ? undefined
      : (headerBelowTitles(top, start, titles, known, options) ?? headerInComment(top, start - 1, known))
  return found ?? rowsBelowTitles(top, start, titles)
}
