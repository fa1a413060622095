import {basename} from 'node:path'
import type {TrainResult} from '../api/train-result.js'
import {trainOptions} from '../api/options/train.js'
import {BaseCommand, type ShortHelp} from '../cli/base-command.js'
import {argumentsOf, flagsOf} from '../cli/flags.js'
import {withLiblinearSpellings} from '../cli/liblinear-spellings.js'
import {table} from '../cli/text.js'
import {findStatus, isLocal} from '../io/file-systems.js'
import {attempt, UsageError} from '../util/errors.js'
import {generalNumber} from '../format/general-number.js'
import {summaryOf} from '../api/summary.js'
import {onlyValidates, searchesC} from '../training/options/options.js'

const METRIC_NAMES = {
  accuracy: 'Accuracy',
  auc: 'AUC',
  f1: 'F1',
  logLoss: 'Log Loss',
  averagePrecision: 'Average Precision',
  balancedAccuracy: 'Balanced Accuracy',
  mse: 'Mean squared error',
  rmse: 'Root mean squared error',
  mae: 'Mean absolute error',
  r2: 'R2',
}

/** LIBLINEAR's lines for a cross-validation or a search, which scripts look for even under -q. */
function validationLine({crossValidation, bestC, bestEpsilon}: TrainResult, searches: boolean): string | undefined {
  if (!crossValidation) return undefined
  const {metric, value, squaredCorrelation} = crossValidation
  const figure = metric === 'accuracy' ? `${generalNumber(100 * value)}%` : generalNumber(value)
  if (bestC !== undefined && searches) {
    const bestP = bestEpsilon === undefined ? '' : ` Best p = ${generalNumber(bestEpsilon)}`
    return `Best C = ${generalNumber(bestC)}${bestP}  CV ${metric === 'mse' ? 'MSE' : metric} = ${figure}`
  }
  const line = `Cross Validation ${METRIC_NAMES[metric]} = ${figure}`
  if (squaredCorrelation === undefined) return line
  return `${line}\nCross Validation Squared correlation coefficient = ${generalNumber(squaredCorrelation ?? NaN)}`
}

function defaultModelPath(data: string): string {
  const isNamedLocally = data !== '-' && !data.startsWith('/dev/') && isLocal(data)
  const status = isNamedLocally ? attempt(() => findStatus(data)) : undefined
  const isFile = isNamedLocally && (status ? status.kind === 'file' : !/[*?[{]/.test(data))
  if (!isFile) throw new UsageError('MODEL is needed when DATA is not a single local file')
  return `${basename(data)}.model`
}

export default class Train extends BaseCommand {
  static override summary = 'Train a linear classifier or regression.'

  static override examples = [
    {description: 'Train an SVM', command: 'halfspace train news.train news.model'},
    {
      description: 'Train logistic regression, which gives probabilities',
      command: 'halfspace train news.train news.model --loss logistic',
    },
    {
      description: 'Train on a table as it is, with the modelling choices made for you',
      command: 'halfspace train titanic.csv titanic.model --label-column Survived --auto',
    },
    {
      description: 'Fit a ridge regression',
      command: 'halfspace train houses.csv houses.model --label-column price --loss squared --auto',
    },
    {description: 'Choose C by cross-validated AUC', command: 'halfspace train news.train news.model --search-c --metric auc'},
    {description: "Use LIBLINEAR's flags and model format", command: 'halfspace train -s 6 -c 0.5 -B 1 -w1 3 news.train'},
    {
      description: 'Update a model from a stream',
      command: 'cat today.libsvm | halfspace train - ctr.model --solver ftrl --resume ctr.model',
    },
  ]

  static override shortHelp: ShortHelp<typeof trainOptions> = {
    examples: [
      'halfspace train news.libsvm news.model --loss logistic',
      'halfspace train titanic.csv titanic.model --label-column Survived --auto',
    ],
    options: {
      auto: 'Choose the loss, intercept and C, and prepare columns.',
      labelColumn: 'The column of a table to predict: a name or a number.',
      ignore: 'Columns to leave out, between commas.',
      loss: 'hinge (SVM, default), logistic, squared (regression), …',
      c: 'A larger C regularises less. Default: 1.',
      searchC: 'Choose C by cross-validation, then train with it.',
      bias: 'Fit an intercept, as with -B 1.',
      classWeight: 'Weights for the classes, or "balanced".',
      folds: 'Cross-validate on K folds, and write no model.',
      workers: 'Child processes. Default: up to one per core.',
    },
  }

  static override args = argumentsOf(trainOptions)
  static override flags = flagsOf(trainOptions)

  async run(): Promise<void> {
    const {options, flags} = await this.parseOptions(trainOptions, withLiblinearSpellings)
    if (options.model !== undefined) this.refuseStandardOutput(options.model, 'the model')
    if (options.report !== undefined) this.refuseStandardOutput(options.report, '--report')
    const model = options.model ?? (onlyValidates(options) ? undefined : defaultModelPath(options.data as string))
    const {train} = await import('../api/train.js')
    const result = await this.observe(flags, (observer) => train({...options, model, ...observer}))
    // --auto has its C among the flags that it prints, so its search needs no line of its own.
    const line = onlyValidates(options) || searchesC(options) ? validationLine(result, searchesC(options)) : undefined
    this.print(flags, result, () => [!flags.quiet && table(summaryOf(result)), line].filter(Boolean).join('\n'))
  }
}
