// A bump allocator over the block's memory. Nothing is freed, so every allocation starts as zeros.

/** Throws in the host. */
declare function outOfMemory(): void

const PAGE: u64 = 1 << 16
const LAST_PAGE: u64 = 65535

let top: u64 = (u64(__heap_base) + 63) & ~63

export function allocate(bytes: f64): usize {
  const start = top
  const end = (start + u64(bytes) + 63) & ~63
  const pages = end / PAGE + 1
  const held = u64(memory.size())
  if (pages > LAST_PAGE) outOfMemory()
  // Growing is slow and untouched pages are free, so ask for plenty.
  if (pages > held && memory.grow(i32(min(LAST_PAGE, max(pages, 4 * held)) - held)) < 0 && memory.grow(i32(pages - held)) < 0) {
    outOfMemory()
  }
  top = end
  return usize(start)
}

/** Moves an array to a larger allocation. */
export function reallocate(address: usize, oldBytes: usize, newBytes: usize): usize {
  const moved = allocate(f64(newBytes))
  memory.copy(moved, address, oldBytes)
  return moved
}

export function allocatedBytes(): f64 {
  return f64(top)
}
