// The flags that state how an input is read, so that a script need not depend on a guess.
import {wordFor} from '../../format/data/tables/dialect.js'
import {findName} from '../../format/data/tables/label-column.js'
import {decimalMarkOf} from '../../format/data/tables/numbers.js'
import {KIND_OPTIONS} from '../../format/data/tables/roles.js'
import type {Role, TableLayout} from '../../format/data/tables/types.js'
import type {Layout} from '../../format/data/types.js'
import {flagOf} from '../../util/ranges.js'

/** More numeric columns than this are not listed. */
const MOST_NUMERIC = 100

/** The value that all have, if they have one. */
function agreed<Value>(values: (Value | undefined)[]): Value | undefined {
  const distinct = new Set(values.filter((value) => value !== undefined))
  return distinct.size === 1 ? [...distinct][0] : undefined
}

function columnFlags({roles, named}: TableLayout, {categorical, labelColumn}: Layout): Record<string, string | undefined> {
  const names = roles.map(({name}) => name)
  // A list takes a name with a comma for two, so that goes by its number.
  const isPlain = (name: string) => named && /^[^-,\s]([^,]*[^,\s])?$/.test(name) && name !== 'none'
  const wordOf = (k: number) => (isPlain(names[k]) && findName(names, names[k]) === k ? names[k] : String(k + 1))
  const listOf = (test: (role: Role) => boolean | undefined) => roles.flatMap((role, k) => (test(role) ? wordOf(k) : []))
  const kinds = Object.entries(KIND_OPTIONS).map(([kind, option]) => {
    const isKeptLabel = (role: Role) => kind === 'categorical' && role.asWritten && categorical !== undefined
    const list = listOf((role) => (role.kind === kind && role.origins!.kind !== 'declared') || isKeptLabel(role))
    return [option, kind === 'numeric' && list.length > MOST_NUMERIC ? undefined : list.join() || undefined] as const
  })
  return {
    labelColumn: listOf(({kind}) => kind === 'label').at(0) ?? labelColumn,
    weightColumn: listOf(({kind}) => kind === 'weight').at(0),
    ...Object.fromEntries(kinds),
  }
}

function tableFlags(table: TableLayout, layout: Layout): Record<string, string | number | boolean | undefined> {
  const {csv, sheet, named, roles, schema} = table
  const marked = roles.filter(({kind, number}) => kind !== 'label' && number?.notation && number.notation !== 'either')
  const mark = agreed(marked.map(({number}) => decimalMarkOf(number)))
  // `--header yes` would make a row of a header's second line.
  const top = csv ?? layout.top
  const statesHeader = top && !top.longHeader
  return {
    sheet,
    delimiter: csv && wordFor('delimiter', csv.delimiter),
    quote: csv?.origins.quote === 'given' && wordFor('quote', csv.quote),
    skipRows: statesHeader && !layout.skipRows ? top.skipRows || undefined : layout.skipRows,
    header: statesHeader && (named ? 'yes' : 'no'),
    decimal: mark && (mark === '.' ? 'point' : 'comma'),
    dateOrder: agreed(roles.map(({dateOrder}) => dateOrder)),
    missing: schema.missing?.join(),
    noDefaultMissing: schema.noDefaultMissing,
    ...columnFlags(table, layout),
  }
}

export function flagsFor(layout: Layout): string[] {
  const {format, encoding, zeroBased, table} = layout
  const values = {inputFormat: format, encoding, zeroBased, ...(table?.roles.length && tableFlags(table, layout))}
  return Object.entries(values).flatMap(([name, value]) => {
    if (value === undefined || value === false) return []
    if (value === true) return flagOf(name)
    return String(value).startsWith('-') ? `${flagOf(name)}=${value}` : [flagOf(name), String(value)]
  })
}
