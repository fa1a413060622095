// The fastest path: a run of short entries, such as "1234:-0.5678 ", in a loop that calls nothing and so keeps its state in
// registers. An id has up to 8 digits, and a value up to 16 digits and point, after its sign.

/** Per length of a value and place of its point: the swizzle that moves its digits to the end, and ± its power of ten. */
const SHAPES = memory.data(17 * 17 * 32, 32)

// V8 rebuilds a vector literal at each use, but keeps what was loaded.
const BYTES = memory.data<u32>([0x30303030, 0x76767676, 0x21212121, 0x0a010a01, 0x00010064, 0x00012710])

// @inline
function shapeOf(length: u32, point: u32): usize {
  return SHAPES + ((17 * length + point) << 5)
}

/** A point at the length itself stands for none. */
export function prepareShapes(): void {
  for (let length: u32 = 1; length <= 16; length++) {
    for (let point: u32 = 1; point <= length; point++) {
      const shape = shapeOf(length, point)
      let lane = shape + 16
      let power: f64 = 1
      memory.fill(shape, 0xff, 16)
      for (let place = length; place-- > 0;) {
        if (place != point) store<u8>(--lane, place)
        if (place > point) power *= 10
      }
      store<f64>(shape, power, 16)
      store<f64>(shape, -power, 24)
    }
  }
}

/** What the last run read: its number of entries, and whether any value was not 1. */
export let runLength: u32 = 0
export let runValued: bool = false

/** The digits that `shape` picks, as four numbers of four digits. */
// @inline
function fours(digits: v128, shape: usize, tens: v128, hundreds: v128): v128 {
  return i32x4.dot_i16x8_s(i16x8.shr_u(i16x8.mul(i8x16.swizzle(digits, v128.load(shape)), tens), 8), hundreds)
}

/**
 * Reads entries whose ids ascend from above `previous` into `ids` and `values`. Gives the address of the first thing that
 * is not such an entry. It may look 48 bytes past that.
 */
export function readShortEntries(start: usize, previous: i32, ids: usize, values: usize): usize {
  const zeros = v128.load32_splat(BYTES)
  const pastNine = v128.load32_splat(BYTES, 4)
  const printable = v128.load32_splat(BYTES, 8)
  const tens = v128.load32_splat(BYTES, 12)
  const hundreds = v128.load32_splat(BYTES, 16)
  const myriads = v128.load32_splat(BYTES, 20)
  let at = start
  let count: u32 = 0
  let spread: f64 = 0
  for (;;) {
    const head = v128.load(at)
    const idDigits = v128.xor(head, zeros)
    const colon = u32(ctz(i8x16.bitmask(i8x16.add_sat_u(idDigits, pastNine))))
    if (colon - 1 >= 8) break
    const idFours = fours(idDigits, shapeOf(colon, colon), tens, hundreds)
    const id = i32x4.extract_lane(i32x4.dot_i16x8_s(i16x8.narrow_i32x4_u(idFours, idFours), myriads), 1)
    if (id <= previous) break
    store<i32>(ids + (count << 2), id)
    const mark = load<u32>(at + colon)
    // ":1 " is all that one-hot data has.
    if ((mark & 0xffffff) == 0x20313a) {
      store<f64>(values + (count++ << 3), 1)
      previous = id
      at += colon + 3
      continue
    }
    if ((mark & 0xff) != 58) break

    // The end is found apart from all else, so that the next entry need not wait for this one's value.
    const end = u32(
      ctz(i8x16.bitmask(i8x16.lt_s(head, printable)) | (i8x16.bitmask(i8x16.lt_s(v128.load(at, 16), printable)) << 16)),
    )
    const negative = u32((mark & 0xff00) == 0x2d00)
    const first = colon + 1 + negative
    const length = end - first
    if (length - 1 >= 16) break
    const digits = v128.xor(v128.load(at + first), zeros)
    const others = (u32(i8x16.bitmask(i8x16.add_sat_u(digits, pastNine))) | (1 << length)) & ((2 << length) - 1)
    const point = ctz(others)
    if (point != length) {
      if (point == 0) break
      if ((others & (others - 1)) != 1 << length) break
      if (load<u8>(at + first + point) != 46) break
    }
    const shape = shapeOf(length, point)
    const valueFours = fours(digits, shape, tens, hundreds)
    const eights = i64x2.extract_lane(i32x4.dot_i16x8_s(i16x8.narrow_i32x4_u(valueFours, valueFours), myriads), 0)
    // With a point there are at most 15 digits, so both numbers are exact and the quotient is rounded once.
    const value = f64((eights & 0xffffffff) * 100000000 + (eights >> 32)) / load<f64>(shape + (negative << 3), 16)
    store<f64>(values + (count++ << 3), value)
    spread += abs(value - 1)
    previous = id
    at += end
    if (load<u8>(at) != 32) break
    at++
  }
  runLength = count
  runValued = spread != 0
  return at
}
