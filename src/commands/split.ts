import {splitOptions} from '../api/options/split.js'
import {BaseCommand} from '../cli/base-command.js'
import {argumentsOf, flagsOf, positional} from '../cli/flags.js'
import {table} from '../cli/text.js'

export default class Split extends BaseCommand {
  static override summary = 'Split rows into parts, unchanged and in order: at random, by group or by time.'

  static override examples = [
    {description: 'Hold out a fifth of the rows', command: 'halfspace split all.libsvm train.libsvm test.libsvm'},
    {
      description: 'Make three parts with the same mix of classes',
      command: 'halfspace split all.csv a.csv b.csv c.csv --weights 8,1,1 --stratify',
    },
    {description: 'Hold out whole patients', command: 'halfspace split visits.csv train.csv test.csv --group-column patient'},
  ]

  static override usage = 'split DATA OUT1 OUT2 [OUT3…] [FLAGS]'
  static override strict = false

  static override args = {
    ...argumentsOf(splitOptions),
    out1: positional('The first part.', true),
    out2: positional('The second part. More may follow.', true),
  }

  static override flags = flagsOf(splitOptions)

  async run(): Promise<void> {
    const {options, flags, positionals} = await this.parseOptions(splitOptions)
    const [data, ...outputs] = positionals
    for (const output of outputs) this.refuseStandardOutput(output, 'each part')
    const {split} = await import('../api/split.js')
    const result = await this.observe(flags, (observer) => split({...options, data, outputs, ...observer}))
    this.print(flags, result, () => (flags.quiet ? '' : table(result.parts.map(({path, rows}) => [path, `${rows} rows`]))))
  }
}
