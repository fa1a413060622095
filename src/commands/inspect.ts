import type {InspectResult} from '../api/inspect.js'
import {inspectOptions} from '../api/options/models.js'
import {describeColumns} from '../api/summary.js'
import {BaseCommand} from '../cli/base-command.js'
import {argumentsOf, flagsOf} from '../cli/flags.js'
import {grid, plain, rounded, table} from '../cli/text.js'
import {isBinary} from '../model/model.js'

const MOST_LISTED = 20

function list(items: string[]): string {
  return items.length > MOST_LISTED ? `${items.slice(0, MOST_LISTED).join(', ')}, … (${items.length} in all)` : items.join(', ')
}

function describeWeights({nonZeroWeights, sparsity, width, storedFeatures}: InspectResult): string {
  if (sparsity === null || (width === null && sparsity === 0)) return `${nonZeroWeights} non-zero`
  return `${nonZeroWeights} non-zero over ${width ?? storedFeatures} features (${Math.floor(1000 * sparsity) / 10}% zeros)`
}

function summary(model: InspectResult): string {
  const {bias, calibration} = model
  const classes = model.classes.map(plain)
  const binary = isBinary(model)
  const settings = Object.entries(model.settings).map(([name, value]) => `${plain(name)} ${plain(value)}`)
  return table([
    ['format', model.solverType ? `${model.format} (${plain(model.solverType)})` : model.format],
    ['labels', binary ? `${classes[0]} (negative), ${classes[1]} (positive)` : `${list(classes) || 'numbers'} (${model.scheme})`],
    ['loss', model.loss],
    ['penalty', model.penalty ?? undefined],
    ['settings', settings.join(', ') || undefined],
    ...describeColumns(model.columns).map(([kind, names]): [string, string] => [kind, plain(names)]),
    [
      'intercept',
      model.intercepts
        ? list(model.intercepts.map(rounded))
        : bias
          ? `${list(bias.weights.map((weight) => rounded(bias.value * weight)))} (bias ${bias.value})`
          : 'none',
    ],
    ['threshold', binary ? String(model.threshold) : undefined],
    [
      'calibration',
      calibration ? list(calibration.map((c) => `slope ${rounded(c.slope)} offset ${rounded(c.offset)}`)) : undefined,
    ],
    ['weights', describeWeights(model)],
    [
      'ids',
      model.smallestId && !model.columns
        ? `${model.smallestId} to ${model.largestId}${model.zeroBased ? " (the data's plus 1)" : ''}`
        : undefined,
    ],
    ['FTRL state', model.ftrlState ? `z and n of ${model.storedFeatures} features` : undefined],
  ])
}

function strongest({strongestWeights, scheme, classes, columns}: InspectResult): string {
  const hasUnits = strongestWeights.some(({standardised}) => standardised !== undefined)
  const shown = [
    !columns,
    strongestWeights.some(({name}) => name !== undefined),
    !isBinary({scheme}) && classes.length > 0,
    true,
    hasUnits,
  ]
  const rows = strongestWeights.map(({id, name, label, weight, standardised}) => [
    id,
    plain(name ?? ''),
    plain(label),
    rounded(weight),
    standardised === undefined ? '' : rounded(standardised),
  ])
  return grid(
    [['id', columns ? 'feature' : 'column', 'label', 'weight', 'per deviation'], ...rows].map((row) =>
      row.filter((_, column) => shown[column]),
    ),
  )
}

export default class Inspect extends BaseCommand {
  static override summary = "Show a model's settings, labels, sparsity and strongest weights."

  static override examples = [
    {description: 'Describe a model', command: 'halfspace inspect news.model'},
    {description: 'List its 100 strongest weights as JSON', command: 'halfspace inspect news.model --top 100 --json'},
  ]

  static override args = argumentsOf(inspectOptions)
  static override flags = flagsOf(inspectOptions)

  async run(): Promise<void> {
    const {options, flags} = await this.parseOptions(inspectOptions)
    const {inspect} = await import('../api/inspect.js')
    const result = await this.observe(flags, (observer) => inspect({...options, ...observer}))
    this.print(flags, result, () => summary(result) + (result.strongestWeights.length > 0 ? `\n\n${strongest(result)}` : ''))
  }
}
