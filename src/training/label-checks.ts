// Signs that some labels are not the classes that the user means.
import {isNumber} from '../format/data/tables/numbers.js'
import {asWrittenHint, describePlaceOf, type LabelCount} from '../format/data/tally.js'
import type {Layout} from '../format/data/types.js'
import {foldedLabel} from '../model/labels.js'
import {quote} from '../util/quote.js'

/** A class of up to `rows` rows gets a warning if some other class has at least `beside` rows. */
const RARE = {rows: 2, beside: 10}
const MOST_LISTED = 5

const located = ({label, first}: LabelCount) => `${quote(label)} (${describePlaceOf(first)})`

function rareClasses(labels: LabelCount[], {table}: Layout): string[] {
  const largest = labels.reduce((most, {rows}) => Math.max(most, rows), 0)
  const totals = labels.filter(
    ({label, rows}) => rows <= RARE.rows && /^((grand |sub-?)?totals?|sum(me)?|gesamt|average|mean):?$/i.test(label),
  )
  const rare = largest < RARE.beside ? [] : labels.filter((count) => count.rows <= RARE.rows && !totals.includes(count))
  const warnings = totals.map(
    (count) => `the label ${located(count)} looks like a row of totals, but is trained on as a class; remove the row`,
  )
  if (rare.length === 0) return warnings
  const listed =
    rare.slice(0, MOST_LISTED).map(located).join(', ') +
    (rare.length > MOST_LISTED ? ` and ${rare.length - MOST_LISTED} more` : '')
  const causes = table ? 'a mistyped label, a header that needs --header yes, or the wrong --label-column' : 'a mistyped label'
  return [...warnings, `only one or two rows have the label ${listed}; check for ${causes}`]
}

function nearTwins(labels: LabelCount[]): string[] {
  const firsts = new Map<string, LabelCount>()
  return labels.flatMap((count) => {
    const twin = firsts.get(foldedLabel(count.label))
    if (!twin) firsts.set(foldedLabel(count.label), count)
    const ways = 'letter case, Unicode form or a final full stop'
    return twin ? `the labels ${located(twin)} and ${located(count)} differ only in ${ways}, and are two classes` : []
  })
}

/** "+1" and "1.0" are plainly the number 1, but "01" and "1.10" may be codes. */
function mergedSpellings(labels: LabelCount[], layout: Layout): string[] {
  const mayBeCode = (spelling: string) => /^0\d|\.\d*[1-9]0+$/.test(spelling)
  return labels.flatMap((count) => {
    const {spellings = []} = count
    if (spellings.length < 2 || !spellings.some(mayBeCode)) return []
    return `the spellings ${spellings.toSorted().map(quote).join(' and ')} are the same number, so they are merged into the one class ${located(count)}${asWrittenHint(layout)}`
  })
}

/** The items of a label that is written as a list: with commas, bars or semicolons, and perhaps as Python or SQL prints one. */
const itemsOf = (label: string) =>
  label
    .replace(/^[[({](.*)[\])}]$/, '$1')
    .split(/[,|;]/)
    .map((item) => item.trim().replace(/^(['"])(.*)\1$/, '$2'))
    .filter(Boolean)

/**
 * Warns of multi-label data, such as "a,b", "b,c" and "b": its items recur, and some stand alone or change places.
 * The parts of "Smith, John" keep their places, and the "tennis" of "sport|tennis" occurs once, so those are plain labels.
 */
function setsOfLabels(labels: LabelCount[]): string[] {
  if (labels.every(({label}) => isNumber(label))) return []
  const lists = labels.map((count) => ({count, items: itemsOf(count.label)}))
  const uses = new Map<string, {labels: number; first: boolean; last: boolean}>()
  for (const {items} of lists) {
    for (const item of new Set(items)) {
      const use = uses.get(item) ?? {labels: 0, first: false, last: false}
      uses.set(item, {labels: use.labels + 1, first: use.first || item === items[0], last: use.last || item === items.at(-1)})
    }
  }
  const recurs = (item: string) => uses.get(item)!.labels > 1
  const moves = (item: string) => uses.get(item)!.first && uses.get(item)!.last
  const joined = lists.filter(({items}) => items.length > 1)
  const sets = joined.filter(({items}) => new Set(items).size === items.length && items.every(recurs) && items.some(moves))
  if (2 * sets.length <= joined.length) return []
  return [
    `labels such as ${located(sets[0].count)} look like multi-label data, but each combination is trained on as a class of its own; give each row one label, or train a model for each`,
  ]
}

export function labelWarnings(labels: LabelCount[], layout: Layout): string[] {
  const noneAsClass = labels.filter(({label}) => layout.table && label === 'None')
  return [
    ...setsOfLabels(labels),
    ...rareClasses(labels, layout),
    ...nearTwins(labels).slice(0, MOST_LISTED),
    ...mergedSpellings(labels, layout).slice(0, MOST_LISTED),
    ...noneAsClass.map((count) => `the label ${located(count)} is read as a class; if it means missing, remove those rows`),
  ]
}
