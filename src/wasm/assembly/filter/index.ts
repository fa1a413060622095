// A split-block Bloom filter of 64-bit ids, tested four at a time. An id sets one bit in each byte of one 32-bit word.
// A filter has 2^(32 − shift) words, and filters with different seeds err independently.

// @inline
function hashOf(lows: v128, highs: v128, seed: i32): v128 {
  const hash = i32x4.mul(v128.xor(lows, i32x4.mul(highs, i32x4.splat(seed))), i32x4.splat(0x2c1b3c6d))
  return i32x4.mul(v128.xor(hash, i32x4.shr_u(hash, 15)), i32x4.splat(seed))
}

// @inline
function bitsOf(hash: v128): v128 {
  const mixed = i32x4.mul(v128.xor(hash, i32x4.shr_u(hash, 16)), i32x4.splat(0x7feb352d))
  const powers = i8x16(1, 2, 4, 8, 16, 32, 64, -128, 0, 0, 0, 0, 0, 0, 0, 0)
  return i8x16.swizzle(powers, v128.and(i32x4.shr_u(mixed, 5), i8x16.splat(7)))
}

export function add(words: usize, shift: i32, seed: i32, low: i32, high: i32): void {
  const hash = hashOf(i32x4.splat(low), i32x4.splat(high), seed)
  const at = words + ((i32x4.extract_lane(hash, 0) >>> shift) << 2)
  store<i32>(at, load<i32>(at) | i32x4.extract_lane(bitsOf(hash), 0))
}

/**
 * Moves the ids that pass to the front, and gives their number. `places` gets their places, or, if `narrows`, keeps theirs
 * among those that it holds. There must be room to read three ids past the last.
 */
export function select(words: usize, shift: i32, seed: i32, ids: usize, count: i32, places: usize, narrows: bool): i32 {
  let kept = 0
  for (let i = 0; i < count; i += 4) {
    const first = v128.load(ids + (i << 3))
    const second = v128.load(ids + (i << 3), 16)
    const hash = hashOf(v128.shuffle<i32>(first, second, 0, 2, 4, 6), v128.shuffle<i32>(first, second, 1, 3, 5, 7), seed)
    const at = i32x4.add(i32x4.shl(i32x4.shr_u(hash, shift), 2), i32x4.splat(i32(words)))
    let found = v128.load32_zero(i32x4.extract_lane(at, 0))
    found = v128.load32_lane(i32x4.extract_lane(at, 1), found, 1)
    found = v128.load32_lane(i32x4.extract_lane(at, 2), found, 2)
    found = v128.load32_lane(i32x4.extract_lane(at, 3), found, 3)
    const missing = v128.andnot(bitsOf(hash), found)
    for (let passed = i32x4.bitmask(i32x4.eq(missing, i32x4.splat(0))); passed !== 0; passed &= passed - 1) {
      const place = i + ctz(passed)
      if (place >= count) break
      store<i64>(ids + (kept << 3), load<i64>(ids + (place << 3)))
      store<i32>(places + (kept << 2), narrows ? load<i32>(places + (place << 2)) : place)
      kept++
    }
  }
  return kept
}
