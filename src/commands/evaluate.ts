import {Flags} from '@oclif/core'
import {BaseCommand} from '../cli/base-command.js'
import {clusterFlags} from '../cli/cluster-flags.js'
import {camelCased, dataArgument, dataFlags, modelArgument, thresholdFlag, workersFlag} from '../cli/flags.js'
import {grid, table} from '../cli/text.js'
import type {Metrics} from '../metrics/evaluation.js'

const figure = (value: number | null) => value?.toFixed(6) ?? 'n/a'
const classFigures = ['auc', 'auPR', 'precision', 'recall', 'f1'] as const

function describe(metrics: Metrics): string {
  const {rows, accuracy, confusion, perClass} = metrics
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
    grid([['truth \\ predicted', ...labels], ...confusion.counts.map((counts, k) => [labels[k], ...counts.map(String)])]),
    perClass &&
      grid([
        ['class', ...classFigures],
        ...perClass.map((row) => [`${row.label}`, ...classFigures.map((name) => figure(row[name]))]),
      ]),
  ]
  return sections.filter(Boolean).join('\n\n')
}

export default class Evaluate extends BaseCommand {
  static override summary = 'Score a model on labelled rows.'

  static override examples = [
    '<%= config.bin %> evaluate news.test news.model',
    '<%= config.bin %> evaluate news.test news.model --json --pairs pairs.tsv --scores',
  ]

  static override args = {data: dataArgument, model: modelArgument}

  static override flags = {
    threshold: thresholdFlag,
    pairs: Flags.string({helpValue: 'FILE', summary: 'Also write a line per row: its label, a tab, and the prediction.'}),
    scores: Flags.boolean({summary: 'Give scores instead of labels in --pairs.'}),
    workers: workersFlag(),
    ...dataFlags,
    ...clusterFlags,
  }

  async run(): Promise<void> {
    const {args, flags} = await this.parse(Evaluate)
    if (flags.pairs !== undefined) this.refuseStandardOutput(flags.pairs, '--pairs')
    const {evaluate} = await import('../api/evaluate.js')
    const metrics = await this.observe(flags, (observer) => evaluate({...args, ...camelCased(flags), ...observer}))
    this.print(flags, metrics, () => describe(metrics))
  }
}
