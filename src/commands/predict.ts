import {Args, Flags} from '@oclif/core'
import {BaseCommand} from '../cli/base-command.js'
import {clusterFlags} from '../cli/cluster-flags.js'
import {camelCased, dataArgument, dataFlags, modelArgument, numberFlag, thresholdFlag, workersFlag} from '../cli/flags.js'
import {generalNumber} from '../format/general-number.js'
import {isStandardOutput} from '../io/output.js'

export default class Predict extends BaseCommand {
  static override summary = 'Apply a model: one line per row, in order.'

  static override examples = [
    '<%= config.bin %> predict news.test news.model labels.txt',
    'cat rows.txt | <%= config.bin %> predict - news.model --scores --with-truth',
  ]

  static override args = {
    data: dataArgument,
    model: modelArgument,
    out: Args.string({description: 'Where to write. Default: standard output.', ignoreStdin: true}),
  }

  static override flags = {
    scores: Flags.boolean({summary: 'Write w·x + b instead of the label; one column per class for three or more.'}),
    probabilities: Flags.boolean({summary: "Write the positive label's probability; one column per class for three or more."}),
    'with-truth': Flags.boolean({summary: "Start each line with the row's own label and a tab."}),
    threshold: thresholdFlag,
    b: numberFlag({
      char: 'b',
      helpValue: '0|1',
      summary: "With 1, write LIBLINEAR's lines: the label and the probability of every class.",
    }),
    workers: workersFlag(),
    ...dataFlags,
    ...clusterFlags,
  }

  async run(): Promise<void> {
    const {args, flags} = await this.parse(Predict)
    const out = args.out ?? '-'
    if (flags.json) this.refuseStandardOutput(out, 'with --json, OUT')
    const {predict} = await import('../api/predict.js')
    // A bar would mix with predictions that go to the same screen.
    const hidden = isStandardOutput(out) && process.stdout.isTTY ? {onProgress: undefined} : {}
    const result = await this.observe(flags, (observer) => predict({...args, out, ...camelCased(flags), ...observer, ...hidden}))
    const {rows, correct} = result
    const reports = correct !== null && !flags.quiet && !isStandardOutput(out)
    this.print(flags, result, () => (reports ? `Accuracy = ${generalNumber((correct / rows) * 100)}% (${correct}/${rows})` : ''))
  }
}
