// The phase that finds columns which tell too much of the label: one that all but decides it, and one that may name groups.
// Both rest on one measure. The sampled rows are sorted by the column, and the labels of neighbours are compared. If they
// differ as much as those of any two rows do, the column says nothing.
import {scramble} from '../../../model/products.js'
import {sum} from '../../../util/arrays.js'
import {quote, shellWord} from '../../../util/quote.js'
import {groupKey} from '../group-key.js'
import type {ReadOptions} from '../types.js'
import {isMissing, isNested, textOf} from './cells.js'
import {type ColumnSample, MOST_GRADES, tell} from './column.js'
import {readDate} from './dates.js'
import {groupReading} from './key-column.js'
import {decimalMarkOf, readNumber} from './numbers.js'
import type {Remarks, Role} from './types.js'

const LEAST_ROWS = 50
/** A column is first tried on this many rows, and is dropped if it leaves more than this share of their spread. */
const FIRST_LOOK = {rows: 120, rowsPerClass: 8, mostLeft: 0.35}
/** The share of the label's spread that a column may leave, and yet decide it. The petal width of irises leaves 0.13. */
const MOST_LEFT = {classes: 0.1, targets: 0.01}
/** A column that leaves less than `alone` may be one of two that add up to the target, and so leave `together`. */
const MOST_LEFT_OF_SUM = {alone: 0.2, together: 1e-6}
const GROUPS = {leastNamed: 5, leastUnnamed: 20, mostRowsEach: 50, leastShare: 0.1, leastDeviations: 3}
const GROUP_NAME =
  /(^|[^a-z])(patient|subject|participant|person|user|customer|client|account|member|visitor|student|speaker|author|household|session|device|group)(s|_?(id|no|nr|num|number|name|code|key))?($|[^a-z _])/i

/** The labels of some rows of the sample, in random order. */
class Labels {
  /** How much the labels of two rows differ on average: the chance that their classes do, or the variance of the targets. */
  readonly spread: number
  readonly classes: number

  constructor(
    readonly rows: number[],
    readonly values: Float64Array,
    readonly areClasses: boolean,
  ) {
    const counts = new Map<number, number>()
    for (const value of areClasses ? values : []) counts.set(value, (counts.get(value) ?? 0) + 1)
    const mean = sum(values) / values.length
    this.classes = counts.size
    this.spread = areClasses
      ? 1 - sum([...counts.values()].map((count) => (count / values.length) ** 2))
      : sum(values.map((value) => (value - mean) ** 2)) / values.length
  }

  difference(a: number, b: number): number {
    return this.areClasses ? Number(this.values[a] !== this.values[b]) : (this.values[a] - this.values[b]) ** 2 / 2
  }

  /** The first rows. No class fills more than half of them, so that a rare one is among them. */
  first(count: number): Labels {
    const taken = new Map<number, number>()
    const hasRoom = (value: number) => !this.areClasses || taken.set(value, (taken.get(value) ?? 0) + 1).get(value)! <= count / 2
    const places: number[] = []
    for (let k = 0; k < this.rows.length && places.length < count; k++) if (hasRoom(this.values[k])) places.push(k)
    return new Labels(
      places.map((k) => this.rows[k]),
      Float64Array.from(places, (k) => this.values[k]),
      this.areClasses,
    )
  }
}

/** A number for each of these rows' cells: its value, or else its hash. A missing cell is infinite. */
function valuesOf({sample, index}: ColumnSample, role: Role, rows: number[], ordered: boolean): Float64Array {
  const isPlain = ordered && role.kind !== 'date' && decimalMarkOf(role.number) === '.'
  return new Float64Array(rows.length).map((_, k) => {
    const cell = sample.rows[rows[k]][index]
    if (isPlain && typeof cell === 'string' && Number(cell)) return Number(cell)
    const text = isNested(cell) ? '' : textOf(cell)
    if (isMissing(text)) return Infinity
    const value = !ordered ? groupKey(text) : role.kind === 'date' ? readDate(text, role) : readNumber(text, role.number)
    return Number.isNaN(value) ? Infinity : value
  })
}

/** The pairs of neighbours and the sum of their differences, for those of one value and for those of two. */
function compareNeighbours(values: Float64Array, labels: Labels) {
  const order = [...values.keys()].sort((a, b) => values[a] - values[b] || a - b)
  const [within, between] = [0, 1].map(() => ({pairs: 0, difference: 0}))
  for (let k = 1; k < order.length; k++) {
    const kind = values[order[k]] === values[order[k - 1]] ? within : between
    kind.pairs++
    kind.difference += labels.difference(order[k], order[k - 1])
  }
  return {within, between}
}

/** The share of the label's spread that is left if the column is known. For classes it is an upper bound, as counts may be small. */
function shareLeft(column: ColumnSample, role: Role, labels: Labels): number {
  const ordered = role.kind !== 'categorical'
  const {within, between} = compareNeighbours(valuesOf(column, role, labels.rows, ordered), labels)
  const bounded = (difference: number) => (labels.areClasses ? difference + 2 * Math.sqrt(difference) + 1 : difference)
  // With few values, the rows of each show what it decides. With many, each must follow from its neighbours.
  if (between.pairs < Math.max(MOST_GRADES, 2 * labels.classes) && within.pairs > 4 * between.pairs)
    return bounded(within.difference) / (within.pairs * labels.spread)
  if (!ordered) return 1
  const changes = Math.max(0, between.difference - Math.max(0, labels.classes - 1))
  const ofAll = bounded(within.difference + changes) / ((within.pairs + between.pairs) * labels.spread)
  // A column that is constant within groups of rows, whose label is too, shows no more than those groups.
  return 2 * changes > between.pairs * labels.spread ? 1 : ofAll
}

function centred(values: Float64Array): Float64Array {
  const mean = sum(values) / values.length
  return values.map((value) => value - mean)
}

const dot = (a: Float64Array, b: Float64Array) => sum(a.map((value, k) => value * b[k]))

/** What is left of some centred numbers by their regression on others. */
function residuals(values: Float64Array, on: Float64Array): Float64Array {
  const slope = dot(values, on) / dot(on, on)
  return values.map((value, k) => value - slope * on[k])
}

/** Two numeric columns of which the target is a weighted sum, if the first is most of it. */
function findSum(columns: ColumnSample[], roles: Role[], labels: Labels): ColumnSample[] {
  const target = centred(labels.values)
  const numbers = columns
    .filter(({index}) => roles[index].kind === 'numeric')
    .map((column) => ({column, values: centred(valuesOf(column, roles[column.index], labels.rows, true))}))
  const leftOf = (rest: Float64Array) => dot(rest, rest) / dot(target, target)
  const [main] = numbers
    .map((own) => ({...own, rest: residuals(target, own.values)}))
    .filter(({rest}) => leftOf(rest) < MOST_LEFT_OF_SUM.alone)
    .sort((a, b) => leftOf(a.rest) - leftOf(b.rest))
  if (!main || columns.length < 3) return []
  const completes = ({column, values}: (typeof numbers)[number]) =>
    column !== main.column && leftOf(residuals(main.rest, residuals(values, main.values))) < MOST_LEFT_OF_SUM.together
  const other = numbers.find(completes)
  return other ? [main.column, other.column] : []
}

/** By its name; or by having many values, each in few rows or in rows that stand together. */
function looksLikeGroup(column: ColumnSample, {kind}: Role): boolean {
  const isNamed = column.hasIdentifierName || GROUP_NAME.test(column.name)
  if (isNamed ? kind === 'text' || kind === 'date' || kind === 'tags' : kind !== 'categorical') return false
  const {texts, distinct, share} = column
  if (isNamed) return distinct >= GROUPS.leastNamed && (kind !== 'numeric' || column.all(/^\d+(\.0+)?$/))
  const runs = texts.filter((text, k) => text !== texts[k - 1]).length
  const areSmall = 3 * distinct >= texts.length || texts.length / share <= GROUPS.mostRowsEach * distinct
  return distinct >= GROUPS.leastUnnamed && (areSmall || runs <= 2 * distinct)
}

/** The share of the label's spread that lies between the column's values, or 0 if that may be chance. */
function shareBetweenGroups(column: ColumnSample, role: Role, labels: Labels): number {
  const {within} = compareNeighbours(valuesOf(column, role, labels.rows, false), labels)
  const share = 1 - within.difference / (within.pairs * labels.spread)
  return share >= GROUPS.leastShare && share * Math.sqrt(within.pairs) >= GROUPS.leastDeviations ? share : 0
}

function labelsOf(columns: ColumnSample[], roles: Role[], {labelsAs = 'classes'}: ReadOptions): Labels | undefined {
  const [label, weight] = (['label', 'weight'] as const).map((kind) => roles.findIndex((role) => role.kind === kind))
  if (label < 0 || labelsAs === 'ignored') return undefined
  const all = [...columns[label].sample.rows.keys()]
  for (let k = 1; k < all.length; k++) {
    const other = (scramble(k) >>> 0) % (k + 1)
    all[k] = all[other]
    all[other] = k
  }
  const values = valuesOf(columns[label], roles[label], all, labelsAs === 'targets')
  const weights = weight < 0 ? undefined : valuesOf(columns[weight], roles[weight], all, true)
  const counts = (_: number, k: number) => values[k] < Infinity && weights?.[k] !== 0
  const labels = new Labels(all.filter(counts), values.filter(counts), labelsAs === 'classes')
  return labels.rows.length >= LEAST_ROWS && labels.spread > 0 ? labels : undefined
}

function warnIfDecisive(columns: ColumnSample[], roles: Role[], labels: Labels, remarks: Remarks): void {
  const first = labels.first(Math.max(FIRST_LOOK.rows, FIRST_LOOK.rowsPerClass * labels.classes))
  const mostLeft = labels.areClasses ? MOST_LEFT.classes : MOST_LEFT.targets
  const decisive = columns.filter(
    (column) =>
      shareLeft(column, roles[column.index], first) < FIRST_LOOK.mostLeft &&
      shareLeft(column, roles[column.index], labels) < mostLeft,
  )
  const found = decisive.length > 0 || labels.areClasses ? decisive : findSum(columns, roles, first)
  // If most columns decide the label, the problem is an easy one.
  if (found.length === 0 || decisive.length > columns.length / 2) return
  const others = found.slice(1).map(({name}) => quote(name))
  const what = labels.areClasses ? 'label' : 'target'
  const claim =
    found === decisive
      ? `all but decides the ${what}${others.length > 0 ? `, as does ${others.join(' or ')}` : ''}`
      : `and column ${others[0]} together give the target`
  const flags = found.map(({flagWord}) => `--ignore ${shellWord(flagWord)}`).join(' ')
  const warning = `${claim}; if that is not known before the ${what} is, held-out figures will not hold on new rows, so give ${flags}`
  tell(found[0], {warning}, remarks)
}

/** Warns of a column that decides the label. Under `drawsRandomFolds`, it also marks the column that is likeliest to name groups. */
export function findGiveaways(columns: ColumnSample[], roles: Role[], options: ReadOptions, remarks: Remarks): void {
  const labels = labelsOf(columns, roles, options)
  if (!labels) return
  const others = columns.filter(({index}) => !['label', 'weight'].includes(roles[index].kind) && !roles[index].size)
  const features = others.filter(({index}) => ['numeric', 'categorical', 'date'].includes(roles[index].kind))
  warnIfDecisive(features, roles, labels, remarks)
  if (!options.drawsRandomFolds) return
  const [likeliest] = others
    .filter((column) => looksLikeGroup(column, roles[column.index]))
    .map((column) => ({column, share: shareBetweenGroups(column, roles[column.index], labels)}))
    .filter(({share}) => share > 0)
    .sort((a, b) => b.share - a.share)
  if (likeliest) roles[likeliest.column.index].key = groupReading('suspected group', likeliest.column.sample, options)
}
