// What the user is to be told of the lines above the rows of delimited text or a sheet.
import {quote} from '../../../util/quote.js'
import type {ReadOptions} from '../types.js'
import {isMarkdown, type Preamble} from './header.js'
import {isWord} from './numbers.js'
import {type CsvRecord, isComment} from './records.js'
import type {Remarks} from './types.js'

export function remarksOnTop(name: string, records: CsvRecord[], preamble: Preamble, options: ReadOptions): Remarks {
  const {length, header, unsure} = preamble
  const remarks: Remarks = {notes: [], warnings: []}
  records.slice(0, length).forEach((record, at) => {
    if (at === header?.at || isComment(record) || isMarkdown(record) || !record.cells.some(Boolean)) return
    if (header && at > header.at)
      remarks.warnings.push(
        `${name}: ${quote(record.text)}, below the header, is skipped as more of it; --header yes reads it as a row`,
      )
    else
      remarks.notes.push(
        `${name}: ${quote(record.text)}, above the table, is skipped as a title; --skip-rows says how many lines are`,
      )
  })
  if (unsure)
    remarks.notes.push(`${name}: ${quote(records[header!.at].text)} is read as the header; --header no reads it as a row`)
  const first = records.at(length)
  if (header || !first || options.header) return remarks
  const advice = 'it is read as a row; give --header yes if it is the header, or --header no if not'
  const counts = (start: number) => first.cells.every((cell, k) => cell === String(k + start))
  const hasFractions = records.slice(length, length + 20).some(({cells}) => cells.some((cell) => cell.includes('.')))
  if (counts(0) && first.cells.length > (hasFractions ? 1 : 2))
    remarks.warnings.push(
      `${name}: the first line, ${quote(first.text)}, looks like the column numbers that pandas writes, but ${advice}`,
    )
  else if (
    options.training &&
    first.cells.every(isWord) &&
    first.cells.every((cell, k) => !records.slice(length + 1).some(({cells}) => cells[k] === cell))
  )
    remarks.warnings.push(`${name}: the first line, ${quote(first.text)}, could be a header, but ${advice}`)
  return remarks
}
