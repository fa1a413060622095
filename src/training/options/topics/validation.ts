// The options that use held-out rows.
import {CLASS_METRICS, TARGET_METRICS} from '../../../model/tasks.js'
import {UsageError} from '../../../util/errors.js'
import {flagOf, ranges} from '../../../util/ranges.js'
import {boolean, choice, inTopic, number, type OptionsOf, string} from '../option.js'

export type {Metric} from '../../../model/tasks.js'

export const validationOptions = inTopic('validation', {
  folds: number({
    common: true,
    char: 'v',
    placeholder: 'K',
    range: ranges.whole(2),
    help: 'Cross-validate on K folds, and write no model. With --search-c, its folds (default: 5).',
  }),
  searchC: boolean({common: true, help: 'Choose C by cross-validation, then train with it.'}),
  metric: choice([...CLASS_METRICS, ...TARGET_METRICS], {
    help: 'What cross-validation measures. Default: accuracy, or mse for regression.',
  }),
  calibrate: boolean({help: 'Fit probabilities for an SVM on held-out scores.'}),
  tuneThreshold: string({
    placeholder: 'GOAL',
    help: 'Choose the threshold on held-out scores, and store it: for f1, accuracy, balancedAccuracy, precision=P or recall=R.',
  }),
  groupColumn: string({
    placeholder: 'COL',
    help: 'Keep the rows that share a value of this column in one fold. It is no feature. For LibSVM rows, qid.',
  }),
  timeColumn: string({
    placeholder: 'COL',
    help: 'Score each fold by a model of the earlier rows, by this column of dates or numbers.',
  }),
  inOrder: boolean({help: 'Score each fold by a model of the rows before it in the file.'}),
})

const HOLD_OUT_OPTIONS = ['groupColumn', 'timeColumn', 'inOrder'] as const

/** The option that says which rows are held out together, if one is given. `split` has the same three. */
export function holdOutOption(options: Pick<OptionsOf<typeof validationOptions>, (typeof HOLD_OUT_OPTIONS)[number]>) {
  const given = HOLD_OUT_OPTIONS.filter((name) => options[name] !== undefined && options[name] !== false)
  if (given.length > 1) throw new UsageError(`give ${flagOf(given[0])} or ${flagOf(given[1])}, not both`)
  return given.at(0)
}
