import {statSync} from 'node:fs'
import {basename} from 'node:path'

import {Args} from '@oclif/core'

import type {TrainOptions, TrainResult} from '../api/train.js'
import {BaseCommand} from '../cli/base-command.js'
import {camelCased, dataArgument} from '../cli/flags.js'
import {table} from '../cli/text.js'
import {parseWeights, trainFlags, withLiblinearSpellings} from '../cli/train-flags.js'
import {UsageError} from '../errors.js'
import {generalNumber} from '../format/general-number.js'
import {summaryOf} from '../report/summary.js'
import {onlyValidates} from '../training/options.js'

const METRIC_NAMES = {accuracy: 'Accuracy', auc: 'AUC', f1: 'F1', logLoss: 'Log Loss'}

/** LIBLINEAR's line for a cross-validation or a search, which scripts look for even under -q. */
function finding({crossValidation, bestC}: TrainResult): string | undefined {
  if (!crossValidation) return undefined
  const {metric, value} = crossValidation
  const figure = metric === 'accuracy' ? `${generalNumber(100 * value)}%` : generalNumber(value)
  return bestC === undefined
    ? `Cross Validation ${METRIC_NAMES[metric]} = ${figure}`
    : `Best C = ${generalNumber(bestC)}  CV ${metric} = ${figure}`
}

function defaultModelPath(data: string): string {
  const status = data === '-' ? undefined : statSync(data, {throwIfNoEntry: false})
  const isStream = data === '-' || /^(\/dev\/|hdfs:\/\/)/.test(data) || (status ? !status.isFile() : /[*?[{]/.test(data))
  if (isStream) throw new UsageError('MODEL is needed when DATA is not a single local file')
  return `${basename(data)}.model`
}

export default class Train extends BaseCommand {
  static override summary = 'Train a linear classifier.'

  static override examples = [
    {description: 'An SVM within 0.1% of its optimum:', command: '<%= config.bin %> train news.train news.model'},
    {
      description: 'Logistic regression, saved for LIBLINEAR:',
      command: '<%= config.bin %> train news.train --loss logistic --format liblinear',
    },
    {description: 'Choose C by cross-validated AUC:', command: '<%= config.bin %> train news.train --search-c --metric auc'},
    {description: "LIBLINEAR's flags:", command: '<%= config.bin %> train -s 6 -c 0.5 -B 1 -w1 3 news.train'},
    {description: "FlinkML's update rule:", command: '<%= config.bin %> train iris.libsvm --preset flink --blocks 4'},
    {
      description: 'Learn from a stream, on top of an earlier model:',
      command: 'cat today.libsvm | <%= config.bin %> train - ctr.model --solver ftrl --resume ctr.model',
    },
  ]

  static override args = {
    data: dataArgument,
    model: Args.string({description: "Where to save the model. Default: DATA's base name with .model added.", ignoreStdin: true}),
  }

  static override flags = trainFlags

  async run(): Promise<void> {
    const {args, flags} = await this.parse(Train, withLiblinearSpellings(this.argv))
    if (args.model !== undefined) this.refuseStandardOutput(args.model, 'the model')
    if (flags.report !== undefined) this.refuseStandardOutput(flags.report, '--report')
    const named = flags['class-weight']
    const classWeight: TrainOptions['classWeight'] =
      named === undefined || named === 'balanced' ? named : parseWeights(named.split(','), 'classWeight', false)
    const w = flags.w && parseWeights(flags.w, 'w', true)
    const options: Omit<TrainOptions, 'data'> = {...camelCased(flags), classWeight, w}
    const model = args.model ?? (onlyValidates(options) ? undefined : defaultModelPath(args.data))
    const {train} = await import('../api/train.js')
    const result = await this.observe(flags, (observer) => train({...options, data: args.data, model, ...observer}))
    this.print(flags, result, () => [!flags.quiet && table(summaryOf(result)), finding(result)].filter(Boolean).join('\n'))
  }
}
