// The spellings of `--missing`. The fast path only finds the cells that may have one, and leaves their records to the host.
import {hashOf} from './hashing'

/** Per word, its hash; and the doubles that the words stand for. */
let hashes: usize = 0
let numbers: usize = 0
let numberCount: u32 = 0
export let wordCount: u32 = 0

/** `hashesAt` must have room for the words that follow. */
export function setMissingNumbers(hashesAt: usize, numbersAt: usize, count: u32): void {
  hashes = hashesAt
  numbers = numbersAt
  numberCount = count
  wordCount = 0
}

export function addMissingWord(start: usize, end: usize): void {
  store<u64>(hashes + (wordCount++ << 3), hashOf(start, end))
}

/** `value` is the cell's number, or NaN. */
export function isMissingWord(start: usize, end: usize, value: f64): bool {
  const hash = hashOf(start, end)
  for (let k: u32 = 0; k < wordCount; k++) if (load<u64>(hashes + (k << 3)) == hash) return true
  for (let k: u32 = 0; k < numberCount; k++) if (load<f64>(numbers + (k << 3)) == value) return true
  return false
}
