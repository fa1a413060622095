// Arithmetic on dense vectors of doubles. Addresses and counts are in the block's memory.

// @inline
export function at(vector: usize, j: u32): f64 {
  return load<f64>(vector + (j << 3))
}

// @inline
export function addAt(vector: usize, j: u32, value: f64): void {
  store<f64>(vector + (j << 3), at(vector, j) + value)
}

/** out = a·x + b·y. `out` may be x or y. */
export function combine(out: usize, a: f64, x: usize, b: f64, y: usize, count: u32): void {
  const end = count << 3
  const first = f64x2.splat(a)
  const second = f64x2.splat(b)
  let at: usize = 0
  for (; at + 16 <= end; at += 16) {
    v128.store(out + at, f64x2.add(f64x2.mul(first, v128.load(x + at)), f64x2.mul(second, v128.load(y + at))))
  }
  if (at < end) store<f64>(out + at, a * load<f64>(x + at) + b * load<f64>(y + at))
}

/** x·y */
export function inner(x: usize, y: usize, count: u32): f64 {
  const end = count << 3
  let sums = f64x2.splat(0)
  let at: usize = 0
  for (; at + 16 <= end; at += 16) sums = f64x2.add(sums, f64x2.mul(v128.load(x + at), v128.load(y + at)))
  return f64x2.extract_lane(sums, 0) + f64x2.extract_lane(sums, 1) + (at < end ? load<f64>(x + at) * load<f64>(y + at) : 0)
}
