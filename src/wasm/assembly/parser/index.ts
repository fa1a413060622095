// Parses LibSVM rows into the arrays of a RowBatch: weights, qid, comments, and ids in any order.
// It never reports an error. It stops before a line that is faulty or has rare characters, and the host reads that one.
import {after, readId, readValue} from './numbers'
import {prepareShapes, readLongEntries, readShortEntries, runLength, runValued} from './runs'
import {ENTRY_BYTES, sortEntries} from './sorting'

// Exported only so that the compiler does not inline them.
export {readLongEntries, readShortEntries}

const HASH = 35
const COLON = 58
/** The bytes of "qid:". */
const QID: u32 = 0x3a646971

/** The host's number for the label with this text, or -1 if it wants to read the line itself. */
declare function findLabel(start: usize, end: usize): i32

/** Recent labels of up to 8 bytes: 64 pairs of text and number. */
const LABEL_CACHE = memory.data(64 * 16, 16)

/** The rows and entries so far, and whether any value is not 1, or any id has high bits. The host may change them. */
export let rows: u32 = 0
export let entries: u32 = 0
export let hasValues: bool = false
export let hasHigh: bool = false
/** Whether any row so far has had an id twice. */
export let hasRepeats: bool = false

let labels: usize = 0
let ends: usize = 0
let lows: usize = 0
let highs: usize = 0
let values: usize = 0
/** Where the rows' weights go, or 0 if rows have none. */
let weights: usize = 0
/** Where the rows' targets go, or 0 if labels are classes. */
let targets: usize = 0
/** Where the rows' qids go, or 0 if they are skipped. */
let keys: usize = 0
/** Where a row is sorted, and the most entries that it may then have. */
let scratch: usize = 0
let mostSorted: u32 = 0

let idShift: i64 = 0
let idLimit: u64 = 0
let valueLimit: f64 = 0

export function freeStart(): usize {
  return (__heap_base + 63) & ~63
}

/** Ids gain `shift`, and must then be below `dim` unless that is 0. Values must be no larger than `largest`. */
export function configure(shift: i32, dim: u64, largest: f64): void {
  prepareShapes()
  idShift = shift
  idLimit = dim - 1
  valueLimit = largest
}

export function startBatch(
  labelsAt: usize,
  endsAt: usize,
  lowsAt: usize,
  highsAt: usize,
  valuesAt: usize,
  weightsAt: usize,
): void {
  labels = labelsAt
  ends = endsAt
  lows = lowsAt
  highs = highsAt
  values = valuesAt
  weights = weightsAt
  setCounts(0, 0, false, false)
}

export function setTargets(address: usize): void {
  targets = address
}

export function setKeys(address: usize): void {
  keys = address
}

/** The room must be 32 bytes for each of this many entries. */
export function setScratch(address: usize, entryCount: u32): void {
  scratch = address
  mostSorted = entryCount
}

export function setCounts(rowCount: u32, entryCount: u32, anyValue: bool, anyHigh: bool): void {
  rows = rowCount
  entries = entryCount
  hasValues = anyValue
  hasHigh = anyHigh
}

// @inline
function isBlank(byte: u32): bool {
  return byte == 32 || byte == 9
}

// @inline
function isLineEnd(byte: u32): bool {
  return byte == 10 || byte == 13
}

// @inline
function endsToken(byte: u32): bool {
  return isBlank(byte) || isLineEnd(byte) || byte == HASH
}

function findLineEnd(start: usize): usize {
  let at = start
  let found = 0
  for (; found == 0; at += 16) {
    const bytes = v128.load(at)
    found = i8x16.bitmask(v128.or(i8x16.eq(bytes, i8x16.splat(10)), i8x16.eq(bytes, i8x16.splat(13))))
  }
  return at - 16 + ctz(found)
}

/** Every row with a target has the label 0. */
function readTarget(start: usize, end: usize): i32 {
  const target = readValue(start)
  store<f64>(targets + (rows << 3), target)
  return after == end && abs(target) <= valueLimit ? 0 : -1
}

function labelOf(start: usize, end: usize): i32 {
  if (targets != 0) return readTarget(start, end)
  if (end - start > 8) return findLabel(start, end)
  const text = load<u64>(start) << (64 - 8 * u64(end - start))
  const cached = LABEL_CACHE + (usize((text * 0x9e3779b97f4a7c15) >> 58) << 4)
  if (load<u64>(cached) != text) {
    store<i32>(cached, findLabel(start, end), 8)
    store<u64>(cached, text)
  }
  return load<i32>(cached, 8)
}

/** Shifts the ids of a run, and clears their high halves. It may write 12 bytes past those. */
// @inline
function finishRun(from: u32, to: u32): void {
  for (let k = from; k < to; k += 4) v128.store(highs + (k << 2), i32x4.splat(0))
  if (idShift != 0) for (let k = from; k < to; k++) store<u32>(lows + (k << 2), load<u32>(lows + (k << 2)) + u32(idShift))
}

/** Whether each id of a run is above the one before. */
// @inline
function runAscends(from: u32, to: u32): bool {
  const last = lows + ((to - 1) << 2)
  let at = lows + (from << 2)
  let rising = i32x4.splat(-1)
  for (; at + 16 <= last; at += 16) rising = v128.and(rising, i32x4.lt_s(v128.load(at), v128.load(at, 4)))
  const unused = ~0 << i32((last - at) >> 2)
  return i32x4.all_true(rising) && (i32x4.bitmask(i32x4.lt_s(v128.load(at), v128.load(at, 4))) | unused) == ~0
}

// @inline
function idAt(k: u32): i64 {
  return i64(load<u32>(lows + (k << 2))) | (i64(load<u32>(highs + (k << 2))) << 32)
}

// @inline
function setEntry(k: u32, id: i64, value: f64): void {
  store<u32>(lows + (k << 2), u32(id))
  store<u32>(highs + (k << 2), u32(id >> 32))
  store<f64>(values + (k << 3), value)
}

/** Sorts the row that ends before entry `end`, and sums the values of equal ids. Gives its new end, or 0 if it cannot. */
function sortRow(end: u32): u32 {
  const length = end - entries
  if (length > mostSorted) return 0
  const sorted = sortEntries(lows + (entries << 2), highs + (entries << 2), values + (entries << 3), length, scratch)
  let count = entries
  for (let at = sorted; at < sorted + length * ENTRY_BYTES; at += ENTRY_BYTES) {
    let value = load<f64>(at, 8)
    if (at > sorted && load<i64>(at) == load<i64>(at - ENTRY_BYTES)) {
      value += load<f64>(values + (--count << 3))
      if (abs(value) > valueLimit) return 0
    }
    setEntry(count++, load<i64>(at), value)
  }
  return count
}

/** Entries of more bytes than this, on average, are likely to have long values. */
const LONG_ENTRY_BYTES: u32 = 20
/** Whether the last row started with long values. Then the next is read as if it does too. */
let expectsLong = false

/**
 * Adds the row whose entries start here, and gives the address of its line end, or 0 to leave the line to the host.
 * As in the host, its label, which may be empty, is looked at last.
 */
function readEntries(start: usize, labelStart: usize, labelEnd: usize): usize {
  let at = start
  let count = entries
  let ascends = true
  let highBits: i64 = 0
  let valued = false
  let isLong = expectsLong
  let lacksKey = keys != 0
  // A row that has failed this often to start a run is likely to have none.
  for (let tries = 4; ;) {
    while (isBlank(load<u8>(at))) at++
    if (load<u8>(at) == HASH) at = findLineEnd(at)
    if (isLineEnd(load<u8>(at))) break
    if (load<u32>(at) == QID) {
      at += 4
      const digits = at
      let qid: u64 = 0
      for (; u32(load<u8>(at)) - 48 < 10; at++) qid = 10 * qid + load<u8>(at) - 48
      if (at == digits || !endsToken(load<u8>(at)) || (keys != 0 && at - digits > 15)) return 0
      if (keys != 0) store<f64>(keys + (rows << 3), f64(qid))
      lacksKey = false
      continue
    }

    const first = count
    const entry = at
    if (tries > 0) {
      const ids = lows + (count << 2)
      at = isLong ? readLongEntries(at, ids, values + (count << 3)) : readShortEntries(at, ids, values + (count << 3))
      count += runLength
      if (runLength == 0 && !isLong) {
        isLong = true
        continue
      }
    }
    if (count > first) {
      finishRun(first, count)
      if (first == entries) expectsLong = isLong && at - entry > LONG_ENTRY_BYTES * runLength
      valued = valued || runValued
      ascends = ascends && runAscends(first, count)
      if (load<u8>(at - 1) != 32 && !endsToken(load<u8>(at))) return 0
    } else {
      tries--
      const id = readId(at)
      if (after == 0 || (idShift != 0 && id < 0) || load<u8>(after) != COLON) return 0
      const value = readValue(after + 1)
      at = after
      if (!(abs(value) <= valueLimit) || !endsToken(load<u8>(at))) return 0
      setEntry(count++, id + idShift, value)
      highBits |= id + idShift
      valued = bool(u32(valued) | u32(value != 1))
    }
    if (first > entries && idAt(first) <= idAt(first - 1)) ascends = false
  }

  if (lacksKey) return 0
  const end = ascends || count == entries ? count : sortRow(count)
  if (count > entries && (end == 0 || max(u64(idAt(entries)), u64(idAt(end - 1))) > idLimit)) return 0
  const label = labelEnd > labelStart ? labelOf(labelStart, labelEnd) : -1
  if (label < 0 && labelEnd > labelStart) return 0
  if (label < 0 && targets != 0) store<f64>(targets + (rows << 3), NaN)
  if (end < count) hasRepeats = valued = true
  store<i32>(labels + (rows << 2), label)
  store<u32>(ends + (rows << 2), end)
  setCounts(rows + 1, end, hasValues || valued, hasHigh || highBits >> 32 != 0)
  return at
}

/** The same for a row that starts with label:weight. */
function readWeightedRow(start: usize, colon: usize): usize {
  const weight = readValue(colon + 1)
  const end = after
  if (colon == start || !(weight >= 0 && weight <= f64.MAX_VALUE)) return 0
  if (!endsToken(load<u8>(end))) return 0
  store<f64>(weights + (rows << 3), weight)
  return readEntries(end, start, colon)
}

/** Reads lines from `start`, and gives the address of the first that is left. The text must end with a line end. */
export function readRows(start: usize, end: usize, labelsOptional: bool): usize {
  let line = start
  while (line < end) {
    let at = line
    while (isBlank(load<u8>(at))) at++
    if (load<u8>(at) == HASH) at = findLineEnd(at)
    if (!isLineEnd(load<u8>(at))) {
      let labelEnd = at
      while (load<u8>(labelEnd) > 32 && load<u8>(labelEnd) != COLON && load<u8>(labelEnd) != HASH) labelEnd++
      if (load<u8>(labelEnd) == COLON) {
        at = weights != 0 ? readWeightedRow(at, labelEnd) : labelsOptional ? readEntries(at, at, at) : 0
      } else {
        if (weights != 0) store<f64>(weights + (rows << 3), 1)
        at = labelEnd > at && endsToken(load<u8>(labelEnd)) ? readEntries(labelEnd, at, labelEnd) : 0
      }
      if (at == 0) return line
    }
    line = at + 1
  }
  return end
}
