// Undoes the Burrows-Wheeler transform. Each place of the block links to the place of the next byte, and following one chain
// of links would wait for memory at every step. So the chain is cut into segments, several of which are followed at once.
import {block, LANE_BYTES, laneRooms, LANES, links} from './memory'

/** A segment starts at every place that is the origin plus or minus a multiple of 2 to this power. */
const SPACING_BITS: u32 = 10
const SPACING_MASK: u32 = (1 << SPACING_BITS) - 1

@unmanaged
class Segment {
  start: usize
  end: usize
  next: u32
}

/** A lane follows one segment at a time, and writes its bytes to its own room. */
@unmanaged
class Lane {
  place: u32
  to: usize
  segment: Segment
}

const SEGMENTS = memory.data(16 << (20 - SPACING_BITS), 16)
const LANE_STATES = memory.data(16 * LANES, 16)
const STARTS = memory.data(4 * 256)

// @inline
function segmentAt(place: u32): Segment {
  return changetype<Segment>(SEGMENTS + ((place >> SPACING_BITS) << 4))
}

/** Sorts the places by their bytes, and notes each with its byte. */
function link(length: u32): void {
  const bytes = block
  const words = links
  memory.fill(STARTS, 0, 4 * 256)
  for (let place: u32 = 0; place < length; place++) {
    const count = STARTS + (u32(load<u8>(bytes + place)) << 2)
    store<u32>(count, load<u32>(count) + 4)
  }
  for (let at = STARTS, next = words; at < STARTS + 4 * 256; at += 4) {
    const count = load<u32>(at)
    store<u32>(at, next)
    next += count
  }
  for (let place: u32 = 0; place < length; place++) {
    const byte: u32 = load<u8>(bytes + place)
    const to = load<u32>(STARTS + (byte << 2))
    store<u32>(STARTS + (byte << 2), to + 4)
    store<u32>(to, (place << 8) | byte)
  }
}

// @inline
function begin(lane: Lane, place: u32): void {
  lane.place = place
  lane.segment = segmentAt(place)
  lane.segment.start = lane.to
}

function followSegments(length: u32, phase: u32): void {
  const words = links
  let unbegun = phase
  let end = LANE_STATES
  for (let k: u32 = 0; k < LANES && unbegun < length; k++, end += 16, unbegun += SPACING_MASK + 1) {
    changetype<Lane>(end).to = laneRooms + k * LANE_BYTES
    begin(changetype<Lane>(end), unbegun)
  }
  while (end > LANE_STATES) {
    for (let at = LANE_STATES; at < end; at += 16) {
      const lane = changetype<Lane>(at)
      const word = load<u32>(words + (lane.place << 2))
      store<u8>(lane.to++, word)
      lane.place = word >> 8
      if (((word >> 8) & SPACING_MASK) != phase) continue
      lane.segment.end = lane.to
      lane.segment.next = word >> 8
      if (unbegun < length) begin(lane, unbegun)
      else v128.store(at, v128.load((end -= 16)))
      unbegun += SPACING_MASK + 1
    }
  }
}

/** Replaces the block by the text that it was made from. The chain of a periodic text comes round more than once. */
export function invert(length: u32, origin: u32): void {
  link(length)
  followSegments(length, origin & SPACING_MASK)
  for (let done: u32 = 0, segment = segmentAt(origin); done < length; segment = segmentAt(segment.next)) {
    const count = min<u32>(length - done, u32(segment.end - segment.start))
    memory.copy(block + done, segment.start, count)
    done += count
  }
}
