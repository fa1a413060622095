// Arithmetic on dense vectors of doubles. Addresses and counts are in the block's memory.

// @inline
export function at(vector: usize, j: u32): f64 {
  return load<f64>(vector + (j << 3))
}

// @inline
export function setAt(vector: usize, j: u32, value: f64): void {
  store<f64>(vector + (j << 3), value)
}

// @inline
export function addAt(vector: usize, j: u32, value: f64): void {
  store<f64>(vector + (j << 3), at(vector, j) + value)
}

/** out += a·x */
// @inline
export function addMultiple(out: usize, a: f64, x: usize, count: u32): void {
  const end = count << 3
  const factor = f64x2.splat(a)
  let at: usize = 0
  for (; at + 16 <= end; at += 16) v128.store(out + at, f64x2.add(v128.load(out + at), f64x2.mul(factor, v128.load(x + at))))
  if (at < end) store<f64>(out + at, load<f64>(out + at) + a * load<f64>(x + at))
}

export function dotProduct(x: usize, y: usize, count: u32): f64 {
  const end = count << 3
  let sums = f64x2.splat(0)
  let at: usize = 0
  for (; at + 16 <= end; at += 16) sums = f64x2.add(sums, f64x2.mul(v128.load(x + at), v128.load(y + at)))
  return f64x2.extract_lane(sums, 0) + f64x2.extract_lane(sums, 1) + (at < end ? load<f64>(x + at) * load<f64>(y + at) : 0)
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

/** With d = y − x, adds x·x, x·d and d·d to the doubles at `out`, in one sweep. */
export function moments(x: usize, y: usize, count: u32, out: usize): void {
  let xx = f64x2.splat(0)
  let xd = f64x2.splat(0)
  let dd = f64x2.splat(0)
  for (let j: u32 = 0; j < count; j += 2) {
    const whole = j + 1 < count
    const first = whole ? v128.load(x + (j << 3)) : v128.load64_zero(x + (j << 3))
    const d = f64x2.sub(whole ? v128.load(y + (j << 3)) : v128.load64_zero(y + (j << 3)), first)
    xx = f64x2.add(xx, f64x2.mul(first, first))
    xd = f64x2.add(xd, f64x2.mul(first, d))
    dd = f64x2.add(dd, f64x2.mul(d, d))
  }
  addAt(out, 0, f64x2.extract_lane(xx, 0) + f64x2.extract_lane(xx, 1))
  addAt(out, 1, f64x2.extract_lane(xd, 0) + f64x2.extract_lane(xd, 1))
  addAt(out, 2, f64x2.extract_lane(dd, 0) + f64x2.extract_lane(dd, 1))
}
