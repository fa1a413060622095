import type {EvaluateResult, RegressionResult} from '../api/evaluate.js'
import {evaluateOptions} from '../api/options/scoring.js'
import {BaseCommand} from '../cli/base-command.js'
import {argumentsOf, flagsOf} from '../cli/flags.js'
import {grid, table} from '../cli/text.js'
import {GateError} from '../util/errors.js'
import {comparisonTable} from '../metrics/comparisons.js'
import {describeGate} from '../metrics/gates.js'
import {METRICS} from '../model/metrics.js'

const MOST_MATRIX_LABELS = 50

const figure = (value: number | null) => value?.toFixed(6) ?? 'n/a'
const classFigures = ['auc', 'auPR', 'averagePrecision', 'precision', 'recall', 'f1'] as const

/** A regression's errors, and sums of weights, may be of any size. */
const size = (value: number) => String(Number.isSafeInteger(value) ? value : Number(value.toPrecision(7)))

type Result = EvaluateResult | RegressionResult

function describeMetrics(result: Result): string {
  const {rows, totalWeight = rows} = result
  const [headings, ...cells] = comparisonTable(result, result, {model: 'model', against: 'other'}, (value, name) =>
    METRICS[name].of === 'targets' && METRICS[name].range === 'loss' ? String(Number(value.toPrecision(7))) : figure(value),
  )
  if ('accuracy' in result && totalWeight === rows && result.confusion.counts.every((row) => row.every(Number.isInteger)))
    cells[0][1] += ` (${Math.round(result.accuracy * rows)}/${rows})`
  const counts = [['rows', `${rows}`], ...(totalWeight === rows ? [] : [['total weight', size(totalWeight)]])]
  const width = Math.max(...[...counts, ...cells].map(([name]) => name.length))
  const padded = (row: string[]): [string, string] => [row[0].padEnd(width), row[1]]
  return [table(counts.map(padded)), grid([headings.with(0, ' '.repeat(width)), ...cells], 'left')].join('\n')
}

function describeClasses({confusion, perClass}: EvaluateResult) {
  const labels = confusion.labels.map(String)
  return [
    labels.length > MOST_MATRIX_LABELS
      ? `--json gives the confusion matrix of all ${labels.length} labels.`
      : grid([['truth \\ predicted', ...labels], ...confusion.counts.map((counts, k) => [labels[k], ...counts.map(size)])]),
    perClass &&
      grid([
        ['class', ...classFigures],
        ...perClass.map((row) => [`${row.label}`, ...classFigures.map((name) => figure(row[name]))]),
      ]),
  ]
}

function describe(result: Result): string {
  const gates = table(result.gates.map((gate) => [gate.passed ? 'passed' : 'failed', describeGate(gate)]))
  return [describeMetrics(result), ...('mse' in result ? [] : describeClasses(result)), gates].filter(Boolean).join('\n\n')
}

export default class Evaluate extends BaseCommand {
  static override summary = 'Score a model on labelled rows.'

  static override examples = [
    {description: 'Print accuracy, AUC and the confusion matrix', command: 'halfspace evaluate news.test news.model'},
    {
      description: "Print JSON, and save each row's label and score",
      command: 'halfspace evaluate news.test news.model --json --pairs pairs.tsv --scores',
    },
    {
      description: 'Write a report, and fail if the model is poor',
      command: 'halfspace evaluate news.test news.model --report news.html --min auc=0.9',
    },
    {
      description: 'Fail if the model is clearly worse than the last one',
      command: 'halfspace evaluate news.test new.model --against old.model --not-worse auc',
    },
  ]

  static override args = argumentsOf(evaluateOptions)
  static override flags = flagsOf(evaluateOptions)

  async run(): Promise<void> {
    const {options, flags} = await this.parseOptions(evaluateOptions)
    if (options.pairs !== undefined) this.refuseStandardOutput(options.pairs, '--pairs')
    if (options.report !== undefined) this.refuseStandardOutput(options.report, '--report')
    const {evaluate} = await import('../api/evaluate.js')
    const result = await this.observe(flags, (observer) => evaluate<Result>({...options, ...observer}))
    const {gates, passed, ...metrics} = result
    this.print(flags, gates.length > 0 ? result : metrics, () => describe(result))
    const failures = gates.filter((gate) => !gate.passed).map(describeGate)
    if (!passed) throw new GateError(failures.join('; '))
  }
}
