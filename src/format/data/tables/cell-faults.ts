// What is wrong with a cell, and the flags that would have it read in another way.
import {quote, shellWord} from '../../../util/quote.js'
import {LineError} from '../tokens.js'
import type {Layout} from '../types.js'
import {isMissing} from './cells.js'
import {possibleOrders} from './dates.js'
import {isFailedNumber, notationFault} from './numbers.js'
import type {Role} from './types.js'

/** `ways` are the flags that would help, each with what it does. */
function withAdvice(cause: string, ways: (string | false)[]): string {
  const advice = ways.filter(Boolean).join(', and ')
  return `${cause}${advice && `; ${advice}`}`
}

/** `column` is that of a LineError. */
export const cellFault = ({name}: Role, cause: string, ways: (string | false)[] = [], column?: number) =>
  new LineError(`column ${quote(name)}: ${withAdvice(cause, ways)}`, column)

/** The flag parts its words at commas. */
export const asMissing = (text: string) =>
  !text.includes(',') && text.length <= 40 && !/\p{Cc}/u.test(text) && `--missing=${shellWord(text)} reads such cells as missing`

const KIND_FLAGS = {categorical: 'reads the column as categories', tags: 'gives each item a feature', ignore: 'leaves it out'}

/** A saved model fixes the kinds of its columns. */
export const asKind = (flag: keyof typeof KIND_FLAGS, {name}: Role, {training, resumedLabels}: Layout) =>
  Boolean(training && !resumedLabels) && `--${flag} ${quote(name)} ${KIND_FLAGS[flag]}`

export function whyNotNumber(role: Role, text: string, layout: Layout): string {
  const cause = `expected a finite number, found ${quote(text)}`
  if (isFailedNumber(text) || isMissing(text) || Math.abs(Number(text)) === Infinity) return withAdvice(cause, [asMissing(text)])
  const otherKind = asKind(role.size === undefined ? 'categorical' : 'ignore', role, layout)
  return notationFault(text, role.number) ?? withAdvice(cause, [asMissing(text), otherKind])
}

/** Without a layout, the cell is one that cannot be missing or read as another kind. */
export function whyNotDate(role: Role, text: string, layout?: Layout): string {
  const otherWays = layout ? [asMissing(text), asKind('categorical', role, layout)] : []
  const flags = possibleOrders(text, role.dateUnit)
    .map((order) => `--date-order ${order}`)
    .join(' or ')
  if (!flags) return withAdvice(`expected a date or a time, found ${quote(text)}`, otherWays)
  if (!role.dateOrder) return `day and month cannot be told apart in ${quote(text)}; give ${flags}`
  return withAdvice(`${quote(text)} is no date in the order ${role.dateOrder}`, [`${flags} reads it`, ...otherWays.slice(0, 1)])
}
