// Adds the products of the features of two columns or namespaces to a row, as Vowpal Wabbit's -q does.
import {type CrossStep, FeatureIds, type PlanOf, type Schema} from '../../model/pipeline.js'
import {quote} from '../../util/quote.js'
import {withRoom} from '../../util/arrays.js'
import type {StepDefinition, Transform} from '../step.js'
import {type ColumnSums, ColumnSurvey, type Rows} from './columns.js'
import {checkFits, fewerRows, loadedBytes} from './memory.js'
import {ProductRows} from './product-rows.js'
import {fitScale} from './scale.js'

/** Hears that entry `one` of a row is crossed with those from `from` up to `to`, for this pair. They count from the row's start. */
type Visitor = (one: number, from: number, to: number, pair: number) => void

function crossWalker({pairs}: Pick<CrossStep, 'pairs'>, schema: Schema) {
  const features = new FeatureIds(schema)
  const isText = [false, ...features.hashed.map(({kind}) => kind === 'text')]
  let room = new Float64Array(0)
  return ({idLow, idHigh}: Rows, start: number, end: number, visit: Visitor): void => {
    const count = end - start
    const keys = (room = withRoom(room, count))
    for (let k = 0; k < count; k++) {
      const high = idHigh === null ? 0 : idHigh[start + k]
      keys[k] = high === 0 || schema.numbered ? high * 2 ** 32 + idLow[start + k] : 2 ** 32 + features.slotOf(high)
    }
    const placeOf = (key: number) => {
      let low = 0
      for (let high = count; low < high;) {
        const middle = (low + high) >> 1
        if (keys[middle] < key) low = middle + 1
        else high = middle
      }
      return low
    }
    if (pairs.length === 0)
      for (let k = 0; k < count; k++)
        visit(k, keys[k] > 2 ** 32 && isText[keys[k] - 2 ** 32] ? placeOf(keys[k] + 1) : k + 1, count, 0)
    for (let at = 0; at < pairs.length; at += 4) {
      const [from, to] = [placeOf(pairs[at + 2]), placeOf(pairs[at + 3] + 1)]
      for (let k = placeOf(pairs[at]), last = placeOf(pairs[at + 1] + 1); k < last; k++)
        visit(k, pairs[at] === pairs[at + 2] ? k : from, to, at / 4)
    }
  }
}

function createTransform(step: CrossStep, schema: Schema): Transform {
  const walk = crossWalker(step, schema)
  const out = new ProductRows()
  const addProducts: Visitor = (one, from, to) => {
    const {hashed} = out
    const {lows, highs, values} = out.factors
    hashed.reserve(to - from)
    for (let k = from; k < to; k++) hashed.add((lows[one] + lows[k]) | 0, (highs[one] + highs[k]) | 0, values[one] * values[k])
  }
  return (batch) =>
    out.map(batch, 2, (start, end) => {
      const {idLow, idHigh, values} = batch
      const first = out.count
      out.setFactors(batch, start, end)
      walk(batch, start, end, addProducts)
      out.addHashed()
      out.reserve(end - start)
      for (let k = start; k < end; k++) out.add(idLow[k], idHigh === null ? 0 : idHigh[k], values === null ? 1 : values[k])
      // The row's own ids may be negative too.
      if (idHigh !== null && idHigh[start] < 0) out.sortFrom(first)
    })
}

interface Part {
  columns: ColumnSums
  entries: number
  /** Per pair. */
  products: number[]
}

export const cross: StepDefinition<CrossStep, PlanOf<'cross'>, Part> = {
  readsEarlierSteps: true,

  createGatherer(schema, plan) {
    const walk = crossWalker(plan, schema)
    const survey = new ColumnSurvey()
    const nothing = () => ({entries: 0, products: plan.names.map(() => 0)})
    let counts = nothing()
    const count: Visitor = (_, from, to, pair) => (counts.products[pair] += to - from)
    return {
      add(batch) {
        survey.add(batch)
        counts.entries += batch.idLow.length
        for (let row = 0, start = 0; row < batch.rows; start = batch.ends[row++]) walk(batch, start, batch.ends[row], count)
      },
      take() {
        const part = {columns: survey.take(), ...counts}
        counts = nothing()
        return part
      },
    }
  },

  createCombiner(_, plan, observer) {
    const {names, pairs} = plan
    const survey = new ColumnSurvey()
    const products = names.map(() => 0)
    let entries = 0
    return {
      add(part) {
        survey.merge(part.columns)
        entries += part.entries
        part.products.forEach((count, pair) => ((products[pair] += count), (entries += count)))
      },
      check(share) {
        // How many of the products are distinct is not known, so only the rows count.
        const bytes = loadedBytes(plan, survey.rows / share, entries / share, Math.max(2 ** 16, survey.index.size))
        checkFits(plan, `--cross ${names.join()}`, bytes, share, () => fewerRows(plan, survey.rows / share, bytes))
      },
      finish() {
        for (const name of names.filter((_, pair) => products[pair] === 0))
          observer.onWarning?.(`--cross ${quote(name)} has no effect, since no row has features on both sides`)
        return [...fitScale(survey, plan.scale, Infinity, observer), {step: 'cross', names, pairs}]
      },
    }
  },

  createTransform,
}
