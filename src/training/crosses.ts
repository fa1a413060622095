// From the text of --cross to the features that it names.
import {canonicalName, slotOfNamespace} from '../format/data/records/vowpal-wabbit.js'
import {findName} from '../format/data/tables/label-column.js'
import type {Layout} from '../format/data/types.js'
import {type CrossStep, givesNumbers, isHashed} from '../model/pipeline.js'
import {UsageError} from '../util/errors.js'
import {quote} from '../util/quote.js'

/** The first and the last key of a column, as CrossStep has them; or why the text names none. */
function keysOf(text: string, {table, zeroBased}: Layout): [number, number] | string {
  if (!table) {
    const id = Number(text) + (zeroBased ? 1 : 0)
    return /^\d{1,15}$/.test(text) ? [id, id] : `the rows have no columns, so ${quote(text)} must be a feature's id`
  }
  const ofSlot = (slot: number): [number, number] => [2 ** 32 + slot, 2 ** 32 + slot]
  if (table.schema.namespaces) return ofSlot(slotOfNamespace(canonicalName(text)))
  const names = table.roles.map(({name}) => name)
  const named = findName(names, text)
  const role = table.roles[named < 0 && /^\d+$/.test(text) ? Number(text) - 1 : named] as (typeof table.roles)[0] | undefined
  if (!role)
    return `${quote(text)} is not among the columns ${names.slice(0, 20).map(quote).join(', ')}${names.length > 20 ? ', …' : ''}`
  if (givesNumbers(role)) return [role.id, role.id + (role.size ?? 1) - 1]
  if (isHashed(role)) return ofSlot(role.id)
  return `column ${quote(role.name)} is ${role.kind === 'ignored' ? 'left out' : `the ${role.kind}`}, and gives no features`
}

/** The keys of both sides, the lesser first. A name may hold colons, so each is tried. */
function pairOf(text: string, layout: Layout): number[] | string {
  let fault = 'expected two names with a colon between them, or "all"'
  for (const {index} of text.matchAll(/:/g)) {
    const [one, other] = [text.slice(0, index), text.slice(index + 1)].map((side) => keysOf(side.trim(), layout))
    if (typeof one !== 'string' && typeof other !== 'string') return one[0] <= other[0] ? [...one, ...other] : [...other, ...one]
    fault = typeof one === 'string' ? one : (other as string)
  }
  return fault
}

export function findCrosses(given: string[], layout: Layout): Pick<CrossStep, 'names' | 'pairs'> {
  // An item is one pair if its commas are part of columns' names.
  const isOnePair = (item: string) => !layout.table?.schema.namespaces && typeof pairOf(item, layout) !== 'string'
  const items = given.flatMap((item) => (isOnePair(item) ? item : item.split(',').map((part) => part.trim())))
  if (items.includes('all')) {
    if (items.length > 1) throw new UsageError('--cross all takes no further pairs')
    return {names: items, pairs: new Float64Array(0)}
  }
  const distinct = new Map<string, {name: string; keys: number[]}>()
  for (const name of items) {
    const keys = pairOf(name, layout)
    if (typeof keys === 'string') throw new UsageError(`--cross ${quote(name)}: ${keys}`)
    if (!distinct.has(keys.join())) distinct.set(keys.join(), {name, keys})
  }
  const pairs = [...distinct.values()]
  return {names: pairs.map(({name}) => name), pairs: Float64Array.from(pairs.flatMap(({keys}) => keys))}
}
