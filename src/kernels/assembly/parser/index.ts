// The fast path of the LibSVM reader: plain rows, with ascending ids, to the arrays of a RowBatch.
// It never reports an error. It stops before any line that it is not sure of, and the host reads that one.
import {after, readId, readValue} from './numbers'
import {prepareShapes, readShortEntries, runLength, runValued} from './short'

// Exported only so that the compiler does not inline it.
export {readShortEntries}

const SHORT_IDS = 100_000_000

/** The host's number for the label with this text, or -1 if it wants to read the line itself. */
declare function findLabel(start: usize, end: usize): i32

/** Recent labels of up to 8 bytes: 64 pairs of text and number. */
const LABEL_CACHE = memory.data(64 * 16, 16)

/** The rows and entries so far, and whether any value is not 1, or any id has high bits. The host may change them. */
export let rows: u32 = 0
export let entries: u32 = 0
export let hasValues: bool = false
export let hasHigh: bool = false

let labels: usize = 0
let ends: usize = 0
let lows: usize = 0
let highs: usize = 0
let values: usize = 0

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

export function startBatch(labelsAt: usize, endsAt: usize, lowsAt: usize, highsAt: usize, valuesAt: usize): void {
  labels = labelsAt
  ends = endsAt
  lows = lowsAt
  highs = highsAt
  values = valuesAt
  setCounts(0, 0, false, false)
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

function labelOf(start: usize, end: usize): i32 {
  if (end - start > 8) return findLabel(start, end)
  const text = load<u64>(start) << (64 - 8 * u64(end - start))
  const cached = LABEL_CACHE + (usize((text * 0x9e3779b97f4a7c15) >> 58) << 4)
  if (load<u64>(cached) != text) {
    store<i32>(cached, findLabel(start, end), 8)
    store<u64>(cached, text)
  }
  return load<i32>(cached, 8)
}

/** Shifts the ids of a run of short entries, and clears their high halves. It may write 12 bytes past those. */
// @inline
function finishRun(from: u32, to: u32): void {
  for (let k = from; k < to; k += 4) v128.store(highs + (k << 2), i32x4.splat(0))
  if (idShift != 0) for (let k = from; k < to; k++) store<u32>(lows + (k << 2), load<u32>(lows + (k << 2)) + u32(idShift))
}

/** Adds the row whose entries start here, and gives the address of its line end, or 0 if the row is not plain. */
function readEntries(start: usize, label: i32): usize {
  let at = start
  let count = entries
  let previous = i64.MIN_VALUE
  let highBits: i64 = 0
  let valued = false
  // A row that twice starts no run of short entries is likely to have none.
  for (let tries = 2; ;) {
    while (isBlank(load<u8>(at))) at++
    if (isLineEnd(load<u8>(at))) break
    if (tries > 0 && previous < SHORT_IDS) {
      at = readShortEntries(at, i32(max<i64>(-1, max<i64>(-1, previous) - idShift)), lows + (count << 2), values + (count << 3))
      if (runLength > 0) {
        finishRun(count, count + runLength)
        if (u64(load<u32>(lows + ((count + runLength - 1) << 2))) > idLimit) return 0
        count += runLength
        previous = load<u32>(lows + ((count - 1) << 2))
        valued = valued || runValued
        if (!isBlank(load<u8>(at - 1)) && !isBlank(load<u8>(at)) && !isLineEnd(load<u8>(at))) return 0
        continue
      }
      tries--
    }
    let id = readId(at)
    at = after
    if (at == 0 || (idShift != 0 && id < 0)) return 0
    id += idShift
    if (id <= previous || u64(id) > idLimit) return 0
    previous = id
    highBits |= id
    store<u32>(lows + (count << 2), u32(id))
    store<u32>(highs + (count << 2), u32(id >> 32))

    if (load<u8>(at) != 58) return 0
    const value = readValue(at + 1)
    at = after
    if (!(abs(value) <= valueLimit)) return 0
    valued = bool(u32(valued) | u32(value != 1))
    store<f64>(values + (count++ << 3), value)
    if (!isBlank(load<u8>(at)) && !isLineEnd(load<u8>(at))) return 0
  }
  store<i32>(labels + (rows << 2), label)
  store<u32>(ends + (rows << 2), count)
  setCounts(rows + 1, count, hasValues || valued, hasHigh || highBits >> 32 != 0)
  return at
}

/** Reads lines from `start`, and gives the address of the first that is left. The text must end with a line end. */
export function readRows(start: usize, end: usize, labelsOptional: bool): usize {
  let line = start
  while (line < end) {
    let at = line
    while (isBlank(load<u8>(at))) at++
    if (!isLineEnd(load<u8>(at))) {
      let labelEnd = at
      while (load<u8>(labelEnd) > 32 && load<u8>(labelEnd) != 58) labelEnd++
      if (load<u8>(labelEnd) == 58) {
        at = labelsOptional ? readEntries(at, -1) : 0
      } else {
        const label = labelEnd > at && (isBlank(load<u8>(labelEnd)) || isLineEnd(load<u8>(labelEnd))) ? labelOf(at, labelEnd) : -1
        at = label < 0 ? 0 : readEntries(labelEnd, label)
      }
      if (at == 0) return line
    }
    line = at + 1
  }
  return end
}
