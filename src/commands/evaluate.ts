import {Flags} from '@oclif/core'
import type {EvaluateResult} from '../api/evaluate.js'
import {BaseCommand} from '../cli/base-command.js'
import {clusterFlags} from '../cli/cluster-flags.js'
import {camelCased, dataArgument, dataFlags, modelArgument, thresholdFlag, workersFlag} from '../cli/flags.js'
import {boundsOf, gateFlags} from '../cli/gate-flags.js'
import {grid, table} from '../cli/text.js'
import {GateError} from '../errors.js'
import {describeGate} from '../metrics/gates.js'

const MOST_MATRIX_LABELS = 50

const figure = (value: number | null) => value?.toFixed(6) ?? 'n/a'
const classFigures = ['auc', 'auPR', 'precision', 'recall', 'f1'] as const

function describe(metrics: EvaluateResult): string {
  const {rows, accuracy, confusion, perClass, gates} = metrics
  const labels = confusion.labels.map(String)
  const sections = [
    table([
      ['rows', `${rows}`],
      ['accuracy', `${figure(accuracy)} (${Math.round(accuracy * rows)}/${rows})`],
      ['error rate', figure(metrics.errorRate)],
      ['ROC AUC', figure(metrics.auc)],
      ['PR AUC', figure(metrics.auPR)],
      ['precision', figure(metrics.precision)],
      ['recall', figure(metrics.recall)],
      ['F1', figure(metrics.f1)],
      ['log loss', figure(metrics.logLoss)],
    ]),
    labels.length > MOST_MATRIX_LABELS
      ? `--json gives the confusion matrix of all ${labels.length} labels.`
      : grid([['truth \\ predicted', ...labels], ...confusion.counts.map((counts, k) => [labels[k], ...counts.map(String)])]),
    perClass &&
      grid([
        ['class', ...classFigures],
        ...perClass.map((row) => [`${row.label}`, ...classFigures.map((name) => figure(row[name]))]),
      ]),
    table(gates.map((gate) => [gate.passed ? 'passed' : 'failed', describeGate(gate)])),
  ]
  return sections.filter(Boolean).join('\n\n')
}

export default class Evaluate extends BaseCommand {
  static override summary = 'Score a model on labelled rows.'

  static override examples = [
    '<%= config.bin %> evaluate news.test news.model',
    '<%= config.bin %> evaluate news.test news.model --json --pairs pairs.tsv --scores',
    '<%= config.bin %> evaluate news.test news.model --report news.html --min auc=0.9 --max errorRate=0.15',
  ]

  static override args = {data: dataArgument, model: modelArgument}

  static override flags = {
    threshold: thresholdFlag,
    pairs: Flags.string({helpValue: 'FILE', summary: 'Also write a line per row: its label, a tab, and the prediction.'}),
    scores: Flags.boolean({summary: 'Give scores instead of labels in --pairs.'}),
    report: Flags.string({helpValue: 'FILE.html', summary: 'Also write a page of plots, which works offline.'}),
    ...gateFlags,
    workers: workersFlag(),
    ...dataFlags,
    ...clusterFlags,
  }

  async run(): Promise<void> {
    const {args, flags} = await this.parse(Evaluate)
    if (flags.pairs !== undefined) this.refuseStandardOutput(flags.pairs, '--pairs')
    if (flags.report !== undefined) this.refuseStandardOutput(flags.report, '--report')
    const options = {...args, ...camelCased(flags), min: boundsOf('min', flags.min), max: boundsOf('max', flags.max)}
    const {evaluate} = await import('../api/evaluate.js')
    const result = await this.observe(flags, (observer) => evaluate({...options, ...observer}))
    const {gates, passed, ...metrics} = result
    this.print(flags, gates.length > 0 ? result : metrics, () => describe(result))
    const failures = gates.filter((gate) => !gate.passed).map(describeGate)
    if (!passed) throw new GateError(failures.join('; '))
  }
}
