import {Args, Flags} from '@oclif/core'
import {BaseCommand} from '../cli/base-command.js'
import {camelCased, dataArgument, dataFlags, numberFlag, parseNumber, seedFlag} from '../cli/flags.js'
import {table} from '../cli/text.js'

export default class Split extends BaseCommand {
  static override summary = 'Split rows at random into parts, unchanged and in order.'

  static override examples = [
    '<%= config.bin %> split all.libsvm train.libsvm test.libsvm',
    '<%= config.bin %> split all.csv train.csv tune.csv test.csv --weights 8,1,1 --stratify',
  ]

  static override usage = 'split DATA OUT1 OUT2 [OUT3…] [FLAGS]'
  static override strict = false

  static override args = {
    data: dataArgument,
    out1: Args.string({description: 'The first part.', required: true, ignoreStdin: true}),
    out2: Args.string({description: 'The second part; more may follow.', required: true, ignoreStdin: true}),
  }

  static override flags = {
    weights: Flags.string({helpValue: 'W,W,…', summary: 'The share of each part, in any scale. Default: 0.8,0.2.'}),
    seed: seedFlag({summary: 'Default: 1.'}),
    stratify: Flags.boolean({summary: 'Give each part its share of every class.'}),
    sampler: Flags.option({
      options: ['seedrandom', 'spark2', 'spark3'] as const,
      summary: "spark2 and spark3 pick the rows of Spark's randomSplit.",
    })(),
    partitions: numberFlag({helpValue: 'N', summary: "Spark's minPartitions. Default: 2."}),
    ...dataFlags,
  }

  async run(): Promise<void> {
    const {argv, flags} = await this.parse(Split)
    const [data, ...outputs] = argv as string[]
    for (const output of outputs) this.refuseStandardOutput(output, 'each part')
    const weights = flags.weights?.split(',').map((text) => parseNumber(text.trim(), 'weights'))
    const {split} = await import('../api/split.js')
    const result = await this.observe(flags, (observer) => split({...camelCased(flags), data, outputs, weights, ...observer}))
    this.print(flags, result, () => (flags.quiet ? '' : table(result.parts.map(({path, rows}) => [path, `${rows} rows`]))))
  }
}
