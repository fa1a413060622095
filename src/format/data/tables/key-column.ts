// The column that decides which part or fold a row goes to. It is read beside whatever else the column is for.
import {UsageError} from '../../../util/errors.js'
import {quote} from '../../../util/quote.js'
import {groupKey} from '../group-key.js'
import type {ReadOptions} from '../types.js'
import {cellFault, whyNotDate} from './cell-faults.js'
import {isMissingIn} from './cells.js'
import {type ColumnSample, tell} from './column.js'
import {findDateOrder, findDateUnit} from './date-format.js'
import {readDate} from './dates.js'
import {findColumn} from './label-column.js'
import type {MissingWords} from './missing-words.js'
import {findNotations} from './notation.js'
import {isNumber, readNumber} from './numbers.js'
import {spellingOf} from './spelling.js'
import type {KeyReading, Remarks, Role, TableSample} from './types.js'

/** The column of `--group-column`, or -1. */
export function groupOf(sample: TableSample, label: number, {groupColumn}: ReadOptions): number {
  if (groupColumn === undefined) return -1
  const group = findColumn(sample, groupColumn, '--group-column')
  if (group === label) throw new UsageError('--group-column is the label; choose another, or give --label-column')
  return group
}

/** Only the order of times matters, so a column of numbers is read as it is, whatever they count. */
function timeReading(column: ColumnSample, options: ReadOptions, remarks: Remarks): KeyReading {
  if (2 * column.numbers.filter(isNumber).length > column.texts.length)
    return {use: 'time', number: findNotations([{column}], options)[0].format}
  const {dateOrder, warning} = findDateOrder(column, options.dateOrder)
  tell(column, {warning}, remarks)
  return {use: 'time', dateOrder, dateUnit: findDateUnit(column.texts).dateUnit}
}

export const groupReading = (use: KeyReading['use'], {ownNull}: TableSample, {noDefaultMissing}: ReadOptions): KeyReading => ({
  use,
  literal: noDefaultMissing || ownNull,
})

/** Marks the role of the column that `--group-column` or `--time-column` names. */
export function setKey(roles: Role[], columns: ColumnSample[], options: ReadOptions, remarks: Remarks): void {
  const {sample} = columns[0] ?? {}
  const label = roles.findIndex(({kind}) => kind === 'label')
  if (options.groupColumn !== undefined) roles[groupOf(sample, label, options)].key = groupReading('group', sample, options)
  if (options.timeColumn === undefined) return
  const time = findColumn(sample, options.timeColumn, '--time-column')
  roles[time].key = timeReading(columns[time], options, remarks)
}

function timeIn(role: Role, key: KeyReading, text: string): number {
  if (key.number && !key.number.unit && /^\d{1,20}$/.test(text)) return Number(text)
  const time = key.number ? readNumber(text, key.number) : readDate(text, key)
  if (Number.isFinite(time)) return time
  if (key.number) throw cellFault(role, `--time-column needs a number, as in the first rows, but found ${quote(text)}`)
  throw cellFault(role, `--time-column: ${whyNotDate({...role, ...key}, text)}`)
}

/** Gives the key of a cell's text. A row without one is a fault, unless the groups are only suspected: then its key is NaN. */
export function keyReader(role: Role, missing?: MissingWords): (text: string) => number {
  const key = role.key!
  function read(text: string): number {
    if (!isMissingIn(key, text) && !missing?.has(text))
      return key.use === 'time' ? timeIn(role, key, text) : groupKey(spellingOf(text))
    if (key.use === 'suspected group') return NaN
    const found = text === '' ? 'an empty cell' : `${quote(text)}, which means missing`
    const asGroup = key.use === 'group' && text !== '' && !missing?.has(text) && '--no-default-missing makes it a group'
    throw cellFault(role, `--${key.use}-column needs a ${key.use} in every row, but found ${found}`, [asGroup])
  }
  // Rows of one group or time are often neighbours.
  let last: {text: string; key: number} | undefined
  return (text) => (last?.text === text ? last : (last = {text, key: read(text)})).key
}
