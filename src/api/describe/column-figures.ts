// What `describe` says of one column, from the text of all its cells.
import {whyNotDate, whyNotNumber} from '../../format/data/tables/cell-faults.js'
import {isMissingIn, textOf} from '../../format/data/tables/cells.js'
import {readDate} from '../../format/data/tables/dates.js'
import {isMissingLabel} from '../../format/data/tables/label-cell.js'
import type {MissingWords} from '../../format/data/tables/missing-words.js'
import {numberIn, readNumber} from '../../format/data/tables/numbers.js'
import {spellingOf} from '../../format/data/tables/spelling.js'
import {tagsIn} from '../../format/data/tables/tags.js'
import type {Origin, Role} from '../../format/data/tables/types.js'
import type {Layout} from '../../format/data/types.js'
import type {DateOrder, Notation} from '../../model/pipeline.js'
import {quote} from '../../util/quote.js'

export interface ColumnDescription {
  name: string
  kind: Role['kind']
  /** Where the kind came from. */
  source: Origin
  /** The length of its lists of numbers. */
  size?: number
  /** How its numbers are written, by an example. It is absent if they have no marks. */
  notation?: Notation
  unit?: string
  dateOrder?: DateOrder
  /** Where the notation or the order of the dates came from. */
  notationSource?: Origin
  /** The share of the rows in which it is missing. */
  missing: number
  /** The range of its numbers, or of its dates in ISO 8601. */
  min?: number | string
  max?: number | string
  /** The number of different values, or null if there are too many to count. */
  distinct?: number | null
  /** Among too many values, only those that came first are counted. */
  commonest?: {value: string; rows: number}[]
}

const MOST_COUNTED = 10_000
const MOST_LISTED = 5
/** Longer texts are counted by their start. */
const LONGEST_VALUE = 200

export class ColumnFigures {
  private missing = 0
  private min = Infinity
  private max = -Infinity
  private readonly counts = new Map<string, number>()
  private isFull = false
  private misfits?: {count: number; example: string}
  /** Reads a cell as a number, if the column has a range. */
  private readonly read?: (text: string) => number

  constructor(
    private readonly role: Role,
    private readonly missingWords?: MissingWords,
  ) {
    if (role.kind === 'date') this.read = (text) => readDate(text, role)
    else if (role.kind === 'numeric' || role.kind === 'weight') this.read = (text) => readNumber(text, role.number)
  }

  add(text: string): void {
    if (this.isMissing(text)) this.missing++
    else if (this.role.size !== undefined) return
    else if (this.read) this.addNumber(this.read(text), text)
    else if (this.role.kind !== 'tags') this.count(this.role.kind === 'categorical' ? spellingOf(text) : text)
    else {
      const tags = tagsIn(text).map(textOf)
      for (const tag of new Set(tags.filter((item) => !this.isMissing(item)).map(spellingOf))) this.count(tag)
    }
  }

  /** What to say of the cells that would stop `train`. */
  warning(input: string, layout: Layout): string | undefined {
    const {role, misfits, missing} = this
    const has = (count: number) => `column ${quote(role.name)} of ${input} has ${count} cell${count === 1 ? '' : 's'}`
    if (misfits) {
      const why = (role.kind === 'date' ? whyNotDate : whyNotNumber)(role, misfits.example, layout)
      return `${has(misfits.count)} that cannot be read: ${why}`
    }
    if (missing > 0 && (role.kind === 'label' || role.kind === 'weight'))
      return `${has(missing)} without a value, and training needs a ${role.kind} in every row`
  }

  describe(rows: number): ColumnDescription {
    const {name, kind, size, number, dateOrder, origins} = this.role
    const notation = number?.notation === 'either' || !this.read ? undefined : number?.notation
    const spelled = (value: number) =>
      kind === 'date' ? new Date(1000 * value).toISOString().replace(/(T00:00:00)?\.000Z$/, (_, day) => (day ? '' : 'Z')) : value
    const commonest = [...this.counts].sort((a, b) => b[1] - a[1]).slice(0, MOST_LISTED)
    return {
      name,
      kind,
      source: origins!.kind,
      ...(size !== undefined && {size}),
      ...(notation && {notation, notationSource: origins!.number}),
      ...(number?.unit && {unit: number.unit}),
      ...(dateOrder && {dateOrder, notationSource: origins!.dateOrder}),
      missing: rows > 0 ? this.missing / rows : 0,
      ...(this.min <= this.max && {min: spelled(this.min), max: spelled(this.max)}),
      ...(commonest.length > 0 && {
        distinct: this.isFull ? null : this.counts.size,
        commonest: commonest.map(([value, rows]) => ({value, rows})),
      }),
    }
  }

  private isMissing(text: string): boolean {
    const {role} = this
    if (role.kind !== 'label') return isMissingIn(role, text) || Boolean(this.missingWords?.has(text, role.number))
    const isListed = this.missingWords?.has(text, role.number) && ![-1, 0, 1].includes(numberIn(text))
    return isListed || (role.literal ? text === '' : isMissingLabel(text))
  }

  private addNumber(value: number, text: string): void {
    if (!Number.isFinite(value)) return void (this.misfits ??= {count: 0, example: text}).count++
    if (value < this.min) this.min = value
    if (value > this.max) this.max = value
  }

  private count(text: string): void {
    const value = text.length > LONGEST_VALUE ? `${text.slice(0, LONGEST_VALUE)}…` : text
    const count = this.counts.get(value)
    if (count !== undefined) this.counts.set(value, count + 1)
    // A copy, since a part of a long string would keep all of it in memory.
    else if (this.counts.size < MOST_COUNTED) this.counts.set(Buffer.from(value).toString(), 1)
    else this.isFull = true
  }
}
