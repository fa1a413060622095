// Reads a run of entries, such as "1234:-0.5678 ", with SIMD, in a loop that calls nothing and so keeps its state in
// registers. An id has up to 8 digits. After its sign, a short value has up to 16 digits and point, and a long one up to 24
// and perhaps an exponent.
import {scaled} from './numbers'

/** Per length of a value and place of its point: the swizzle that moves its digits to the end, and ± its power of ten. */
const SHAPES = memory.data(17 * 17 * 32, 32)
/** Per number of digits past the sixteenth character: that power of ten, and the least number that they would take past 10¹⁹. */
const TAILS = memory.data(9 * 16, 16)

// V8 rebuilds a vector literal at each use, but keeps what was loaded.
const BYTES = memory.data<u32>([0x30303030, 0x76767676, 0x21212121, 0x0a010a01, 0x00010064, 0x00012710])

// @inline
function shapeOf(length: u32, point: u32): usize {
  return SHAPES + ((17 * length + point) << 5)
}

/** A point at the length itself stands for none. */
export function prepareShapes(): void {
  for (let length: u32 = 0; length <= 16; length++) {
    for (let point: u32 = 0; point <= length; point++) {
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
  for (let digits: u32 = 0, power: u64 = 1; digits <= 8; digits++, power *= 10) {
    store<u64>(TAILS + (digits << 4), power)
    store<u64>(TAILS + (digits << 4), u64(10000000000000000000) / power, 8)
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

/** A bit for each byte that is no digit, given the bytes less '0'. */
// @inline
function nonDigits(digits: v128, pastNine: v128): u32 {
  return i8x16.bitmask(i8x16.add_sat_u(digits, pastNine))
}

// @inline
function readRun(start: usize, ids: usize, values: usize, isLong: bool): usize {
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
    const colon = ctz(nonDigits(idDigits, pastNine))
    if (colon - 1 >= 8) break
    const idFours = fours(idDigits, shapeOf(colon, colon), tens, hundreds)
    const id = i32x4.extract_lane(i32x4.dot_i16x8_s(i16x8.narrow_i32x4_u(idFours, idFours), myriads), 1)
    store<i32>(ids + (count << 2), id)
    const mark = load<u32>(at + colon)
    // ":1 " is all that one-hot data has.
    if ((mark & 0xffffff) == 0x20313a) {
      store<f64>(values + (count++ << 3), 1)
      at += colon + 3
      continue
    }
    if ((mark & 0xff) != 58) break

    // The end is found apart from all else, so that the next entry need not wait for this one's value.
    let end = u32(
      ctz(i8x16.bitmask(i8x16.lt_s(head, printable)) | (i8x16.bitmask(i8x16.lt_s(v128.load(at, 16), printable)) << 16)),
    )
    const negative = u32((mark & 0xff00) == 0x2d00)
    const first = colon + 1 + negative
    const text = at + first
    const digits = v128.xor(v128.load(text), zeros)
    let value: f64
    if (isLong) {
      if (end == 32) end += ctz(i8x16.bitmask(i8x16.lt_s(v128.load(at, 32), printable)))
      const moreDigits = v128.xor(v128.load(text, 16), zeros)
      const others = nonDigits(digits, pastNine) | (nonDigits(moreDigits, pastNine) << 16)
      const point = ctz(others)
      if (point - 1 >= 15) break
      const hasPoint = load<u8>(text + point) == 46
      const length = hasPoint ? ctz(others & (others - 1)) : point
      if (length > 24) break
      let exponent = i32(point + u32(hasPoint) - length)
      if (first + length != end) {
        // As C prints an exponent: a letter, a sign and two digits.
        const letters = load<u32>(text + length)
        const sign = i32((letters >> 8) & 0xff)
        if (first + length + 4 != end || ((others >> length) & 15) != 3) break
        if (((letters | 32) & 0xff) != 101 || ((sign - 43) & ~2) != 0) break
        exponent += (44 - sign) * i32(10 * ((letters >> 16) & 15) + ((letters >> 24) & 15))
      }
      const front = min<u32>(length, 16)
      const back = length - front
      const frontFours = fours(digits, shapeOf(front, point), tens, hundreds)
      const backFours = fours(moreDigits, shapeOf(back, back), tens, hundreds)
      const all = i32x4.dot_i16x8_s(i16x8.narrow_i32x4_u(frontFours, backFours), myriads)
      const eights = u64(i64x2.extract_lane(all, 0))
      const leading = (eights & 0xffffffff) * 100000000 + (eights >> 32)
      if (leading >= load<u64>(TAILS + (back << 4), 8) || u32(exponent + 22) > 44) break
      const size = scaled(leading * load<u64>(TAILS + (back << 4)) + u64(u32(i32x4.extract_lane(all, 3))), exponent)
      if (!(size <= 1e38)) break
      value = reinterpret<f64>(reinterpret<u64>(size) | (u64(negative) << 63))
    } else {
      const length = end - first
      if (length - 1 >= 16) break
      const others = (nonDigits(digits, pastNine) | (1 << length)) & ((2 << length) - 1)
      const point = ctz(others)
      if (point != length) {
        if (point == 0) break
        if ((others & (others - 1)) != 1 << length) break
        if (load<u8>(text + point) != 46) break
      }
      const shape = shapeOf(length, point)
      const valueFours = fours(digits, shape, tens, hundreds)
      const eights = i64x2.extract_lane(i32x4.dot_i16x8_s(i16x8.narrow_i32x4_u(valueFours, valueFours), myriads), 0)
      // With a point there are at most 15 digits, so both numbers are exact and the quotient is rounded once.
      value = f64((eights & 0xffffffff) * 100000000 + (eights >> 32)) / load<f64>(shape + (negative << 3), 16)
    }
    store<f64>(values + (count++ << 3), value)
    spread += abs(value - 1)
    at += end
    if (load<u8>(at) != 32) break
    at++
  }
  runLength = count
  runValued = spread != 0
  return at
}

/** Reads entries into `ids` and `values`, and gives the address of the first thing that is not one. It may look 64 bytes past that. */
export function readShortEntries(start: usize, ids: usize, values: usize): usize {
  return readRun(start, ids, values, false)
}

/** The same for values that may be long. None is above 10³⁸. */
export function readLongEntries(start: usize, ids: usize, values: usize): usize {
  return readRun(start, ids, values, true)
}
