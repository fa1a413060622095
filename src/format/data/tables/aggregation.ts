// The phase that says whether a table has one row for each combination of features and label, as GROUP BY gives.
import {sum} from '../../../util/arrays.js'
import {textOf} from './cells.js'
import type {Role, TableSample} from './types.js'

/** This many rows show it. */
const MOST_ROWS = 1000
/** The least share of the rows whose features recur with another label, and the most that are repeated with the same. */
const SHARES = {leastTwins: 0.25, mostRepeats: 0.05}

export function isAggregated({rows: all}: TableSample, roles: Role[]): boolean {
  const label = roles.findIndex(({kind}) => kind === 'label')
  const features = [...roles.keys()].filter((column) => !['label', 'weight', 'ignored'].includes(roles[column].kind))
  const rows = all.slice(0, MOST_ROWS)
  const labelsOf = new Map<string, Set<string>>()
  for (const row of rows) {
    const cell = features.map((column) => textOf(row[column])).join('\0')
    labelsOf.set(cell, (labelsOf.get(cell) ?? new Set<string>()).add(textOf(row[label])))
  }
  const sizes = [...labelsOf.values()].map(({size}) => size)
  const [distinct, twins] = [sum(sizes), sum(sizes.filter((size) => size > 1))]
  return twins > SHARES.leastTwins * rows.length && rows.length - distinct <= SHARES.mostRepeats * rows.length
}
