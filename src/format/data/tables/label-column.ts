// The phase that says which column of a table is the label, and whether the default can be right.
import {canonicalLabel, isNumericLabel} from '../../../model/labels.js'
import {isOneText, type Schema} from '../../../model/pipeline.js'
import {DataError, UsageError} from '../../../util/errors.js'
import {quote, shellWord} from '../../../util/quote.js'
import type {ReadOptions} from '../types.js'
import {folded} from './cells.js'
import {isNumber} from './numbers.js'
import type {ColumnSample} from './column.js'
import type {Origin, Remark, TableSample} from './types.js'

export interface FoundLabel {
  /** From 0, or -1 for none. */
  index: number
  origin: Origin
  note?: string
  warning?: string
  /** Why the column cannot be the label. */
  refusal?: string
}

export const isLabelName = (name: string) => /^(label|target|class|y)$/i.test(name)

const LIKELY_NAME =
  /(^|[ ._-])(labels?|target|class|outcome|survived|diagnosis|species|variety|quality|churn(ed)?|exited|attrition|default(ed)?|fraud|spam|click(ed)?|sentiment|result|response|approved|purchased|converted)$/i
const MOST_LIKELY_CLASSES = 10

/** The place of a name, matched exactly or else in any letter case; or -1. */
export function findName(names: string[] | undefined, name: string): number {
  const exact = names?.indexOf(name) ?? -1
  return exact >= 0 || !names ? exact : names.findIndex((other) => folded(other) === folded(name))
}

/** The label, weight, group and time columns, as their flags name them. */
export const namedColumns = ({labelColumn, weightColumn, groupColumn, timeColumn}: ReadOptions) => [
  labelColumn,
  weightColumn,
  groupColumn,
  timeColumn,
]

/** The names or numbers that a flag lists. An item is one name, if a column has it, and otherwise several between commas. */
export const columnsListed = (names: string[] | undefined, items: (string | number)[]) =>
  items.map(String).flatMap((item) => (findName(names, item) >= 0 ? item : item.split(',').map((part) => part.trim())))

/** The column, from 0, that a flag gives by its name or its number; or −1. */
export function placeOfColumn(names: string[] | undefined, text: string): number {
  const named = findName(names, text)
  return named >= 0 || !/^\d+$/.test(text) ? named : Number(text) - 1
}

/** The same, or an error that lists the columns. */
export function findColumn({names, width, input}: TableSample, text: string, flag: string): number {
  const index = placeOfColumn(names, text)
  if (index >= 0 && index < width) return index
  const known = names
    ? `; ${input} has ${names.slice(0, 20).map(quote).join(', ')}${width > 20 ? ', …' : ''}`
    : `; no header was seen in ${input}, and --header yes takes its first line as one`
  throw new UsageError(`${flag} ${quote(text)} is neither a column's name nor a number from 1 to ${width}${known}`)
}

/** The columns that could be the label, the likeliest first. */
function likelyLabels(columns: ColumnSample[]): ColumnSample[] {
  const rank = (column: ColumnSample) =>
    4 * Number(LIKELY_NAME.test(column.name)) + 2 * Number(column === columns.at(-1)) + Number(column.distinct === 2)
  const isWhole = (text: string) => !isNumericLabel(text) || Number.isInteger(Number(text))
  return columns
    .filter((column) => column.distinct >= 2 && column.distinct < column.texts.length && column.texts.every(isWhole))
    .filter((column) => column.distinct <= (LIKELY_NAME.test(column.name) ? 100 : 3 * MOST_LIKELY_CLASSES))
    .sort((a, b) => rank(b) - rank(a) || a.distinct - b.distinct)
}

const flagFor = ({flagWord, index, sample}: ColumnSample) =>
  `--label-column ${!sample.names && index === sample.width - 1 ? 'last' : shellWord(flagWord)}`

const firstColumnOf = ({sample, name}: ColumnSample) =>
  `the first column of ${sample.input}${sample.names ? `, ${quote(name)},` : ''}`

const isRowNumber = (column: ColumnSample) =>
  column.isRowIndex || (column.sample.names !== undefined && column.texts.length >= 4 && column.countsRows)

/** Whether `other` is a likelier label than the first column. */
function isLikelier(other: ColumnSample, columns: ColumnSample[]): boolean {
  const [first] = columns
  const hasWords = ({texts}: ColumnSample) => !texts.every(isNumericLabel)
  const isLast = other === columns.at(-1)
  if (LIKELY_NAME.test(first.name)) return false
  // Without names, two values come first in many a table, unless only the last column has words.
  if (!first.sample.names && first.distinct <= 2)
    return isLast && other.distinct <= MOST_LIKELY_CLASSES && columns.findIndex(hasWords) === other.index
  const hasManyValues = first.distinct > MOST_LIKELY_CLASSES && 2 * other.distinct < first.distinct
  const hasFewerLast = isLast && other.distinct <= first.distinct
  return (
    LIKELY_NAME.test(other.name) ||
    hasManyValues ||
    (hasFewerLast && (first.sample.names !== undefined || (!hasWords(first) && hasWords(other))))
  )
}

/** The first column is the label only by default. It is refused if it cannot be one, and doubted if another is likelier. */
function judgeDefault(columns: ColumnSample[]): Partial<FoundLabel> {
  const [first] = columns
  const {texts, distinct, hasIdentifierName} = first
  const likely = () => likelyLabels(columns).filter((column) => column !== first)
  const refuse = (reason: string, more = '') => {
    const flags = likely().slice(0, 3).map(flagFor)
    const advice = flags.length > 0 ? `the likely ones are ${flags.join(' or ')}` : 'name the label with --label-column'
    return {refusal: `${firstColumnOf(first)} cannot be the label, since ${reason}; ${advice}${more}`}
  }
  if (isRowNumber(first)) return refuse('it is a row index')
  if (hasIdentifierName && texts.length >= 3 ? distinct === texts.length : texts.length >= 20 && distinct > 0.9 * texts.length)
    return refuse(
      'nearly all its values are distinct, as those of identifiers and regression targets are',
      !hasIdentifierName && texts.every(isNumericLabel) ? '. To predict its numbers, train with --loss squared' : '',
    )
  const [other] = likely()
  if (!other || !isLikelier(other, columns)) return {}
  const advice = `give ${flagFor(other)}, or ${flagFor(first)} to keep it`
  return {warning: `${firstColumnOf(first)} is taken as the label, but ${quote(other.name)} is likelier; ${advice}`}
}

/** Any column of numbers could be a regression's target, so the default is refused only if it plainly is none. */
function judgeDefaultTarget([first]: ColumnSample[]): Partial<FoundLabel> {
  const where = firstColumnOf(first)
  if (isRowNumber(first) || first.isIdentifier)
    return {
      refusal: `${where} cannot be the target, since it is a row index or an identifier; name the target with --label-column`,
    }
  if (!first.sample.names || LIKELY_NAME.test(first.name)) return {}
  return {warning: `${where} is taken as the target; give --label-column to choose another, or ${flagFor(first)} to keep it`}
}

/** A model without column names does not know which was its label, though the header shows that this may not be it. */
function judgeForModel([first]: ColumnSample[], {modelLabels = []}: ReadOptions): Partial<FoundLabel> {
  if (!first.sample.names || LIKELY_NAME.test(first.name)) return {}
  const labels = new Set(modelLabels.map(folded))
  const holdsLabels = first.texts.every((text) => labels.has(folded(canonicalLabel(text))))
  const remark = `column ${quote(first.name)} of ${first.sample.input} is taken as the label, since the model has no column names; give --label-column to choose another, or ${flagFor(first)} to keep it`
  return holdsLabels ? {note: remark} : {warning: remark}
}

/** A label that was chosen by its name may be a price or the like, where the user has not asked for a regression. */
export function doubtClasses(label: ColumnSample): Remark {
  if (!label.isNearlyDistinct || !label.numbers.every(isNumber)) return {}
  return {warning: 'is the label, so nearly every row is a class of its own; to predict its numbers, train with --loss squared'}
}

/** The columns that are headed as labels are. */
function namedLabels({names = []}: TableSample, isFeature: (name: string) => boolean = () => false): string[] {
  const candidates = names.filter((name) => isLabelName(name) && !isFeature(name))
  // Beside x and another name for a label, y is a coordinate.
  const hasCoordinates = candidates.length > 1 && names.some((name) => /^x$/i.test(name))
  return hasCoordinates ? candidates.filter((name) => !/^y$/i.test(name)) : candidates
}

const rivals = (named: string[]) => `${named.map(quote).join(' and ')} could each be the label; choose with --label-column`

function namedLabel(sample: TableSample, isFeature?: (name: string) => boolean): number {
  const named = namedLabels(sample, isFeature)
  if (named.length > 1) throw new DataError(rivals(named))
  return sample.names?.indexOf(named[0]) ?? -1
}

/** The label of rows that are meant for a model with these columns. */
export function labelForModel(model: Schema, sample: TableSample, columns: ColumnSample[], options: ReadOptions): number {
  if (!sample.names || !model.named) {
    const others = sample.width - Number(columns[0]?.isRowIndex && sample.names !== undefined)
    const used = model.columns.filter(({kind}) => kind !== 'ignored').length
    if (others === model.columns.length || others === used) return -1
    const named = namedLabel(sample)
    if (named < 0 && sample.names && sample.width === 2 && isOneText(options.pipeline)) {
      const [first, second] = columns.map(({texts}) => texts.join('').length)
      return Number(first > second)
    }
    return named >= 0 ? named : (sample.label ?? Math.min(model.labelIndex ?? 0, others - 1) + sample.width - others)
  }
  const known = new Set(model.columns.map(({name}) => folded(name)))
  const same = model.labelName === undefined ? -1 : findName(sample.names, model.labelName)
  const named = same >= 0 ? same : namedLabel(sample, (name) => known.has(folded(name)))
  if (named >= 0) return named
  // A label under another name shows itself by its values.
  const extra = columns.filter((column) => !known.has(folded(column.name)) && !column.isRowIndex)
  const labels = new Set(options.modelLabels?.map(folded))
  const holdsLabels = ({texts}: ColumnSample) => texts.length > 0 && texts.every((text) => labels.has(folded(text)))
  if (sample.label !== undefined && extra.includes(columns[sample.label])) return sample.label
  if (options.labels === 'required') return (extra.find(holdsLabels) ?? (extra.length === 1 ? extra[0] : undefined))?.index ?? -1
  return extra.length === 1 && holdsLabels(extra[0]) ? extra[0].index : -1
}

/** The label that `--label-column` names, if it is given. A column of the name "last" wins over the last one. */
export function givenLabel(sample: TableSample, {labelColumn}: ReadOptions): FoundLabel | undefined {
  if (labelColumn === undefined) return undefined
  const isLast = labelColumn === 'last' && findName(sample.names, labelColumn) < 0
  const index = labelColumn === 'none' ? -1 : isLast ? sample.width - 1 : findColumn(sample, labelColumn, '--label-column')
  return {index, origin: 'given'}
}

/** The label of a table that no model describes. The first rule that applies decides. */
export function guessLabel(sample: TableSample, columns: ColumnSample[], options: ReadOptions): FoundLabel {
  if (sample.label !== undefined) return {index: sample.label, origin: 'declared'}
  const origin = 'guessed'
  const named = namedLabels(sample)
  if (named.length > 0)
    return {index: sample.names!.indexOf(named[0]), origin, refusal: named.length > 1 ? rivals(named) : undefined}
  if (options.labels === 'optional' && sample.width === options.modelWidth) return {index: -1, origin}
  if (options.labelsAs === 'ignored')
    return {
      index: -1,
      origin,
      note: `every column of ${sample.input} is a feature; if one is a label, --label-column leaves it out`,
    }
  if (!options.training && !options.copying) return {index: 0, origin, ...judgeForModel(columns, options)}
  return {index: 0, origin, ...(options.labelsAs === 'targets' ? judgeDefaultTarget : judgeDefault)(columns)}
}
