// The phase that says how the dates of a column are written. A model records this, since a few new rows may not show it.
import {DATE_ORDERS, type DateFormat, type DateOrder} from '../../../model/pipeline.js'
import {isNumericLabel} from '../../../model/labels.js'
import {quote} from '../../../util/quote.js'
import type {ColumnSample} from './column.js'
import {possibleOrders, readDate, unitOfNumber} from './dates.js'
import type {Origin, Remark} from './types.js'

/** Fewer different numbers than this may all be near 1970 by chance, where their size does not show their unit. */
const LEAST_NUMBERS = 5

/** The orders that are left when each date has dropped those that it contradicts. The reader reports a date that fits none of them. */
export function ordersOfDates(texts: string[]): DateOrder[] {
  let orders: DateOrder[] = [...DATE_ORDERS]
  for (const text of new Set(texts)) {
    const left = possibleOrders(text).filter((order) => orders.includes(order))
    if (left.length > 0) orders = left
  }
  return orders
}

function guessOrder(texts: string[]): Remark & DateFormat {
  const orders = ordersOfDates(texts)
  // 25/12/24 could be in 2025, but few people put a year of two digits first.
  const left = orders.length === 2 ? orders.filter((order) => order !== 'ymd') : orders
  if (left.length > 1) return {}
  const [dateOrder] = left
  if (orders.length === 1) return {dateOrder}
  const example = texts.find((text) => possibleOrders(text).length === 2)!
  const warning = `has the likes of ${quote(example)}, whose year is taken to come last; --date-order ${dateOrder} or --date-order ymd settles it`
  return {dateOrder, warning}
}

/** The order of the flag, of the file, of the model or of the cells, whichever is the first to have one. */
export function findDateOrder(
  {sample, index, texts}: ColumnSample,
  given?: DateOrder,
  trained?: DateOrder,
): Remark & DateFormat & {origin: Origin} {
  const declared = sample.dateOrders?.[index]
  if (given) return {dateOrder: given, origin: 'given'}
  if (declared) return {dateOrder: declared, origin: 'declared'}
  return trained ? {dateOrder: trained, origin: 'model'} : {...guessOrder(texts), origin: 'guessed'}
}

/** The numbers of a column have one unit, which is that of most: 2678400000 among milliseconds is in 1970, and not in 2054. */
export function findDateUnit(texts: string[], {dateUnit: trained}: DateFormat = {}): Remark & DateFormat {
  const numbers = [...new Set(texts)].filter(isNumericLabel)
  const byUnit = new Map<DateFormat['dateUnit'], string[]>()
  for (const text of numbers) {
    const unit = unitOfNumber(Number(text))
    if (unit) (byUnit.get(unit) ?? byUnit.set(unit, []).get(unit)!).push(text)
  }
  const [shown = trained, [example] = []] = [...byUnit].sort((a, b) => b[1].length - a[1].length).at(0) ?? []
  if (!trained || shown === trained || numbers.length >= LEAST_NUMBERS) return {dateUnit: shown}
  const moment = readDate(example, {dateUnit: trained})
  if (Number.isNaN(moment)) return {dateUnit: shown}
  const day = new Date(1000 * moment).toISOString().slice(0, 10)
  const warning = `has the likes of ${quote(example)}, which is read as in training, and so is ${day}; if that is wrong, write the dates in ISO 8601`
  return {dateUnit: trained, warning}
}
