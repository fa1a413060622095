import {Args, Flags} from '@oclif/core'
import {BaseCommand} from '../cli/base-command.js'
import {modelArgument, numberFlag} from '../cli/flags.js'
import {MODEL_FORMATS} from '../format/model/names.js'

export default class Convert extends BaseCommand {
  static override summary = 'Save a model in another format.'

  static override examples = [
    '<%= config.bin %> convert news.model news.liblinear --format liblinear',
    '<%= config.bin %> convert news.model news-svm --format spark --features 47236',
  ]

  static override args = {
    model: modelArgument,
    out: Args.string({
      description: "Where to write: a file, or a folder for Spark's formats.",
      required: true,
      ignoreStdin: true,
    }),
  }

  static override flags = {
    format: Flags.option({options: MODEL_FORMATS, summary: 'The format to write.'})({required: true}),
    features: numberFlag({
      helpValue: 'N',
      summary: 'The width of a LIBLINEAR or Spark vector. Default: the largest id in training.',
    }),
  }

  async run(): Promise<void> {
    const {args, flags} = await this.parse(Convert)
    if (flags.json) this.refuseStandardOutput(args.out, 'with --json, OUT')
    const {convert} = await import('../api/convert.js')
    const result = await this.observe(flags, (observer) => convert({...args, ...flags, ...observer}))
    this.print(flags, result, () => '')
  }
}
