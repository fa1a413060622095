import type {Input} from '../format/data/input.js'
import type {InputFormat} from '../format/data/names.js'
import {readBatches} from '../format/data/read.js'
import {textsOfColumns} from '../format/data/tables/all-rows.js'
import {wordFor} from '../format/data/tables/dialect.js'
import {MissingWords} from '../format/data/tables/missing-words.js'
import type {Origin} from '../format/data/tables/types.js'
import {prepareFor} from '../io/file-systems.js'
import type {OptionsOf} from '../training/options/option.js'
import type {Observer} from '../util/observer.js'
import {type ColumnDescription, ColumnFigures} from './describe/column-figures.js'
import {flagsFor} from './describe/flags.js'
import {checkOptions} from './options/check.js'
import {pickColumnOptions} from './options/columns.js'
import {pickDataOptions} from './options/data.js'
import {describeOptions} from './options/describe.js'
import {withData} from './with-data.js'

export interface DescribeOptions extends OptionsOf<typeof describeOptions>, Observer {}

/** A field that does not apply to the format is null. */
export interface DescribeResult {
  format: InputFormat
  rows: number
  /** These two are as their flags take them. */
  delimiter: string | null
  quote: string | null
  skipRows: number | null
  sheet: string | null
  /** Whether the columns have names. */
  header: boolean | null
  labelColumn: string | null
  /** Where each of the fields above came from. */
  sources: Partial<Record<'format' | 'delimiter' | 'quote' | 'skipRows' | 'sheet' | 'header' | 'labelColumn', Origin>>
  /** In the order of the input, with the label. */
  columns: ColumnDescription[]
  /** The words of a command line that state all this. */
  flags: string[]
}

async function countRows(input: Input, observer: Observer): Promise<number> {
  const layout = {...input.layout, training: false, labelsAs: 'ignored' as const}
  let rows = 0
  for await (const {batch} of readBatches({...input, layout}, 'describing', observer)) rows += batch.rows
  return rows
}

async function describeColumns(input: Input, observer: Observer): Promise<Pick<DescribeResult, 'rows' | 'columns'>> {
  const {table} = input.layout
  if (!table?.roles.length) return {rows: await countRows(input, observer), columns: []}
  const missing = MissingWords.of(table.schema, input.layout)
  const figures = table.roles.map((role) => new ColumnFigures(role, missing))
  let rows = 0
  for await (const batch of textsOfColumns(input, [...table.roles.keys()], observer)) {
    rows += batch.length
    for (const row of batch) for (let k = 0; k < row.length; k++) figures[k].add(row[k])
  }
  for (const warning of figures.flatMap((column) => column.warning(input.name, input.layout) ?? [])) observer.onWarning?.(warning)
  return {rows, columns: figures.map((column) => column.describe(rows))}
}

/** Says how `train` would read the data, and what its columns hold. It reads all the rows. */
export async function describe(options: DescribeOptions): Promise<DescribeResult> {
  await checkOptions(options, describeOptions)
  await prepareFor(options.data)
  const reading = {...pickDataOptions(options), ...pickColumnOptions(options), training: true, describing: true, scaled: true}
  return withData(options.data, {...reading, labels: 'optional'}, options, async (input) => {
    const {layout} = input
    const {csv, sheet, named, roles = []} = layout.table ?? {}
    const label = roles.find(({kind}) => kind === 'label')
    const originOf = (option: keyof DescribeOptions, otherwise: Origin = 'guessed') =>
      options[option] === undefined ? otherwise : 'given'
    const {rows, columns} = await describeColumns(input, options)
    return {
      format: layout.format,
      rows,
      delimiter: csv ? wordFor('delimiter', csv.delimiter) : null,
      quote: csv ? wordFor('quote', csv.quote) : null,
      skipRows: (csv ?? layout.top)?.skipRows ?? null,
      sheet: sheet ?? null,
      header: roles.length > 0 ? named! : null,
      labelColumn: label?.name ?? null,
      sources: {
        format: originOf('inputFormat'),
        ...(sheet !== undefined && {sheet: originOf('sheet'), skipRows: originOf('skipRows')}),
        ...(roles.length > 0 && {
          header: originOf('header', sheet === undefined ? 'declared' : 'guessed'),
          labelColumn: label?.origins!.kind ?? originOf('labelColumn'),
        }),
        ...csv?.origins,
      },
      columns,
      flags: flagsFor(layout),
    }
  })
}
