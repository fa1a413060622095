// Describes delimited text: finds its dialect and its header, and hands its first rows to the later phases.
import {isUtf8} from 'node:buffer'
import {attempt, DataError} from '../../../util/errors.js'
import {quote} from '../../../util/quote.js'
import type {InputSample} from '../format.js'
import {afterLines, countLines} from '../lines.js'
import {displayName, readStart, type Source} from '../sources.js'
import type {Layout, ReadOptions} from '../types.js'
import {folded} from './cells.js'
import {looksWestern, WesternTextError} from './code-page.js'
import {describeTable} from './describe.js'
import {findDialect, type FoundDialect, RECORDS_FOR_DIALECT} from './dialect.js'
import {findHeader, isMarkdown, type Preamble} from './header.js'
import {remarksOnTop} from './header-remarks.js'
import {isWord} from './numbers.js'
import {wholeLines} from './one-column.js'
import {cellsOfWidth, type CsvRecord, recordsOf} from './records.js'
import {NOT_UTF8} from './row-encoder.js'
import type {CsvLayout, Dialect, Remarks} from './types.js'

const RECORDS_FOR_KINDS = 5000

/** Names between delimiters, without blanks; or one of the usual names of a column of text. */
const TEXT_HEADER =
  /^(("?\w+"?|"{0,2})[,;|])+"?\w+"?$|^"?(text|message|review|sentence|comment|body|tweet|content|title|document)s?"?$/i

const withoutSkipped = (start: Buffer, {skipRows = 0}: ReadOptions) => start.subarray(afterLines(start, skipRows))

/** The parts whose header has the same names as the first one's, but is not the same line. */
async function findParts(
  sources: Source[],
  csv: Dialect & Pick<CsvLayout, 'preamble' | 'header'>,
  names: string[],
  options: ReadOptions,
) {
  const parts: NonNullable<CsvLayout['parts']> = {}
  const wanted = names.map(folded)
  for (const source of sources) {
    const start = withoutSkipped(await readStart(source), options)
    if (recordsOf(start, csv, csv.preamble.length).some(({text}) => text === csv.header)) continue
    const records = recordsOf(start, csv, 50)
    const shared = ({cells}: CsvRecord) => cells.filter((cell) => isWord(cell) && wanted.includes(folded(cell))).length
    const found = findHeader(records, options)
    const at = found.header?.at ?? 0
    if (
      records.length === 0 ||
      (found.header ? shared(records[at]) === 0 && !records[at].cells.every(isWord) : shared(records[at]) < 2)
    )
      continue
    const own = (found.header?.names ?? records[at].cells).map(folded)
    const order = own.join('\n') === wanted.join('\n') ? [...own.keys()] : wanted.map((name) => own.indexOf(name))
    if (order.includes(-1) || new Set(order).size !== own.length)
      throw new DataError(
        `${displayName(source.path)}: its header ${quote(records[at].text)} does not name the columns of the first part, ${quote(names.join(csv.delimiter))}`,
      )
    parts[source.path] = {preamble: records.slice(0, Math.max(at + 1, found.length)).map(({text}) => text), order}
  }
  return parts
}

function remarksOn({name}: InputSample, records: CsvRecord[], preamble: Preamble, options: ReadOptions): Remarks {
  const remarks = remarksOnTop(name, records, preamble, options)
  if (preamble.width === 1 && options.training && options.labelsAs !== 'ignored' && options.delimiter === undefined)
    remarks.warnings.unshift(`${name} is read as one column; if it has more, --delimiter names the character between them`)
  return remarks
}

function remarksOnBareLines({name}: InputSample, first: CsvRecord | undefined, {header}: ReadOptions): Remarks {
  if (header || !first || !TEXT_HEADER.test(first.text)) return {notes: [], warnings: []}
  const warning = `${name}: each line is read as bare text, also ${quote(first.text)}; if that is a header, give --header yes`
  return {notes: [], warnings: [warning]}
}

/** The first part with a header stands for all, if any other names its columns in another way. */
export async function describeCsv(whole: InputSample, options: ReadOptions): Promise<Partial<Layout>> {
  const sources = whole.sources.filter(({size}) => size !== 0)
  const sample = {...whole, head: withoutSkipped(whole.head, options)}
  const found = findDialect(sample.head, options)
  const dialect = wholeLines(sample.head, found, options) ?? found
  if (sources.length < 2) return describeText(sample, dialect, options)
  const head = withoutSkipped(await readStart(sources[0], whole.head.length), options)
  const records = recordsOf(head, dialect, RECORDS_FOR_DIALECT)
  const {header, length} = findHeader(records, options)
  const first = {...dialect, preamble: records.slice(0, length).map(({text}) => text), header: header && records[header.at].text}
  const parts = header && !dialect.bare ? await findParts(sources.slice(1), first, header.names, options) : {}
  const alike = Object.keys(parts).length === 0 && !options.skipRows
  return describeText(alike ? sample : {...sample, head, whole: false, further: () => []}, dialect, options, parts)
}

function describeText(
  sample: InputSample,
  dialect: FoundDialect,
  options: ReadOptions,
  parts?: CsvLayout['parts'],
): Partial<Layout> {
  const records = recordsOf(sample.head, dialect, RECORDS_FOR_KINDS)
  const preamble: Preamble = dialect.bare ? {length: 0, width: 1} : findHeader(records, options)
  if (preamble.width === 0)
    throw new DataError(
      `${sample.name}: expected quotes that enclose whole cells, found ${quote(records.at(-1)?.text ?? '')}; --quote none reads quotes as text`,
    )
  if (options.header === 'yes' && options.skipRows !== undefined && preamble.header?.at !== 0)
    throw new DataError(
      `${sample.name}: ${quote(records[0]?.text ?? '')} cannot be the header of ${preamble.width} columns; correct --skip-rows or --delimiter`,
    )
  const {length, width, header} = preamble
  const names = header?.names
  const unreadable = names?.findIndex((name) => name.includes('\uFFFD')) ?? -1
  if (unreadable >= 0 && !options.copying && !isUtf8(sample.head)) {
    const Fault = looksWestern(sample, options) ? WesternTextError : DataError
    throw new Fault(`${sample.name}, header, column ${unreadable + 1}: ${NOT_UTF8}`)
  }

  const headerText = header && records[header.at].text
  const rowsIn = (some: CsvRecord[]) =>
    some.flatMap(({text, cells}) => {
      const own = cells.length === width ? cells : (attempt(() => cellsOfWidth(text, dialect, width)) ?? [])
      return own.length === width && own.some(Boolean) && text !== headerText ? [own] : []
    })
  const first = rowsIn(records.slice(length))
  // A stretch from the middle of a file could start inside a cell that spans lines.
  const spans = records.some(({text}) => /[\r\n]/.test(text))
  const further = spans || !options.training ? [] : sample.further().flatMap((text) => rowsIn(recordsOf(text, dialect, 500)))
  const rows = [...first, ...further]
  const whole = sample.whole && records.length < RECORDS_FOR_KINDS
  const seenBytes = (rows.length * records.reduce((sum, {text}) => sum + text.length + 1, 0)) / records.length
  const share = whole ? 1 : Math.min(0.99, seenBytes / (sample.bytes ?? 100 * seenBytes))
  const described = describeTable(
    {input: sample.name, names, width, rows, leading: first.length, share, decimalCommas: dialect.delimiter === ';'},
    options,
    dialect.bare ? remarksOnBareLines(sample, records.at(0), options) : remarksOn(sample, records, preamble, options),
  )
  const {roles, kept} = described.table!
  const isUnreadable = (cell: string, k: number) =>
    cell.includes('\uFFFD') && (roles[k].kind !== 'ignored' || roles[k].key?.use === 'group' || kept?.includes(k))
  if (!isUtf8(sample.head) && first.some((row) => row.some(isUnreadable)) && looksWestern(sample, options))
    throw new WesternTextError(`${sample.name}: ${NOT_UTF8}`)
  const {skipRows: dropped = 0} = options
  const below = records.slice((header?.at ?? length) + 1, length)
  const csv: CsvLayout = {
    ...dialect,
    origins: {
      ...dialect.origins,
      skipRows: options.skipRows === undefined ? 'guessed' : 'given',
      header: options.header ? 'given' : 'guessed',
    },
    dropped,
    skipRows: dropped + countLines(sample.head.subarray(0, records.at(header?.at ?? length)?.at ?? 0)),
    longHeader: !below.every(isMarkdown),
    preamble: records.slice(0, length).map(({text}) => text),
    header: names?.some(isWord) ? headerText : undefined,
    hasText:
      roles.some(({kind, unsettled}) => unsettled || (kind !== 'numeric' && kind !== 'label')) || (spans && dialect.spanning),
    parts,
  }
  return {...described, table: {...described.table!, csv}}
}
