// Where everything lies. Most of it is room for the worst case, whose untouched pages cost nothing.

export const MOST_BLOCK_BYTES: u32 = 900_000
const BLOCK_ROOM: u32 = 1 << 20

/** The packed bytes. A damaged block may be read up to 64 KiB past their end before that is noticed. */
export const input: usize = (__heap_base + 63) & ~63
export const inputBytes: u32 = 4 << 20
/** A block's bytes after the Burrows-Wheeler transform, and later before it. */
export const block: usize = input + inputBytes + (1 << 17)
/** A word for each of those bytes. */
export const links: usize = block + BLOCK_ROOM

export const LANES: u32 = 8
export const LANE_BYTES = BLOCK_ROOM + 320
export const laneRooms: usize = links + 4 * BLOCK_ROOM

/** Five bytes of a block can stand for 259. */
export const output: usize = laneRooms + LANES * LANE_BYTES
export const memoryBytes: u32 = u32(output) + 52 * MOST_BLOCK_BYTES
