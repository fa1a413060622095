// The fast path of the CSV reader, and the hashing of categories and words for every kind of table.
// It never reports an error. It stops before any record that it is not sure of, and the host reads that one.
import {after, readValue} from '../parser/numbers'
import {addNumber, checkOrder, dropRow, endRow, entries, highs, lows, rows, setCounts, values} from './batch'
import {addText, categoriesRead, hashOf, putCategory, readCategoryRun, respells} from './hashing'
import {isMissingWord, wordCount} from './missing-words'
import {prepareNumberRuns, readNumberRun, runCells, runEntries} from './number-runs'
import {booleanIn, isMissing, needsHostSpelling} from './spelling'

export {addNumber, dropRow, endRow, entryCount, rowCount, setCounts, setEntryArrays, setRowArrays} from './batch'
export {addCategory, addNamed, addText, configureHashing} from './hashing'
export {addMissingWord, setMissingNumbers} from './missing-words'
// Exported only so that the compiler does not inline them.
export {readCategoryRun, readNumberRun}

/** The host's number for the label with this text, -1 for none, or -2 if it wants to read the record itself. */
declare function findLabel(start: usize, end: usize): i32

/** Has the host add a cell of this column, from 0. Gives false if it wants to read the record itself. */
declare function addCell(column: u32, start: usize, end: usize): bool

/** The same for the key of the row. */
declare function setKey(start: usize, end: usize): bool

/** What a column is, as format/data/tables/row-builder.ts numbers it. */
const enum Role {
  Ignored,
  Numeric,
  Categorical,
  Text,
  Label,
  Weight,
  Date,
  Tags,
  Target,
}

const SPACE = 32
/** Recent labels: 256 pairs of a hash and a number. */
const LABEL_CACHE = memory.data(256 * 16, 16)

/**
 * Per column, four words: its role; its id or slot; the length of the run of its like from it on; and a byte each for its
 * decimal mark, for whether the likes of NA are values, and for whether it holds the row's key.
 */
let plan: usize = 0
let planEnd: usize = 0
let delimiter: u32 = 0
/** It is no byte if cells have no quotes. */
let quote: u32 = 0
let cellsSpanLines = false
let keepsMissing = false
let valueLimit: f64 = 0
/** The text of the header, which may recur among the rows. */
let header: usize = 0
let headerLength: usize = 0

/** Whether a missing number has been read as 0. */
export let zeroedMissing = false

/** The cell that `findCell` found, without its quotes and blanks; and whether it holds a doubled quote. */
let cellStart: usize = 0
let cellEnd: usize = 0
let cellHasQuote = false

export function freeStart(): usize {
  return (__heap_base + 63) & ~63
}

export function configure(planAt: usize, columns: u32, missingAsNaN: bool, largest: f64): void {
  if (plan == 0) prepareNumberRuns()
  plan = planAt
  planEnd = planAt + (columns << 4)
  keepsMissing = missingAsNaN
  valueLimit = largest
}

export function setDialect(separator: u32, quoteByte: u32, spanning: bool): void {
  delimiter = separator
  quote = quoteByte
  cellsSpanLines = spanning
}

export function setHeader(start: usize, length: usize): void {
  header = start
  headerLength = length
}

// @inline
function isLineEnd(byte: u32): bool {
  return byte == 10 || byte == 13
}

// @inline
function skipBlanks(start: usize): usize {
  let at = start
  while (load<u8>(at) == SPACE || (load<u8>(at) == 9 && delimiter != 9)) at++
  return at
}

/** The address of the first line end, `one` or `other`. */
// @inline
function findAny(start: usize, one: u32, other: u32): usize {
  let at = start
  let found = 0
  for (; ; at += 16) {
    const bytes = v128.load(at)
    const lineEnds = v128.or(i8x16.eq(bytes, i8x16.splat(10)), i8x16.eq(bytes, i8x16.splat(13)))
    found = i8x16.bitmask(
      v128.or(lineEnds, v128.or(i8x16.eq(bytes, i8x16.splat(i8(one))), i8x16.eq(bytes, i8x16.splat(i8(other))))),
    )
    if (found != 0) break
  }
  return at + ctz(found)
}

/** Whether the cell has a byte that is below `least` as a signed number, as all past ASCII are. */
// @inline
function hasByteBelow(least: i32): bool {
  for (let at = cellStart; at < cellEnd; at += 16)
    if (at + min(16, ctz(i8x16.bitmask(i8x16.lt_s(v128.load(at), i8x16.splat(i8(least)))))) < min(cellEnd, at + 16)) return true
  return false
}

/** The address of the quote that closes a cell, or 0. */
function findClosingQuote(start: usize, end: usize): usize {
  for (let at = start; at < end; at++) {
    at = findAny(at, quote, quote)
    if (load<u8>(at) != quote) {
      if (!cellsSpanLines) return 0
    } else if (load<u8>(at + 1) == quote) {
      cellHasQuote = true
      at++
    } else return at
  }
  return 0
}

/** Gives the address after the cell, or 0. */
// @inline
function findCell(start: usize, end: usize): usize {
  let from = start
  let to: usize = 0
  let next: usize = 0
  cellHasQuote = false
  if (load<u8>(start) == quote) {
    to = findClosingQuote(++from, end)
    next = to == 0 ? 0 : to + 1
  } else {
    to = next = findAny(start, delimiter, delimiter == SPACE ? 9 : delimiter)
  }
  while (from < to && load<u8>(from) == SPACE) from++
  while (to > from && load<u8>(to - 1) == SPACE) to--
  cellStart = from
  cellEnd = to
  return next
}

/** The cell's value, or NaN. */
function numberInCell(mark: u32): f64 {
  const truth = booleanIn(cellStart, cellEnd)
  if (truth >= 0) return truth
  let comma: usize = 0
  if (mark == 44) {
    for (let at = cellStart; at < cellEnd; at++) {
      if (load<u8>(at) == 46) return NaN
      if (load<u8>(at) == 44) comma = at
    }
  }
  if (comma != 0) store<u8>(comma, 46)
  const value = readValue(cellStart)
  if (comma != 0) store<u8>(comma, 44)
  return after == cellEnd && abs(value) <= valueLimit ? value : NaN
}

/** Whether `--missing` may list the cell. A doubled quote in it may hide that. */
function mayBeListed(mark: u32): bool {
  if (cellEnd == cellStart) return false
  const isWord = load<u8>(cellStart) > 57
  return cellHasQuote || isMissingWord(cellStart, cellEnd, isWord ? NaN : numberInCell(mark))
}

function labelOf(start: usize, end: usize): i32 {
  const hash = hashOf(start, end)
  const cached = LABEL_CACHE + (usize(hash >> 56) << 4)
  if (load<u64>(cached) != hash) {
    store<i32>(cached, findLabel(start, end), 8)
    store<u64>(cached, hash)
  }
  return load<i32>(cached, 8)
}

/** Adds the record that starts here, and gives the address of its line end, or 0 if it is not plain. */
function readRecord(start: usize, end: usize): usize {
  let at = start
  let labelStart: usize = 0
  let labelEnd: usize = 0
  let weight: f64 = 1
  let target: f64 = NaN
  let filled = false
  for (let column = plan; column < planEnd; column += 16) {
    if (column > plan) {
      if (delimiter != SPACE) {
        if (load<u8>(at++) != delimiter) return 0
      } else if (isLineEnd(load<u8>(at)) || load<u8>(at) == 35 || i32(load<u8>(at - 1)) > SPACE) return 0
    }
    at = skipBlanks(at)
    const role = load<i32>(column)
    const id = load<u32>(column, 4)
    const literal = load<bool>(column, 13)
    if (role == Role.Categorical && delimiter != SPACE) {
      const stop = readCategoryRun(at, load<u32>(column, 8), id, delimiter, literal)
      if (categoriesRead > 0) {
        column += (categoriesRead - 1) << 4
        filled = filled || stop - at >= categoriesRead
        at = stop
        continue
      }
    } else if (role == Role.Numeric && load<u32>(column, 8) > 0 && u32(load<u8>(at)) - 45 <= 12) {
      checkOrder(id)
      const stop = readNumberRun(at, load<u32>(column, 8), id, delimiter, lows + (entries << 2), values + (entries << 3))
      if (runCells > 0) {
        for (let k: u32 = 0; k < runEntries; k += 4) v128.store(highs + ((entries + k) << 2), i32x4.splat(0))
        setCounts(rows, entries + runEntries)
        column += (runCells - 1) << 4
        at = skipBlanks(stop)
        filled = true
        continue
      }
    }

    at = findCell(at, end)
    if (at == 0) return 0
    at = skipBlanks(at)
    filled = filled || (cellEnd > cellStart && load<i8>(cellStart) > SPACE)
    if (wordCount > 0 && role != Role.Ignored && mayBeListed(load<u8>(column, 12))) return 0
    if (load<bool>(column, 14) && (cellHasQuote || hasByteBelow(SPACE) || !setKey(cellStart, cellEnd))) return 0
    if (role == Role.Categorical || role == Role.Date || role == Role.Tags) {
      if (cellHasQuote || hasByteBelow(SPACE)) return 0
      if (role == Role.Categorical && !(respells && needsHostSpelling(cellStart, cellEnd)))
        putCategory(id, cellStart, cellEnd, literal)
      else if (!addCell(u32(column - plan) >> 4, cellStart, cellEnd)) return 0
    } else if (role == Role.Numeric) {
      if (!isMissing(cellStart, cellEnd, literal)) {
        const value = numberInCell(load<u8>(column, 12))
        if (isNaN(value)) return 0
        addNumber(id, value)
      } else if (keepsMissing) addNumber(id, NaN)
      else zeroedMissing = true
    } else if (role == Role.Text) {
      if (hasByteBelow(0) || (cellEnd > cellStart && min<i32>(load<u8>(cellStart), load<u8>(cellEnd - 1)) < SPACE)) return 0
      // Other quotes may be part of a word.
      if (cellHasQuote && quote != 34 && quote != 39) return 0
      addText(id, cellStart, cellEnd, literal)
    } else if (role == Role.Label) {
      if (cellHasQuote) return 0
      labelStart = cellStart
      labelEnd = cellEnd
    } else if (role == Role.Weight) {
      weight = cellEnd > cellStart ? numberInCell(load<u8>(column, 12)) : NaN
      if (!(weight >= 0)) return 0
    } else if (role == Role.Target) {
      // A target, unlike a feature, may not be "true" or "false".
      target = cellEnd > cellStart && load<u8>(cellStart) <= 57 ? numberInCell(load<u8>(column, 12)) : NaN
      if (isNaN(target)) return 0
    }
  }
  if (!filled || !isLineEnd(load<u8>(at))) return 0
  const label = !isNaN(target) ? 0 : labelStart == 0 ? -1 : labelOf(labelStart, labelEnd)
  if (label < -1) return 0
  endRow(label, weight, target)
  return at
}

/** Reads records from `start`, and gives the address of the first that is left. The text must end with a line end. */
export function readRecords(start: usize, end: usize): usize {
  for (let at = start; at < end; at++) {
    const first = load<u8>(skipBlanks(at))
    if (isLineEnd(load<u8>(at))) continue
    // A comment, a byte order mark or the header may start here.
    if (first == 35 || first == 0xef) return at
    if (headerLength > 0 && first == load<u8>(header) && memory.compare(skipBlanks(at), header, min(headerLength, end - at)) == 0)
      return at
    const lineEnd = readRecord(at, end)
    if (lineEnd == 0) {
      dropRow()
      return at
    }
    at = lineEnd
  }
  return end
}
