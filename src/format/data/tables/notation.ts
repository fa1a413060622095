// The phase that says how the numbers of each column are written. A model records this, since a few new rows may
// not show it: 200.000 is two hundred, or two hundred thousand.
import type {Notation, NumberStyle} from '../../../model/pipeline.js'
import {quote} from '../../../util/quote.js'
import type {DataOptions} from '../types.js'
import type {ColumnSample} from './column.js'
import {hasDecimalPoint, isCurrency, isNumber, isUnitSign, numberIn, readNumber} from './numbers.js'
import type {NumberFormat, Origin, Remark} from './types.js'

const [POINT, COMMA, GROUPED_COMMA] = ['1,000.5', '1000,5', '1.000,5'] as const

/** So many numbers that all have three digits after a mark are hardly fractions. */
const LEAST_GROUPED = 5

/** A column whose cells are read as numbers. */
export interface NumberColumn {
  column: ColumnSample
  /** A class may be 1,0 too, but has no unit, and says nothing of the other columns' points. */
  isClass?: boolean
  /** That of the model's column, if the rows are meant for a model. */
  trained?: NumberStyle
}

export interface FoundNotation {
  format: NumberFormat
  origin: Origin
  /** What a new model needs to record. Plain numbers with a decimal point need nothing. */
  style: NumberStyle
  remarks: Remark[]
}

type Choice = Remark & Pick<NumberFormat, 'notation'>

/** The numbers of a column that have a point, and those that have a comma. A typed number has no notation. */
interface Marks {
  points: string[]
  commas: string[]
  /** The notation, if some number can be read in no other. */
  shown?: Notation
}

function marksOf({numbers, cells}: ColumnSample): Marks {
  const marked = cells.some((cell) => typeof cell === 'string')
    ? numbers.filter((text) => /[.,]/.test(text) && isNumber(text))
    : []
  const [points, commas] = ['.', ','].map((mark) => marked.filter((text) => text.includes(mark)))
  const rulesOut = (notation: Notation, texts: string[]) => texts.some((text) => Number.isNaN(readNumber(text, {notation})))
  if (rulesOut(POINT, commas))
    return {points, commas, shown: points.some((text) => /\.\d{3}[.,]/.test(text)) ? GROUPED_COMMA : COMMA}
  if (rulesOut(GROUPED_COMMA, marked)) return {points, commas, shown: POINT}
  return {points, commas, shown: rulesOut(POINT, points) ? GROUPED_COMMA : undefined}
}

/** What the columns of a table show together. */
interface Habits {
  semicolons: boolean
  decimalCommas: boolean
  decimalPoints: boolean
}

/** For a column whose commas could be of either kind, as in 1,200. */
function settleCommas({commas, points}: Marks, unit: string | undefined, habits: Habits): Choice {
  const reading = (as: string) => `has the likes of ${quote(commas[0])}, whose comma is read as ${as}`
  if (hasDecimalPoint(unit) || (points.length > 0 && !habits.semicolons)) return {notation: POINT}
  if (habits.decimalCommas) {
    const warning = `${reading('a decimal mark')}, though other columns have decimal points; if it stands between thousands, give --decimal point`
    return {notation: COMMA, warning: habits.decimalPoints ? warning : undefined}
  }
  if (habits.decimalPoints) return {notation: POINT}
  if (commas.length < LEAST_GROUPED) return {}
  return {notation: POINT, warning: `${reading('a mark between thousands')}; --decimal comma or --decimal point settles it`}
}

/** For a column that has only the likes of 1.200. */
function settlePoints({points}: Marks, unit: string | undefined, habits: Habits): Choice {
  const isDoubtful = (habits.semicolons || habits.decimalCommas) && !habits.decimalPoints && points.length >= LEAST_GROUPED
  // Beside decimal commas, a few of them cannot be trusted to mean 1.2, so the reader refuses them.
  if (!isDoubtful) return {notation: habits.decimalCommas ? COMMA : POINT}
  const areThousands = habits.decimalCommas || (isCurrency(unit) && !hasDecimalPoint(unit))
  const reading = areThousands ? 'a mark between thousands' : 'a decimal mark'
  return {
    notation: areThousands ? GROUPED_COMMA : POINT,
    warning: `has the likes of ${quote(points[0])}, whose point is read as ${reading}; --decimal comma or --decimal point settles it`,
  }
}

function guessNotation(marks: Marks, {isClass}: NumberColumn, unit: string | undefined, habits: Habits): Choice {
  if (marks.shown) return {notation: marks.shown}
  if (isClass) return {notation: habits.semicolons || habits.decimalCommas ? COMMA : undefined}
  if (marks.commas.length > 0) return settleCommas(marks, unit, habits)
  if (marks.points.length > 0) return settlePoints(marks, unit, habits)
  return {notation: habits.decimalCommas ? COMMA : habits.semicolons ? 'either' : undefined}
}

/** The model's notation, with a word on the numbers that could be read in another. */
function asInTraining({points, commas, shown}: Marks, notation: Notation, {semicolons}: Habits): Choice {
  const example = shown ? undefined : (notation === GROUPED_COMMA ? points : commas).at(0)
  if (!example) return {notation}
  const note = `has the likes of ${quote(example)}, which is read as ${readNumber(example, {notation})}, as in training`
  // Decimal commas go with semicolons, so a file without those may well be written in another way.
  if (notation !== GROUPED_COMMA || semicolons) return {notation, note}
  return {notation, warning: `${note}; if its point is a decimal mark, give --decimal point or write ${example}0`}
}

/** A unit that is a word holds for a model only if the model has it. */
function findUnit({column, trained, isClass}: NumberColumn): Remark & {unit?: string} {
  const [known, shown] = [trained?.unit, isClass ? undefined : column.unit]
  const areSigns = [known, shown].every((unit) => unit === undefined || isUnitSign(unit))
  if (shown && known && shown !== known && areSigns)
    return {unit: shown, warning: `is in ${shown}, but was in ${known} in training`}
  if (shown && (!trained || shown === known || areSigns))
    return {
      unit: shown,
      note: shown === '%' ? 'holds percentages, so 50% is read as 0.5' : `is read as numbers, without the ${shown}`,
    }
  const large = known === '%' && !shown && column.texts.find((text) => Math.abs(numberIn(text) || numberIn(text, ',')) > 1)
  if (!large) return {unit: known}
  return {
    unit: known,
    warning: `had percentages in training, where 50% was read as 0.5, but ${quote(large)} has no %, and is read as it is`,
  }
}

/** The format of each column: that of `--decimal`; or the model's, if all the numbers fit theirs; or what the cells show. */
export function findNotations(columns: NumberColumn[], {decimal}: Pick<DataOptions, 'decimal'>): FoundNotation[] {
  const marks = columns.map(({column}) => marksOf(column))
  const semicolons = columns[0]?.column.sample.decimalCommas ?? false
  const hasDecimalComma = ({shown, commas}: Marks, k: number) =>
    shown ? shown !== POINT : semicolons && commas.length > 0 && !hasDecimalPoint(columns[k].column.unit)
  const hasFractions = ({cells}: ColumnSample) => cells.some((cell) => typeof cell === 'number' && !Number.isInteger(cell))
  const habits: Habits = {
    semicolons,
    decimalCommas: marks.some(hasDecimalComma),
    decimalPoints: columns.some(
      ({column, isClass}, k) => !isClass && ((marks[k].shown === POINT && marks[k].points.length > 0) || hasFractions(column)),
    ),
  }
  const fitsModel = ({trained, isClass}: NumberColumn, k: number) =>
    isClass ||
    [...marks[k].points, ...marks[k].commas].every(
      (text) => !Number.isNaN(readNumber(text, {notation: trained?.notation ?? POINT})),
    )
  const followsModel = columns.some(({trained}) => trained?.notation) && columns.every(fitsModel)
  const needsPoint = semicolons || marks.some(({commas}) => commas.length > 0)

  return columns.map((own, k) => {
    const {unit, ...ofUnit} = findUnit(own)
    const trained = followsModel ? own.trained?.notation : undefined
    const origin = decimal ? 'given' : trained ? 'model' : 'guessed'
    const {notation, ...ofMarks}: Choice = decimal
      ? {notation: decimal === 'point' ? POINT : GROUPED_COMMA}
      : trained
        ? asInTraining(marks[k], trained, habits)
        : guessNotation(marks[k], own, unit, habits)
    const isPlain = notation === 'either' || (notation === POINT && !(decimal ? needsPoint : marks[k].commas.length > 0))
    return {
      format: {notation, unit, accounting: own.column.hasAccountingSigns},
      origin,
      style: {notation: isPlain ? undefined : notation, unit},
      remarks: [ofUnit, ofMarks],
    }
  })
}
