// A ranking is the scores of one class and of all other rows. Here it is reduced to summaries whose size is bounded.
import {sortWithTags} from '../util/sorting.js'

type Side = 'positives' | 'negatives'

/** Both sides are in rising order. */
export interface Ranking extends Record<Side, Float64Array> {
  /** If the rows have weights: per side, at k the weight of its k highest rows. */
  weightsOfTop?: Record<Side, Float64Array>
  /** If they were asked for: the row of each score. */
  rows?: Record<Side, Uint32Array>
}

/** The weight of the rows of each side that score above some threshold. */
export interface Cut {
  truePositives: number
  falsePositives: number
}

export type Point = [x: number, y: number]
export type Span = [least: number, greatest: number]

/** No point of a curve is further than this from the thinned curve, along either axis. */
const CURVE_ERROR = 1 / 400
const OUTLYING_SHARE = 0.001
/** Differences of scores this large are still finite. */
const LARGEST_SCORE = 1e300

interface Unranked {
  length: number
  scoreOf: (row: number) => number
  isPositive: (row: number) => boolean
  /** None is 0. */
  weights?: Float64Array
}

export function rankingOf({length, scoreOf, isPositive, weights}: Unranked, withRows = false): Ranking {
  const scores = new Float64Array(length)
  const rows = withRows || weights ? new Uint32Array(length) : undefined
  let [positives, negatives] = [0, 0]
  for (let row = 0; row < length; row++) {
    const place = isPositive(row) ? positives++ : length - ++negatives
    scores[place] = scoreOf(row)
    if (rows) rows[place] = row
  }
  const bySide = <Value>(valueOf: (from: number, to: number) => Value) => ({
    positives: valueOf(0, positives),
    negatives: valueOf(positives, length),
  })
  const sides = bySide((from, to) => {
    const own = scores.subarray(from, to)
    if (!rows) return own.sort()
    sortWithTags(own, rows.subarray(from, to))
    return own
  })
  if (!rows) return sides
  function sumsFromTop(from: number, to: number): Float64Array {
    const sums = new Float64Array(to - from + 1)
    for (let k = 1; k < sums.length; k++) sums[k] = sums[k - 1] + weights![rows![to - k]]
    return sums
  }
  return {...sides, rows: bySide((from, to) => rows.subarray(from, to)), weightsOfTop: weights && bySide(sumsFromTop)}
}

/** The weight of a side's rows that score above a threshold. */
export function weightAbove(ranking: Ranking, side: Side, threshold?: number): number {
  const count = threshold === undefined ? ranking[side].length : countAbove(ranking[side], threshold)
  return ranking.weightsOfTop ? ranking.weightsOfTop[side][count] : count
}

export const totalsOf = (ranking: Ranking): Record<Side, number> => ({
  positives: weightAbove(ranking, 'positives'),
  negatives: weightAbove(ranking, 'negatives'),
})

/** Lowers the threshold past each distinct score. It gives the weight of each side that is then above it, and the rows left below. */
export function eachCut(
  {positives, negatives, weightsOfTop}: Ranking,
  visit: (truePositives: number, falsePositives: number, positivesLeft: number, negativesLeft: number) => void,
): void {
  for (let p = positives.length, n = negatives.length; p + n > 0;) {
    const score = Math.max(p > 0 ? positives[p - 1] : -Infinity, n > 0 ? negatives[n - 1] : -Infinity)
    while (p > 0 && positives[p - 1] === score) p--
    while (n > 0 && negatives[n - 1] === score) n--
    const tp = positives.length - p
    const fp = negatives.length - n
    if (weightsOfTop) visit(weightsOfTop.positives[tp], weightsOfTop.negatives[fp], p, n)
    else visit(tp, fp, p, n)
  }
}

function countAbove(sorted: Float64Array, threshold: number): number {
  let [low, high] = [0, sorted.length]
  while (low < high) {
    const middle = Math.floor((low + high) / 2)
    if (sorted[middle] > threshold) high = middle
    else low = middle + 1
  }
  return sorted.length - low
}

export function cutAt(ranking: Ranking, threshold: number): Cut {
  return {
    truePositives: weightAbove(ranking, 'positives', threshold),
    falsePositives: weightAbove(ranking, 'negatives', threshold),
  }
}

/** Keeps a point only once the curve has moved visibly, and always the last. */
class ThinnedCurve {
  private readonly points: Point[] = []
  private x = 0
  private y = 0

  add(x: number, y: number): void {
    const kept = this.points[this.points.length - 1]
    if (!kept || Math.abs(x - kept[0]) > CURVE_ERROR || Math.abs(y - kept[1]) > CURVE_ERROR) this.points.push([x, y])
    this.x = x
    this.y = y
  }

  finish(): Point[] {
    return [...this.points, [this.x, this.y]]
  }
}

/** (false positive rate, recall), or null if a side is empty. */
export function rocCurve(ranking: Ranking): Point[] | null {
  const {positives, negatives} = totalsOf(ranking)
  if (positives === 0 || negatives === 0) return null
  const curve = new ThinnedCurve()
  curve.add(0, 0)
  eachCut(ranking, (tp, fp) => curve.add(fp / negatives, tp / positives))
  return curve.finish()
}

/** (recall, precision), starting level with its first point as the area does, or null without positives. */
export function prCurve(ranking: Ranking): Point[] | null {
  const {positives} = totalsOf(ranking)
  if (positives === 0) return null
  const curve = new ThinnedCurve()
  eachCut(ranking, (tp, fp) => curve.add(tp / positives, tp / (tp + fp)))
  const points = curve.finish()
  return [[0, points[0][1]], ...points]
}

/** The range of the scores without a few outliers, which would squash the rest. It is finite and never empty. */
export function spanOf({positives, negatives}: Ranking): Span {
  const ends = [positives, negatives].flatMap((sorted) => {
    const finite = sorted.subarray(
      sorted.length - countAbove(sorted, -LARGEST_SCORE),
      sorted.length - countAbove(sorted, LARGEST_SCORE),
    )
    const outliers = Math.floor(OUTLYING_SHARE * finite.length)
    return finite.length === 0 ? [] : [finite[outliers], finite[finite.length - 1 - outliers]]
  })
  if (ends.length === 0) return [-1, 1]
  const [least, greatest] = [Math.min(...ends), Math.max(...ends)]
  const size = Math.max(1e-100, Math.abs(least))
  if (greatest - least > 1e-9 * size) return [least, greatest]
  return [least - Math.max(1, size), greatest + Math.max(1, size)]
}

/** The edges of equal parts of a span. */
export function edgesOf([least, greatest]: Span, parts: number): number[] {
  return Array.from({length: parts + 1}, (_, i) => least + ((greatest - least) * i) / parts)
}

/** The weight of a side's rows between each edge and the next. Those beyond the edges count in the first and last bins. */
export function histogram(ranking: Ranking, side: Side, edges: number[]): number[] {
  const above = [weightAbove(ranking, side), ...edges.slice(1, -1).map((edge) => weightAbove(ranking, side, edge)), 0]
  return above.slice(1).map((rest, i) => above[i] - rest)
}
