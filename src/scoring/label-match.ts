import {DataError} from '../errors.js'
import type {LabelCount} from '../format/data/tally.js'
import {quote} from '../format/data/tokens.js'
import type {Observer} from '../observer.js'

const list = (labels: string[]) => labels.slice(0, 5).map(quote).join(', ') + (labels.length > 5 ? ', …' : '')

/**
 * For each label of the data, its index in the model, or -1. Data with −1/+1 matches a model with 0/1, and the
 * reverse, unless the data also has the model's own label.
 */
export function findLabels(model: string[], labels: string[], observer: Observer = {}): number[] {
  const negative = model.length === 2 && model.includes('1') ? model.find((label) => label === '0' || label === '-1') : undefined
  const twin = negative === undefined || labels.includes(negative) ? undefined : negative === '0' ? '-1' : '0'
  if (twin !== undefined && labels.includes(twin))
    observer.onNote?.(`the data's label ${twin} is matched with the model's ${negative}`)
  return labels.map((label) => model.indexOf(label === twin ? negative! : label))
}

/** The same, with a warning if some labels are unknown to the model, and an error if all are. */
export function matchLabels(model: string[], found: LabelCount[], observer: Observer): number[] {
  const labels = found.map(({label}) => label)
  const matches = findLabels(model, labels, observer)

  const unknown = found.filter((_, i) => matches[i] < 0)
  if (unknown.length === 0) return matches
  if (unknown.length === found.length)
    throw new DataError(`no label of the data (${list(labels)}) matches the model's (${list(model)})`)
  const rows = unknown.reduce((sum, count) => sum + count.rows, 0)
  observer.onWarning?.(
    `${rows} rows have a label that the model does not know (${list(unknown.map(({label}) => label))}), and count as wrong`,
  )
  return matches
}
