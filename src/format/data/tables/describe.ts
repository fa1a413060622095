// From a sample of any table, and the flags, to what each of its columns is for.
import {isNumericLabel} from '../../../model/labels.js'
import type {Columns} from '../../../model/model.js'
import {
  type Column,
  type ColumnKind,
  FeatureIds,
  ifTabular,
  isHashed,
  MOST_LISTED_NUMBERS,
  numberNames,
  type Schema,
  SPELLING,
} from '../../../model/pipeline.js'
import {sum} from '../../../util/arrays.js'
import {DataError, UsageError} from '../../../util/errors.js'
import {quote, shellWord} from '../../../util/quote.js'
import type {Layout, ReadOptions} from '../types.js'
import {folded} from './cells.js'
import {ColumnSample, DATES, detectKind, type Finding, needPreparing, tell} from './kinds.js'
import {checkClasses, chooseLabel, columnsListed, findColumn} from './label-column.js'
import {MissingWords, wordsOfFlag} from './missing-words.js'
import {recordNotation, setNotation} from './notation.js'
import type {Remarks, Role, TableSample} from './types.js'

const KIND_OPTIONS = {ignore: 'ignored', numeric: 'numeric', categorical: 'categorical', text: 'text'} as const
const DEFAULT_NGRAMS = 2
const MOST_REASONS = 5

const findColumns = (sample: TableSample, items: (string | number)[], flag: string) =>
  columnsListed(sample.names, items).map((text) => findColumn(sample, text, flag))

function givenKinds(sample: TableSample, options: ReadOptions, taken: Map<number, string>): Map<number, ColumnKind> {
  const kinds = new Map<number, ColumnKind>()
  for (const [name, kind] of Object.entries(KIND_OPTIONS)) {
    for (const column of findColumns(sample, options[name as keyof typeof KIND_OPTIONS] ?? [], `--${name}`)) {
      const other = taken.get(column) ?? `--${name}`
      if (other !== `--${name}`)
        throw new UsageError(
          `column ${quote(sample.names?.[column] ?? String(column + 1))} cannot be both ${other} and --${name}`,
        )
      taken.set(column, other)
      kinds.set(column, kind)
    }
  }
  return kinds
}

/** The columns of a model, whether it has a pipeline or only their names. */
export function schemaOf({pipeline, columns}: Pick<ReadOptions, 'pipeline' | 'columns'>): Schema | undefined {
  if (ifTabular(pipeline) || !columns) return ifTabular(pipeline)?.schema
  const {width, names, labelName, labelIndex} = columns
  const all = Array.from({length: width}, (_, j): Column => ({name: names?.[j] ?? String(j + 1), kind: 'numeric'}))
  return {columns: all, named: names !== undefined, ngrams: DEFAULT_NGRAMS, labelName, labelIndex}
}

/** What native version 1 records of a table, if that is enough to match later files. */
export function plainColumnsOf(schema: Schema): Columns | undefined {
  const {columns, named, labelName, labelIndex} = schema
  if (columns.some((column) => isHashed(column) || column.size !== undefined || (!named && column.kind === 'ignored')))
    return undefined
  if (schema.missing || [schema.target, ...columns].some((style) => style?.notation ?? style?.unit)) return undefined
  const names = numberNames(schema)
  const before = labelIndex && columns.slice(0, labelIndex).filter(({kind}) => kind === 'numeric').length
  return {width: names.length, names: named ? names : undefined, labelName, labelIndex: before}
}

/** What the name or the values of a column of numbers say against using it. */
function reconsider(column: ColumnSample, prepared: boolean, {auto}: ReadOptions): Finding {
  const name = shellWord(column.name)
  if (column.isIdentifier) {
    return auto
      ? {kind: 'ignored', note: `is left out, since it looks like an identifier; --numeric ${name} would keep it`}
      : {
          kind: 'numeric',
          warning: `looks like an identifier; leave it out with --ignore ${name}, or keep it with --numeric ${name}`,
        }
  }
  const code = column.paddedCode
  if (code)
    return {
      kind: 'numeric',
      warning: `is read as numbers, but ${quote(code)} looks like a code; --categorical ${name} or --numeric ${name} settles it`,
    }
  if (!prepared) return {kind: 'numeric'}
  if (column.isNumericDate) return {...DATES, note: `${DATES.note}; --numeric ${name} would keep it`}
  if (column.mayBeSerialDates)
    return {
      kind: 'numeric',
      warning: `may hold dates as a spreadsheet's serial numbers; --ignore ${name} or --numeric ${name} settles it`,
    }
  if (column.texts.length === 0 && column.sample.share === 1)
    return {kind: 'ignored', note: column.name === '' ? undefined : 'is left out, since it is empty'}
  return {kind: 'numeric'}
}

/** Detects the kind of each column, unless it is given. */
function detectColumns(features: ColumnSample[], given: Map<number, ColumnKind>, options: ReadOptions, remarks: Remarks) {
  const findings = features.map((column): Finding => {
    const kind = given.get(column.index)
    if (!kind) return detectKind(column)
    return {kind, size: kind === 'numeric' ? detectKind(column).size : undefined}
  })
  const prepared = Boolean(options.training && (options.prepare || options.auto || findings.some(({kind}) => isHashed({kind}))))
  const identifiers: string[] = []
  const columns = features.map((column, k): Column => {
    const isOpen = options.training && findings[k].kind === 'numeric' && !findings[k].size && !given.has(column.index)
    const finding = isOpen ? reconsider(column, prepared, options) : findings[k]
    if (isOpen && finding.kind === 'ignored' && column.isIdentifier) identifiers.push(column.name)
    tell(column, finding, remarks)
    return {name: column.name, kind: finding.kind, ...(finding.size && {size: finding.size})}
  })
  const numeric = features.filter((_, k) => columns[k].kind === 'numeric')
  if (options.training && !prepared && !options.scaled && needPreparing(numeric))
    remarks.notes.push('the columns are far off centre or of unlike size, and are used as they are; --auto would prepare them')
  const numbers = sum(columns.map(({kind, size = 1}) => (kind === 'numeric' ? size : 0)))
  if (prepared && numbers > MOST_LISTED_NUMBERS)
    remarks.warnings.push(
      `the rows of ${features[0].sample.input} have ${numbers} numbers, too many to standardise, so they are used as they are; --scale maxabs scales them`,
    )
  return {columns, prepared, identifiers}
}

/** Per feature column of the input, its place among the model's columns, or -1. */
function matchByName(features: ColumnSample[], model: Schema, sample: TableSample, remarks: Remarks): number[] {
  const names = model.columns.map(({name}) => name)
  if (features.length === names.length && features.every(({name}, k) => name === names[k])) return [...names.keys()]
  const places = new Map([...names.map((name, k) => [folded(name), k] as const), ...names.map((name, k) => [name, k] as const)])
  const matches = features.map(({name}) => places.get(name) ?? places.get(folded(name)) ?? -1)
  const isUsed = (place: number) => place >= 0 && model.columns[place].kind !== 'ignored'
  const used = matches.filter(isUsed)
  const present = new Set(used)
  if (present.size < used.length || names.some((name, k) => isUsed(k) && places.get(name) !== k))
    throw new DataError(`${sample.input} repeats a column name, so its order must be the model's`)
  const absent = names.filter((name, k) => isUsed(k) && !present.has(k) && name !== '').map(quote)
  if (absent.length > 0)
    throw new DataError(
      `${sample.input} lacks the model's column ${absent[0]}${absent.length > 1 ? ` and ${absent.length - 1} more` : ''}`,
    )
  const extra = features.filter(({name}, k) => matches[k] < 0 && name !== '').map(({name}) => quote(name))
  if (extra.length > 0)
    remarks.notes.push(
      `the model does not use ${extra.slice(0, 10).join(', ')}${extra.length > 10 ? ', …' : ''} of ${sample.input}`,
    )
  return matches
}

function matchByPlace(features: ColumnSample[], model: Schema, sample: TableSample): number[] {
  const all = [...model.columns.keys()]
  const used = all.filter((k) => model.columns[k].kind !== 'ignored')
  const skipped = features.length > all.length && features[0].isRowIndex ? [-1] : []
  const places = [all, used].find(({length}) => length + skipped.length === features.length)
  if (places) return [...skipped, ...places]
  throw new DataError(
    `${sample.input} has ${features.length} feature columns, but the model has ${all.length}; if the label is misplaced, give --label-column`,
  )
}

function checkSchema(schema: Schema, sample: TableSample, options: ReadOptions, {notes, warnings}: Remarks): void {
  const {numbers, hashed} = new FeatureIds(schema)
  if (options.training && schema.columns.length > 0 && numbers + hashed.length === 0) {
    if (sample.rows.length === 0) throw new DataError(`${sample.input} has no rows below its header`)
    const reasons = [...notes, ...warnings].filter((remark) => remark.includes('left out')).slice(0, MOST_REASONS)
    const advice = `every column of ${sample.input} is left out; keep one with --numeric, --categorical or --text`
    throw new DataError([advice, ...reasons].join('\n  '))
  }
  if (options.ngrams !== undefined && !hashed.some(({kind}) => kind === 'text'))
    throw new UsageError(`--ngrams needs a text column, and ${sample.input} has none; name one with --text`)
  if (options.dim !== undefined && (hashed.length > 0 || numbers >= options.dim))
    throw new DataError(`the columns of ${sample.input} need ids outside [0, ${options.dim}), set by --dim`)
}

/** A model that has only ids, as LIBLINEAR's has, takes the columns in their order, and cannot show that they are the right ones. */
function checkAgainstIds(schema: Schema, sample: TableSample, {modelWidth}: ReadOptions, {warnings}: Remarks): void {
  const {numbers} = new FeatureIds(schema)
  if (modelWidth && numbers !== modelWidth)
    warnings.push(
      `${sample.input} has ${numbers} feature columns, but the model was trained on ${modelWidth}; it has no column names, so column j is read as id j`,
    )
  if (sample.unordered)
    warnings.push(`the model has no column names, so the keys of ${sample.input} must be in the order that they had in training`)
}

/** The columns of a sample, with the cells of `--missing` emptied. A resumed model keeps its own list, which the flag may only repeat. */
function withoutMissing(columns: ColumnSample[], sample: TableSample, label: number, options: ReadOptions): ColumnSample[] {
  const model = schemaOf(options)
  const added = model && options.training && wordsOfFlag(options.missing).find((word) => !model.missing?.includes(word))
  if (added) throw new UsageError(`with --resume, --missing is that of the model, which does not have ${quote(added)}`)
  const missing = MissingWords.of(model, options)
  if (!missing) return columns
  const emptied = {...sample, rows: sample.rows.map((row) => row.map((cell) => (missing.has(cell) ? null : cell)))}
  return columns.map((column) => (column.index === label ? column : new ColumnSample(emptied, column.index)))
}

export function describeTable(
  sample: TableSample,
  options: ReadOptions,
  remarks: Remarks = {notes: [], warnings: []},
): Partial<Layout> {
  const model = schemaOf(options)
  if (model?.namespaces) throw new DataError(`the model takes Vowpal Wabbit's rows, but ${sample.input} is a table`)
  const written = Array.from({length: sample.width}, (_, index) => new ColumnSample(sample, index))
  const label = chooseLabel(sample, written, model, options, remarks)
  const all = withoutMissing(written, sample, label, options)
  if (options.training && (options.labelsAs ?? 'classes') === 'classes' && label >= 0) checkClasses(all[label], remarks)
  const weight = options.weightColumn === undefined ? -1 : findColumn(sample, options.weightColumn, '--weight-column')
  if (weight >= 0 && weight === label)
    throw new UsageError('--weight-column is the label; choose another, or give --label-column')
  const given = givenKinds(
    sample,
    options,
    new Map([
      [label, 'the label'],
      [weight, '--weight-column'],
    ]),
  )
  if (model && given.size > 0) throw new UsageError('with --resume, the kinds of the columns are those of the model')
  const features = all.filter(({index}) => index !== label)
  if (weight >= 0) given.set(weight, 'ignored')
  if (options.copying) for (const {index} of features) given.set(index, 'ignored')

  const detected = model ? undefined : detectColumns(features, given, options, remarks)
  const schema: Schema = model ?? {
    columns: detected!.columns,
    named: sample.names !== undefined,
    ngrams: options.ngrams ?? DEFAULT_NGRAMS,
    labelName: sample.names?.[label],
    labelIndex: label < 0 ? undefined : label,
    ...(detected!.columns.some(isHashed) && {spelling: SPELLING}),
    ...(wordsOfFlag(options.missing).length > 0 && {missing: wordsOfFlag(options.missing)}),
  }
  const unfit = detected && !options.training && schema.columns.find(isHashed)
  if (unfit)
    throw new DataError(
      `column ${quote(unfit.name)} of ${sample.input} is ${unfit.kind}, but the model takes only numbers; if it is the label, give --label-column`,
    )
  checkSchema(schema, sample, options, remarks)

  const byName = model?.named && sample.names
  const places = !model
    ? [...features.keys()]
    : byName
      ? matchByName(features, model, sample, remarks)
      : matchByPlace(features, model, sample)
  const ids = new FeatureIds(schema).ofColumn
  const roleOf = (place: number): Role => ({...schema.columns[place], id: ids[place]})
  const roles = all.map(({name, index}): Role => {
    if (index === label) return {...schema.target, name, kind: 'label', id: 0}
    if (index === weight) return {name, kind: 'weight', id: 0}
    const place = places[label >= 0 && index > label ? index - 1 : index]
    return place < 0 ? {name, kind: 'ignored', id: 0} : {...roleOf(place), name}
  })
  const hasTargets = options.labelsAs === 'targets'
  setNotation(roles, all, {hasTargets, hasModel: model !== undefined, training: options.training}, remarks)
  if (detected && options.training) recordNotation(schema, roles, features, hasTargets ? all[label] : undefined)
  if (!model && !options.training && !options.copying) checkAgainstIds(schema, sample, options, remarks)
  const labelTexts = all[label]?.texts ?? []
  return {
    table: {roles, schema, kept: options.keep && findColumns(sample, options.keep, '--keep')},
    weighted: weight >= 0 || undefined,
    numericLabels: (options.modelLabels ?? (labelTexts.length > 0 ? labelTexts : [''])).every(isNumericLabel),
    sampledClasses: all[label]?.distinct,
    prepared: detected?.prepared
      ? {centred: !sample.sparse && options.labelsAs !== 'ignored', identifiers: detected.identifiers}
      : undefined,
    remarks,
  }
}
