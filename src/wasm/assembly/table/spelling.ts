// The spellings of format/data/tables/cells.ts and spelling.ts. The usual ones are made here, and the host makes the others.
// Every function may look 16 bytes past the start of its text, and 4 before it.

/** "true", and "false" after it. */
export const BOOLEANS = memory.data<u8>([116, 114, 117, 101, 102, 97, 108, 115, 101, 0, 0, 0, 0, 0, 0, 0])
const TRUE: u32 = 0x65757274
const FALS: u32 = 0x736c6166

/** The bytes of a text of 1 to 8. */
// @inline
export function shortText(start: usize, length: usize): u64 {
  return load<u64>(start) & (u64.MAX_VALUE >> (64 - 8 * u64(length)))
}

/** With `literal`, only an empty text is missing. */
// @inline
export function isMissing(start: usize, end: usize, literal: bool): bool {
  const length = end - start
  if (length > select<usize>(0, 4, literal)) return false
  if (length <= 1) return length == 0 || load<u8>(start) == 63
  const text = u32(shortText(start, length))
  if (length == 2) return (text | 0x2020) == 0x616e || text == 0x4e5c // na, \N
  if (length == 3) return (text | 0x200020) == 0x612f6e || (text | 0x202020) == 0x6e616e // n/a, nan
  const lower = text | 0x20202020
  // null, none, <na>, #n/a
  return lower == 0x6c6c756e || lower == 0x656e6f6e || (text | 0x202000) == 0x3e616e3c || (text | 0x20002000) == 0x612f6e23
}

/** 1 for "true" and 0 for "false", in any letter case; otherwise -1. */
// @inline
export function booleanIn(start: usize, end: usize): i32 {
  const lower = load<u32>(start) | 0x20202020
  if (lower == TRUE && end - start == 4) return 1
  return lower == FALS && end - start == 5 && (load<u8>(start, 4) | 32) == 101 ? 0 : -1
}

/** The end of a whole number that is written as "12.0", without its point and zeros. Any other text keeps its end. */
// @inline
export function withoutZeroFraction(start: usize, end: usize): usize {
  let point = end - 1
  while (point > start && load<u8>(point) == 48) point--
  if (point == end - 1 || point == start || load<u8>(point) != 46) return end
  for (let at = start + usize(load<u8>(start) == 45); at < point; at++) if (u32(load<u8>(at)) - 48 > 9) return end
  return point
}

/**
 * Four masks, and what each leaves of the last four bytes of "true", "false", "1e-05" and "2024-01-31T10:00" in any letter
 * case. A category of up to 16 bytes without a point or a blank is in its spelling unless it ends in one of these ways.
 */
export const ENDINGS = memory.data<u32>(
  [0xdfdfdfdf, 0xdfdfdfdf, 0xf0f0f9df, 0xf0f0fff0, 0x45555254, 0x45534c41, 0x30302945, 0x30303a30],
  16,
)

// @inline
export function hasEnding(end: usize, masks: v128, endings: v128): bool {
  return v128.any_true(i32x4.eq(v128.and(v128.load32_splat(end - 4), masks), endings))
}

/** False if a category is sure not to be a timestamp, a time with a fraction, -0.0 or a number with an exponent. */
export function needsHostSpelling(start: usize, end: usize): bool {
  const first = start + usize(load<u8>(start) == 45)
  if (u32(load<u8>(first)) - 48 > 9) return false
  if (load<u8>(start, 13) == 58 || (load<u8>(start, 2) == 58 && load<u8>(start, 8) == 46)) return true
  if (load<u8>(first, 1) != 46) return hasEnding(end, v128.load(ENDINGS), v128.load(ENDINGS, 16))
  for (let at = first; at < end; at++) if ((load<u8>(at) | 32) == 101) return true
  return first > start && load<u8>(first) == 48 && load<u8>(end - 1) == 48
}
