// Chooses the landmarks of the RBF map: a random sample of distinct rows, which k-means then moves if the rows are dense.
import {padded} from '../../wasm/rbf.js'
import type {RowBatch} from '../../format/data/types.js'
import type {RbfStep} from '../../model/pipeline.js'
import {scramble} from '../../model/products.js'
import {ColumnIndex, type Rows} from './columns.js'
import {createDistances, TILE_ROWS} from './distances.js'
import {Entries} from './product-rows.js'

/** k-means sees this many rows for each landmark. */
export const ROWS_PER_LANDMARK = 6
const KMEANS_ROUNDS = 2
/** Landmarks are stored dense up to this many columns, or if a row has this share of the columns. */
const DENSE = {columns: 256, share: 1 / 8}

export interface SampledRow {
  key: number
  lows: Uint32Array
  highs?: Int32Array
  values?: Float64Array
}

/**
 * The rows with the least keys, where a key is a seeded hash of a row's entries. So equal rows count once, and the sample
 * depends neither on the order of the rows nor on who read them.
 */
export class RowSample {
  private readonly keys = new Set<number>()
  private cutoff = Infinity
  private rows: SampledRow[] = []

  constructor(
    private readonly size: number,
    private readonly seed: number,
  ) {}

  add({rows, ends, idLow, idHigh, values}: Rows): void {
    const words = values && new Int32Array(values.buffer, values.byteOffset, 2 * values.length)
    for (let row = 0, start = 0; row < rows; start = ends[row++]) {
      const end = ends[row]
      let [upper, lower] = [scramble(this.seed), 0]
      for (let k = start; k < end; k++) {
        if (values !== null && values[k] === 0) continue
        // A batch without values has only ones, and 0x3ff00000 is the upper half of the double 1.
        const value = words === null ? 0x3ff00000 : words[2 * k + 1] ^ Math.imul(words[2 * k], 0x9e3779b1)
        upper = scramble(upper + value) ^ idLow[k]
        lower = (Math.imul(lower, 0x01000193) + upper + (idHigh === null ? 0 : idHigh[k])) | 0
      }
      const key = (scramble(upper ^ scramble(lower)) >>> 0) * 2 ** 21 + (lower >>> 11)
      if (this.admits(key))
        this.rows.push({key, lows: idLow.slice(start, end), highs: idHigh?.slice(start, end), values: values?.slice(start, end)})
    }
  }

  merge(rows: SampledRow[]): void {
    for (const row of rows) if (this.admits(row.key)) this.rows.push(row)
  }

  /** The rows that came since the last call and may be in the sample, by ascending key. */
  take(): SampledRow[] {
    return this.rows
      .splice(0)
      .sort((a, b) => a.key - b.key)
      .slice(0, this.size)
  }

  private admits(key: number): boolean {
    if (key > this.cutoff || this.keys.has(key)) return false
    if (this.keys.add(key).size > 1.25 * this.size) {
      this.cutoff = Float64Array.from(this.keys).sort()[this.size - 1]
      for (const known of this.keys) if (known > this.cutoff) this.keys.delete(known)
      this.rows = this.rows.filter((row) => row.key <= this.cutoff)
    }
    return true
  }
}

export function batchOf(rows: SampledRow[]): RowBatch {
  const entries = new Entries()
  const length = rows.reduce((sum, {lows}) => sum + lows.length, 0)
  Object.assign(entries, {lows: new Uint32Array(length), highs: new Int32Array(length), values: new Float64Array(length)})
  const ends = Uint32Array.from(rows, ({lows, highs, values}) => {
    for (let k = 0; k < lows.length; k++) if (values?.[k] !== 0) entries.add(lows[k], highs?.[k] ?? 0, values?.[k] ?? 1)
    return entries.count
  })
  const {lows, highs, values, count} = entries
  const ids = {idLow: lows.subarray(0, count), idHigh: highs.subarray(0, count)}
  return {rows: rows.length, labels: new Int32Array(rows.length), ends, ...ids, values: values.subarray(0, count)}
}

/** Per row of the sample, its nearest landmark. */
function nearestLandmarks(step: RbfStep, sample: Rows): Int32Array {
  const distances = createDistances(step)
  const {exponents} = distances
  const width = padded(step.landmarks)
  return new Int32Array(sample.rows).map((_, row) => {
    if (row % TILE_ROWS === 0) distances.measure(sample, row, Math.min(TILE_ROWS, sample.rows - row))
    const start = (row % TILE_ROWS) * width
    let best = start
    for (let at = start + 1, end = start + step.landmarks; at < end; at++) if (exponents[at] > exponents[best]) best = at
    return best - start
  })
}

/** The sample is in random order, and comes from `batchOf`. */
export function chooseLandmarks(sample: Rows, components: number, gamma: number): RbfStep {
  const {rows, ends, idLow, idHigh} = sample
  const values = sample.values!
  const landmarks = Math.min(components, rows)
  const index = new ColumnIndex()
  const columnsOf = (count: number) => idLow.subarray(0, count).map((low, k) => index.add(low, idHigh![k]))
  const first = columnsOf(ends[landmarks - 1])
  const common = {step: 'rbf', gamma, landmarks} as const
  const sparse = {ids: index.ids(), centres: new Float64Array(0), ends: ends.slice(0, landmarks), columns: first}
  const columns = columnsOf(idLow.length)
  const depth = index.size
  if (depth > Math.max(DENSE.columns, idLow.length / rows / DENSE.share))
    return {...common, ...sparse, values: Float32Array.from(values.subarray(0, first.length))}

  const centres = new Float64Array(depth)
  for (let k = 0; k < columns.length; k++) centres[columns[k]] += values[k] / rows
  const none = new Uint32Array(0)
  const step = {...common, ids: index.ids(), centres, ends: none, columns: none, values: new Float32Array(landmarks * depth)}
  /** Moves each landmark to the mean of its rows. One without any stays. */
  const moveTo = (owners: Int32Array) => {
    const [sums, sizes] = [new Float64Array(landmarks * depth), new Uint32Array(landmarks)]
    for (let row = 0, k = 0; row < owners.length; sizes[owners[row++]]++)
      for (; k < ends[row]; k++) sums[owners[row] * depth + columns[k]] += values[k]
    sizes.forEach((size, j) => {
      if (size > 0) for (let i = 0; i < depth; i++) step.values[j * depth + i] = sums[j * depth + i] / size - centres[i]
    })
  }
  moveTo(new Int32Array(landmarks).map((_, row) => row))
  if (rows > landmarks) for (let round = 0; round < KMEANS_ROUNDS; round++) moveTo(nearestLandmarks(step, sample))
  return step
}
