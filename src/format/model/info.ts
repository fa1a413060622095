import {LOSSES, type ModelInfo, PENALTIES, SCHEMES, vectorCount} from '../../model/model.js'
import {MAX_CLASSES} from '../data/tally.js'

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

function areLabels(value: unknown, {scheme}: ModelInfo): boolean {
  if (!listOf(isText, scheme === 'binary' ? 2 : undefined)(value)) return false
  const labels = value as string[]
  return labels.length > 0 && labels.length <= MAX_CLASSES && new Set(labels).size === labels.length
}

function isOrderOf(value: unknown, labels: string[]): boolean {
  if (!listOf(isText, labels.length)(value)) return false
  const listed = new Set(value as string[])
  return labels.every((label) => listed.has(label))
}

/** In this order, so that a test may rely on the fields above it. */
const FIELD_TESTS: Record<keyof ModelInfo, (value: unknown, info: ModelInfo) => boolean> = {
  scheme: oneOf(SCHEMES),
  labels: areLabels,
  loss: oneOf(LOSSES),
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
  liblinear: (value, {labels}) => optional(shaped({solverType: isText, labelOrder: (order) => isOrderOf(order, labels)}))(value),
  ftrl: (value, {scheme}) =>
    value === undefined || (scheme === 'binary' && shaped({biasZ: Number.isFinite, biasN: Number.isFinite})(value)),
}

/** The name of the first field that keeps this from being a sound ModelInfo, if any. */
export function invalidField(info: unknown): string | undefined {
  const fields = isRecord(info) ? info : {}
  return Object.entries(FIELD_TESTS).find(([name, test]) => !test(fields[name], fields as unknown as ModelInfo))?.[0]
}
