// Which rows are held out together: random folds, folds of whole groups, or folds that follow one another in time.
import seedrandom from 'seedrandom'

import {sum} from '../../util/arrays.js'
import {DataError} from '../../util/errors.js'
import {resolveSeed} from '../../util/ranges.js'
import {picked, sortedOrder} from '../../util/sorting.js'
import type {SolverOptions} from '../options/options.js'
import type {FoldsBy} from '../result.js'
import type {Run} from '../run.js'
import {repeatsPerWeight} from '../weights.js'
import {shareCopies} from './copies.js'
import {GroupTally} from './groups.js'
import {countInstants, partsInTime} from './times.js'

const DEFAULT_FOLDS = 5
/** Under `--auto`, this many rows or groups measure well enough in fewer folds. */
const MANY = {units: 4000, folds: 3}
/** The fold of a row that is never held out: one of weight 0, or one of the earliest. */
const NO_FOLD = -1

/** What is known of each row, in input order. */
export interface RowFacts {
  /** Its index among the model's labels. */
  classes: Uint8Array | Uint16Array
  targets?: Float64Array
  weights?: Float64Array
  /** That of its group, or its time. */
  keys?: Float64Array
}

/** Shuffles the rows, and assigns one class after another round the folds. */
export function assignFolds(classes: ArrayLike<number>, count: number, seed: number): Uint32Array {
  const random = seedrandom(`${seed}:folds`)
  const order = new Uint32Array(classes.length)
  const sizes: number[] = []
  for (let row = 0; row < order.length; row++) {
    const other = Math.floor(random() * (row + 1))
    order[row] = order[other]
    order[other] = row
    sizes[classes[row]] = (sizes[classes[row]] ?? 0) + 1
  }
  let assigned = 0
  const turns = sizes.map((size) => (assigned += size) - size)
  const folds = new Uint32Array(classes.length)
  for (const row of order) folds[row] = turns[classes[row]]++ % count
  return folds
}

/** How some rows, none of weight 0, can be divided. */
interface Division {
  /** The most folds that they allow, and why, for a message. */
  most: number
  shortage: string
  /** The independent rows or groups, if those decide how well a fold measures. */
  units?: number
  assign(count: number, seed: number): ArrayLike<number>
}

const plural = (count: number, noun: string) => `${count} ${noun}${count === 1 ? '' : 's'}`

const DIVISIONS: Record<FoldsBy, (rows: RowFacts, options: SolverOptions) => Division> = {
  rows: ({classes, weights}) => ({
    most: classes.length,
    shortage: `there are only ${classes.length} rows`,
    units: weights ? sum(weights) * repeatsPerWeight(weights) : classes.length,
    assign: (count, seed) => assignFolds(classes, count, seed),
  }),

  groups({classes, weights, keys}) {
    const tally = new GroupTally()
    const groups = Uint32Array.from(keys!, (key, row) => tally.add(key, classes[row], weights?.[row]))
    return {
      most: tally.size,
      shortage: `--group-column has only ${plural(tally.size, 'group')}`,
      units: tally.size,
      assign(count, seed) {
        const ofGroup = tally.assign(Array<number>(count).fill(1 / count), seed)
        return groups.map((group) => ofGroup[group])
      },
    }
  },

  /** As in scikit-learn's TimeSeriesSplit, the folds are of one size, and what is left over comes before the first. */
  time({classes, weights, keys}, {inOrder}) {
    const times = inOrder ? Float64Array.from(classes.keys()) : keys!
    const order = sortedOrder(times)
    const timeline = {
      rows: times.length,
      timeAt: (k: number) => times[order[k]],
      weightAt: weights && ((k: number) => weights[order[k]]),
    }
    const instants = countInstants(timeline)
    const total = weights ? sum(weights) * repeatsPerWeight(weights) : times.length
    return {
      most: instants - 1,
      shortage: `${inOrder ? `there are only ${plural(instants, 'row')}` : `--time-column has only ${plural(instants, 'distinct time')}`}, of which the first is never held out`,
      assign(count) {
        const share = Math.max(1, Math.floor(total / (count + 1))) / total
        const partOf = partsInTime(timeline, [1 - count * share, ...Array<number>(count).fill(share)])
        return times.map((time) => partOf(time) + NO_FOLD)
      },
    }
  },
}

const foldsBy = ({groupColumn, timeColumn, inOrder}: SolverOptions): FoldsBy =>
  groupColumn !== undefined ? 'groups' : timeColumn !== undefined || inOrder ? 'time' : 'rows'

function countFolds(
  by: FoldsBy,
  {most, shortage, units = 0}: Omit<Division, 'assign'>,
  {options, observer}: Pick<Run, 'options' | 'observer'>,
): number {
  const {folds = options.auto && units >= MANY.units ? MANY.folds : DEFAULT_FOLDS} = options
  if (most >= folds) return folds
  if (by === 'rows' && most < 2) throw new DataError('only one row has a weight above 0, which leaves nothing to train on')
  if (by !== 'rows' && (most < 2 || options.folds !== undefined))
    throw new DataError(`${shortage}, which is too few for ${most < 2 ? 'cross-validation' : `--folds ${folds}`}`)
  observer.onWarning?.(`${shortage}, so ${by === 'time' ? `there are ${most} folds` : 'each is a fold of its own'}`)
  return most
}

type Context = Pick<Run, 'options' | 'observer' | 'input'>

/** The rows that are held out, with their folds. */
interface Drawn {
  count: number
  rows: RowFacts
  ofRow: Int32Array
  sources?: Uint32Array
}

function drawWholeRows(run: Context, rows: RowFacts, by: FoldsBy): Drawn {
  const {classes, keys} = rows
  const weights = run.input.layout.weighsOnlyLoss ? undefined : rows.weights
  const places = weights?.includes(0) ? Uint32Array.from(weights.keys()).filter((row) => weights[row] > 0) : undefined
  const counted = places && {
    classes: picked(classes, places),
    weights: picked(weights!, places),
    keys: keys && picked(keys, places),
  }
  const division = DIVISIONS[by](counted ?? {classes, weights, keys}, run.options)
  const count = countFolds(by, division, run)
  const folds = division.assign(count, resolveSeed(run.options.seed))
  const ofRow = places ? new Int32Array(classes.length).fill(NO_FOLD) : Int32Array.from(folds)
  places?.forEach((row, k) => (ofRow[row] = folds[k]))
  return {count, rows, ofRow}
}

function drawCopies(run: Context, {classes, targets, weights}: RowFacts): Drawn {
  const copies = sum(weights!)
  const count = countFolds('rows', {most: copies, shortage: `there are only ${copies} rows`, units: copies}, run)
  const shares = shareCopies(classes, weights!, (own) => assignFolds(own, count, resolveSeed(run.options.seed)))
  const rows = {classes: picked(classes, shares.rows), targets: targets && picked(targets, shares.rows), weights: shares.weights}
  return {count, rows, ofRow: shares.folds, sources: shares.rows}
}

function isTableOfCounts({input: {layout}}: Context, {weights}: RowFacts): boolean {
  if (!layout.table?.isAggregated || layout.weighsOnlyLoss || !weights) return false
  return weights.every(Number.isInteger) && weights.some((weight) => weight > 1)
}

export class Folds {
  readonly count: number
  /** Those of the input; or in a table of counts, a row for the copies that each has in each fold. */
  readonly rows: RowFacts
  /** In a table of counts: the row of the input that each of those comes from. */
  readonly sources?: Uint32Array
  /** The fold of each row, from 0; or -1. */
  readonly ofRow: Int32Array
  /** The rows' weights, with 0 for those that are never held out. Absent if all are 1. */
  readonly weights?: Float64Array
  /** The same, as the held-out figures count them. */
  readonly figureWeights?: Float64Array
  /** Per fold, the weight of each class among the rows that its model is trained on. */
  readonly trainingWeights: number[][]

  constructor(
    run: Context,
    private readonly given: RowFacts,
    readonly by = foldsBy(run.options),
  ) {
    const {count, rows, ofRow, sources} =
      by === 'rows' && isTableOfCounts(run, given) ? drawCopies(run, given) : drawWholeRows(run, given, by)
    ;[this.count, this.rows, this.ofRow, this.sources] = [count, rows, ofRow, sources]
    const heldOut = (fold: number, row: number) => (fold === NO_FOLD ? 0 : (rows.weights?.[row] ?? 1))
    this.weights = by === 'time' ? Float64Array.from(ofRow, heldOut) : rows.weights
    this.figureWeights = run.input.layout.weighsOnlyLoss ? undefined : this.weights
    this.trainingWeights = this.sumTrainingWeights()
  }

  /** Per row of the input, the share of its weight that a fold's model is trained on. */
  trainingShares(fold: number): Float64Array {
    const {given, rows, sources} = this
    const [first, last] = this.leftOut(fold)
    const shares = new Float64Array(given.classes.length)
    this.ofRow.forEach((own, row) => {
      if (own >= first && own <= last) return
      if (sources) shares[sources[row]] += rows.weights![row] / given.weights![sources[row]]
      else shares[row] = 1
    })
    return shares
  }

  /** The first and the last fold that a fold's model does not see. */
  leftOut(fold: number): [first: number, last: number] {
    return [fold, this.by === 'time' ? this.count - 1 : fold]
  }

  private sumTrainingWeights(): number[][] {
    const {classes, weights} = this.rows
    const classCount = 1 + (classes as Uint16Array).reduce((a, b) => Math.max(a, b))
    const sums = Array.from({length: this.count + 1}, () => Array<number>(classCount).fill(0))
    this.ofRow.forEach((fold, row) => (sums[fold - NO_FOLD][classes[row]] += weights ? weights[row] : 1))
    return Array.from({length: this.count}, (_, fold) => {
      const [first, last] = this.leftOut(fold)
      const seen = sums.filter((_, k) => k + NO_FOLD < first || k + NO_FOLD > last)
      return sums[0].map((_, label) => sum(seen.map((own) => own[label])))
    })
  }
}
