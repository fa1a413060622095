// Views, sums, joins and searches of arrays.

export const bytesOf = (array: ArrayBufferView) => new Uint8Array(array.buffer, array.byteOffset, array.byteLength)

/** The four bytes of an unsigned integer. */
export const word = (value: number) => bytesOf(Uint32Array.of(value))

export const asBuffer = (bytes: Uint8Array) => Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length)

/** Ids as pairs of halves, since a BigInt per id would be slow. */
export const halvesOf = (ids: BigInt64Array) => new Int32Array(ids.buffer, ids.byteOffset, 2 * ids.length)

export function sum(values: ArrayLike<number>): number {
  let total = 0
  for (let i = 0; i < values.length; i++) total += values[i]
  return total
}

export function joined<Numbers extends Uint8Array | Int32Array | Float64Array>(
  parts: Numbers[],
  Kind: new (length: number) => NoInfer<Numbers>,
): Numbers {
  const whole = new Kind(parts.reduce((length, part) => length + part.length, 0))
  let at = 0
  for (const part of parts) whole.set(part, (at += part.length) - part.length)
  return whole
}

/** An array with room for `length` items: this one, or a longer copy. */
export function withRoom<Items extends Uint8Array | Uint16Array | Uint32Array | Int32Array | Float64Array>(
  items: Items,
  length: number,
): Items {
  if (length <= items.length) return items
  const longer = new (items.constructor as new (length: number) => Items)(Math.max(length, 2 * items.length))
  longer.set(items)
  return longer
}

/** Where an id is, or belongs, among ascending ones. */
export function placeOf(sorted: BigInt64Array, id: bigint): number {
  let low = 0
  for (let high = sorted.length; low < high;) {
    const middle = Math.floor((low + high) / 2)
    if (sorted[middle] < id) low = middle + 1
    else high = middle
  }
  return low
}

/** The first candidate that is left after each test in turn has dropped those that fail it. A test that all fail drops none. */
export function narrowed<Candidate>(
  candidates: Candidate[],
  ...tests: ((candidate: Candidate, all: Candidate[]) => boolean)[]
): Candidate {
  return tests.reduce((all, test) => {
    const passed = all.filter((candidate) => test(candidate, all))
    return passed.length > 0 ? passed : all
  }, candidates)[0]
}
