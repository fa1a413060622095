// Works out how delimited text is written: its delimiter, its quoting and its header.
import {isUtf8} from 'node:buffer'
import {canonicalLabel, foldedLabel} from '../../../model/labels.js'
import {attempt, DataError} from '../../../util/errors.js'
import {quote} from '../../../util/quote.js'
import type {InputSample} from '../format.js'
import {afterLineEnd} from '../lines.js'
import {displayName, readStart, type Source} from '../sources.js'
import type {Layout, ReadOptions} from '../types.js'
import {folded} from './cells.js'
import {isNumber, isWord} from './numbers.js'
import {looksWestern, WesternTextError} from './code-page.js'
import {describeTable} from './describe.js'
import {type CsvRecord, findPreamble, isComment, isMarkdown, type Preamble, usualWidth} from './header.js'
import {cellsOf, cellsOfWidth, findRecordEnd} from './records.js'
import {NOT_UTF8} from './row-encoder.js'
import type {CsvLayout, Dialect, Remarks} from './types.js'

const RECORDS = {forDialect: 200, forKinds: 5000}

/** The first records that are not blank. */
function recordsOf(text: Buffer, dialect: Dialect, most: number): CsvRecord[] {
  const records: CsvRecord[] = []
  for (let at = 0; at < text.length && records.length < most;) {
    // A comment may hold any quotes, and so may a record that is cut short by the end of the sample.
    const closed = text[at] === 35 && text[at + 1] === 32 ? -1 : findRecordEnd(text, at, text.length, dialect)
    const end = closed < 0 ? findRecordEnd(text, at, text.length, {...dialect, spanning: false}) : closed
    const record = text.toString('utf8', at, end).replaceAll('\uFEFF', '')
    if (record.trim() !== '') records.push({text: record.trim(), cells: attempt(() => cellsOf(record, dialect)) ?? []})
    at = afterLineEnd(text, end)
  }
  return records
}

/**
 * The delimiter that cuts the most records into one number of cells. Semicolons and tabs win ties, as commas may be decimal
 * marks, unless only the other delimiter finds any numbers.
 */
function detectDialect(head: Buffer): Dialect {
  const stated = /^\uFEFF?"?sep=([^\s"]|\t)"?[\r\n]/.exec(head.toString('utf8', 0, 16))?.[1]
  const judge = (dialect: Dialect) => {
    const all = recordsOf(head, dialect, RECORDS.forDialect)
    const records = all.some((record) => !isComment(record)) ? all.filter((record) => !isComment(record)) : all
    const {width, count} = usualWidth(records)
    const split = records.filter(({cells}) => cells.length !== 1).length
    return {dialect, records, fit: width > 1 && 2 * split >= records.length ? count / records.length : 0}
  }
  const candidates = (stated ? [stated] : [';', '\t', ',', '|'])
    .filter((delimiter) => head.includes(delimiter))
    .flatMap((delimiter) =>
      (delimiter === '\t' ? [false, true] : [true]).map((spanning) => judge({delimiter, quote: '"', spanning})),
    )
  type Candidate = (typeof candidates)[0]
  const findsNumbers = ({records}: Candidate) => 2 * records.filter(({cells}) => cells.some(isNumber)).length > records.length
  const beats = (b: Candidate, a?: Candidate) =>
    b.fit > (a?.fit ?? 0) || (b.fit === a?.fit && findsNumbers(b) && !findsNumbers(a))
  const best = candidates.reduce<Candidate | undefined>((a, b) => (beats(b, a) ? b : a), undefined)
  const spaced = {delimiter: ' ', quote: '"', spanning: false}
  if (best) {
    const numbersOnly = (cell: string) => cell.split(/\s+/).every(isNumber)
    const mixesBlanks =
      best.dialect.delimiter === '\t' &&
      best.records.some(({cells}) => cells.every(numbersOnly) && cells.some((cell) => !isNumber(cell)))
    return mixesBlanks ? spaced : best.dialect
  }
  // Without any delimiter, the lines are numbers between blanks, or else a single column.
  const {fit, records} = judge(spaced)
  const hasNumbers = records.filter(({cells}) => 2 * cells.filter(isNumber).length >= cells.length).length >= records.length / 2
  return fit > 0 && (hasNumbers || fit > 0.9) ? spaced : {delimiter: ',', quote: '"', spanning: true}
}

/** Names between delimiters, without blanks; or one of the usual names of a column of text. */
const TEXT_HEADER =
  /^(("?\w+"?|"{0,2})[,;|])+"?\w+"?$|^"?(text|message|review|sentence|comment|body|tweet|content|title|document)s?"?$/i

/** Rows for a model of one column may be that column alone, whose commas and blanks then separate nothing. */
function dialectFor(head: Buffer, {pipeline, modelLabels = [], header, labelColumn}: ReadOptions): Dialect {
  const detected = detectDialect(head)
  const {columns = [], labelName = '', labelIndex = 0} = pipeline?.schema ?? {}
  const used = columns.filter(({kind}) => kind !== 'ignored')
  if (used.length !== 1 || used[0].size !== undefined) return detected
  const records = recordsOf(head, detected, RECORDS.forDialect)
  const first = records.at(0)?.cells ?? []
  const isName = (cell: string, name: string) => isWord(cell) && folded(cell) === folded(name)
  const isLone = isName(records.at(0)?.text ?? '', used[0].name) || (first.length === 1 && isName(first[0], used[0].name))
  if (isLone || (header === 'yes' && first.length === 1)) return {delimiter: '\t', quote: '"', spanning: true}

  const [{kind, notation}] = used
  const hasInCells = (mark: string) =>
    kind === 'text' ? mark !== '\t' : kind === 'categorical' ? mark === ' ' : notation && mark === ','
  const mayBeBare = hasInCells(detected.delimiter) && (kind === 'text' || first.length > 1)
  const isNamed = first.length > 1 && first.some((cell) => isName(cell, used[0].name) || isName(cell, labelName))
  const hasLabelColumn = labelColumn !== undefined && labelColumn !== 'none'
  if (columns.length > 1 || !mayBeBare || isNamed || header === 'yes' || hasLabelColumn) return detected
  const labels = new Set(modelLabels.map(foldedLabel))
  const hasLabel = (cells: string[]) =>
    labels.size > 0 ? cells.some((cell) => labels.has(foldedLabel(canonicalLabel(cell)))) : isNumber(cells[labelIndex])
  const labelled = records.filter(({cells}) => cells.length === 2 && hasLabel(cells))
  return 2 * labelled.length > records.length ? detected : {delimiter: '\t', quote: '"', spanning: false, bare: true}
}

/** The parts whose header has the same names as the first one's, but is not the same line. */
async function findParts(sources: Source[], csv: Omit<CsvLayout, 'hasText'>, names: string[], options: ReadOptions) {
  const parts: NonNullable<CsvLayout['parts']> = {}
  const wanted = names.map(folded)
  for (const source of sources) {
    const start = await readStart(source)
    if (recordsOf(start, csv, csv.preamble.length).some(({text}) => text === csv.header)) continue
    const records = recordsOf(start, csv, 50)
    const shared = ({cells}: CsvRecord) => cells.filter((cell) => isWord(cell) && wanted.includes(folded(cell))).length
    const found = findPreamble(records, options)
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

function remarksOn({name}: InputSample, records: CsvRecord[], {length, header, unsure}: Preamble, options: ReadOptions): Remarks {
  const remarks: Remarks = {notes: [], warnings: []}
  records.slice(0, length).forEach((record, at) => {
    if (at === header?.at || isComment(record) || isMarkdown(record) || !record.cells.some(Boolean)) return
    if (header && at > header.at)
      remarks.warnings.push(
        `${name}: ${quote(record.text)}, below the header, is skipped as more of it; --header yes reads it as a row`,
      )
    else remarks.notes.push(`${name}: ${quote(record.text)}, above the table, is skipped as a title`)
  })
  if (unsure)
    remarks.notes.push(`${name}: ${quote(records[header!.at].text)} is read as the header; --header no reads it as a row`)
  const first = records.at(length)
  if (header || !first || options.header) return remarks
  const advice = 'it is read as a row; give --header yes if it is the header, or --header no if not'
  const counts = (start: number) => first.cells.every((cell, k) => cell === String(k + start))
  const hasFractions = records.slice(length, length + 20).some(({cells}) => cells.some((cell) => cell.includes('.')))
  if (counts(0) && first.cells.length > (hasFractions ? 1 : 2))
    remarks.warnings.push(`${name}, line 1: ${quote(first.text)} looks like the column numbers that pandas writes, but ${advice}`)
  else if (
    options.training &&
    first.cells.every(isWord) &&
    first.cells.every((cell, k) => !records.slice(length + 1).some(({cells}) => cells[k] === cell))
  )
    remarks.warnings.push(`${name}: the first line, ${quote(first.text)}, could be a header, but ${advice}`)
  return remarks
}

function remarksOnBareLines({name}: InputSample, first: CsvRecord | undefined, {header}: ReadOptions): Remarks {
  if (header || !first || !TEXT_HEADER.test(first.text)) return {notes: [], warnings: []}
  const warning = `${name}: each line is read as bare text, also ${quote(first.text)}; if that is a header, give --header yes`
  return {notes: [], warnings: [warning]}
}

/** The first part with a header stands for all, if any other names its columns in another way. */
export async function describeCsv(sample: InputSample, options: ReadOptions): Promise<Partial<Layout>> {
  const sources = sample.sources.filter(({size}) => size !== 0)
  if (sources.length < 2) return describeText(sample, options)
  const head = await readStart(sources[0], sample.head.length)
  const dialect = dialectFor(sample.head, options)
  const records = recordsOf(head, dialect, RECORDS.forDialect)
  const {header, length} = findPreamble(records, options)
  if (!header || dialect.bare) return describeText(sample, options)
  const first = {...dialect, preamble: records.slice(0, length).map(({text}) => text), header: records[header.at].text}
  const parts = await findParts(sources.slice(1), first, header.names, options)
  const alike = Object.keys(parts).length === 0
  const described = describeText(alike ? sample : {...sample, head, whole: false, further: () => []}, options)
  return {...described, csv: {...described.csv!, parts}}
}

function describeText(sample: InputSample, options: ReadOptions): Partial<Layout> {
  const dialect = dialectFor(sample.head, options)
  const records = recordsOf(sample.head, dialect, RECORDS.forKinds)
  const preamble: Preamble = dialect.bare ? {length: 0, width: 1} : findPreamble(records, options)
  if (preamble.width === 0)
    throw new DataError(`${sample.name}: expected quotes that enclose whole cells, found ${quote(records.at(-1)?.text ?? '')}`)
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
  const whole = sample.whole && records.length < RECORDS.forKinds
  const seenBytes = (rows.length * records.reduce((sum, {text}) => sum + text.length + 1, 0)) / records.length
  const share = whole ? 1 : Math.min(0.99, seenBytes / (sample.bytes ?? 100 * seenBytes))
  const described = describeTable(
    {input: sample.name, names, width, rows, leading: first.length, share, decimalCommas: dialect.delimiter === ';'},
    options,
    dialect.bare ? remarksOnBareLines(sample, records.at(0), options) : remarksOn(sample, records, preamble, options),
  )
  const {roles, kept} = described.table!
  const isUnreadable = (cell: string, k: number) => cell.includes('\uFFFD') && (roles[k].kind !== 'ignored' || kept?.includes(k))
  if (!isUtf8(sample.head) && first.some((row) => row.some(isUnreadable)) && looksWestern(sample, options))
    throw new WesternTextError(`${sample.name}: ${NOT_UTF8}`)
  const csv: CsvLayout = {
    ...dialect,
    preamble: records.slice(0, length).map(({text}) => text),
    header: names?.some(isWord) ? headerText : undefined,
    hasText: roles.some(({kind}) => kind !== 'numeric' && kind !== 'label') || (spans && dialect.spanning),
  }
  return {...described, csv}
}
