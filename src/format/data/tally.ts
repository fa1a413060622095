// Counts of the rows and labels that readers have seen, and the checks that need the counts of all readers.
import {DataError} from '../../util/errors.js'
import {isNumericLabel} from '../../model/labels.js'
import {comparePlaces, describePlace} from './text/piece-text.js'
import {keepsLabels, knownLabels, LineError, severalLabels} from './tokens.js'
import {quote, shellWord} from '../../util/quote.js'
import type {Layout, Place} from './types.js'

export const MAX_CLASSES = 10_000

/** Stands for the labels of all rows, where they are not classes. */
const ANY_LABEL = '1'

export interface LabelCount {
  label: string
  rows: number
  first: Place
  /** Up to three ways in which a table spells it. */
  spellings?: string[]
}

export interface Fault {
  place: Place
  message: string
  /** The index of a numeric column, if the fault is a cell that does not fit its kind or its notation. */
  column?: number
}

/** A cell that does not fit the kind or the notation of its numeric column. `column` is an index into the table's roles. */
export class CellError extends DataError {
  constructor(
    message: string,
    readonly column: number,
  ) {
    super(message)
  }
}

export interface Tally {
  rows: number
  labels: LabelCount[]
  notes: string[]
  /** What stopped the reader. */
  fault?: Fault
  /** The first row that was read in a way that its writer may not have meant. */
  warning?: Fault
}

export const describePlaceOf = (place: Place) => (place.row ? `${place.path}, row ${place.row}` : describePlace(place))

export const describeFault = ({place, message}: Fault) => `${describePlaceOf(place)}: ${message}`

/** What to add to an error that the wrong label column may have caused. */
export function labelColumnHint({table}: Layout): string {
  const label = table?.roles.find(({kind}) => kind === 'label')
  return label ? `. The label is column ${quote(label.name)}; --label-column chooses another` : ''
}

/** What to add to a message about a table's labels that may not be meant as numbers. */
export function asWrittenHint({table, training, resumedLabels}: Layout): string {
  const label = training && !resumedLabels ? table?.roles.find(({kind}) => kind === 'label') : undefined
  return label ? `; --categorical ${shellWord(label.name)} keeps the labels as they are written` : ''
}

const MOST_SPELLINGS = 3
const withSpellings = (known: string[] = [], more: string[] = []) =>
  [...new Set([...known, ...more])].sort().slice(0, MOST_SPELLINGS)

const isFraction = (label: string) => isNumericLabel(label) && !Number.isInteger(Number(label))

/** Why the label at `index` cannot join the earlier ones, if those were fine. */
function labelFault(labels: LabelCount[], index: number, layout: Layout): string | undefined {
  const fault = classFault(labels, index, layout)
  return fault && fault + labelColumnHint(layout)
}

function classFault(labels: LabelCount[], index: number, layout: Layout): string | undefined {
  const {label} = labels[index]
  if (layout.copying && layout.table) return undefined
  const mayMix = () => keepsLabels(layout) || new Set(knownLabels(layout)?.map(isNumericLabel)).size > 1
  if (isNumericLabel(label) !== isNumericLabel(labels[0].label) && !mayMix()) {
    const list = [label, labels[0].label].find((text) => /^\d+(( ?[|;] ?\d+)+|(, ?\d+){2,})$/.test(text))
    if (list) return severalLabels(list)
    return `the label ${quote(label)} does not go with ${quote(labels[0].label)} (${describePlaceOf(labels[0].first)}); expected all numbers or all words${asWrittenHint(layout)}`
  }
  const fraction = layout.training && index >= 2 && [labels[0].label, labels[1].label, label].find(isFraction)
  if (fraction && !keepsLabels(layout) && !knownLabels(layout)?.includes(fraction))
    return `more than two labels, with ${fraction} among them, look like regression targets; expected classes, or a loss such as --loss squared${asWrittenHint(layout)}`
  if (layout.training && index >= MAX_CLASSES) return `the label ${quote(label)} is past the limit of 10,000 classes`
}

/** Keeps one reader's tally, and numbers the labels in the order that it meets them. */
export class TallyKeeper {
  readonly tally: Tally = {rows: 0, labels: [], notes: []}
  private readonly numbers = new Map<string, number>()

  private readonly hasClasses: boolean

  constructor(private readonly layout: Layout) {
    this.hasClasses = (layout.labelsAs ?? 'classes') === 'classes'
    if (!this.hasClasses) this.findOrAdd(ANY_LABEL, () => ({path: '', piece: 0, offset: 0}))
  }

  readonly note = (message: string): void => {
    if (!this.tally.notes.includes(message)) this.tally.notes.push(message)
  }

  fail(place: Place, {message, column}: LineError): void {
    this.tally.fault ??= column === undefined ? {place, message} : {place, message, column}
  }

  warn(place: Place, message: string): void {
    this.tally.warning ??= {place, message}
  }

  /** Throws a LineError for a label that does not go with the earlier ones. */
  numberOf(label: string, placeOf: () => Place, spelling?: string): number {
    if (!this.hasClasses) return 0
    const number = this.findOrAdd(label, placeOf)
    const count = this.tally.labels[number]
    if (spelling !== undefined && !count.spellings?.includes(spelling))
      count.spellings = withSpellings(count.spellings, [spelling])
    return number
  }

  private findOrAdd(label: string, placeOf: () => Place): number {
    const {labels} = this.tally
    let number = this.numbers.get(label)
    if (number !== undefined) return number
    if (labels.at(-1)?.label !== label) labels.push({label, rows: 0, first: placeOf()})
    number = labels.length - 1
    // This reader may have seen only some labels. Then `settleTallies` finds the same fault, or one before it.
    const fault = labelFault(labels, number, this.layout)
    if (fault) throw new LineError(fault)
    this.numbers.set(label, number)
    return number
  }
}

/** Joins the tallies of all readers, with labels in order of appearance. Throws the first fault in the input. */
export function settleTallies(tallies: Tally[], layout: Layout): Tally {
  const joined = new Map<string, LabelCount>()
  for (const count of tallies.flatMap((tally) => tally.labels).sort((a, b) => comparePlaces(a.first, b.first))) {
    const known = joined.get(count.label)
    if (known) Object.assign(known, {rows: known.rows + count.rows, spellings: withSpellings(known.spellings, count.spellings)})
    else joined.set(count.label, {...count})
  }
  const labels = [...joined.values()]
  const faults = tallies.flatMap((tally) => tally.fault ?? [])
  const misfit = labels.findIndex((_, index) => labelFault(labels, index, layout))
  if (misfit >= 0) faults.unshift({place: labels[misfit].first, message: labelFault(labels, misfit, layout)!})
  const [first] = faults.sort((a, b) => comparePlaces(a.place, b.place))
  if (first)
    throw first.column === undefined ? new DataError(describeFault(first)) : new CellError(describeFault(first), first.column)
  return {
    rows: tallies.reduce((sum, tally) => sum + tally.rows, 0),
    labels,
    notes: [...new Set([...tallies.flatMap((tally) => tally.notes), ...(layout.note ? [layout.note] : [])])].sort(),
  }
}
