// 95% intervals by the bootstrap, with each resampled metric taken to first order. docs/judging.md has the method.
import seedrandom from 'seedrandom'
import {GroupNumbers} from '../features/group-numbers.js'
import {type Figures, METRIC_NAMES, type MetricName, METRICS} from '../model/metrics.js'
import {scramble} from '../model/products.js'
import {sum} from '../util/arrays.js'
import type {Influences, Units} from './influence.js'

export type Interval = [low: number, high: number]
export type Intervals = Partial<Record<MetricName, Interval | null>>

/** Ours minus theirs, with its interval. */
export interface Difference {
  value: number
  low: number
  high: number
}
export type Differences = Partial<Record<MetricName, Difference | null>>

/** More rows or groups than this are put at random into this many sets, which are then resampled in their place. */
const MOST_UNITS = 2000
const RESAMPLES = 2000
const TAIL = 0.025
const NORMAL_QUANTILE = 1.96

/** Student's 97.5% quantile, by Fisher's series. The last term is fitted to one degree of freedom. */
const studentQuantile = (freedom: number) =>
  NORMAL_QUANTILE + 2.372 / freedom + 2.822 / freedom ** 2 + 2.556 / freedom ** 3 + 3 / freedom ** 4

/** A change is applied on a scale that has no ends: the logit of a rate, and the logarithm of a loss or of 1 − R². */
const MOVED: Record<(typeof METRICS)[MetricName]['range'], (value: number, change: number) => number> = {
  rate: (value, change) => 1 / (1 + ((1 - value) / value) * Math.exp(-change / (value * (1 - value)))),
  loss: (value, change) => value * Math.exp(change / value),
  fit: (value, change) => 1 - (1 - value) * Math.exp(-change / (1 - value)),
}

/** A share of some rows. */
export interface Rate {
  value: number
  rows: number
}

interface Measured {
  metrics: Figures
  influences: Influences
}

export class Bootstrap {
  readonly units: Units
  /** The independent rows or groups. */
  readonly size: number
  /** Whether the weights are taken to count copies of their rows. */
  readonly countsCopies: boolean
  /** Per resample and unit: how many times more or less than once it is drawn, enlarged where the units are few. */
  private readonly draws: Float32Array

  /** `keys` are those of the rows' groups. No row has a weight of 0. */
  constructor({rows, weights, keys}: {rows: number; weights?: Float64Array; keys?: Float64Array}, seed: number) {
    const random = seedrandom.alea(`${seed}:intervals`)
    const groups = new GroupNumbers()
    const ofRow = new Uint16Array(rows)
    for (let row = 0; row < rows && keys && groups.size <= MOST_UNITS; row++) ofRow[row] = groups.numberOf(keys[row])
    const count = keys ? groups.size : rows
    const salt = random.int32()
    const setOf = (key: number) => (scramble(key ^ scramble(salt + key / 2 ** 32)) >>> 0) % MOST_UNITS
    if (count > MOST_UNITS) for (let row = 0; row < rows; row++) ofRow[row] = setOf(keys ? keys[row] : row)
    else if (!keys) for (let row = 0; row < rows; row++) ofRow[row] = row

    // A row that stands for k copies varies √k times as much as one copy does. Its random sign centres the sum of a unit.
    const areCounts = !keys && weights?.every(Number.isInteger) && weights.some((weight) => weight > 1)
    const factors = areCounts ? weights!.map((weight) => (random() < 0.5 ? -1 : 1) * Math.sqrt(weight)) : weights
    this.units = {count: Math.min(count, MOST_UNITS), ofRow, factors}
    this.countsCopies = Boolean(areCounts)
    this.size = areCounts ? sum(weights!) : count
    this.draws = areCounts ? normalDraws(this.units.count, this.size, random) : multinomialDraws(this.units, random)
  }

  /** `ratesOf` gives the rates of which a metric is the mean, if it is one. */
  intervals({metrics, influences}: Measured, ratesOf: (name: MetricName) => Rate[]): Intervals {
    return this.byMetric(influences, (name): Interval | null => {
      const value = metrics[name] ?? null
      if (value === null) return null
      const {range} = METRICS[name]
      const isAtEnd = range === 'rate' && (value === 0 || value === 1)
      const moved = (change: number) => (change === 0 || isAtEnd ? value : MOVED[range](value, change))
      const [low, high] = this.changes(influences[name]!).map(moved)
      // No resample moves a rate of 0 or 1, so Clopper and Pearson's bound says how far from there it may be.
      const rates = ratesOf(name)
      const marginOf = ({rows}: Rate) => (1 - TAIL ** (1 / Math.max(1, Math.min(this.size, rows)))) / rates.length
      const marginsAt = (end: number) => rates.filter((rate) => rate.value === end).map(marginOf)
      const [below, above] = [Math.hypot(value - low, ...marginsAt(1)), Math.hypot(high - value, ...marginsAt(0))]
      return range === 'rate' ? [Math.max(0, value - below), Math.min(1, value + above)] : [low, high]
    })
  }

  /** Each resample has the same rows for both models. */
  differences(ours: Measured, theirs: Measured): Differences {
    return this.byMetric(ours.influences, (name): Difference | null => {
      const [our, their] = [ours.metrics[name] ?? null, theirs.metrics[name] ?? null]
      if (our === null || their === null) return null
      const value = our - their
      const changes = this.changes(ours.influences[name]!.map((influence, unit) => influence - theirs.influences[name]![unit]))
      const rounding = 1e-12 * Math.max(Math.abs(our), Math.abs(their))
      const most = METRICS[name].range === 'rate' ? 1 : Infinity
      const [low, high] = changes.map((change) =>
        Math.abs(value + change) <= rounding ? 0 : Math.max(-most, Math.min(most, value + change)),
      )
      return {value, low, high}
    })
  }

  private byMetric<Value>(influences: Influences, valueOf: (name: MetricName) => Value) {
    return Object.fromEntries(METRIC_NAMES.filter((name) => name in influences).map((name) => [name, valueOf(name)]))
  }

  /** The ends of the middle 95% of the changes that resampling makes. */
  private changes(influences: Float64Array): Interval {
    const {draws} = this
    const changes = new Float64Array(RESAMPLES)
    for (let resample = 0, at = 0; resample < RESAMPLES; resample++) {
      let change = 0
      for (let unit = 0; unit < influences.length; unit++) change += draws[at++] * influences[unit]
      changes[resample] = change
    }
    changes.sort()
    const beyond = Math.round(TAIL * RESAMPLES)
    return [Math.min(0, changes[beyond - 1]), Math.max(0, changes[RESAMPLES - beyond])]
  }
}

/**
 * Few units make the bootstrap too narrow, and more so if they differ in size. So each is enlarged as in the jackknife, and
 * all by Student's quantile for as many units as they are worth.
 */
function multinomialDraws({count, ofRow, factors}: Units, random: () => number): Float32Array {
  const sizes = new Float64Array(count)
  for (let row = 0; row < ofRow.length; row++) sizes[ofRow[row]] += factors ? factors[row] : 1
  const total = sum(sizes)
  const worth = total ** 2 / sum(sizes.map((size) => size * size))
  const widening = (Math.sqrt((count - 1) / count) * studentQuantile(Math.max(1, worth - 1))) / NORMAL_QUANTILE
  const scales = sizes.map((size) => widening / Math.max(0.1, 1 - size / total))
  const draws = new Float32Array(RESAMPLES * count).fill(-1)
  for (let start = 0; start < draws.length; start += count) {
    for (let k = 0; k < count; k++) draws[start + Math.floor(random() * count)]++
    for (let unit = 0; unit < count; unit++) draws[start + unit] *= scales[unit]
  }
  return draws
}

/** For rows that are counts, each of which is resampled by itself. The numbers are Box and Muller's. */
function normalDraws(count: number, rows: number, random: () => number): Float32Array {
  const widening = studentQuantile(rows - 1) / NORMAL_QUANTILE
  return new Float32Array(RESAMPLES * count).map(
    () => widening * Math.sqrt(-2 * Math.log(1 - random())) * Math.cos(2 * Math.PI * random()),
  )
}
