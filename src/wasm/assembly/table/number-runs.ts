// The fastest path: neighbouring cells that are plain decimal numbers of up to 19 significant digits, with or without an
// exponent. The loop calls nothing, and so keeps its state in registers.

/** Per length of a text and place of its point, the swizzle that moves its digits to the end. */
const SHAPES = memory.data(17 * 17 * 16, 16)
/** Per k from 0 to 22: 10^k; the first 21 bits of 10^−k; the rest of 10^−k; and 10^k as an integer, where it fits. */
const POWERS = memory.data(23 * 32, 32)
// V8 rebuilds a vector literal at each use, but keeps what was loaded.
const BYTES = memory.data<u32>([0x30303030, 0x76767676, 0x0a010a01, 0x00010064, 0x00012710])
const TWO_TO_32: f64 = 4294967296
/** The error of the long product is below 2^−70 of it. */
const DOUBT: f64 = 1.7e-21

// @inline
function shapeOf(length: u32, point: u32): usize {
  return SHAPES + ((17 * length + point) << 4)
}

function leadingBits(value: f64, count: u64): f64 {
  return reinterpret<f64>(reinterpret<u64>(value) & (u64.MAX_VALUE << (53 - count)))
}

/** A point at the length itself stands for none. */
export function prepareNumberRuns(): void {
  memory.fill(SHAPES, 0xff, 17 * 17 * 16)
  for (let length: u32 = 1; length <= 16; length++) {
    for (let point: u32 = 0; point <= length; point++) {
      let lane = shapeOf(length, point) + 16
      for (let place = length; place-- > 0;) if (place != point) store<u8>(--lane, place)
    }
  }
  let power: f64 = 1
  for (let k = 0; k <= 22; k++, power *= 10) {
    const head = leadingBits(1 / power, 21)
    const upper = leadingBits(power, 32)
    store<f64>(POWERS + (k << 5), power)
    store<f64>(POWERS + (k << 5), head, 8)
    store<f64>(POWERS + (k << 5), (1 - head * upper - head * (power - upper)) / power, 16)
    if (k < 19) store<u64>(POWERS + (k << 5), u64(power), 24)
  }
}

/** The digits that `shape` picks, as four numbers of four digits. */
// @inline
function fours(digits: v128, shape: usize, tens: v128, hundreds: v128): v128 {
  return i32x4.dot_i16x8_s(i16x8.shr_u(i16x8.mul(i8x16.swizzle(digits, v128.load(shape)), tens), 8), hundreds)
}

/** What the last run read: its cells, and those among them that are not 0. */
export let runCells: u32 = 0
export let runEntries: u32 = 0

/**
 * Reads up to `most` cells, whose ids count from `firstId`, into `ids` and `values`. Gives the address after the last number
 * that it read. Every value is below 3.4e38. It may look 48 bytes ahead.
 */
export function readNumberRun(start: usize, most: u32, firstId: u32, delimiter: u32, ids: usize, values: usize): usize {
  const zeros = v128.load32_splat(BYTES)
  const pastNine = v128.load32_splat(BYTES, 4)
  const tens = v128.load32_splat(BYTES, 8)
  const hundreds = v128.load32_splat(BYTES, 12)
  const myriads = v128.load32_splat(BYTES, 16)
  const lastId = firstId + most
  let at = start
  let id = firstId
  let count: u32 = 0
  while (id < lastId) {
    const negative = u32(load<u8>(at) == 45)
    const first = at + negative
    const front = v128.xor(v128.load(first), zeros)
    const back = v128.xor(v128.load(first, 16), zeros)
    const others = u32(i8x16.bitmask(i8x16.add_sat_u(front, pastNine)) | (i8x16.bitmask(i8x16.add_sat_u(back, pastNine)) << 16))
    const point = ctz(others)
    if (point - 1 >= 15) break
    let length = point
    let places: u32 = 0
    if (load<u8>(first + point) == 46) {
      length = ctz(others & (others - 1))
      places = length - point - 1
    }
    let end = first + length
    let next = u32(load<u8>(end))
    if ((next | 32) == 101) {
      // Only the usual form is read here: a sign and two digits.
      const exponent = load<u32>(end) ^ 0x30302b00
      const sign = (exponent >> 8) & 0xff
      if ((sign != 0) & (sign != 6)) break
      if (((exponent + 0x76760000) | exponent) & 0x80800000) break
      const size = 10 * ((exponent >> 16) & 0xff) + (exponent >> 24)
      places += select<u32>(size, -size, sign != 0)
      end += 4
      next = load<u8>(end)
    }
    if (places > 22) break
    if (next != delimiter && !(id + 1 == lastId && (next == 10 || next == 13))) break

    const power = POWERS + (places << 5)
    let value: f64 = 0
    if (length <= 16) {
      // At most 15 digits, so both numbers are exact and the quotient is rounded once (Clinger).
      const all = fours(front, shapeOf(length, point), tens, hundreds)
      const eights = i64x2.extract_lane(i32x4.dot_i16x8_s(i16x8.narrow_i32x4_u(all, all), myriads), 0)
      value = f64((eights & 0xffffffff) * 100000000 + (eights >> 32)) / load<f64>(power)
    } else {
      const more = length - 16
      if (more > 8) break
      const head = fours(front, shapeOf(16, point), tens, hundreds)
      const both = i32x4.dot_i16x8_s(i16x8.narrow_i32x4_u(head, fours(back, shapeOf(more, more), tens, hundreds)), myriads)
      const eights = u64(i64x2.extract_lane(both, 0))
      const leading = (eights & 0xffffffff) * 100000000 + (eights >> 32)
      if (leading >= load<u64>(POWERS + ((19 - more) << 5), 24)) break
      const mantissa = leading * load<u64>(POWERS + (more << 5), 24) + u32(i32x4.extract_lane(both, 3))
      if (mantissa >> 53 == 0) {
        value = f64(i64(mantissa)) / load<f64>(power)
      } else {
        // The leading parts multiply exactly. The rest is so much smaller that its error seldom leaves the rounding in doubt.
        const upper = f64(i64(mantissa >> 32)) * TWO_TO_32
        const lower = f64(i64(mantissa & 0xffffffff))
        const exact = upper * load<f64>(power, 8)
        const rest = (upper + lower) * load<f64>(power, 16) + lower * load<f64>(power, 8)
        value = exact + (rest + exact * DOUBT)
        if (value != exact + (rest - exact * DOUBT)) break
      }
    }
    store<u32>(ids + (count << 2), id++)
    store<u64>(values + (count << 3), reinterpret<u64>(value) | (u64(negative) << 63))
    count += u32(reinterpret<u64>(value) != 0)
    at = end + 1
  }
  runCells = id - firstId
  runEntries = count
  return at - 1
}
