// Sorting that tells where each number came from. A comparison function would take ten times as long.

const DIGIT_BITS = 11
const MASK = 2 ** DIGIT_BITS - 1
/** Fewer numbers than this do not pay for the tables of a radix sort. */
const LEAST_FOR_RADIX = 200

/** Numbers as pairs of words, each with its tag. */
interface Tagged {
  words: Int32Array
  tags: Uint32Array
}

/** Sorts numbers, none of which is NaN, in place. Each takes its tag along, and equal ones keep their order. */
export function sortWithTags(values: Float64Array, tags: Uint32Array): void {
  const {length} = values
  if (length < LEAST_FOR_RADIX) {
    const order = Uint32Array.from(values.keys()).sort((a, b) => values[a] - values[b] || a - b)
    values.set(picked(values, order))
    return tags.set(picked(tags, order))
  }
  const given: Tagged = {words: new Int32Array(values.buffer, values.byteOffset, 2 * length), tags}
  let [from, to] = [given, {words: new Int32Array(2 * length), tags: new Uint32Array(length)} as Tagged]
  for (let half = 0; half < 2; half++)
    for (let shift = 0; shift < 32; shift += DIGIT_BITS) if (distribute(from, to, half, shift)) [from, to] = [to, from]
  if (from === given) return
  given.words.set(from.words)
  tags.set(from.tags)
}

/** One stable pass of a radix sort. It gives false, and moves nothing, if all numbers have the same digit. */
function distribute({words, tags}: Tagged, {words: toWords, tags: toTags}: Tagged, half: number, shift: number): boolean {
  // With the sign flipped, and all bits of a negative number, doubles order as unsigned integers do.
  const digitOf = (k: number) => ((words[2 * k + half] ^ ((words[2 * k + 1] >> 31) | (half << 31))) >>> shift) & MASK
  const starts = new Uint32Array(MASK + 1)
  for (let k = 0; k < tags.length; k++) starts[digitOf(k)]++
  if (starts.includes(tags.length)) return false
  for (let digit = 0, total = 0; digit <= MASK; digit++) starts[digit] = (total += starts[digit]) - starts[digit]
  for (let k = 0; k < tags.length; k++) {
    const place = starts[digitOf(k)]++
    toWords[2 * place] = words[2 * k]
    toWords[2 * place + 1] = words[2 * k + 1]
    toTags[place] = tags[k]
  }
  return true
}

/** The places of some numbers, in ascending order of the numbers. */
export function sortedOrder(values: Float64Array): Uint32Array {
  const order = new Uint32Array(values.length).map((_, k) => k)
  sortWithTags(values.slice(), order)
  return order
}

/** The items at some places. */
export function picked<Items extends Float64Array | Uint32Array | Uint16Array | Uint8Array>(
  items: Items,
  places: Uint32Array,
): Items {
  const result = new (items.constructor as new (length: number) => Items)(places.length)
  for (let k = 0; k < places.length; k++) result[k] = items[places[k]]
  return result
}

/** A number that has at most half of the weight on either side, found by quickselect. */
export function median(values: Float64Array, weights?: Float64Array): number {
  const [own, ownWeights] = [values.slice(), weights?.slice()]
  let wanted = (weights ? weights.reduce((a, b) => a + b, 0) : own.length) / 2
  for (let length = own.length, round = 1; ; round++) {
    const pivot = own[Math.floor(((round * Math.SQRT2) % 1) * length)]
    let [below, equal] = [0, 0]
    for (let k = 0; k < length; k++) {
      if (own[k] < pivot) below += ownWeights ? ownWeights[k] : 1
      else if (own[k] === pivot) equal += ownWeights ? ownWeights[k] : 1
    }
    if (below <= wanted && wanted <= below + equal) return pivot
    const side = below > wanted ? -1 : 1
    if (side > 0) wanted -= below + equal
    let left = 0
    for (let k = 0; k < length; k++) {
      if (side * own[k] <= side * pivot) continue
      if (ownWeights) ownWeights[left] = ownWeights[k]
      own[left++] = own[k]
    }
    if ((length = left) === 0) return pivot
  }
}
