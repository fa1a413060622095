// What the tokens of a line mean, in every layout.
import {areAsWritten, canonicalLabel, isNumericLabel} from '../../model/labels.js'
import {quote} from '../../util/quote.js'
import type {Layout, ReadOptions} from './types.js'

/** A fault in one line. The reader adds the file and the line number. */
export class LineError extends Error {
  /** `column` is the index of a numeric column, if the fault is a cell that does not fit its kind or its notation. */
  constructor(
    message: string,
    readonly column?: number,
  ) {
    super(message)
  }
}

/** Training keeps values as float32. */
const LARGEST_FLOAT32 = 3.4028234663852886e38

export const largestValue = (options: ReadOptions) => (options.training ? LARGEST_FLOAT32 : Number.MAX_VALUE)

/** A blank line or a comment. */
export const isSkipped = (line: string) => /^\s*(#|$)/.test(line)

export const severalLabels = (text: string) => `${quote(text)} is multi-label data; expected one label per row`

export const NOT_FINITE = /^[+-]?(nan|inf|infinity)$/i

/** The classes of the model that is applied or resumed. */
export const knownLabels = ({modelLabels, resumedLabels}: ReadOptions) => modelLabels ?? resumedLabels

/** Whether labels stay as they are written, so that 01 and 1 are two classes. If there is a model, it decides. */
export function keepsLabels(layout: Layout): boolean {
  const known = knownLabels(layout)
  return known ? areAsWritten(known) : Boolean(layout.table?.roles.some(({asWritten}) => asWritten))
}

export function parseLabel(token: string, asWritten = false): string {
  if (!asWritten && (NOT_FINITE.test(token) || (isNumericLabel(token) && !Number.isFinite(Number(token)))))
    throw new LineError(`expected a finite number or a word as the label, found ${quote(token)}`)
  if (/[\p{Cc}\uFFFD]/u.test(token)) throw new LineError(`expected UTF-8 text as the label, found ${quote(token)}`)
  return asWritten ? token : canonicalLabel(token)
}

/** The label of a regression. `value` is its number, if that is not written in the usual way. */
export function parseTarget(token: string, options: ReadOptions, value = isNumericLabel(token) ? Number(token) : NaN): number {
  if (!Number.isFinite(value)) throw new LineError(`expected a finite number as the target, found ${quote(token)}`)
  if (Math.abs(value) > largestValue(options))
    throw new LineError(`the target ${quote(token)} is too large to train on; expected at most 3.4e38`)
  return value
}

/** `token` is what the message shows. */
export function parseValue(text: string, token: string, options: ReadOptions): number {
  const value = isNumericLabel(text) ? Number(text) : NaN
  if (!Number.isFinite(value)) throw new LineError(`expected a finite number as the value in ${quote(token)}`)
  if (Math.abs(value) > largestValue(options)) {
    throw new LineError(`the value in ${quote(token)} is too large to train on; expected at most 3.4e38`)
  }
  return value
}

/** An id as a signed 64-bit number: a double while that is exact. */
export function parseId(text: string, token: string, {zeroBased, dim}: ReadOptions): number | bigint {
  if (!/^[+-]?\d+$/.test(text)) throw new LineError(`expected a whole number as the id in ${quote(token)}`)
  const shift = zeroBased ? 1 : 0
  let id: number | bigint = Number(text) + shift
  if (text.length > 15) {
    const exact = Math.abs(id) < 1e20 ? BigInt(text) : 2n ** 64n
    if (exact >= 2n ** 64n || exact < -(2n ** 63n)) throw new LineError(`the id in ${quote(token)} does not fit in 64 bits`)
    id = BigInt.asIntN(64, exact + BigInt(shift))
    if (Number.isSafeInteger(Number(id))) id = Number(id)
  }
  if (dim !== undefined && (id < 0 || id >= dim))
    throw new LineError(`the id in ${quote(token)} is outside [0, ${dim}), set by --dim`)
  return id
}
