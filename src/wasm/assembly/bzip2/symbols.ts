// The first stage of a block: Huffman codes, runs of zeros, and move-to-front, to the bytes of the transformed block.
import {block, input} from './memory'

const MOST_TABLES: u32 = 6
const LONGEST_CODE: u32 = 20
const GROUP_SYMBOLS = 50
/** Codes of up to this many bits are found by one look-up. */
const QUICK_BITS: u32 = 10

/** Per table: 16-bit entries of symbol·32 + length, by the next bits; the same in order of code; and two words per length. */
const QUICK: u32 = 0
const SORTED: u32 = 2 << QUICK_BITS
const LIMITS: u32 = SORTED + 2 * 260
const OFFSETS: u32 = LIMITS + 4 * 24
const TABLE_BYTES: u32 = OFFSETS + 4 * 24
const TABLES = memory.data(MOST_TABLES * TABLE_BYTES, 16)

const SELECTORS = memory.data(1 << 15)
const LENGTHS = memory.data(258)
/** The bytes in order of last use. */
const RECENT = memory.data(256 + 16, 16)
/** Per place below 16, the swizzle that moves it to the front. */
const MOVES = memory.data(16 * 16, 16)
for (let place = 0; place < 16; place++) {
  for (let lane = 0; lane < 16; lane++) store<u8>(MOVES + 16 * place + lane, lane == 0 ? place : lane - i32(lane <= place))
}

/** The number of bits of the input that have been read. */
export let position: u32 = 0

/** At least 57 bits from this position on, in the highest places. */
// @inline
function bitsAt(at: u32): u64 {
  const word = load<u64>(input + (at >> 3))
  const pairs = ((word >> 8) & 0x00ff00ff00ff00ff) | ((word & 0x00ff00ff00ff00ff) << 8)
  return rotr<u64>(((pairs >> 16) & 0x0000ffff0000ffff) | ((pairs & 0x0000ffff0000ffff) << 16), 32) << (at & 7)
}

/** From 1 to 32 bits. */
export function readBits(count: u32): u32 {
  position += count
  return u32(bitsAt(position - count) >> (64 - count))
}

function readUsedBytes(): u32 {
  const ranges = readBits(16)
  let used: u32 = 0
  for (let range = 0; range < 16; range++) {
    const present = (ranges << range) & 0x8000 ? readBits(16) : 0
    for (let k = 0; k < 16; k++) if ((present << k) & 0x8000) store<u8>(RECENT + used++, 16 * range + k)
  }
  return used
}

function readSelectors(count: u32, tables: u32): bool {
  // The tables in order of last use, four bits each.
  let recent: u32 = 0x543210
  for (let k: u32 = 0; k < count; k++) {
    let shift: u32 = 0
    while (readBits(1)) if ((shift += 4) == 4 * tables) return false
    const table = (recent >> shift) & 15
    recent = (recent & (~15 << shift)) | ((recent & ((1 << shift) - 1)) << 4) | table
    store<u8>(SELECTORS + k, table)
  }
  return true
}

/** Reads the lengths of a table's codes, and gives the symbols their canonical codes. */
function readTable(table: usize, symbols: u32, end: u32): bool {
  for (let symbol: u32 = 0, length = readBits(5); symbol < symbols; symbol++) {
    for (; ; length += 1 - 2 * readBits(1)) {
      if (length - 1 >= LONGEST_CODE || position > end) return false
      if (!readBits(1)) break
    }
    store<u8>(LENGTHS + symbol, length)
  }
  memory.fill(table + QUICK, 0, 2 << QUICK_BITS)
  for (let length: u32 = 1, code: u32 = 0, count: u32 = 0; length <= LONGEST_CODE; length++, code <<= 1) {
    store<u32>(table + (length << 2), count - code, OFFSETS)
    for (let symbol: u32 = 0; symbol < symbols; symbol++) {
      if (load<u8>(LENGTHS + symbol) != length) continue
      if (code >> length) return false
      const entry = (symbol << 5) | length
      store<u16>(table + (count++ << 1), entry, SORTED)
      if (length <= QUICK_BITS) {
        const spare = QUICK_BITS - length
        for (let bits = code << spare; bits < (code + 1) << spare; bits++) store<u16>(table + (bits << 1), entry, QUICK)
      }
      code++
    }
    store<u32>(table + (length << 2), code, LIMITS)
  }
  return true
}

/** Gives the number of bytes in the block, or 0 if it is damaged, is longer than `most`, or passes the bit `end`. */
export function readSymbols(most: u32, end: u32): u32 {
  const used = readUsedBytes()
  const tables = readBits(3)
  const groups = readBits(15)
  if (used == 0 || tables < 2 || tables > MOST_TABLES || !readSelectors(groups, tables)) return 0
  for (let k: u32 = 0; k < tables; k++) if (!readTable(TABLES + k * TABLE_BYTES, used + 2, end)) return 0

  const bytes = block
  let front = v128.load(RECENT)
  let at = position
  let length: u32 = 0
  // Symbols 0 and 1 are the digits of the length of a run, lowest first.
  let digit: u32 = 0
  for (let group: u32 = 0; group < groups && at <= end; group++) {
    const table = TABLES + load<u8>(SELECTORS + group) * TABLE_BYTES
    for (let left = GROUP_SYMBOLS; left > 0;) {
      let bits = bitsAt(at)
      // The longest code still fits in what is left of those bits.
      for (const last = at + 37; left > 0 && at <= last; left--) {
        let entry: u32 = load<u16>(table + (u32(bits >> (64 - QUICK_BITS)) << 1), QUICK)
        for (let size = QUICK_BITS + 1; entry == 0; size++) {
          if (size > LONGEST_CODE) return 0
          const code = u32(bits >> (64 - size))
          if (code < load<u32>(table + (size << 2), LIMITS))
            entry = load<u16>(table + ((code + load<u32>(table + (size << 2), OFFSETS)) << 1), SORTED)
        }
        bits <<= entry & 31
        at += entry & 31
        const symbol = entry >> 5
        if (symbol > used) {
          position = at
          return at <= end ? length : 0
        }
        // A run moves place 0 to the front, which changes nothing. So both kinds take one path, without a branch to guess.
        const isRun = symbol < 2
        const place = select<u32>(0, symbol - 1, isRun)
        const count = select<u32>((symbol + 1) << digit, 1, isRun)
        digit = select<u32>(digit + 1, 0, isRun)
        if (length + count > most) return 0
        if (place < 16) front = i8x16.swizzle(front, v128.load(MOVES + (place << 4)))
        else {
          const byte = load<u8>(RECENT + place)
          v128.store(RECENT, front)
          let to = place
          for (; to >= 16; to -= 16) v128.store(RECENT + to - 15, v128.load(RECENT + to - 16))
          front = i8x16.replace_lane(i8x16.swizzle(front, v128.load(MOVES + 15 * 16)), 0, byte)
        }
        const repeated = i8x16.swizzle(front, i8x16.splat(0))
        v128.store(bytes + length, repeated)
        for (let k: u32 = 16; k < count; k += 16) v128.store(bytes + length + k, repeated)
        length += count
      }
    }
  }
  return 0
}
