// The weights of classes and of rows, which scale their loss.
import {createInterface} from 'node:readline'
import {Readable} from 'node:stream'

import {sum} from '../util/arrays.js'
import {DataError, UsageError} from '../util/errors.js'
import {displayName, findSources, streamText} from '../format/data/sources.js'
import {isSkipped} from '../format/data/tokens.js'
import {quote} from '../util/quote.js'
import {areAsWritten, canonicalLabel, isNumericLabel} from '../model/labels.js'
import type {Observer} from '../util/observer.js'
import type {SolverOptions} from './options/options.js'

const isWeight = (value: number) => Number.isFinite(value) && value >= 0

/** The class weights that were given by label, under the labels' usual spellings unless they are kept as written. */
export function namedWeights({classWeight, w}: SolverOptions, asWritten: boolean): Map<string, number> {
  const weights = new Map<string, number>()
  for (const [text, weight] of Object.entries(w ?? (typeof classWeight === 'object' ? classWeight : {}))) {
    const label = asWritten ? text : canonicalLabel(text)
    if (!isWeight(weight)) throw new UsageError(`the weight of class ${quote(text)} must be 0 or more, not ${weight}`)
    if (weights.has(label)) throw new UsageError(`class ${quote(label)} is given two weights`)
    weights.set(label, weight)
  }
  return weights
}

/** Refuses a weight for a class that is not in the data, or with `onAbsent` only tells of it. */
export function checkNamedWeights(options: SolverOptions, labels: string[], onAbsent?: (message: string) => void): void {
  for (const label of namedWeights(options, areAsWritten(labels)).keys()) {
    if (labels.includes(label)) continue
    const message = `a weight is given for class ${quote(label)}, which is not in the data`
    if (!onAbsent) throw new DataError(message)
    onAbsent(message)
  }
}

/** A weight per label. `balanced` gives each class the same total; `sums` are the classes' sums of row weights. */
export function classWeights(options: SolverOptions, labels: string[], sums: number[], observer: Observer): number[] {
  // LIBLINEAR only warns of a -w for an absent class.
  checkNamedWeights(options, labels, options.w && ((message) => observer.onWarning?.(message)))
  const total = sum(sums)
  const named = namedWeights(options, areAsWritten(labels))
  const balanced = options.classWeight === 'balanced'
  const weights = labels.map((label, k) => (balanced ? total / (sums.length * sums[k] || 1) : (named.get(label) ?? 1)))
  const weightless = labels.filter((_, k) => weights[k] * sums[k] === 0)
  if (weightless.length === labels.length) throw new DataError('every class has a weight of 0')
  if (weightless.length > 0)
    observer.onWarning?.(
      `no row of class ${quote(weightless[0])} has a weight above 0, or there is no such row, so the model learns not to predict it`,
    )
  return weights
}

async function readWeightFile(name: string): Promise<Float64Array> {
  const weights: number[] = []
  for (const source of await findSources(name)) {
    let number = 0
    for await (const line of createInterface({input: Readable.from(streamText(source, () => {})), crlfDelay: Infinity})) {
      number++
      if (isSkipped(line)) continue
      const text = line.split('#', 1)[0].trim()
      if (!isNumericLabel(text) || !isWeight(Number(text))) {
        throw new DataError(
          `${displayName(source.path)}, line ${number}: expected one row weight of 0 or more, found ${quote(line)}`,
        )
      }
      weights.push(Number(text))
    }
  }
  return Float64Array.from(weights)
}

export async function readRowWeights(given: NonNullable<SolverOptions['rowWeights']>): Promise<Float64Array> {
  const weights = typeof given === 'string' ? await readWeightFile(given) : Float64Array.from(given)
  const bad = weights.findIndex((weight) => !isWeight(weight))
  if (bad >= 0) throw new DataError(`the weight of row ${bad + 1} must be 0 or more, not ${weights[bad]}`)
  if (weights.length > 0 && !weights.some(Boolean)) throw new DataError('every row weight is 0')
  return weights
}

export function checkRowCount(weights: Float64Array | undefined, rows: number, input: string): void {
  if (weights && weights.length !== rows)
    throw new DataError(`there are ${weights.length} row weights, but ${input} has ${rows} rows`)
}

/** Per group, the sum of its rows' weights. */
export function weightSums(groups: ArrayLike<number>, count: number, weights?: Float64Array): number[] {
  const sums = Array<number>(count).fill(0)
  for (let row = 0; row < groups.length; row++) sums[groups[row]] += weights ? weights[row] : 1
  return sums
}

/** The rows that a weight of 1 stands for. Weights count as repeats, unless they are too small to be counts. */
export const repeatsPerWeight = (weights?: Float64Array) =>
  weights ? Math.max(1, weights.filter(Boolean).length / sum(weights)) : 1
