import type {DescribeResult} from '../api/describe.js'
import {describeOptions} from '../api/options/describe.js'
import {BaseCommand} from '../cli/base-command.js'
import {argumentsOf, flagsOf} from '../cli/flags.js'
import {grid, plain, rounded, table} from '../cli/text.js'
import {commandLine} from '../util/quote.js'

const VALUES = {most: 3, characters: 20}

type Column = DescribeResult['columns'][0]

function summary(result: DescribeResult): string {
  const {sources, header, columns} = result
  const field = (name: keyof typeof sources, value: string | number | null = String(result[name] ?? '')) =>
    sources[name] && `${plain(value)} (${sources[name]})`
  return table([
    ['format', field('format')],
    ['sheet', field('sheet')],
    ['delimiter', field('delimiter')],
    ['quote', field('quote')],
    ['skip rows', field('skipRows')],
    ['header', field('header', header ? 'yes' : 'no')],
    ['label', field('labelColumn', result.labelColumn ?? 'none')],
    ['size', `${result.rows} rows${columns.length > 0 ? `, ${columns.length} columns` : ''}`],
  ])
}

function valuesOf({min, max, size, distinct, commonest}: Column): string {
  if (size !== undefined) return `lists of ${size}`
  const ends = [min, max].map((end) => (typeof end === 'number' && !Number.isSafeInteger(end) ? rounded(end) : end))
  if (!commonest) return min === undefined ? '' : ends.join(' to ')
  const short = (text: string) => (text.length > VALUES.characters ? `${text.slice(0, VALUES.characters)}…` : text)
  const some = commonest.slice(0, VALUES.most).map(({value, rows}) => `${plain(short(value))} (${rows})`)
  return `${distinct ?? 'many'} value${distinct === 1 ? '' : 's'}: ${some.join(', ')}`
}

function percentage(share: number): string {
  if (share > 0 && share < 0.001) return '<0.1%'
  return share < 1 && share > 0.999 ? '>99.9%' : `${Number((100 * share).toFixed(1))}%`
}

function columnLines({columns}: DescribeResult): string {
  const rows = columns.map((column) => [
    plain(column.name),
    column.kind,
    column.source,
    [column.notation, column.unit, column.dateOrder].filter(Boolean).join(' '),
    percentage(column.missing),
    valuesOf(column),
  ])
  return grid([['column', 'kind', 'source', 'notation', 'missing', 'values'], ...rows], 'left')
}

export default class Describe extends BaseCommand {
  static override summary = 'Show how data is read, what its columns hold, and the flags that state it.'

  static override examples = [
    {description: 'See what is guessed of a table', command: 'halfspace describe titanic.csv'},
    {
      description: 'Overrule some guesses',
      command: "halfspace describe sales.csv --delimiter ';' --decimal comma --date sold --date-order dmy",
    },
  ]

  static override args = argumentsOf(describeOptions)
  static override flags = flagsOf(describeOptions)

  async run(): Promise<void> {
    const {options, flags} = await this.parseOptions(describeOptions)
    const {describe} = await import('../api/describe.js')
    const result = await this.observe(flags, (observer) => describe({...options, ...observer}))
    const parts = () => [summary(result), result.columns.length > 0 && columnLines(result), commandLine(result.flags)]
    this.print(flags, result, () => parts().filter(Boolean).join('\n\n'))
  }
}
