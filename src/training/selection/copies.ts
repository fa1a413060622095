// In a table of counts, the rows of one cell differ only in their label. Holding one out whole would leave a model that has
// seen only the other labels of that cell. So the copies that a row stands for go to folds one by one, as if written out.
import {sum} from '../../util/arrays.js'
import {picked} from '../../util/sorting.js'

/** With more copies than this, they go to the folds in bundles. */
const MOST_BUNDLES = 2 ** 21

/** A share is those copies of one row that lie in one fold. Shares are in the order of their rows. */
export interface Shares {
  rows: Uint32Array
  folds: Int32Array
  weights: Float64Array
}

/** `assign` gives the folds of rows of these classes. */
export function shareCopies(
  classes: Uint8Array | Uint16Array,
  counts: Float64Array,
  assign: (classes: Uint8Array | Uint16Array) => Uint32Array,
): Shares {
  const size = Math.ceil(sum(counts) / MOST_BUNDLES)
  const bundles = counts.map((count) => Math.ceil(count / size))
  const rowOf = new Uint32Array(sum(bundles))
  for (let row = 0, start = 0; row < bundles.length; row++) rowOf.fill(row, start, (start += bundles[row]))
  const foldOf = assign(picked(classes, rowOf))

  const [rows, folds, weights]: number[][] = [[], [], []]
  for (let row = 0, start = 0; row < bundles.length; row++) {
    const own = foldOf.subarray(start, (start += bundles[row])).sort()
    for (let k = 0, first = 0; k < own.length; k++) {
      if (own[k + 1] === own[k]) continue
      rows.push(row)
      folds.push(own[k])
      weights.push((counts[row] * (k + 1 - first)) / own.length)
      first = k + 1
    }
  }
  return {rows: Uint32Array.from(rows), folds: Int32Array.from(folds), weights: Float64Array.from(weights)}
}
