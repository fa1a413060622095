// The few lowest and highest distinct values of each number. They show what a mean and a deviation cannot: a sentinel such as
// 99999 far from all other values, and a constant that differs from row to row only by rounding.
import {sum} from '../util/arrays.js'

export interface ValueCount {
  value: number
  rows: number
  /** The first piece of the input that has it. */
  piece: number
}

/** Each list starts with the most extreme value. They overlap if the number has few values. */
export interface Extremes {
  lows: ValueCount[]
  highs: ValueCount[]
}

const KEPT = 5
/** Extremes are kept for only this many numbers of a row, to bound the memory. */
const MOST_FOLLOWED = 10_000

export const noExtremes = (width: number): Extremes[] =>
  Array.from({length: Math.min(width, MOST_FOLLOWED)}, () => ({lows: [], highs: []}))

/** `sign` is 1 for the highs and −1 for the lows. */
function insert(list: ValueCount[], sign: number, value: number, rows: number, piece: number): void {
  let at = 0
  while (at < list.length && sign * list[at].value > sign * value) at++
  if (at < list.length && list[at].value === value) list[at].rows += rows
  else if (at < KEPT) {
    list.splice(at, 0, {value, rows, piece})
    if (list.length > KEPT) list.pop()
  }
}

/** `later` comes from later pieces. */
export function addExtremes({lows, highs}: Extremes, later: Extremes): void {
  for (const {value, rows, piece} of later.lows) insert(lows, -1, value, rows, piece)
  for (const {value, rows, piece} of later.highs) insert(highs, 1, value, rows, piece)
}

/** Flags and ratings fill many columns, and most of their values are extremes. So whole numbers below this are only counted. */
const COUNTED = 16

/** Collects the extremes of the first numbers of each row, piece by piece. */
export class ExtremesGatherer {
  /** Per number, the bounds between which a value is known to be no extreme. The caller may leave such values out. */
  readonly below: Float64Array
  readonly above: Float64Array
  private all: Extremes[]
  private readonly counts: Uint32Array

  constructor(private readonly width: number) {
    this.all = noExtremes(width)
    this.below = new Float64Array(width).fill(Infinity).fill(-Infinity, MOST_FOLLOWED)
    this.above = this.below.map((bound) => -bound)
    this.counts = new Uint32Array(COUNTED * this.all.length)
  }

  add(j: number, value: number, piece: number): void {
    const whole = value & (COUNTED - 1)
    if (whole === value) this.counts[COUNTED * j + whole]++
    else this.list(j, value, 1, piece)
  }

  /** `zeros` has, per number, the rows of the piece that have no entry for it. */
  endPiece(zeros: Uint32Array, piece: number): void {
    const {counts} = this
    for (let j = 0; j < this.all.length; j++) {
      counts[COUNTED * j] += zeros[j]
      for (let value = 0; value < COUNTED; value++)
        if (counts[COUNTED * j + value] > 0) this.list(j, value, counts[COUNTED * j + value], piece)
    }
    counts.fill(0)
  }

  /** The extremes since the last call. The bounds stay, since a value between them is no extreme of all the rows either. */
  take(): Extremes[] {
    const {all} = this
    this.all = noExtremes(this.width)
    return all
  }

  private list(j: number, value: number, rows: number, piece: number): void {
    const {lows, highs} = this.all[j]
    if (value <= this.below[j]) insert(lows, -1, value, rows, piece)
    if (value >= this.above[j]) insert(highs, 1, value, rows, piece)
    if (lows.length === KEPT) this.below[j] = lows[KEPT - 1].value
    if (highs.length === KEPT) this.above[j] = highs[KEPT - 1].value
  }
}

/** All the distinct values, if there are few enough for the two lists to overlap. */
function allValues({lows, highs}: Extremes): number[] | undefined {
  const values = new Set([...lows, ...highs].map(({value}) => value))
  return values.size < 2 * KEPT ? [...values] : undefined
}

/** The widest step of a float32, relative to its size. */
const FLOAT32_STEP = 2 ** -23

/** What a sum such as 0.1 + 0.2 − 0.3 leaves is tiny, and unlike a tiny measurement has only a few binary digits. */
const isResidue = (value: number) => Math.abs(value) < 2 ** -46 && Number.isInteger(value * 2 ** 60)

/**
 * Whether the values are one number in several precisions, as 0.3 and 0.30000001192092896 are. Values with a large offset
 * can be just as close, such as the timestamps 1700000001 and 1700000002, but those are whole or take many values.
 */
export function differOnlyByRounding(extremes: Extremes): boolean {
  const values = allValues(extremes) ?? []
  if (values.length < 2 || values.every(Number.isInteger)) return false
  const [low, high] = [extremes.lows[0].value, extremes.highs[0].value]
  const floats = new Set(values.map(Math.fround)).size
  return values.every(isResidue) || high - low <= Math.max(1, floats - 1) * FLOAT32_STEP * Math.abs(high)
}

export interface Outliers {
  /** In ascending order. */
  values: ValueCount[]
  /** The range of the other values. */
  low: number
  high: number
}

const LEAST_ROWS = 20
/**
 * The ways to be outliers: to lie `gap` times the range of the other values away from them, with at least `others` of those,
 * in at most `share` of the rows. Less is asked of the usual codes for a missing value, such as −999 and 99998.
 */
const EVIDENCE = [
  {gap: 5, others: 5, share: 0.25},
  {gap: 100, others: 10, share: 1},
  {gap: 1.5, others: 2, share: 0.2, onlyCodes: true},
  {gap: 1.5, others: 5, share: 1, onlyCodes: true},
]

const isCode = ({value}: ValueCount) => /^-?9+[789](\.9+)?$/.test(String(Number(value.toPrecision(7))))

/** The most values at the two ends that all stand far apart from the rest. `rows` counts the rows that have a value. */
export function findOutliers(extremes: Extremes, rows: number): Outliers | undefined {
  const {lows, highs} = extremes
  const distinct = allValues(extremes)?.length ?? Infinity
  let found: Outliers | undefined
  for (let below = 0; below < lows.length && rows >= LEAST_ROWS; below++) {
    for (let above = 0; above < highs.length; above++) {
      const ends = [lows.slice(0, below), highs.slice(0, above).reverse()]
      const [low, high] = [lows[below].value, highs[above].value]
      const standsApart = (end: ValueCount[]) => {
        const distance = Math.min(...end.map(({value}) => Math.max(low - value, value - high)))
        const count = sum(end.map(({rows}) => rows))
        return EVIDENCE.some(
          ({gap, others, share, onlyCodes}) =>
            distance > gap * (high - low) &&
            distinct - below - above >= others &&
            count <= share * rows &&
            (!onlyCodes || end.every(isCode)),
        )
      }
      if (below + above > (found?.values.length ?? 0) && ends.every(standsApart)) found = {values: ends.flat(), low, high}
    }
  }
  return found
}
