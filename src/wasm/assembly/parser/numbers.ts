// Decimal text of any form to numbers. Every function reads at an address and leaves the address after the number in `after`.
// They may look up to 8 bytes past it.

/** The host's exact conversion of this text, or NaN if it is no number. */
declare function convertNumber(start: usize, end: usize): f64

export let after: usize = 0

/** The powers of ten that a double holds exactly. */
const POWERS = memory.data<f64>([
  1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15, 1e16, 1e17, 1e18, 1e19, 1e20, 1e21, 1e22,
])

// @inline
function digitAt(at: usize): u32 {
  return u32(load<u8>(at)) - 48
}

/** Appends the digits at this address to `number`, eight at a time. It wraps round past 2^64. */
// @inline
function appendDigits(number: u64, start: usize): u64 {
  let at = start
  for (let count: u32 = 8; count == 8; at += count) {
    const word = load<u64>(at) ^ 0x3030303030303030
    count = u32(ctz(((word + 0x7676767676767676) | word) & 0x8080808080808080)) >> 3
    if (count == 0) break
    // Pairs, then fours, then all.
    let sums = word << (64 - 8 * count)
    sums = ((sums * 2561) >> 8) & 0x00ff00ff00ff00ff
    sums = ((sums * 6553601) >> 16) & 0x0000ffff0000ffff
    number = number * u64(i32(load<f64>(POWERS + (count << 3)))) + ((sums * 42949672960001) >> 32)
  }
  after = at
  return number
}

/** The upper half of a double's digits (Veltkamp). */
// @inline
function upperHalf(x: f64): f64 {
  const spread = x * 134217729
  return spread - (spread - x)
}

/**
 * The double nearest to mantissa/power, for a mantissa past 2^53; or NaN if that is too close to call.
 * Dekker's exact product gives the remainder of a first quotient, and so a correction far finer than its last digit.
 */
// @inline
function longQuotient(mantissa: u64, power: f64): f64 {
  const high = f64(i64(mantissa >> 11)) * 2048
  const quotient = high / power
  const product = quotient * power
  const q = upperHalf(quotient)
  const p = upperHalf(power)
  const lost = q * p - product + q * (power - p) + (quotient - q) * p + (quotient - q) * (power - p)
  const correction = (high - product - lost + f64(i32(mantissa) & 0x7ff)) / power
  const doubt = quotient * 1e-24
  const nearest = quotient + (correction + doubt)
  return nearest == quotient + (correction - doubt) ? nearest : NaN
}

/**
 * The double nearest to mantissa·10^exponent, for an exponent within ±22; or NaN if the host must find it.
 * With at most 2^53 in the mantissa both numbers are exact, so one operation rounds rightly (Clinger).
 */
// @inline
export function scaled(mantissa: u64, exponent: i32): f64 {
  const power = load<f64>(POWERS + (abs(exponent) << 3))
  if (mantissa <= u64(1) << 53) return exponent <= 0 ? f64(i64(mantissa)) / power : f64(i64(mantissa)) * power
  return exponent <= 0 ? longQuotient(mantissa, power) : NaN
}

/** The double nearest to the text, or NaN. */
export function readValue(start: usize): f64 {
  const sign = load<u8>(start)
  const first = start + usize(sign == 45 || sign == 43)
  let mantissa = appendDigits(0, first)
  let at = after
  let digits = i32(at - first)
  let significant = digits == 1 && mantissa == 0 ? 0 : digits
  let exponent = 0
  if (load<u8>(at) == 46) {
    const fraction = ++at
    if (significant == 0) while (load<u8>(at) == 48) at++
    mantissa = appendDigits(mantissa, at)
    significant += i32(after - at)
    at = after
    exponent = i32(fraction - at)
    digits -= exponent
  }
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
  if (significant > 19 || digits > 1000 || abs(exponent) > 22) return convertNumber(start, at)
  const size = scaled(mantissa, exponent)
  return isNaN(size) ? convertNumber(start, at) : sign == 45 ? -size : size
}

/** A signed or unsigned 64-bit id, as its bits. If there is none, `after` is 0. */
export function readId(start: usize): i64 {
  const negative = load<u8>(start) == 45
  const first = start + usize(negative)
  const id = appendDigits(0, first)
  const digits = after - first
  // Twenty digits that start with 1 have wrapped round exactly if what is left has fewer.
  const fits = digits - 1 < 19 || (digits == 20 && digitAt(first) == 1 && id >= 10000000000000000000)
  if (!fits || (negative && id > u64(1) << 63)) after = 0
  return negative ? -i64(id) : i64(id)
}
