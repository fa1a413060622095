// What the label cell of a table means.
import {isNumericLabel} from '../../../model/labels.js'
import {quote} from '../../../util/quote.js'
import {largestValue, LineError, parseLabel, parseTarget, severalLabels} from '../tokens.js'
import type {Layout} from '../types.js'
import {isBoolean, isMissing, isNested, textOf} from './cells.js'
import {decimalMarkOf, notationFault, readNumber} from './numbers.js'
import type {Cell, Role} from './types.js'

/** Among words, "none" is a usual name for a class. */
export const isMissingLabel = (text: string, amongWords = true) => isMissing(text) && !(amongWords && /^none$/i.test(text))

/** The text of a label cell. A list of one label is that label, and an empty list is missing. */
export function labelText(cell: Cell, role: Role | undefined, layout: Layout): string {
  const text = textOf(cell)
  const isCollection = Array.isArray(cell) || (isNested(cell) && Object.getPrototypeOf(cell) === Object.prototype)
  // A saved model may have the text of a list as a class.
  if (!isCollection || layout.modelLabels?.includes(text)) return text
  if (Array.isArray(cell) && cell.length <= 1) return labelText(cell[0], role, layout)
  const cause = Array.isArray(cell) ? severalLabels(text) : `expected a single value as the label, found ${quote(text)}`
  throw new LineError(`column ${quote(role?.name ?? '')}: ${cause}. --label-column chooses another column`)
}

/** The label in its usual spelling, or nothing for a row that has none and needs none. */
export function labelIn(text: string, role: Role | undefined, layout: Layout): string | undefined {
  if (!isMissingLabel(text, !layout.numericLabels)) {
    const withPoint = decimalMarkOf(role?.number) === ',' && text.includes(',') ? text.replace(',', '.') : text
    return parseLabel(isNumericLabel(withPoint) ? withPoint : text)
  }
  checkMayLack(text, role, layout)
  return undefined
}

/** The target of a regression, or NaN for a row that has none and needs none. */
export function targetIn(cell: Cell, role: Role | undefined, layout: Layout): number {
  if (typeof cell === 'number' && Math.abs(cell) <= largestValue(layout)) return cell
  const written = labelText(cell, role, layout)
  if (isMissing(written)) return (checkMayLack(written, role, layout), NaN)
  const value = isBoolean(written) ? NaN : readNumber(written, role?.number)
  const fault = Number.isNaN(value) && notationFault(written, role?.number)
  if (fault) throw new LineError(`column ${quote(role?.name ?? '')}: ${fault}`)
  return parseTarget(written, layout, value)
}

function checkMayLack(text: string, role: Role | undefined, layout: Layout): void {
  if (layout.labels === 'optional') return
  if (!role) throw new LineError('expected a label, but no column is one; name it with --label-column')
  const found = text === '' ? 'an empty cell' : `${quote(text)}, which means missing`
  throw new LineError(
    `expected a ${layout.labelsAs === 'targets' ? 'target' : 'label'} in column ${quote(role.name)}, found ${found}; remove the row, as one of totals must be, or choose another --label-column`,
  )
}
