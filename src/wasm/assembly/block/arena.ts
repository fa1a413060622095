// A bump allocator over the block's memory. Every allocation starts as zeros.

/** Throws in the host. */
declare function outOfMemory(): void

const PAGE: u64 = 1 << 16
const LAST_PAGE: u64 = 65535

/** AssemblyScript's own allocator has this much, for the few objects that are made as the module starts. */
const OBJECT_BYTES: u64 = 4096

let top: u64 = (u64(__heap_base) + OBJECT_BYTES + 63) & ~63

/** The start and end of a few stretches that have been released. */
const SPARE_SLOTS: u32 = 4
const SPARE = memory.data(8 * SPARE_SLOTS)
let spareCount: u32 = 0

/** Lets later allocations reuse what loading no longer needs. Only the first few stretches are kept. */
export function release(address: usize, bytes: f64): void {
  if (spareCount == SPARE_SLOTS) return
  store<u32>(SPARE + (spareCount << 3), address)
  store<u32>(SPARE + (spareCount++ << 3), address + (u32(bytes) & ~63), 4)
}

export function allocate(bytes: f64): usize {
  for (let at = SPARE; at < SPARE + (spareCount << 3); at += 8) {
    const spare = load<u32>(at)
    if (!(bytes <= f64(load<u32>(at, 4) - spare))) continue
    store<u32>(at, spare + ((u32(bytes) + 63) & ~63))
    memory.fill(spare, 0, u32(bytes))
    return spare
  }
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
