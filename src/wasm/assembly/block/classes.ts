// Several weight vectors, one for each class, and the tables that have a number per class.
import {at} from './vectors'

/** The number of weight vectors. The weights of one column lie together, and so do the scores of one row. */
export let vectors: u32 = 1
let classes: usize = 0
/** Room for a number per class, six times. The first belongs to the losses. */
let scratch: usize = 0

/** `classesAt` has each row's class, as a double. */
export function setVectors(count: u32, classesAt: usize, scratchAt: usize): void {
  vectors = count
  classes = classesAt
  scratch = scratchAt
}

// @inline
export function rowScratch(which: u32): usize {
  return scratch + ((which * vectors) << 3)
}

// @inline
export function classOf(i: u32): u32 {
  return u32(at(classes, i))
}

/** Entry i of a table that has a number per vector. */
// @inline
export function entryOf(table: usize, i: u32): usize {
  return table + ((i * vectors) << 3)
}

/** The greatest of `count` scores but y's. */
// @inline
export function rivalAmong(scores: usize, y: u32, count: u32): f64 {
  let greatest: f64 = -Infinity
  for (let k: u32 = 0; k < count; k++) if (k != y && at(scores, k) > greatest) greatest = at(scores, k)
  return greatest
}

// @inline
export function rivalScore(scores: usize, y: u32): f64 {
  return rivalAmong(scores, y, vectors)
}
