// Which column of a table is the label, and whether the default can be right.
import {canonicalLabel, isNumericLabel} from '../../../model/labels.js'
import {isOneText, type Schema} from '../../../model/pipeline.js'
import {DataError, UsageError} from '../../../util/errors.js'
import {quote, shellWord} from '../../../util/quote.js'
import type {ReadOptions} from '../types.js'
import {folded} from './cells.js'
import {isNumber} from './numbers.js'
import {type ColumnSample, tell} from './kinds.js'
import type {Remarks, TableSample} from './types.js'

export const isLabelName = (name: string) => /^(label|target|class|y)$/i.test(name)

const LIKELY_NAME =
  /(^|[ ._-])(labels?|target|class|outcome|survived|diagnosis|species|variety|quality|churn(ed)?|exited|attrition|default(ed)?|fraud|spam|click(ed)?|sentiment|result|response|approved|purchased|converted)$/i
const MOST_LIKELY_CLASSES = 10

/** The place of a name, matched exactly or else in any letter case; or -1. */
export function findName(names: string[] | undefined, name: string): number {
  const exact = names?.indexOf(name) ?? -1
  return exact >= 0 || !names ? exact : names.findIndex((other) => folded(other) === folded(name))
}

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

const flagFor = ({name, index}: ColumnSample) => `--label-column ${shellWord(name || String(index + 1))}`

function whyNoLabel(column: ColumnSample): string | undefined {
  const {texts, distinct, sample} = column
  if (column.isRowIndex || (sample.names && texts.length >= 4 && column.countsRows)) return 'it is a row index'
  const fewSuffice = column.hasIdentifierName && texts.length >= 3
  if (fewSuffice ? distinct === texts.length : texts.length >= 20 && distinct > 0.9 * texts.length)
    return 'nearly all its values are distinct, as those of identifiers and regression targets are'
}

/** The first column is the label only by default. Refuses it if it cannot be one, and warns if another is likelier. */
function checkDefault(columns: ColumnSample[], remarks: Remarks): void {
  const [first] = columns
  const where = `the first column of ${first.sample.input}${first.sample.names ? `, ${quote(first.name)},` : ''}`
  const reason = whyNoLabel(first)
  const likely = () => likelyLabels(columns).filter((column) => column !== first)
  if (reason) {
    const flags = likely().slice(0, 3).map(flagFor)
    const advice = flags.length > 0 ? `the likely ones are ${flags.join(' or ')}` : 'name the label with --label-column'
    const mayBeTarget = reason.includes('regression') && !first.hasIdentifierName && first.texts.every(isNumericLabel)
    const orRegression = mayBeTarget ? '. To predict its numbers, train with --loss squared' : ''
    throw new DataError(`${where} cannot be the label, since ${reason}; ${advice}${orRegression}`)
  }
  const isNumeric = first.texts.every(isNumericLabel)
  if (LIKELY_NAME.test(first.name) || (!first.sample.names && first.distinct <= 2)) return
  const [other] = likely()
  if (!other) return
  const hasWords = !other.texts.every(isNumericLabel)
  const manyFirst = first.distinct > MOST_LIKELY_CLASSES && 2 * other.distinct < first.distinct
  const isLast = other === columns.at(-1) && other.distinct <= first.distinct
  if (LIKELY_NAME.test(other.name) || manyFirst || (isLast && (first.sample.names !== undefined || (isNumeric && hasWords))))
    remarks.warnings.push(
      `${where} is taken as the label, but ${quote(other.name)} is likelier; give ${flagFor(other)}, or ${flagFor(first)} to keep it`,
    )
}

/** Any column of numbers could be a regression's target, so the default is refused only if it plainly is none. */
function checkDefaultTarget([first]: ColumnSample[], remarks: Remarks): void {
  const {sample, texts, name} = first
  const where = `the first column of ${sample.input}${sample.names ? `, ${quote(name)},` : ''}`
  if (first.isRowIndex || first.isIdentifier || (sample.names && texts.length >= 4 && first.countsRows))
    throw new DataError(
      `${where} cannot be the target, since it is a row index or an identifier; name the target with --label-column`,
    )
  if (sample.names && !LIKELY_NAME.test(name))
    remarks.warnings.push(
      `${where} is taken as the target; give --label-column to choose another, or ${flagFor(first)} to keep it`,
    )
}

/** A model without column names does not know which was its label, though the header shows that this may not be it. */
function tellOfDefault(first: ColumnSample, {modelLabels = []}: ReadOptions, remarks: Remarks): void {
  if (!first.sample.names || LIKELY_NAME.test(first.name)) return
  const labels = new Set(modelLabels.map(folded))
  const holdsLabels = first.texts.every((text) => labels.has(folded(canonicalLabel(text))))
  const remark = `is taken as the label, since the model has no column names; give --label-column to choose another, or ${flagFor(first)} to keep it`
  tell(first, holdsLabels ? {note: remark} : {warning: remark}, remarks)
}

/** A label that was chosen by its name may be a price or the like, where the user has not asked for a regression. */
export function checkClasses(label: ColumnSample, remarks: Remarks): void {
  if (!label.isNearlyDistinct || !label.numbers.every(isNumber)) return
  const warning = 'is the label, so nearly every row is a class of its own; to predict its numbers, train with --loss squared'
  tell(label, {warning}, remarks)
}

function namedLabel({names = []}: TableSample, isFeature: (name: string) => boolean): number {
  const candidates = names.filter((name) => isLabelName(name) && !isFeature(name))
  // Beside x and another name for a label, y is a coordinate.
  const hasCoordinates = candidates.length > 1 && names.some((name) => /^x$/i.test(name))
  const named = hasCoordinates ? candidates.filter((name) => !/^y$/i.test(name)) : candidates
  if (named.length > 1)
    throw new DataError(`${named.map(quote).join(' and ')} could each be the label; choose with --label-column`)
  return named.length === 1 ? names.indexOf(named[0]) : -1
}

/** The label of rows that are meant for a model with these columns. */
function labelFor(model: Schema, sample: TableSample, columns: ColumnSample[], options: ReadOptions): number {
  if (!sample.names || !model.named) {
    const others = sample.width - Number(columns[0]?.isRowIndex && sample.names !== undefined)
    const used = model.columns.filter(({kind}) => kind !== 'ignored').length
    if (others === model.columns.length || others === used) return -1
    const named = namedLabel(sample, () => false)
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

/** The label's column from 0, or -1 for none. `model` has the columns of the model that the rows are meant for. */
export function chooseLabel(
  sample: TableSample,
  columns: ColumnSample[],
  model: Schema | undefined,
  options: ReadOptions,
  remarks: Remarks,
): number {
  const {labelColumn} = options
  if (labelColumn === 'none') return -1
  if (labelColumn !== undefined) return findColumn(sample, labelColumn, '--label-column')
  if (options.copying && options.labels === 'optional') return -1
  if (model) return labelFor(model, sample, columns, options)
  if (sample.label !== undefined) return sample.label
  const named = namedLabel(sample, () => false)
  if (named >= 0) return named
  if (options.labels === 'optional' && sample.width === options.modelWidth) return -1
  if (options.labelsAs === 'ignored') {
    remarks.notes.push(`every column of ${sample.input} is a feature; if one is a label, --label-column leaves it out`)
    return -1
  }
  if (options.training && options.labelsAs === 'targets') checkDefaultTarget(columns, remarks)
  else if (options.training || options.copying) checkDefault(columns, remarks)
  else tellOfDefault(columns[0], options, remarks)
  return 0
}
