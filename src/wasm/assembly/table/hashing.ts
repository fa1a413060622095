// Categories and words as 64-bit ids: the column's slot in the top bits, and a hash of the text below.
// Models store these ids, so the hashes must never change. Every function may look 8 bytes past its text.
import {addEntry, checkOrder, entries, highs, lows, rows, setCounts, spans, values} from './batch'
import {booleanIn, BOOLEANS, ENDINGS, hasEnding, isMissing, shortText, withoutZeroFraction} from './spelling'

const MULTIPLIER: u64 = 0x9e3779b97f4a7c15
const LONGEST_NGRAM = 8

/** The hashes and the starts of the last words. */
const RECENT = memory.data(16 * LONGEST_NGRAM, 16)
/** Per byte: itself in lower case if it can be part of a word, and otherwise 0. */
const WORD_BYTES = memory.data(256)

// V8 rebuilds a vector literal at each use, but keeps what was loaded.
const BYTES = memory.data<u32>([0x2e2e2e2e, 0x23232323])

let hashBits: u64 = 0
let ngrams: u32 = 0
/** Whether the model's schema has `spelling`. */
export let respells = false

export function configureHashing(bits: u32, longest: u32, hasSpelling: bool): void {
  respells = hasSpelling
  hashBits = bits
  ngrams = longest
  for (let byte: u32 = 0; byte < 256; byte++) {
    if ((byte | 32) - 97 < 26) store<u8>(WORD_BYTES + byte, byte | 32)
    else if (byte - 48 < 10 || byte == 95 || byte >= 128) store<u8>(WORD_BYTES + byte, byte)
  }
}

// @inline
function mix(hash: u64, word: u64): u64 {
  const product = (hash ^ word) * MULTIPLIER
  const again = (product ^ (product >> 32)) * 0xd6e8feb86659fd93
  return again ^ (again >> 29)
}

// @inline
export function hashOf(start: usize, end: usize): u64 {
  let hash = u64(end - start + 1) * MULTIPLIER
  let at = start
  for (; at + 8 < end; at += 8) hash = mix(hash, load<u64>(at))
  return mix(hash, at < end ? shortText(at, end - at) : 0)
}

// @inline
function idOf(slot: u32, hash: u64): u64 {
  return (u64(slot) << hashBits) | (hash >> (64 - hashBits))
}

/** All spellings of a missing cell are one category, whose text is empty. */
// @inline
export function putCategory(slot: u32, cellStart: usize, cellEnd: usize, literal: bool): void {
  let start = cellStart
  let end = isMissing(start, cellEnd, literal) ? start : withoutZeroFraction(start, cellEnd)
  const truth = respells ? booleanIn(start, end) : -1
  if (truth >= 0) {
    start = BOOLEANS + (truth ? 0 : 4)
    end = start + cellEnd - cellStart
  }
  addEntry(idOf(slot, hashOf(start, end)), 1, start, end)
}

export function addCategory(slot: u32, start: usize, end: usize, literal: bool): void {
  putCategory(slot, start, end, literal)
}

/** The cells that the last run of categories read. */
export let categoriesRead: u32 = 0

/**
 * Reads up to `most` neighbouring cells, whose slots count from `firstSlot`, while each has up to 16 bytes of ASCII without
 * a blank, a double quote or a point, and is in its spelling. Gives the address after the last that it read. The loop keeps its state in registers.
 */
export function readCategoryRun(start: usize, most: u32, firstSlot: u32, delimiter: u32, literal: bool): usize {
  const separators = i8x16.splat(i8(delimiter))
  const points = v128.load32_splat(BYTES)
  const pastQuote = v128.load32_splat(BYTES, 4)
  const masks = v128.load(ENDINGS)
  const endings = v128.load(ENDINGS, 16)
  const bits = hashBits
  const lowsAt = lows + (entries << 2)
  const highsAt = highs + (entries << 2)
  const valuesAt = values + (entries << 3)
  const spansAt = spans + (entries << 3)
  checkOrder(u64(firstSlot) << bits)
  let at = start
  let count: u32 = 0
  for (; count < most; count++) {
    const bytes = v128.load(at)
    const stops = v128.or(v128.or(i8x16.eq(bytes, separators), i8x16.eq(bytes, points)), i8x16.lt_s(bytes, pastQuote))
    const end = at + ctz(i8x16.bitmask(stops) | 0x10000)
    const next = u32(load<u8>(end))
    if (next != delimiter && !(count + 1 == most && (next == 10 || next == 13))) break
    if (hasEnding(end, masks, endings)) break
    const textEnd = isMissing(at, end, literal) ? at : end
    const id = (u64(firstSlot + count) << bits) | (hashOf(at, textEnd) >> (64 - bits))
    store<u32>(lowsAt + (count << 2), u32(id))
    store<u32>(highsAt + (count << 2), u32(id >> 32))
    store<f64>(valuesAt + (count << 3), 1)
    store<u64>(spansAt + (count << 3), (u64(textEnd) << 32) | at)
    at = end + 1
  }
  setCounts(rows, entries + count)
  categoriesRead = count
  return at - 1
}

/** A feature that has a name and a value of its own. */
export function addNamed(slot: u32, start: usize, end: usize, value: f64): void {
  if (value != 0) addEntry(idOf(slot, hashOf(start, end)), value, start, end)
}

/** The length of the signs that belong to the word of one byte before `at`, as in C++ and C#. */
// @inline
function signsAfter(at: usize, end: usize): usize {
  if (!respells || at >= end || u32(load<u8>(at - 1) | 32) - 97 >= 26) return 0
  return load<u8>(at) == 35 ? 1 : load<u16>(at) == 0x2b2b && at + 2 <= end ? 2 : 0
}

/** Adds 1 for each run of up to `ngrams` words. Bytes past ASCII count as letters, so the host cuts such text into words first. */
export function addText(slot: u32, start: usize, end: usize, literal: bool): void {
  if (isMissing(start, end, literal)) return
  let words: u32 = 0
  for (let at = start; at < end; at++) {
    if (load<u8>(WORD_BYTES + load<u8>(at)) == 0) continue
    const first = at
    const recent = RECENT + ((words % LONGEST_NGRAM) << 4)
    store<u32>(recent, at, 8)
    let word: u64 = 0xcbf29ce484222325
    for (; at < end; at++) {
      const byte = load<u8>(WORD_BYTES + load<u8>(at))
      if (byte == 0) break
      word = rotl<u64>((word ^ byte) * MULTIPLIER, 23)
    }
    const signs = at - first == 1 ? signsAfter(at, end) : 0
    if (signs > 0) word = rotl<u64>((word ^ load<u8>(at)) * MULTIPLIER, 23)
    store<u64>(recent, word)
    words++
    let hash: u64 = 0
    for (let back: u32 = 1; back <= min(ngrams, words); back++) {
      const earlier = RECENT + (((words - back) % LONGEST_NGRAM) << 4)
      hash = mix(hash, load<u64>(earlier))
      addEntry(idOf(slot, hash), 1, load<u32>(earlier, 8), at + signs)
    }
  }
}
