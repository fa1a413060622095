// What the label cell of a table means.
import {isNumericLabel} from '../../../model/labels.js'
import {quote} from '../../../util/quote.js'
import {asWrittenHint, labelColumnHint} from '../tally.js'
import {knownLabels, largestValue, LineError, NOT_FINITE, parseLabel, parseTarget, severalLabels} from '../tokens.js'
import type {Layout} from '../types.js'
import {isBoolean, isMissing, isNested, textOf} from './cells.js'
import {decimalMarkOf, notationFault, readNumber} from './numbers.js'
import type {Cell, Role} from './types.js'

/** Among words, "none" is a usual name for a class. */
export const isMissingLabel = (text: string, amongWords = true) => isMissing(text) && !(amongWords && /^none$/i.test(text))

/** The text of a label cell. A list of one label is that label, and an empty list is missing. */
export function labelText(cell: Cell, role: Role | undefined, layout: Layout): string {
  // A typed NaN or infinity is not the word, which may be a class.
  if (typeof cell === 'number' && !Number.isFinite(cell) && layout.labelsAs !== 'targets')
    return Number.isNaN(cell) ? '' : parseLabel(String(cell))
  const text = textOf(cell)
  const isCollection = Array.isArray(cell) || (isNested(cell) && Object.getPrototypeOf(cell) === Object.prototype)
  // A saved model may have the text of a list as a class.
  if (!isCollection || layout.modelLabels?.includes(text)) return text
  if (Array.isArray(cell) && cell.length <= 1) return labelText(cell[0], role, layout)
  const cause = Array.isArray(cell) ? severalLabels(text) : `expected a single value as the label, found ${quote(text)}`
  throw new LineError(`column ${quote(role?.name ?? '')}: ${cause}. --label-column chooses another column`)
}

/** The label as its class is spelled, or nothing for a row that has none and needs none. `asWritten` is from `keepsLabels`. */
export function labelIn(text: string, role: Role | undefined, layout: Layout, asWritten: boolean): string | undefined {
  // Rows that are only to be predicted may have NA in the label's place, unless that is one of the model's classes.
  const mayBeClass = isMissing(text) || NOT_FINITE.test(text)
  const isLiteral = (role?.literal && layout.labels === 'required') || (mayBeClass && knownLabels(layout)?.includes(text))
  if (isLiteral ? text === '' : isMissingLabel(text, !layout.numericLabels)) return (checkMayLack(text, role, layout), undefined)
  if ((isLiteral || asWritten) && NOT_FINITE.test(text)) return text
  const withPoint = !asWritten && decimalMarkOf(role?.number) === ',' ? text.replace(',', '.') : text
  if (role && NOT_FINITE.test(text))
    throw new LineError(`expected a finite number or a word as the label, found ${quote(text)}${asWrittenHint(layout)}`)
  return parseLabel(isNumericLabel(withPoint) ? withPoint : text, asWritten)
}

/** The target of a regression, or NaN for a row that has none and needs none. */
export function targetIn(cell: Cell, role: Role | undefined, layout: Layout): number {
  if (typeof cell === 'number' && Math.abs(cell) <= largestValue(layout)) return cell
  const written = labelText(cell, role, layout)
  if (isMissing(written)) return (checkMayLack(written, role, layout), NaN)
  const value = isBoolean(written) ? NaN : readNumber(written, role?.number)
  const fault = Number.isNaN(value) && notationFault(written, role?.number)
  if (fault) throw new LineError(`column ${quote(role?.name ?? '')}: ${fault}`)
  if (role && !Number.isFinite(value))
    throw new LineError(`expected a finite number as the target, found ${quote(written)}${labelColumnHint(layout)}`)
  return parseTarget(written, layout, value)
}

function checkMayLack(text: string, role: Role | undefined, layout: Layout): void {
  if (layout.labels === 'optional') return
  if (!role) throw new LineError('expected a label, but no column is one; name it with --label-column')
  const found = text === '' ? 'an empty cell' : `${quote(text)}, which means missing`
  const asClass = text !== '' && layout.labelsAs !== 'targets' ? '; --no-default-missing makes it a class' : ''
  throw new LineError(
    `expected a ${layout.labelsAs === 'targets' ? 'target' : 'label'} in column ${quote(role.name)}, found ${found}; remove the row, as one of totals must be, or choose another --label-column${asClass}`,
  )
}
