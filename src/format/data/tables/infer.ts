// Describes a table that no model describes, and so gives the columns of a new model.
import {arePlainPair} from '../../../model/labels.js'
import {
  type Column,
  type ColumnKind,
  FeatureIds,
  isHashed,
  MOST_LISTED_NUMBERS,
  type NumberStyle,
  type Schema,
  SPELLING,
} from '../../../model/pipeline.js'
import {DataError, UsageError} from '../../../util/errors.js'
import {quote} from '../../../util/quote.js'
import type {ReadOptions} from '../types.js'
import {type ColumnSample, tell} from './column.js'
import {groupOf} from './key-column.js'
import {doubtNumbers, type Finding, findKind, needPreparing} from './kinds.js'
import {doubtClasses, type FoundLabel, givenLabel, guessLabel} from './label-column.js'
import {wordsOfFlag} from './missing-words.js'
import {columnsOf, type Described, givenKinds, roleOfColumn, setNotations, weightOf} from './roles.js'
import {DEFAULT_NGRAMS} from './schema.js'
import type {Remarks, Role, TableSample} from './types.js'

const MOST_REASONS = 5
/** Fewer cells than this do not settle a column's kind. */
const LEAST_CELLS = {ofNumbers: 100, ofWords: 5}

function labelOf(sample: TableSample, columns: ColumnSample[], options: ReadOptions, remarks: Remarks): FoundLabel {
  const found = givenLabel(sample, options) ?? guessLabel(sample, columns, options)
  const {note, warning = found.refusal, refusal} = found
  if (refusal && !options.describing) throw new DataError(refusal)
  if (note) remarks.notes.push(note)
  if (warning) remarks.warnings.push(warning)
  return refusal ? {index: -1, origin: 'guessed'} : found
}

/** The kind of each column, and whether the columns are to be prepared. */
function kindsOf(features: ColumnSample[], given: Map<number, ColumnKind>, options: ReadOptions) {
  const first = features.map((column): Finding => {
    const kind = given.get(column.index)
    return kind ? {kind, size: kind === 'numeric' ? findKind(column).size : undefined} : findKind(column)
  })
  if (!options.training) return {findings: first, prepared: false}
  const prepared = Boolean(options.prepare || options.auto || first.some(({kind}) => isHashed({kind}) || kind === 'date'))
  const isOpen = ({kind, size}: Finding, {index}: ColumnSample) => kind === 'numeric' && !size && !given.has(index)
  const findings = first.map(
    (finding, k) => (isOpen(finding, features[k]) && doubtNumbers(features[k], {...options, prepared})) || finding,
  )
  return {findings, prepared}
}

/** Whether all rows are needed for the guessed kind of a column that is mostly empty, and when. */
function unsettledKind({texts, share, evidence, sample}: ColumnSample, {kind, declared}: Finding): Role['unsettled'] {
  if (declared || evidence || share === 1 || 2 * texts.length > sample.rows.length) return undefined
  if (kind === 'numeric') return texts.length < LEAST_CELLS.ofNumbers ? 'on fault' : undefined
  return texts.length < LEAST_CELLS.ofWords ? 'now' : undefined
}

/** Semicolons imply decimal commas, so a table that has no more than those keeps to version 1 of the model format. */
function areImplied(styles: NumberStyle[], {decimalCommas}: TableSample): boolean {
  const implied = decimalCommas ? '1000,5' : undefined
  return styles.every(({notation = implied, unit}) => notation === implied && !unit)
}

function checkForTraining(schema: Schema, features: ColumnSample[], findings: Finding[], options: ReadOptions): void {
  const {numbers, hashed} = new FeatureIds(schema)
  const {input, rows} = features[0]?.sample ?? {}
  if (features.length > 0 && numbers + hashed.length === 0 && !options.describing) {
    if (rows.length === 0) throw new DataError(`${input} has no rows below its header`)
    const reasons: Remarks = {notes: [], warnings: []}
    features.forEach((column, k) => tell(column, findings[k], reasons))
    const advice = `every column of ${input} is left out; keep one with --numeric, --categorical, --text, --date or --tags`
    throw new DataError([advice, ...[...reasons.notes, ...reasons.warnings].slice(0, MOST_REASONS)].join('\n  '))
  }
}

function adviseOnNumbers(
  schema: Schema,
  features: ColumnSample[],
  prepared: boolean,
  options: ReadOptions,
  remarks: Remarks,
): void {
  const {numbers} = new FeatureIds(schema)
  if (!prepared && !options.scaled && needPreparing(features.filter((_, k) => schema.columns[k].kind === 'numeric')))
    remarks.notes.push('the columns are far off centre or of unlike size, and are used as they are; --auto would prepare them')
  if (prepared && numbers > MOST_LISTED_NUMBERS)
    remarks.warnings.push(
      `the rows of ${features[0].sample.input} have ${numbers} numbers, too many to standardise, so they are used as they are; --scale maxabs scales them`,
    )
}

/** A model that has only ids, as LIBLINEAR's has, takes the columns in their order, and cannot show that they are the right ones. */
function checkAgainstIds(schema: Schema, sample: TableSample, {modelWidth}: ReadOptions, {warnings}: Remarks): void {
  const unfit = schema.columns.find(isHashed)
  if (unfit)
    throw new DataError(
      `column ${quote(unfit.name)} of ${sample.input} is ${unfit.kind}, but the model takes only numbers; if it is the label, give --label-column`,
    )
  const {numbers} = new FeatureIds(schema)
  if (modelWidth && numbers !== modelWidth)
    warnings.push(
      `${sample.input} has ${numbers} feature columns, but the model was trained on ${modelWidth}; it has no column names, so column j is read as id j`,
    )
  if (sample.unordered)
    warnings.push(`the model has no column names, so the keys of ${sample.input} must be in the order that they had in training`)
}

function schemaFor(
  features: ColumnSample[],
  findings: Finding[],
  label: number,
  sample: TableSample,
  options: ReadOptions,
): Schema {
  const columns = features.map((column, k): Column => {
    const {kind, size} = findings[k]
    const showsWords = isHashed({kind}) && !options.noDefaultMissing && column.hasMissingWord
    return {name: column.name, kind, ...(size && {size}), ...(showsWords && {literal: sample.ownNull ?? false})}
  })
  const missing = wordsOfFlag(options.missing)
  return {
    columns,
    named: sample.names !== undefined,
    ngrams: options.ngrams ?? DEFAULT_NGRAMS,
    labelName: sample.names?.[label],
    labelIndex: label < 0 ? undefined : label,
    ...(columns.some(isHashed) && {spelling: SPELLING}),
    ...(missing.length > 0 && {missing}),
    ...(options.noDefaultMissing && {noDefaultMissing: true}),
  }
}

export function inferTable(sample: TableSample, options: ReadOptions, remarks: Remarks): Described {
  const {written, columns} = columnsOf(sample, options)
  const found = labelOf(sample, written, options, remarks)
  const label = written[found.index] as ColumnSample | undefined
  const weight = weightOf(sample, found.index, options)
  const {kinds, labelsAsWritten} = givenKinds(sample, options, found.index, weight)
  const group = groupOf(sample, found.index, options)
  if (!['categorical', 'ignored'].includes(kinds.get(group) ?? 'ignored'))
    throw new UsageError(`--group-column is no feature, so it cannot also be --${kinds.get(group)}`)
  for (const column of [weight, group]) if (column >= 0) kinds.set(column, 'ignored')
  const learnsClasses = options.training && (options.labelsAs ?? 'classes') === 'classes'
  if (label && learnsClasses && !labelsAsWritten) tell(label, doubtClasses(label), remarks)

  const features = columns.filter(({index}) => index !== found.index)
  const {findings, prepared} = kindsOf(features, kinds, options)
  features.forEach((column, k) => tell(column, findings[k], remarks))
  const schema = schemaFor(features, findings, found.index, sample, options)
  if (options.training) {
    checkForTraining(schema, features, findings, options)
    adviseOnNumbers(schema, features, prepared, options, remarks)
  } else checkAgainstIds(schema, sample, options, remarks)
  if (options.ngrams !== undefined && !findings.some(({kind}) => kind === 'text'))
    throw new UsageError(`--ngrams needs a text column, and ${sample.input} has none; name one with --text`)

  const ids = new FeatureIds(schema).ofColumn
  const roles = features.map((column, k): Role => {
    const isGiven = kinds.has(column.index)
    return {
      ...roleOfColumn(schema, k, ids[k], sample.ownNull),
      ...(column.index === weight && {kind: 'weight'}),
      origins: {kind: isGiven ? 'given' : findings[k].declared ? 'declared' : 'guessed'},
      unsettled: isGiven || !options.training ? undefined : unsettledKind(column, findings[k]),
    }
  })
  if (label) {
    const isText = learnsClasses && label.isDeclaredText
    const reading = {
      literal: options.noDefaultMissing || isText,
      asWritten: labelsAsWritten || (isText && !arePlainPair(label.texts)),
    }
    roles.splice(found.index, 0, {name: label.name, kind: 'label', id: 0, ...reading, origins: {kind: found.origin}})
  }

  const styles = setNotations(roles, label ? columns.with(found.index, label) : columns, options, remarks)
  const recorded = areImplied([...styles.values()], sample) ? undefined : styles
  features.forEach(({index}, k) => {
    const {dateOrder, dateUnit} = roles[index]
    Object.assign(schema.columns[k], recorded?.get(index), dateOrder && {dateOrder}, dateUnit && {dateUnit})
  })
  if (recorded?.has(found.index)) schema.target = recorded.get(found.index)
  const identifiers = features.filter((_, k) => findings[k].identifier).map(({name}) => name)
  const centred = !sample.sparse && options.labelsAs !== 'ignored'
  return {roles, schema, label, columns, prepared: prepared ? {centred, identifiers} : undefined}
}

/** For `split`, which reads no cell but a key, and the label's in order to stratify. */
export function inferLabelOnly(sample: TableSample, options: ReadOptions, remarks: Remarks): Described {
  const {written, columns} = columnsOf(sample, options)
  const isNeeded = options.labels === 'required' || options.labelColumn !== undefined
  const {index, origin} = isNeeded ? labelOf(sample, written, options, remarks) : ({index: -1, origin: 'guessed'} as const)
  const features = written.filter((column) => column.index !== index)
  const schema = schemaFor(
    features,
    features.map(() => ({kind: 'ignored'})),
    index,
    sample,
    options,
  )
  const roles = written.map(({name}): Role => ({name, kind: 'ignored', id: 0, origins: {kind: origin}}))
  if (index >= 0) {
    const isText = written[index].isDeclaredText
    Object.assign(roles[index], {kind: 'label', literal: options.noDefaultMissing || isText, asWritten: isText})
  }
  setNotations(roles, written, options, remarks)
  return {roles, schema, label: written[index], columns}
}
