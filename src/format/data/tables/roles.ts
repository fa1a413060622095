// The last phase: what each column is for, and how its cells are read. Training and scoring share it.
import {type ColumnKind, FeatureIds, isHashed, type NumberStyle, type Schema} from '../../../model/pipeline.js'
import {UsageError} from '../../../util/errors.js'
import {quote} from '../../../util/quote.js'
import type {Layout, ReadOptions} from '../types.js'
import {ColumnSample, tell} from './column.js'
import {findDateOrder, findDateUnit} from './date-format.js'
import {columnsListed, findColumn} from './label-column.js'
import {MissingWords} from './missing-words.js'
import {findNotations} from './notation.js'
import type {Remarks, Role, TableSample} from './types.js'

/** What inferring a table and binding it to a model both give. */
export interface Described extends Pick<Layout, 'prepared'> {
  roles: Role[]
  schema: Schema
  label?: ColumnSample
  columns: ColumnSample[]
}

/** The option that gives each kind. */
export const KIND_OPTIONS = {
  numeric: 'numeric',
  categorical: 'categorical',
  text: 'text',
  date: 'date',
  tags: 'tags',
  ignored: 'ignore',
} as const satisfies Record<ColumnKind, keyof ReadOptions>

export const findColumns = (sample: TableSample, items: (string | number)[], flag: string) =>
  columnsListed(sample.names, items).map((text) => findColumn(sample, text, flag))

/** The columns of a sample: as they are `written`, which is how a label is judged, and without the cells of `--missing`. */
export function columnsOf(sample: TableSample, options: ReadOptions, model?: Schema) {
  const noDefault = options.noDefaultMissing || model?.noDefaultMissing
  const words = MissingWords.of(model, options)
  const written = Array.from({length: sample.width}, (_, index) => new ColumnSample(sample, index, {noDefault}))
  const columns = written.map((column, index) => {
    const evidence = options.evidence?.get(index)
    return words || evidence ? new ColumnSample(sample, index, {words, noDefault}, evidence) : column
  })
  return {written, columns}
}

/** The column of `--weight-column`, or -1. */
export function weightOf(sample: TableSample, label: number, {weightColumn}: ReadOptions): number {
  if (weightColumn === undefined) return -1
  const weight = findColumn(sample, weightColumn, '--weight-column')
  if (weight === label) throw new UsageError('--weight-column is the label; choose another, or give --label-column')
  return weight
}

/** The kinds that the flags give, by column. On the label, `--categorical` keeps the classes as they are written. */
export function givenKinds(sample: TableSample, options: ReadOptions, label: number, weight: number) {
  const kinds = new Map<number, ColumnKind>()
  let labelsAsWritten: true | undefined
  for (const [kind, option] of Object.entries(KIND_OPTIONS) as [ColumnKind, (typeof KIND_OPTIONS)[ColumnKind]][]) {
    for (const column of findColumns(sample, options[option] ?? [], `--${option}`)) {
      if (column === label && kind === 'categorical' && (options.labelsAs ?? 'classes') === 'classes') {
        labelsAsWritten = true
        continue
      }
      const ofLabel = options.labelsAs === 'targets' ? 'the target' : 'the label'
      const other =
        column === label ? ofLabel : column === weight ? '--weight-column' : `--${KIND_OPTIONS[kinds.get(column) ?? kind]}`
      if (other !== `--${option}`)
        throw new UsageError(
          `column ${quote(sample.names?.[column] ?? String(column + 1))} cannot be both ${other} and --${option}`,
        )
      kinds.set(column, kind)
    }
  }
  return {kinds, labelsAsWritten}
}

/** How a column of a model is read from a format that has a null of its own, or not. */
export function roleOfColumn(schema: Schema, place: number, id: number, ownNull = false): Role {
  const {name, kind, size, dateOrder, dateUnit, literal = ownNull} = schema.columns[place]
  const isLiteral = schema.noDefaultMissing || (isHashed({kind}) && schema.spelling !== undefined && literal)
  return {name, kind, id, size, dateOrder, dateUnit, literal: isLiteral}
}

/** The roles of a model's own columns, for cells that come one row at a time. */
export function rolesOfModel(schema: Schema): Role[] {
  return new FeatureIds(schema).ofColumn.map((id, place) => {
    const {notation, unit} = schema.columns[place]
    return {...roleOfColumn(schema, place, id, true), number: {notation, unit}}
  })
}

/** The role comes with the model's format, if there is a model. */
function setDateFormat(role: Role, column: ColumnSample, options: ReadOptions, remarks: Remarks): void {
  const {dateOrder, origin, ...ofOrder} = findDateOrder(column, options.dateOrder, role.dateOrder)
  const {dateUnit, ...ofUnit} = findDateUnit(column.texts, role)
  Object.assign(role, {dateOrder, dateUnit})
  for (const remark of [ofOrder, ofUnit]) tell(column, remark, remarks)
  if (dateOrder) role.origins!.dateOrder = origin
  else if (column.texts.some((text) => /^\d\d?[-/.] ?\d\d?[-/.]/.test(text)) || column.texts.length === 0) role.unsettled = 'now'
}

/**
 * Adds to the roles how their numbers and dates are written, and gives by column what a new model is to record of that.
 * `trainedOf` gives the model's column, if there is a model.
 */
export function setNotations(
  roles: Role[],
  columns: ColumnSample[],
  options: ReadOptions,
  remarks: Remarks,
  trainedOf?: (index: number) => NumberStyle,
): Map<number, NumberStyle> {
  const dates = columns.filter(({index}) => roles[index].kind === 'date')
  if (options.dateOrder && dates.length === 0 && options.timeColumn === undefined)
    throw new UsageError(
      `--date-order needs a column of dates${trainedOf || !options.training ? ', and the model has none' : '; name one with --date'}`,
    )
  for (const column of dates) setDateFormat(roles[column.index], column, options, remarks)

  const numeric = columns.filter(
    ({index}) => ['numeric', 'weight', 'label'].includes(roles[index].kind) && !roles[index].asWritten,
  )
  const isClass = (index: number) => roles[index].kind === 'label' && options.labelsAs !== 'targets'
  const found = findNotations(
    numeric.map((column) => ({column, isClass: isClass(column.index), trained: trainedOf?.(column.index)})),
    options,
  )
  const styles = new Map<number, NumberStyle>()
  numeric.forEach((column, k) => {
    const {format, origin, style} = found[k]
    const role = roles[column.index]
    // A few rows for a model may be the first to show brackets, or a currency.
    role.number = {...format, accounting: format.accounting || !options.training}
    role.origins!.number = origin
    if (isClass(column.index)) return
    if (role.kind !== 'weight') styles.set(column.index, style)
    for (const remark of found[k].remarks) tell(column, remark, remarks)
    if (role.kind === 'label' && format.accounting)
      tell(column, {note: 'has numbers in brackets, or with a minus sign after them, which are read as negative'}, remarks)
  })
  return styles
}
