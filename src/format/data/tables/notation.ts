// How the numbers of each column are written: their unit, their decimal mark, and the marks between their thousands.
// A model records this, since a few new rows may not show it: 200.000 is two hundred, or two hundred thousand.
import type {Notation, NumberStyle, Schema} from '../../../model/pipeline.js'
import {quote} from '../../../util/quote.js'
import {type ColumnSample, tell} from './kinds.js'
import {type DecimalMark, hasDecimalPoint, isCurrency, isNumber, isUnitSign, numberIn, readNumber} from './numbers.js'
import type {Remarks, Role as Reading} from './types.js'

interface Marks {
  mark?: DecimalMark
  grouped?: boolean
}
type Role = Reading & Marks & NumberStyle & {accounting?: boolean}

/** So many numbers that all have three digits after a comma are hardly fractions. */
const LEAST_GROUPED = 5

const MARKS: Record<Notation, Marks> = {
  '1,000.5': {mark: '.', grouped: false},
  '1000,5': {mark: ',', grouped: false},
  '1.000,5': {mark: ',', grouped: true},
}

const marksOf = (notation?: Notation): Marks => (notation ? MARKS[notation] : {})

/** Plain numbers with a decimal point have none. */
function notationOf({mark, grouped}: Role, column: ColumnSample): Notation | undefined {
  if (mark === ',') return grouped ? '1.000,5' : '1000,5'
  return mark === '.' && column.numbers.some((text) => text.includes(',') && isNumber(text)) ? '1,000.5' : undefined
}

const holdsNumbers = ({kind}: Role, hasTargets: boolean) => kind === 'numeric' || (hasTargets && kind === 'label')

/** Settles a column whose commas could be of either kind, as in 1,200. `hasPoints` is whether others have decimal points. */
function settleCommas(role: Role, column: ColumnSample, hasPoints: boolean, remarks: Remarks): void {
  const withComma = column.numbers.filter((text) => text.includes(','))
  if (withComma.length === 0 || !column.mayGroup(',') || role.mark === '.') return
  const reading = (as: string) => `has the likes of ${quote(withComma[0])}, whose comma is read as ${as}`
  if (role.mark === ',') {
    const warning = `${reading('a decimal mark')}, though other columns have decimal points; remove it if it stands between thousands`
    if (hasPoints) tell(column, {warning}, remarks)
  } else if (hasPoints || hasDecimalPoint(role.unit)) role.mark = '.'
  else if (withComma.length >= LEAST_GROUPED) {
    role.mark = '.'
    tell(column, {warning: `${reading('a mark between thousands')}; if it is a decimal mark, write a point instead`}, remarks)
  }
}

/** Settles a column that has only the likes of 1.200. `hasCommas` is whether others have decimal commas. */
function settlePoints(role: Role, column: ColumnSample, hasCommas: boolean, remarks: Remarks): void {
  const withPoint = column.numbers.filter((text) => text.includes('.'))
  if (withPoint.length < LEAST_GROUPED || role.grouped || !column.mayGroup('.')) return
  if (column.numbers.some((text) => text.includes(','))) return
  const areThousands = hasCommas || (isCurrency(role.unit) && !hasDecimalPoint(role.unit))
  if (areThousands) Object.assign(role, MARKS['1.000,5'])
  const reading = areThousands
    ? 'a mark between thousands; if it is a decimal mark, write a comma instead'
    : 'a decimal mark; remove it if it stands between thousands'
  tell(column, {warning: `has the likes of ${quote(withPoint[0])}, whose point is read as ${reading}`}, remarks)
}

/** `role.unit` is that of the model's column, if there is a model. A unit that is a word holds only if the model has it. */
function setUnit(role: Role, column: ColumnSample, hasModel: boolean, remarks: Remarks): void {
  const [trained, shown] = [role.unit, column.unit]
  const areSigns = [trained, shown].every((unit) => unit === undefined || isUnitSign(unit))
  if (shown && (!hasModel || shown === trained || areSigns)) {
    role.unit = shown
    const note = shown === '%' ? 'holds percentages, so 50% is read as 0.5' : `is read as numbers, without the ${shown}`
    const warning = `is in ${shown}, but was in ${trained} in training`
    tell(column, trained && trained !== shown ? {warning} : {note}, remarks)
  }
  const large = trained === '%' && !shown && column.texts.find((text) => Math.abs(numberIn(text) || numberIn(text, ',')) > 1)
  if (large) {
    const warning = `had percentages in training, where 50% was read as 0.5, but ${quote(large)} has no %, and is read as it is`
    tell(column, {warning}, remarks)
  }
}

/** Whether every number can be read as those of the model's column were. */
function fitsModel({notation}: Role, column: ColumnSample): boolean {
  return column.numbers.every((text) => !isNumber(text) || !Number.isNaN(readNumber(text, {notation: notation ?? '1,000.5'})))
}

function followModel(role: Role, column: ColumnSample, remarks: Remarks): void {
  Object.assign(role, marksOf(role.notation))
  const between = role.grouped ? '.' : ','
  const example = column.mayGroup(between) && column.numbers.find((text) => text.includes(between))
  const isWritten = column.sample.rows.some((row) => typeof row[column.index] === 'string')
  if (!example || !isWritten || column.numbers.some((text) => /[.,].*[.,]/.test(text))) return
  const note = `has the likes of ${quote(example)}, which is read as ${readNumber(example, {notation: role.notation})}, as in training`
  // Decimal commas go with semicolons, so a file without those may well be written in another way.
  const isDoubtful = role.grouped && !column.sample.decimalCommas
  tell(column, isDoubtful ? {warning: `${note}; if its point is a decimal mark, write ${example}0`} : {note}, remarks)
}

export function setNotation(
  roles: Role[],
  columns: ColumnSample[],
  {hasTargets, hasModel, training}: {hasTargets: boolean; hasModel: boolean; training?: boolean},
  remarks: Remarks,
): void {
  const numeric = columns.filter(({index}) => ['numeric', 'weight', 'label'].includes(roles[index].kind))
  const values = numeric.filter(({index}) => holdsNumbers(roles[index], hasTargets))
  for (const column of numeric) roles[column.index].mark = column.mark
  const hasCommas = numeric.some(({index}) => roles[index].mark === ',')
  const hasPoints = values.some((column) => roles[column.index].mark === '.' && !column.mayGroup('.'))
  const isAsInTraining =
    values.some(({index}) => roles[index].notation) && values.every((column) => fitsModel(roles[column.index], column))
  for (const column of numeric) {
    const role = roles[column.index]
    const isValue = holdsNumbers(role, hasTargets)
    if (isValue) setUnit(role, column, hasModel, remarks)
    role.accounting = column.hasAccountingSigns
    if (isValue && role.kind === 'label' && role.accounting)
      tell(column, {note: 'has numbers in brackets, or with a minus sign after them, which are read as negative'}, remarks)
    if (isAsInTraining && role.notation) {
      followModel(role, column, remarks)
      continue
    }
    if (role.mark === ',' && column.numbers.some((text) => /\.\d{3}[.,]/.test(text))) role.grouped = true
    // In a file with decimal commas, a column that has only the likes of 1.200 cannot be trusted to mean 1.2.
    const expectsCommas = hasCommas || (column.sample.decimalCommas && role.kind === 'label' && !isValue)
    if (expectsCommas && column.mayGroup('.') && !(role.mark === '.' && column.numbers.some((text) => text.includes(','))))
      role.mark = ','
    if (isValue && (hasCommas || column.sample.decimalCommas) && !hasPoints) settlePoints(role, column, hasCommas, remarks)
    if (isValue || role.kind === 'weight') settleCommas(role, column, hasPoints, remarks)
  }
  for (const column of numeric) {
    const role = roles[column.index]
    const open = column.sample.decimalCommas ? 'either' : undefined
    const notation = role.mark === ',' ? (role.grouped ? '1.000,5' : '1000,5') : role.mark ? '1,000.5' : open
    role.number = {notation, unit: role.unit, accounting: role.accounting || !training}
  }
}

/** Adds to a new model's schema how its numbers were written. */
export function recordNotation(schema: Schema, roles: Role[], features: ColumnSample[], target?: ColumnSample): void {
  const columns = [...features, ...(target ? [target] : [])]
  const styles = columns.map((column): NumberStyle => {
    const role = roles[column.index]
    return holdsNumbers(role, true) ? {notation: notationOf(role, column), unit: role.unit} : {}
  })
  // Semicolons imply decimal commas, so a table that has no more than those keeps to version 1 of the model format.
  const implied = columns[0]?.sample.decimalCommas ? '1000,5' : undefined
  if (styles.every(({notation = implied, unit}) => notation === implied && !unit)) return
  schema.columns = schema.columns.map((column, k) => ({...column, ...styles[k]}))
  if (target) schema.target = styles.at(-1)
}
