import {ClassCountError, DataError, UsageError} from '../util/errors.js'
import {quote} from '../util/quote.js'
import {compareLabels, namedLabel} from '../model/labels.js'
import type {ModelInfo} from '../model/model.js'
import {taskOf} from '../model/tasks.js'
import {findLabels} from '../scoring/label-match.js'

/** The classes of a resumed model that the data lacks. They stay classes, so long as the data brings no new one. */
export function absentLabels(found: string[], saved?: ModelInfo): string[] {
  if (saved === undefined || taskOf(saved).outline) return []
  const matches = findLabels(saved.labels, found)
  return matches.includes(-1) ? [] : saved.labels.filter((_, k) => !matches.includes(k))
}

/** The labels as a model lists them: sorted, but with the positive one of two last. */
export function orderLabels(found: string[], input: string, positiveLabel?: string): string[] {
  if (found.length === 0) throw new DataError(`${input} has no rows`)
  if (found.length === 1) throw new ClassCountError(`${input} has only one class, ${quote(found[0])}; training needs two or more`)
  const labels = found.toSorted(compareLabels)
  if (positiveLabel === undefined) return labels
  if (labels.length > 2) throw new UsageError(`--positive-label needs two classes, but ${input} has ${labels.length}`)
  const positive = namedLabel(positiveLabel, labels)
  if (!labels.includes(positive))
    throw new DataError(
      `--positive-label ${quote(positiveLabel)} is not in ${input}, which has ${labels.map(quote).join(' and ')}`,
    )
  return labels[1] === positive ? labels : labels.reverse()
}
