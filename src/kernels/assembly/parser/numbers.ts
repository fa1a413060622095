// Decimal text to numbers. Every function reads at an address and leaves the address after the number in `after`.
// They may look up to 16 bytes past it.

/** The host's exact conversion of this text, or NaN if it is no number. */
declare function convertNumber(start: usize, end: usize): f64

export let after: usize = 0

/** The powers of ten that a double holds exactly. */
const POWERS = memory.data<f64>([
  1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15, 1e16, 1e17, 1e18, 1e19, 1e20, 1e21, 1e22,
])
/** 16 bytes from offset n are the swizzle that moves the first n lanes to the end, and clears the rest. */
const ALIGN = memory.data<i8>([
  -1, -1, -1, -1, -1, -1, -1, -1, -1, -1, -1, -1, -1, -1, -1, -1, 0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15,
])
// V8 rebuilds a vector literal at each use; a load is cheaper.
const ZEROS = memory.data<u32>([0x30303030, 0x30303030, 0x30303030, 0x30303030], 16)
const PAST_NINE = memory.data<u32>([0x76767676, 0x76767676, 0x76767676, 0x76767676], 16)
const TENS = memory.data<u16>([2561, 2561, 2561, 2561, 2561, 2561, 2561, 2561], 16)
const HUNDREDS = memory.data<u16>([100, 1, 100, 1, 100, 1, 100, 1], 16)
const MYRIADS = memory.data<u16>([10000, 1, 10000, 1, 10000, 1, 10000, 1], 16)

// @inline
export function digitAt(at: usize): u32 {
  return u32(load<u8>(at)) - 48
}

/** How many of these 8 bytes, less '0' each, are digits before the first that is not. */
// @inline
export function leadingDigits(word: u64): u32 {
  return u32(ctz(((word + 0x7676767676767676) | word) & 0x8080808080808080)) >> 3
}

/** The number that the first `count` (1 to 8) digits of the word spell: pairs, then fours, then all. */
// @inline
export function wordValue(word: u64, count: u32): u32 {
  let sums = word << (64 - 8 * count)
  sums = ((sums * 2561) >> 8) & 0x00ff00ff00ff00ff
  sums = ((sums * 6553601) >> 16) & 0x0000ffff0000ffff
  return u32((sums * 42949672960001) >> 32)
}

/** The same for up to 16 digits in a vector. */
// @inline
function vectorValue(digits: v128, count: u32): i64 {
  const pairs = i16x8.shr_u(i16x8.mul(i8x16.swizzle(digits, v128.load(ALIGN + count)), v128.load(TENS)), 8)
  const fours = i32x4.dot_i16x8_s(pairs, v128.load(HUNDREDS))
  const eights = i64x2.extract_lane(i32x4.dot_i16x8_s(i16x8.narrow_i32x4_u(fours, fours), v128.load(MYRIADS)), 0)
  return (eights & 0xffffffff) * 100000000 + (eights >> 32)
}

/** Any number. With at most 2^53 in the digits and a power of ten that is exact, one operation rounds rightly (Clinger). */
function readAnyValue(start: usize): f64 {
  const sign = load<u8>(start)
  let at = start + usize(sign == 45 || sign == 43)
  let mantissa: u64 = 0
  let digits = 0
  let exponent = 0
  for (; digitAt(at) < 10; at++, digits++) mantissa = 10 * mantissa + digitAt(at)
  if (load<u8>(at) == 46) for (at++; digitAt(at) < 10; at++, digits++, exponent--) mantissa = 10 * mantissa + digitAt(at)
  if ((load<u8>(at) | 32) == 101) {
    const powerSign = load<u8>(++at)
    at += usize(powerSign == 45 || powerSign == 43)
    if (digitAt(at) >= 10) digits = 0
    let power = 0
    for (; digitAt(at) < 10; at++) power = min(100000, 10 * power + i32(digitAt(at)))
    exponent += powerSign == 45 ? -power : power
  }
  after = at
  if (digits == 0) return NaN
  if (digits > 19 || mantissa > u64(1) << 53 || abs(exponent) > 22) return convertNumber(start, at)
  const power = load<f64>(POWERS + (abs(exponent) << 3))
  const size = exponent < 0 ? f64(mantissa) / power : f64(mantissa) * power
  return sign == 45 ? -size : size
}

/** The double nearest to the text, or NaN. One digit, with or without a sign and a short fraction, goes fastest. */
// @inline
export function readValue(start: usize): f64 {
  const negative = usize(load<u8>(start) == 45)
  const at = start + negative
  const whole = digitAt(at)
  const next = load<u8>(at, 1)
  if (whole < 10 && next == 46) {
    const digits = v128.xor(v128.load(at, 2), v128.load(ZEROS))
    const count = ctz(i8x16.bitmask(i8x16.add_sat_u(digits, v128.load(PAST_NINE))) | 0x10000)
    if (count <= 14 && load<u8>(at + count, 2) <= 32) {
      after = at + count + 2
      const power = load<f64>(POWERS + (count << 3))
      const size = (f64(i32(whole)) * power + f64(vectorValue(digits, count))) / power
      return reinterpret<f64>(reinterpret<u64>(size) | (u64(negative) << 63))
    }
  } else if (whole < 10 && next <= 32 && !negative) {
    after = at + 1
    return f64(i32(whole))
  }
  return readAnyValue(start)
}

/** A signed or unsigned 64-bit id, as its bits. If there is none, `after` is 0. */
export function readLongId(start: usize): i64 {
  const negative = load<u8>(start) == 45
  const first = start + usize(negative)
  let at = first
  let id: u64 = 0
  let fits = true
  for (; digitAt(at) < 10; at++) {
    if (id > 1844674407370955161 || (id == 1844674407370955161 && digitAt(at) > 5)) fits = false
    id = 10 * id + digitAt(at)
  }
  after = at > first && fits && (!negative || id <= u64(1) << 63) ? at : 0
  return negative ? -i64(id) : i64(id)
}
