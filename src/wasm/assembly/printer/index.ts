// Tables of doubles as text.
import {printNumber} from './shortest'

export function freeStart(): usize {
  return (__heap_base + 63) & ~63
}

/**
 * Writes a line for each row of `width` doubles, with a space after every number, and gives the address after the text.
 * `picks` lists the numbers of a line: each is a place in the row, from 1, or its negative for the negated number.
 */
export function printRows(table: usize, rows: u32, width: u32, picks: usize, count: u32, start: usize): usize {
  let at = start
  for (let row: u32 = 0; row < rows; row++) {
    for (let k: u32 = 0; k < count; k++) {
      const pick = load<i32>(picks + (k << 2))
      const number = load<f64>(table + ((row * width + abs(pick) - 1) << 3))
      if (number == 0) store<u8>(at++, 48)
      else at = printNumber(pick < 0 ? -number : number, at)
      store<u8>(at++, 32)
    }
    store<u8>(at++, 10)
  }
  return at
}
