// Centres and scales the numbers. A missing one takes the mean, and sets a feature that says so.
// The moments of runs of rows are combined by the formula of Chan, Golub and LeVeque, which a large mean does not upset.
import type {RowBatch} from '../format/data/types.js'
import {FeatureIds, numberName, type StandardiseStep} from '../model/pipeline.js'
import {sum, withRoom} from '../util/arrays.js'
import {quote} from '../util/quote.js'
import {addExtremes, differOnlyByRounding, type Extremes, ExtremesGatherer, findOutliers, noExtremes} from './extremes.js'
import type {StepDefinition, Transform} from './step.js'

/** Per number, over the rows that have it: their count and weight, their mean, and the sum of their squared distances from that. */
interface Moments {
  rows: number
  counts: Float64Array
  weights: Float64Array
  means: Float64Array
  squares: Float64Array
}

const noMoments = (width: number): Moments => ({
  rows: 0,
  counts: new Float64Array(width),
  weights: new Float64Array(width),
  means: new Float64Array(width),
  squares: new Float64Array(width),
})

function addMoments(total: Moments, part: Moments): void {
  total.rows += part.rows
  part.weights.forEach((weight, j) => {
    if (weight === 0) return
    const shift = part.means[j] - total.means[j]
    const share = weight / (total.weights[j] + weight)
    total.squares[j] += part.squares[j] + shift * shift * total.weights[j] * share
    total.means[j] += shift * share
    total.weights[j] += weight
    total.counts[j] += part.counts[j]
  })
}

type Numbers = Omit<RowBatch, 'labels'>

/** Per number, the rows without an entry for it: their count, and their weight. */
interface Zeros {
  counts: Uint32Array
  weights: Float64Array
}

/** Sums each number. The counts and the zeros start at all rows, and lose one for each missing value and each entry. */
function addValues(
  {rows, ends, idLow, idHigh, values, weights: ofRows}: Numbers,
  {counts, weights, means: sums}: Moments,
  {counts: zeroCounts, weights: zeroWeights}: Zeros,
  extremes: ExtremesGatherer,
  piece: number,
): void {
  const {below, above} = extremes
  // The numbers come first in a row, since their ids are the smallest.
  for (let row = 0, start = 0; row < rows; start = ends[row++]) {
    const weight = ofRows ? ofRows[row] : 1
    for (let k = start, end = ends[row]; k < end && (idHigh === null || idHigh[k] === 0); k++) {
      const j = idLow[k] - 1
      const value = values === null ? 1 : values[k]
      zeroCounts[j]--
      if (ofRows) zeroWeights[j] -= weight
      if (Number.isNaN(value)) {
        counts[j]--
        weights[j] -= weight
      } else sums[j] += weight * value
      if (value <= below[j] || value >= above[j]) extremes.add(j, value, piece)
    }
  }
}

function addSquares({rows, ends, idLow, idHigh, values, weights}: Numbers, {means, squares}: Moments): void {
  for (let row = 0, start = 0; row < rows; start = ends[row++]) {
    const weight = weights ? weights[row] : 1
    for (let k = start, end = ends[row]; k < end && (idHigh === null || idHigh[k] === 0); k++) {
      const j = idLow[k] - 1
      const distance = (values === null ? 1 : values[k]) - means[j]
      if (!Number.isNaN(distance)) squares[j] += weight * distance * distance
    }
  }
}

/** An entry that a row lacks is 0, and one that is NaN is missing. The extremes are gathered on the way, which saves a pass. */
function momentsOf(batch: Numbers, width: number, extremes: ExtremesGatherer, piece: number): Moments {
  const moments = noMoments(width)
  const {counts, weights, means, squares} = moments
  counts.fill((moments.rows = batch.rows))
  weights.fill(batch.weights ? sum(batch.weights) : batch.rows)
  const zeros = {counts: new Uint32Array(width).fill(batch.rows), weights: weights.slice()}
  addValues(batch, moments, zeros, extremes, piece)
  extremes.endPiece(zeros.counts, piece)
  for (let j = 0; j < width; j++) {
    // What rounding leaves of the weight of no rows must not count.
    if (counts[j] === 0) weights[j] = 0
    if (zeros.counts[j] === 0 || !batch.weights) zeros.weights[j] = zeros.counts[j]
    means[j] /= weights[j] || 1
  }
  addSquares(batch, moments)
  for (let j = 0; j < width; j++) squares[j] += Math.max(0, zeros.weights[j]) * means[j] ** 2
  return moments
}

function createTransform({means, centres, scales, flagged}: StandardiseStep): Transform {
  const width = means.length
  const isCentred = centres.some((centre) => centre !== 0)
  const flagOf = new Uint32Array(width + 1)
  flagged.forEach((id, k) => (flagOf[id] = width + 1 + k))
  const flags = new Uint32Array(width)
  let room = {lows: new Uint32Array(0), highs: new Int32Array(0), values: new Float64Array(0)}
  return (batch) => {
    const {rows, ends, idLow, idHigh, values: raw} = batch
    const most = 2 * idLow.length + (isCentred ? rows * width : 0)
    room = {lows: withRoom(room.lows, most), highs: withRoom(room.highs, idHigh ? most : 0), values: withRoom(room.values, most)}
    const {lows, highs, values} = room
    let count = 0
    for (let row = 0, k = 0; row < rows; ends[row++] = count) {
      const [first, end] = [count, ends[row]]
      let missing = 0
      for (let id = 1; id <= width; id++) {
        const isNumber = k < end && (idHigh === null || idHigh[k] === 0)
        if (!isCentred) {
          if (!isNumber) break
          id = idLow[k]
        }
        let value = 0
        if (isNumber && idLow[k] === id) {
          value = raw === null ? 1 : raw[k]
          k++
        }
        if (Number.isNaN(value)) {
          value = means[id - 1]
          if (flagOf[id] !== 0) flags[missing++] = flagOf[id]
        }
        if (value === centres[id - 1]) continue
        lows[count] = id
        values[count++] = (value - centres[id - 1]) / scales[id - 1]
      }
      for (let flag = 0; flag < missing; flag++) {
        lows[count] = flags[flag]
        values[count++] = 1
      }
      if (idHigh === null) {
        k = end
        continue
      }
      for (let entry = first; entry < count; entry++) highs[entry] = 0
      for (; k < end; k++) {
        lows[count] = idLow[k]
        highs[count] = idHigh[k]
        values[count++] = raw === null ? 1 : raw[k]
      }
    }
    const ids = {idLow: lows.subarray(0, count), idHigh: idHigh && highs.subarray(0, count)}
    return {...batch, ...ids, values: values.subarray(0, count), texts: undefined}
  }
}

interface Part {
  moments: Moments
  extremes: Extremes[]
}

export const standardise: StepDefinition<StandardiseStep, {centred: boolean}, Part> = {
  createGatherer(schema) {
    const {numbers} = new FeatureIds(schema)
    const extremes = new ExtremesGatherer(numbers)
    let total = noMoments(numbers)
    return {
      add: (batch, piece) => addMoments(total, momentsOf(batch, numbers, extremes, piece)),
      take() {
        const moments = total
        total = noMoments(numbers)
        return {moments, extremes: extremes.take()}
      },
    }
  },

  createCombiner(schema, {centred}, observer) {
    const ids = new FeatureIds(schema)
    const moments = noMoments(ids.numbers)
    const extremes = noExtremes(ids.numbers)
    const {counts, weights, means, squares} = moments
    // A column without any spread is left at its size, and what rounding leaves of its spread counts as none.
    const scaleOf = (square: number, j: number) => {
      if (j < extremes.length && differOnlyByRounding(extremes[j])) {
        const ends = `${extremes[j].lows[0].value} to ${extremes[j].highs[0].value}`
        observer.onNote?.(
          `column ${quote(numberName(schema, ids, j + 1)!)} counts as constant, since its values of ${ends} differ only by rounding`,
        )
        return Math.max(1, Math.abs(means[j]))
      }
      const deviation = Math.sqrt(square / (weights[j] || 1))
      return deviation > 1e-12 * Math.abs(means[j]) ? deviation : Math.abs(means[j]) || 1
    }
    return {
      add(part) {
        addMoments(moments, part.moments)
        extremes.forEach((own, j) => addExtremes(own, part.extremes[j]))
      },
      async warnings(input) {
        const found = extremes.flatMap((own, j) => {
          const outliers = findOutliers(own, counts[j])
          return outliers ? [[j + 1, outliers] as const] : []
        })
        return found.length > 0 ? (await import('./outliers.js')).outlierWarnings(input, new Map(found)) : []
      },
      finish: () => ({
        step: 'standardise',
        means,
        centres: centred ? means : new Float64Array(means.length),
        scales: squares.map(scaleOf),
        flagged: Uint32Array.from([...counts.keys()].flatMap((j) => (counts[j] < moments.rows ? j + 1 : []))),
      }),
    }
  },

  createTransform,
}
