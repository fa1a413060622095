// The compiler checks a TypeScript caller's options. For plain JavaScript this does, since a mistyped one would be ignored.
import {UsageError} from '../errors.js'
import type {DataOptions} from '../format/data/types.js'
import type {Observer} from '../observer.js'
import type {Placement} from '../transport/placement.js'

export interface Shape {
  text: string
  holds(value: unknown): boolean
  required?: boolean
}

/** A shape for every option, so that none can be forgotten. */
export type Shapes<Options> = Record<keyof Options, Shape>

const typed = (type: string): Shape => ({text: `a ${type}`, holds: (value) => typeof value === type})
const isObject = (value: unknown): value is object => typeof value === 'object' && value !== null

export const [number, string, boolean, callback] = ['number', 'string', 'boolean', 'function'].map(typed)

export const list: Shape = {text: 'a list', holds: (value) => Array.isArray(value) || ArrayBuffer.isView(value)}
export const record: Shape = {
  text: 'a plain object',
  holds: (value) => isObject(value) && [Object.prototype, null].includes(Object.getPrototypeOf(value) as object),
}

export const oneOf = (...words: string[]): Shape => ({
  text: words.map((word) => `"${word}"`).join(' or '),
  holds: (value) => words.includes(value as string),
})
export const either = (a: Shape, b: Shape): Shape => ({
  text: `${a.text} or ${b.text}`,
  holds: (value) => a.holds(value) || b.holds(value),
})
export const required = (shape: Shape): Shape => ({...shape, required: true})

export const seed = either(number, oneOf('random'))
export const model = required({text: 'a path or a Model', holds: (value) => typeof value === 'string' || isObject(value)})

export const dataShapes: Shapes<DataOptions & Observer & {data: unknown}> = {
  data: required({
    text: 'a path, or rows to iterate over',
    holds: (value) => Symbol.iterator in Object(value) || Symbol.asyncIterator in Object(value),
  }),
  inputFormat: oneOf('libsvm', 'dense', 'dummy'),
  labelColumn: string,
  zeroBased: boolean,
  onProgress: callback,
  onNote: callback,
  onWarning: callback,
  onTraffic: callback,
  signal: {text: 'an AbortSignal', holds: (value) => isObject(value) && 'throwIfAborted' in value},
}

export const placementShapes: Shapes<Placement> = {workers: number, master: string, conf: list}

export async function checkShapes<Options extends object>(options: Options, shapes: Shapes<Options>): Promise<void> {
  if (!isObject(options)) throw new UsageError('expected one object of options')
  for (const [name, value] of Object.entries(options)) {
    if (value === undefined || Object.hasOwn(shapes, name)) continue
    const {didYouMean} = await import('../suggest.js')
    throw new UsageError(`there is no option \`${name}\`. ${didYouMean(name, Object.keys(shapes)) ?? ''}`.trim())
  }
  for (const [name, shape] of Object.entries<Shape>(shapes)) {
    const value = options[name as keyof Options]
    if (value === undefined ? shape.required : !shape.holds(value)) throw new UsageError(`\`${name}\` must be ${shape.text}`)
  }
  ;(options as Observer).signal?.throwIfAborted()
}
