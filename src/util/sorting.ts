// Sorting that tells where each number came from. A comparison function would take ten times as long.

const DIGIT_BITS = 11
const MASK = 2 ** DIGIT_BITS - 1
/** Fewer numbers than this do not pay for the tables of a radix sort. */
const LEAST_FOR_RADIX = 200

/** The places of some numbers, none of which is NaN, in ascending order of the numbers. */
export function sortedOrder(values: Float64Array): Uint32Array {
  const {length} = values
  let order = new Uint32Array(length)
  for (let k = 0; k < length; k++) order[k] = k
  if (length < LEAST_FOR_RADIX) return order.sort((a, b) => values[a] - values[b] || a - b)

  const words = new Int32Array(values.buffer, values.byteOffset, 2 * length)
  let [keys, nextKeys, nextOrder] = [new Int32Array(length), new Int32Array(length), new Uint32Array(length)]
  const starts = new Uint32Array(MASK + 1)
  for (let half = 0; half < 2; half++) {
    // With the sign flipped, and all bits of a negative number, doubles order as unsigned integers do.
    for (let k = 0; k < length; k++) keys[k] = words[2 * order[k] + half] ^ ((words[2 * order[k] + 1] >> 31) | (half << 31))
    for (let shift = 0; shift < 32; shift += DIGIT_BITS) {
      if (!distribute(keys, order, nextKeys, nextOrder, shift, starts)) continue
      ;[keys, nextKeys, order, nextOrder] = [nextKeys, keys, nextOrder, order]
    }
  }
  return order
}

/** One stable pass of a radix sort. It gives false, and moves nothing, if all keys have the same digit. */
function distribute(
  keys: Int32Array,
  order: Uint32Array,
  toKeys: Int32Array,
  toOrder: Uint32Array,
  shift: number,
  starts: Uint32Array,
) {
  starts.fill(0)
  for (let k = 0; k < keys.length; k++) starts[(keys[k] >>> shift) & MASK]++
  if (starts.includes(keys.length)) return false
  for (let digit = 0, total = 0; digit <= MASK; digit++) starts[digit] = (total += starts[digit]) - starts[digit]
  for (let k = 0; k < keys.length; k++) {
    const place = starts[(keys[k] >>> shift) & MASK]++
    toKeys[place] = keys[k]
    toOrder[place] = order[k]
  }
  return true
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
