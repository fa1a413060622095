// What `describe` says of one column, from the text of all its cells.
import {isMissing} from '../../format/data/tables/cells.js'
import {possibleOrders, readDate} from '../../format/data/tables/dates.js'
import type {MissingWords} from '../../format/data/tables/missing-words.js'
import {notationFault, readNumber} from '../../format/data/tables/numbers.js'
import type {Origin, Role} from '../../format/data/tables/types.js'
import type {DateOrder, Notation} from '../../model/pipeline.js'
import {quote, shellWord} from '../../util/quote.js'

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
    const {role} = this
    const isClass = role.kind === 'label' && /^none$/i.test(text)
    if (text === '' || (!role.literal && !isClass && isMissing(text)) || this.missingWords?.has(text, role.number)) this.missing++
    else if (role.size !== undefined) return
    else if (this.read) this.addNumber(this.read(text), text)
    else this.count(text.length > LONGEST_VALUE ? `${text.slice(0, LONGEST_VALUE)}…` : text)
  }

  /** What to say of the cells that would stop `train`. */
  warning(input: string): string | undefined {
    if (!this.misfits) return undefined
    const {count, example} = this.misfits
    const {name, kind, number} = this.role
    const cells = `${count} cell${count === 1 ? '' : 's'} that cannot be read as ${kind === 'date' ? 'dates' : 'numbers'}`
    const advice =
      kind === 'date' && possibleOrders(example).length > 0
        ? '--date-order says which number is the day'
        : (notationFault(example, number) ?? `--missing=${shellWord(example)} reads it as missing`)
    return `column ${quote(name)} of ${input} has ${cells}, such as ${quote(example)}; ${advice}`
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

  private addNumber(value: number, text: string): void {
    if (!Number.isFinite(value)) return void (this.misfits ??= {count: 0, example: text}).count++
    if (value < this.min) this.min = value
    if (value > this.max) this.max = value
  }

  private count(value: string): void {
    const count = this.counts.get(value)
    if (count !== undefined) this.counts.set(value, count + 1)
    // A copy, since a part of a long string would keep all of it in memory.
    else if (this.counts.size < MOST_COUNTED) this.counts.set(Buffer.from(value).toString(), 1)
    else this.isFull = true
  }
}
