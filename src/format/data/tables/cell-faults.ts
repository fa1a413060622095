// What is wrong with a cell, and the flags that would have it read in another way.
import {quote, shellWord} from '../../../util/quote.js'
import {LineError} from '../tokens.js'
import type {Layout} from '../types.js'
import {isMissing} from './cells.js'
import {possibleOrders} from './dates.js'
import {isFailedNumber, notationFault} from './numbers.js'
import type {Role} from './types.js'

/** `ways` are the flags that would help, each with what it does. `column` is that of a LineError. */
export function cellFault({name}: Role, cause: string, ways: (string | false)[] = [], column?: number): LineError {
  const advice = ways.filter(Boolean).join(', and ')
  return new LineError(`column ${quote(name)}: ${cause}${advice && `; ${advice}`}`, column)
}

/** The flag parts its words at commas. */
export const asMissing = (text: string) =>
  !text.includes(',') && text.length <= 40 && !/\p{Cc}/u.test(text) && `--missing=${shellWord(text)} reads such cells as missing`

const KIND_FLAGS = {categorical: 'reads the column as categories', tags: 'gives each item a feature', ignore: 'leaves it out'}

/** A saved model fixes the kinds of its columns. */
export const asKind = (flag: keyof typeof KIND_FLAGS, {name}: Role, {training, resumedLabels}: Layout) =>
  Boolean(training && !resumedLabels) && `--${flag} ${quote(name)} ${KIND_FLAGS[flag]}`

export function notNumber(role: Role, text: string, layout: Layout): LineError {
  const column = role.size === undefined ? layout.table!.roles.indexOf(role) : undefined
  const cause = `expected a finite number, found ${quote(text)}`
  if (isFailedNumber(text) || isMissing(text) || Math.abs(Number(text)) === Infinity)
    return cellFault(role, cause, [asMissing(text)], column)
  const fault = notationFault(text, role.number)
  if (fault) return cellFault(role, fault, [], column)
  return cellFault(
    role,
    cause,
    [asMissing(text), asKind(role.size === undefined ? 'categorical' : 'ignore', role, layout)],
    column,
  )
}

export function notDate(role: Role, text: string, layout: Layout): LineError {
  const flags = possibleOrders(text, role.dateUnit)
    .map((order) => `--date-order ${order}`)
    .join(' or ')
  if (!flags)
    return cellFault(role, `expected a date or a time, found ${quote(text)}`, [
      asMissing(text),
      asKind('categorical', role, layout),
    ])
  if (!role.dateOrder) return cellFault(role, `day and month cannot be told apart in ${quote(text)}; give ${flags}`)
  return cellFault(role, `${quote(text)} is no date in the order ${role.dateOrder}`, [`${flags} reads it`, asMissing(text)])
}
