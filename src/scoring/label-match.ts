import {DataError} from '../util/errors.js'
import {spellingOf} from '../format/data/tables/spelling.js'
import type {LabelCount} from '../format/data/tally.js'
import {foldedLabel, isNumericLabel} from '../model/labels.js'
import {quote} from '../util/quote.js'
import type {Observer} from '../util/observer.js'

export const listLabels = (labels: string[]) => labels.slice(0, 5).map(quote).join(', ') + (labels.length > 5 ? ', …' : '')

/** Whether a label is the usual name of a positive or a negative class: 1 or true; 0, -1 or false. */
const truthOf = (label: string) =>
  /^(\+?1(\.0+)?|true)$/i.test(label) ? true : /^((0|-1)(\.0+)?|false)$/i.test(label) ? false : undefined

/** What the spellings of one label share. +1 and 1.0 are plainly the number 1, but 01 and 1.10 may be codes. */
const keyOf = (label: string) =>
  isNumericLabel(label) ? label.replace(/^\+/, '').replace(/\.0*$/, '') : foldedLabel(spellingOf(label))

/**
 * For each label of the data, its index in the model, or -1. One that the model lacks matches the one label that differs from it
 * only in letter case, Unicode form, a final full stop, or the way that a whole number or a date is written. The pairs 0/1, −1/+1
 * and false/true match each other, unless the data also has the model's own label.
 */
export function findLabels(model: string[], labels: string[], observer: Observer = {}): number[] {
  const places = new Map(model.map((label, k) => [label, k]))
  const keys = model.map(keyOf)
  const truths = model.map(truthOf)
  const isUsualPair = model.length === 2 && truths.includes(true) && truths.includes(false)
  function nearest(label: string): number {
    const near = keys.indexOf(keyOf(label))
    if (near >= 0) return near === keys.lastIndexOf(keys[near]) ? near : -1
    const alike = isUsualPair ? truths.indexOf(truthOf(label)) : -1
    return alike >= 0 && !labels.some((other) => keyOf(other) !== keyOf(label) && truthOf(other) === truths[alike]) ? alike : -1
  }
  const shown = (label: string) => (isNumericLabel(label) ? label : quote(label))
  return labels.map((label) => {
    const match = places.get(label) ?? nearest(label)
    if (match >= 0 && model[match] !== label)
      observer.onNote?.(`the data's label ${shown(label)} is matched with the model's ${shown(model[match])}`)
    return match
  })
}

/** The same, with a warning if some labels are unknown to the model, and an error if all are. */
export function matchLabels(
  model: string[],
  found: Pick<LabelCount, 'label' | 'rows'>[],
  observer: Observer,
  hint = '',
): number[] {
  const labels = found.map(({label}) => label)
  const matches = findLabels(model, labels, observer)

  const unknown = found.filter(({rows}, i) => rows > 0 && matches[i] < 0)
  if (unknown.length === 0) return matches
  if (unknown.length === found.filter(({rows}) => rows > 0).length)
    throw new DataError(`no label of the data (${listLabels(labels)}) matches the model's (${listLabels(model)})${hint}`)
  const rows = unknown.reduce((sum, count) => sum + count.rows, 0)
  observer.onWarning?.(
    `${rows} rows have a label that the model does not know (${listLabels(unknown.map(({label}) => label))}), and count as wrong`,
  )
  return matches
}
