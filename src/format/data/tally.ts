// What readers have seen, and the checks that need all of it.
import {DataError} from '../../errors.js'
import {isNumericLabel} from '../../model/labels.js'
import {comparePlaces, describePlace, type Place} from './piece-text.js'
import {quote} from './tokens.js'
import type {Layout} from './types.js'

export const MAX_CLASSES = 10_000

export interface LabelCount {
  label: string
  rows: number
  first: Place
}

export interface Fault {
  place: Place
  message: string
}

export interface Tally {
  rows: number
  labels: LabelCount[]
  notes: string[]
  /** What stopped the reader. */
  fault?: Fault
}

const isFraction = (label: string) => isNumericLabel(label) && !Number.isInteger(Number(label))

/** Why the label at `index` cannot join the earlier ones, if those were fine. */
export function labelFault(labels: LabelCount[], index: number, layout: Layout): string | undefined {
  const {label} = labels[index]
  if (isNumericLabel(label) !== isNumericLabel(labels[0].label)) {
    return `the label ${quote(label)} does not go with ${quote(labels[0].label)} (${describePlace(labels[0].first)}); expected all numbers or all words`
  }
  const fraction = layout.training && index >= 2 && [labels[0].label, labels[1].label, label].find(isFraction)
  if (fraction) return `more than two labels, with ${fraction} among them, look like regression targets; expected classes`
  if (index >= MAX_CLASSES) return `the label ${quote(label)} is past the limit of 10,000 classes`
}

/** Joins the tallies of all readers, with labels in order of appearance. Throws the first fault in the input. */
export function settleTallies(tallies: Tally[], layout: Layout): Tally {
  const joined = new Map<string, LabelCount>()
  for (const count of tallies.flatMap((tally) => tally.labels).sort((a, b) => comparePlaces(a.first, b.first))) {
    const known = joined.get(count.label)
    if (known) known.rows += count.rows
    else joined.set(count.label, {...count})
  }
  const labels = [...joined.values()]
  const faults = tallies.flatMap((tally) => tally.fault ?? [])
  const misfit = labels.findIndex((_, index) => labelFault(labels, index, layout))
  if (misfit >= 0) faults.unshift({place: labels[misfit].first, message: labelFault(labels, misfit, layout)!})
  const [first] = faults.sort((a, b) => comparePlaces(a.place, b.place))
  if (first) throw new DataError(`${describePlace(first.place)}: ${first.message}`)
  return {
    rows: tallies.reduce((sum, tally) => sum + tally.rows, 0),
    labels,
    notes: [...new Set(tallies.flatMap((tally) => tally.notes))].sort(),
  }
}
