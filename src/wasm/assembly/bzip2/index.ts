// Unpacks the blocks of a bzip2 stream. The host reads the marks between them, and compares the checks.
import {block, MOST_BLOCK_BYTES, output} from './memory'
import {derandomise} from './randomised'
import {readBits, readSymbols} from './symbols'
import {invert} from './transform'

export {input, inputBytes, memoryBytes, output} from './memory'
export {position, readBits} from './symbols'

/** Table k has the CRC of each byte followed by k zeros. */
const CRC_TABLES = memory.data(8 * 1024, 16)

// @inline
function crcOfByte(zeros: u32, byte: u32): u32 {
  return load<u32>(CRC_TABLES + (zeros << 10) + ((byte & 255) << 2))
}

for (let byte: u32 = 0; byte < 256; byte++) {
  for (let bits: u32 = 1, crc = byte << 24; bits <= 64; bits++) {
    crc = (crc << 1) ^ (crc >> 31 ? 0x04c11db7 : 0)
    if (bits % 8 == 0) store<u32>(CRC_TABLES + ((bits / 8 - 1) << 10) + (byte << 2), crc)
  }
}

/** The CRC of this much of the output. */
export function checkOf(length: u32): u32 {
  const end = output + length
  let crc: u32 = ~0
  let at = output
  for (; at + 8 <= end; at += 8) {
    const front = bswap<u32>(load<u32>(at)) ^ crc
    const back = load<u32>(at, 4)
    crc = crcOfByte(3, back) ^ crcOfByte(2, back >> 8) ^ crcOfByte(1, back >> 16) ^ crcOfByte(0, back >> 24)
    crc ^= crcOfByte(7, front >> 24) ^ crcOfByte(6, front >> 16) ^ (crcOfByte(5, front >> 8) ^ crcOfByte(4, front))
  }
  for (; at < end; at++) crc = (crc << 8) ^ crcOfByte(0, (crc >> 24) ^ load<u8>(at))
  return ~crc
}

/** Copies the block to the output. After four equal bytes, the next tells how many more of them there are. */
function expandRuns(length: u32): u32 {
  const end = block + length
  let to = output
  for (let at = block; at < end;) {
    const bytes = v128.load(at)
    const pairs = v128.and(i8x16.eq(bytes, v128.load(at, 1)), i8x16.eq(bytes, v128.load(at, 2)))
    const runs = i8x16.bitmask(v128.and(pairs, i8x16.eq(bytes, v128.load(at, 3))))
    const plain = min<u32>(u32(end - at), ctz(runs | 0x10000))
    v128.store(to, bytes)
    at += plain
    to += plain
    if (runs == 0 || at == end) continue
    const count: u32 = at + 4 < end ? 4 + u32(load<u8>(at, 4)) : u32(end - at)
    const repeated = v128.load8_splat(at)
    for (let k: u32 = 0; k < count; k += 16) v128.store(to + k, repeated)
    to += count
    at += 5
  }
  return u32(to - output)
}

/** Unpacks the block that follows its mark and check. Gives its length, or 0 if it is damaged or passes the bit `end`. */
export function readBlock(level: u32, end: u32): u32 {
  const isRandomised = readBits(1)
  const origin = readBits(24)
  const length = readSymbols(level * (MOST_BLOCK_BYTES / 9), end)
  if (origin >= length) return 0
  invert(length, origin)
  if (isRandomised) derandomise(length)
  return expandRuns(length)
}
