// All products of up to `degree` features of a row, as scikit-learn's PolynomialFeatures gives them without the constant.
import type {RowBatch} from '../../format/data/types.js'
import type {PlanOf, PolyStep, Schema} from '../../model/pipeline.js'
import {multisets, rankedBelow} from '../../model/products.js'
import type {StepDefinition, Transform} from '../step.js'
import {type ColumnSums, ColumnSurvey} from './columns.js'
import {checkFits, fewerRows, loadedBytes} from './memory.js'
import {type Entries, ProductRows} from './product-rows.js'
import {fitScale} from './scale.js'

/** Columns are scaled by default only if their sizes differ by this factor, since scaling changes only each product's penalty. */
const UNLIKE_RATIO = 100

const productsOf = (features: number, degree: number) => multisets(features + 1, degree) - 1

/** The last two places of `addRanked` in 32-bit arithmetic, where nearly all the time of dense rows goes. */
function addPairs(
  out: Entries,
  ids: Uint32Array,
  given: Float64Array,
  start: number,
  end: number,
  rank: number,
  product: number,
): void {
  if (rank > 0) out.add(rank, 0, product)
  const {lows, values, count} = out
  let at = count
  for (let j = start; j < end; j++) {
    const ownRank = (rank + (Math.imul(ids[j], ids[j] + 1) >>> 1)) | 0
    const own = product * given[j]
    lows[at] = ownRank
    values[at++] = own
    for (let i = start; i <= j; i++, at++) {
      lows[at] = ownRank + (ids[i] | 0)
      values[at] = own * given[i]
    }
  }
  out.highs.fill(0, count, (out.count = at))
}

function createTransform({degree}: PolyStep, {numbered}: Schema): Transform {
  const hasNames = !numbered
  const out = new ProductRows()
  const bound = rankedBelow(degree)
  let batch: RowBatch

  /** Chooses the factors from the greatest down, among the entries [start, end), which gives the ranks in ascending order. */
  function addRanked(place: number, start: number, end: number, rank: number, product: number): void {
    const {idLow, values} = batch
    if (place === 2 && values !== null && start < end && rank + multisets(idLow[end - 1] + 1, 2) < 2 ** 31)
      return addPairs(out, idLow, values, start, end, rank | 0, product)
    if (rank > 0) out.add(rank >>> 0, Math.floor(rank / 2 ** 32), product)
    for (let k = start; k < end; k++) {
      const nextRank = rank + multisets(idLow[k], place)
      const nextProduct = values === null ? product : product * values[k]
      if (place > 1) addRanked(place - 1, start, k + 1, nextRank, nextProduct)
      else out.add(nextRank >>> 0, Math.floor(nextRank / 2 ** 32), nextProduct)
    }
  }

  /** Multiplies `product` by up to `more` further factors among the row's first `end`, and adds each result. */
  function addHashed(more: number, end: number, low: number, high: number, product: number): void {
    const {lows, highs, values} = out.factors
    for (let k = 0; k < end; k++) {
      const nextLow = (low + lows[k]) | 0
      const nextHigh = (high + highs[k]) | 0
      out.hashed.add(nextLow, nextHigh, product * values[k])
      if (more > 1) addHashed(more - 1, k + 1, nextLow, nextHigh, product * values[k])
    }
  }

  /** The entries from `first` up to `last` have ranks, and the others do not. */
  function addUnranked(start: number, first: number, last: number, end: number): void {
    const {factors, hashed} = out
    out.setFactors(batch, start, end)
    // With the ranked factors in front, a product is hashed if its last factor is not among them.
    for (const array of [factors.lows, factors.highs, factors.values]) array.subarray(0, last - start).reverse()
    hashed.reserve(productsOf(end - start, degree))
    for (let k = last - first; k < factors.count; k++) {
      // A category or a word by itself keeps its id, and so its name.
      const keepsId = k >= last - start && hasNames && batch.idHigh !== null && batch.idHigh[start + k] > 0
      const [low, high, value] = [factors.lows[k], factors.highs[k], factors.values[k]]
      if (!keepsId) hashed.add(low, high, value)
      if (degree > 1) addHashed(degree - 1, k + 1, low, high, value)
    }
    out.addHashed()
  }

  function addRow(start: number, end: number): void {
    const {idLow, idHigh, values} = batch
    const highAt = (k: number) => (idHigh === null ? 0 : idHigh[k])
    let first = start
    while (first < end && (highAt(first) < 0 || (highAt(first) === 0 && idLow[first] === 0))) first++
    let last = first
    while (last < end && highAt(last) === 0 && idLow[last] < bound) last++
    out.reserve(productsOf(end - start, degree))
    if (last - first < end - start) addUnranked(start, first, last, end)
    addRanked(degree, first, last, 0, 1)
    if (hasNames)
      for (let k = last; k < end; k++) if (highAt(k) > 0) out.add(idLow[k], highAt(k), values === null ? 1 : values[k])
  }

  return (rows) => out.map((batch = rows), degree, addRow)
}

interface Part {
  columns: ColumnSums
  /** At k, the products of up to k + 1 features. */
  entries: number[]
}

export const poly: StepDefinition<PolyStep, PlanOf<'poly'>, Part> = {
  readsEarlierSteps: true,

  createGatherer(_, {degree}) {
    const survey = new ColumnSurvey()
    const entries = Array<number>(degree).fill(0)
    return {
      add(batch) {
        survey.add(batch)
        for (let row = 0, start = 0; row < batch.rows; start = batch.ends[row++])
          for (let k = 0; k < degree; k++) entries[k] += productsOf(batch.ends[row] - start, k + 1)
      },
      take() {
        const part = {columns: survey.take(), entries: [...entries]}
        entries.fill(0)
        return part
      },
    }
  },

  createCombiner(_, plan, observer) {
    const {degree} = plan
    const survey = new ColumnSurvey()
    const entries = Array<number>(degree).fill(0)
    return {
      add(part) {
        survey.merge(part.columns)
        part.entries.forEach((count, k) => (entries[k] += count))
      },
      check(share) {
        const rows = survey.rows / share
        const bytes = entries.map((count, k) =>
          loadedBytes(plan, rows, count / share, Math.min(count / share, productsOf(survey.index.size, k + 1))),
        )
        checkFits(plan, `--kernel poly --degree ${degree}`, bytes[degree - 1], share, () => {
          const lower = bytes.findLastIndex((size) => size <= plan.memory) + 1
          return lower > 1 ? `--degree ${lower}` : fewerRows(plan, rows, bytes[degree - 1])
        })
      },
      finish: () => [...fitScale(survey, plan.scale, UNLIKE_RATIO, observer), {step: 'poly', degree}],
    }
  },

  createTransform,
}
