import {LOSSES, type ModelInfo, PENALTIES, SCHEMES, vectorCount} from '../../model/model.js'
import {
  type Column,
  COLUMN_KINDS,
  DATE_ORDERS,
  DATE_UNITS,
  SPELLING,
  FeatureIds,
  LONGEST_NGRAM,
  NOTATIONS,
  type NumberStyle,
  type Pipeline,
  type Schema,
  type Step,
  type StepName,
} from '../../model/pipeline.js'
import {taskOf} from '../../model/tasks.js'
import {MAX_CLASSES} from '../data/tally.js'
import {MAP_TESTS} from './map-fields.js'

type Test = (value: unknown) => boolean

export const isRecord = (value: unknown): value is Record<string, unknown> =>
  typeof value === 'object' && value !== null && !Array.isArray(value)

const isText: Test = (value) => typeof value === 'string'
const isCount: Test = (value) => Number.isInteger(value) && (value as number) >= 0
const isScalar: Test = (value) => value === null || typeof value !== 'object'
const oneOf = (options: readonly unknown[]) => (value: unknown) => options.includes(value)
const optional = (test: Test) => (value: unknown) => value === undefined || test(value)
const listOf = (test: Test, length?: number) => (value: unknown) =>
  Array.isArray(value) && value.length === (length ?? value.length) && value.every(test)
const shaped = (fields: Record<string, Test>) => (value: unknown) =>
  isRecord(value) && Object.entries(fields).every(([name, test]) => test(value[name]))

function areLabels(value: unknown, {scheme, loss}: ModelInfo): boolean {
  const {outline} = taskOf({loss})
  if (outline) return JSON.stringify(value) === JSON.stringify(outline.labels)
  if (!listOf(isText, scheme === 'binary' ? 2 : undefined)(value)) return false
  const labels = value as string[]
  return labels.length > 0 && labels.length <= MAX_CLASSES && new Set(labels).size === labels.length
}

const suitsScheme = ({scheme, loss}: ModelInfo) =>
  taskOf({loss}).outline?.scheme === (scheme === 'regression' || scheme === 'one-class' ? scheme : undefined)

function isOrderOf(value: unknown, labels: string[]): boolean {
  if (!listOf(isText, labels.length)(value)) return false
  const listed = new Set(value as string[])
  return labels.every((label) => listed.has(label))
}

const isFlag = oneOf([true, false])
const arrayOf = (Type: new () => ArrayLike<unknown>, length?: number) => (value: unknown) =>
  value instanceof Type && value.length === (length ?? value.length)

const STYLE_TESTS: Record<keyof NumberStyle, Test> = {notation: optional(oneOf(NOTATIONS)), unit: optional(isText)}
const COLUMN_TESTS: Record<keyof Column, Test> = {
  name: isText,
  kind: oneOf(COLUMN_KINDS),
  size: optional(isCount),
  dateOrder: optional(oneOf(DATE_ORDERS)),
  dateUnit: optional(oneOf(DATE_UNITS)),
  literal: optional(isFlag),
  ...STYLE_TESTS,
}

const SCHEMA_TESTS: Record<keyof Schema, Test> = {
  columns: listOf(shaped(COLUMN_TESTS)),
  named: isFlag,
  ngrams: (value) => isCount(value) && (value as number) >= 1 && (value as number) <= LONGEST_NGRAM,
  namespaces: optional(isFlag),
  spelling: optional(oneOf([SPELLING])),
  bareText: optional(isFlag),
  numbered: optional(isFlag),
  labelName: optional(isText),
  labelIndex: optional(isCount),
  target: optional(shaped(STYLE_TESTS)),
  missing: optional(listOf(isText)),
  noDefaultMissing: optional(isFlag),
}

/** Per step, the tests of its fields, given the step itself and the count of the numbers in a row. */
const STEP_TESTS: {[Name in StepName]: (step: Partial<Extract<Step, {step: Name}>>, numbers: number) => Record<string, Test>} = {
  names: ({ids}) => ({ids: arrayOf(BigInt64Array), ends: arrayOf(Uint32Array, ids?.length), text: arrayOf(Uint8Array)}),
  'tf-idf': ({ids}) => ({rows: isCount, ids: arrayOf(BigInt64Array), frequencies: arrayOf(Uint32Array, ids?.length)}),
  standardise: (_, numbers) => {
    const finite: Test = (value) => arrayOf(Float64Array, numbers)(value) && (value as Float64Array).every(Number.isFinite)
    return {means: finite, centres: finite, scales: finite, flagged: arrayOf(Uint32Array)}
  },
  ...MAP_TESTS,
}

const testsOfStep = (step: unknown, numbers: number) =>
  isRecord(step) && Object.hasOwn(STEP_TESTS, String(step.step))
    ? {step: isText, ...STEP_TESTS[step.step as StepName]({...step}, numbers)}
    : undefined

function isPipeline(value: unknown): boolean {
  if (!shaped({schema: shaped(SCHEMA_TESTS), steps: Array.isArray})(value)) return false
  const {schema, steps} = value as Pipeline
  const {numbers} = new FeatureIds(schema)
  return steps.every((step) => shaped(testsOfStep(step, numbers) ?? {step: () => false})(step))
}

/** In this order, so that a test may rely on the fields above it. */
const FIELD_TESTS: Record<keyof ModelInfo, (value: unknown, info: ModelInfo) => boolean> = {
  scheme: oneOf(SCHEMES),
  loss: (value, info) => oneOf(LOSSES)(value) && suitsScheme(info),
  labels: areLabels,
  labelsAsWritten: optional(oneOf([true])),
  penalty: oneOf(PENALTIES),
  bias: (value, info) =>
    value === null || shaped({value: Number.isFinite, weights: listOf(Number.isFinite, vectorCount(info))})(value),
  threshold: Number.isFinite,
  calibration: (value, info) =>
    optional(listOf(shaped({slope: Number.isFinite, offset: Number.isFinite}), vectorCount(info)))(value),
  settings: (value) => isRecord(value) && Object.values(value).every(isScalar),
  width: optional(Number.isInteger),
  zeroBased: optional(oneOf([true, false])),
  columns: (value, {columns}) =>
    optional(
      shaped({
        width: isCount,
        names: optional(listOf(isText, columns?.width)),
        labelName: optional(isText),
        labelIndex: optional(isCount),
      }),
    )(value),
  pipeline: optional(isPipeline),
  liblinear: (value, {labels}) => optional(shaped({solverType: isText, labelOrder: (order) => isOrderOf(order, labels)}))(value),
  ftrl: (value, {scheme}) =>
    value === undefined || (scheme === 'binary' && shaped({biasZ: Number.isFinite, biasN: Number.isFinite})(value)),
}

/** The name of the first field that keeps this from being a valid ModelInfo, if any. */
export function invalidField(info: unknown): string | undefined {
  const fields = isRecord(info) ? info : {}
  return Object.entries(FIELD_TESTS).find(([name, test]) => !test(fields[name], fields as unknown as ModelInfo))?.[0]
}

type Nested = 'bias' | 'calibration' | 'columns' | 'pipeline' | 'liblinear' | 'ftrl'
type Element<Value> = Value extends (infer Item)[] ? Item : Value

/** The fields within fields. Those of `settings` are open, since none of them changes a prediction. */
const INNER_FIELDS: {[Name in Nested]: Record<keyof Element<NonNullable<ModelInfo[Name]>>, true>} = {
  bias: {value: true, weights: true},
  calibration: {slope: true, offset: true},
  columns: {width: true, names: true, labelName: true, labelIndex: true},
  pipeline: {schema: true, steps: true},
  liblinear: {solverType: true, labelOrder: true},
  ftrl: {biasZ: true, biasN: true},
}

const unknownIn = (value: unknown, known: object) =>
  isRecord(value) ? Object.keys(value).filter((name) => !Object.hasOwn(known, name)) : []

function unknownInPipeline(pipeline: unknown): string[] {
  const {schema, steps} = isRecord(pipeline) ? pipeline : {schema: undefined, steps: undefined}
  const inColumns = [isRecord(schema) && schema.columns].flat().flatMap((column) => unknownIn(column, COLUMN_TESTS))
  const inTarget = unknownIn(isRecord(schema) && schema.target, STYLE_TESTS).map((name) => `target.${name}`)
  const inSteps = [steps].flat().flatMap((step: unknown) => {
    const tests = testsOfStep(step, 0)
    return tests ? unknownIn(step, tests) : isRecord(step) && isText(step.step) ? (step.step as string) : []
  })
  return [
    ...[...unknownIn(schema, SCHEMA_TESTS), ...inColumns.map((name) => `columns.${name}`), ...inTarget].map(
      (name) => `pipeline.schema.${name}`,
    ),
    ...inSteps.map((name) => `pipeline.steps.${name}`),
  ]
}

/** The name of the first field that this release does not know, such as "columns.kinds", if any. */
export function unknownField(info: unknown): string | undefined {
  const inner = Object.entries(INNER_FIELDS).flatMap(([outer, known]) =>
    [isRecord(info) && info[outer]].flat().flatMap((value) => unknownIn(value, known).map((name) => `${outer}.${name}`)),
  )
  return [...unknownIn(info, FIELD_TESTS), ...inner, ...unknownInPipeline(isRecord(info) && info.pipeline)][0]
}
