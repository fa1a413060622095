// The shortest decimal that reads back as the same double, by Schubfach (Giulietti 2020), spelled as JavaScript spells it.

/** Has the host write at this address the leading 128 bits of 10^power, rounded up. */
declare function storePower(power: i32, address: usize): void

const LEAST_POWER = -292
const POWERS = memory.data(16 * 617, 16)
/** Seventeen digits, with room to read past them. */
const DIGITS = memory.data(48, 8)

/** The decimal is `digits` · 10^`exponent`. */
let digits: u64 = 0
let exponent: i32 = 0

// @inline
function multiplyHigh(a: u64, b: u64): u64 {
  const middle = (a >> 32) * (b & 0xffffffff) + (((a & 0xffffffff) * (b & 0xffffffff)) >> 32)
  return (a >> 32) * (b >> 32) + (middle >> 32) + (((a & 0xffffffff) * (b >> 32) + (middle & 0xffffffff)) >> 32)
}

/** The top 64 bits of the product of a power and x, made odd if any lower bits are lost. */
// @inline
function scaled(high: u64, low: u64, x: u64): u64 {
  const carried = multiplyHigh(low, x)
  const rest = high * x + carried
  return (multiplyHigh(high, x) + u64(rest < carried)) | u64(rest > 1)
}

// @inline
function findDecimal(bits: u64): void {
  const fraction = bits & 0xfffffffffffff
  const field = i32(bits >> 52) & 0x7ff
  const significand = field == 0 ? fraction : fraction | 0x10000000000000
  const binary = max(1, field) - 1075
  // At a power of two, the double below is half as far away as the one above.
  const uneven = fraction == 0 && field > 1
  const k = (binary * 1262611 - (uneven ? 524031 : 0)) >> 22
  const shift = u64(binary + ((-k * 1741647) >> 19) + 1)
  const power = POWERS + ((-k - LEAST_POWER) << 4)
  if (load<u64>(power, 8) == 0) storePower(-k, power)
  const high = load<u64>(power, 8)
  const low = load<u64>(power)
  // Four times the value and the ends of the interval that rounds to it, in units of 10^k.
  const value = scaled(high, low, (significand << 2) << shift)
  const least = scaled(high, low, ((significand << 2) - 2 + u64(uneven)) << shift) + (significand & 1)
  const most = scaled(high, low, ((significand << 2) + 2) << shift) - (significand & 1)

  const below = value >> 2
  const tens = multiplyHigh(below, 0x199999999999999a)
  const tenAbove = tens * 40 + 40 <= most
  exponent = k
  if (below >= 10 && least <= tens * 40 != tenAbove) {
    digits = (tens + u64(tenAbove)) * 10
    return
  }
  const above = (below << 2) + 4 <= most
  const halfway = (below << 2) + 2
  const up = least <= below << 2 != above ? above : value + (below & 1) > halfway
  digits = below + u64(up)
}

/** The eight digits of a number below 10⁸, one to a byte, with the first in the lowest. */
// @inline
function eightDigits(number: u64): u64 {
  const top = (number * 109951163) >> 40
  const fours = top | ((number - top * 10000) << 32)
  const hundreds = ((fours * 10486) >> 20) & 0x7f0000007f
  const pairs = hundreds | ((fours - hundreds * 100) << 16)
  const tens = ((pairs * 103) >> 10) & 0x000f000f000f000f
  return tens | ((pairs - tens * 10) << 8)
}

/** It may write 24 bytes, whatever the count. */
// @inline
function copyDigits(to: usize, from: usize): void {
  v128.store(to, v128.load(from))
  store<u64>(to, load<u64>(from, 16), 16)
}

/** Writes a finite number, and gives the address after it. It may write up to 48 bytes. */
export function printNumber(number: f64, start: usize): usize {
  let at = start
  store<u8>(at, 45)
  at += usize(number < 0)
  if (number == 0) {
    store<u8>(at, 48)
    return at + 1
  }
  findDecimal(reinterpret<u64>(number))
  for (; digits < 10000000000000000; exponent--) digits *= 10
  const upper = multiplyHigh(digits, 0xabcc77118461cefd) >> 26
  const first = u32(upper) / 100000000
  const middle = eightDigits(upper - u64(first) * 100000000)
  const last = eightDigits(digits - upper * 100000000)
  store<u8>(DIGITS, 48 + first)
  store<u64>(DIGITS, middle | 0x3030303030303030, 1)
  store<u64>(DIGITS, last | 0x3030303030303030, 9)
  const count = last != 0 ? 17 - (i32(clz(last)) >> 3) : 9 - (i32(clz(middle)) >> 3)
  // The number of digits before the decimal point.
  const point = 17 + exponent

  if (point <= 0 && point > -6) {
    store<u64>(at, 0x3030303030302e30)
    at += 2 - point
    store<u8>(at, 48 + first)
    store<u64>(at, middle | 0x3030303030303030, 1)
    store<u64>(at, last | 0x3030303030303030, 9)
    return at + count
  }
  const isPlain = point > 0 && point <= 21
  const whole = isPlain ? point : 1
  store<u64>(DIGITS, 0x3030303030303030, 17)
  copyDigits(at, DIGITS)
  at += whole
  if (count > whole) {
    store<u8>(at, 46)
    copyDigits(at + 1, DIGITS + whole)
    at += 1 + count - whole
  }
  if (isPlain) return at
  const size = abs(point - 1)
  store<u16>(at, point > 0 ? 0x2b65 : 0x2d65)
  at += 2
  if (size >= 100) store<u8>(at++, 48 + size / 100)
  if (size >= 10) store<u8>(at++, 48 + ((size / 10) % 10))
  store<u8>(at, 48 + (size % 10))
  return at + 1
}
