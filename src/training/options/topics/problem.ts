// The options that define the objective and the meaning of its labels.
import {DEFAULT_EPSILON, DEFAULT_NU, LOSSES} from '../../../model/losses.js'
import {DEFAULT_L1_RATIO, PENALTIES} from '../../../model/penalties.js'
import {ranges} from '../../../util/ranges.js'
import {parseClassWeights} from '../class-weights.js'
import {boolean, choice, custom, inTopic, number, shapes, string} from '../option.js'

export const probabilityThreshold = number({
  placeholder: 'P',
  range: {text: 'above 0 and below 1', holds: (value) => value > 0 && value < 1},
  help: 'A probability above P is positive. It takes the place of --threshold.',
})

export const rowWeights = custom<string | ArrayLike<number>>({
  shape: shapes.either(shapes.string, shapes.list),
  placeholder: 'FILE',
  help: 'Weights for the loss of each row, one per line.',
})

export const problemOptions = inTopic('problem', {
  auto: boolean({
    common: true,
    help: 'Make the modelling choices: logistic loss, an intercept, prepared columns, no identifiers, and C by cross-validation. Other flags win.',
  }),
  loss: choice(LOSSES, {
    common: true,
    help: 'Default: hinge (an SVM), but logistic for ftrl, proximal and newton. For regression, try squared.',
  }),
  epsilon: number({
    char: 'p',
    placeholder: 'P',
    range: ranges.notNegative,
    help: `The residual that costs nothing under the epsilon-insensitive losses. Default: ${DEFAULT_EPSILON}.`,
  }),
  nu: number({
    char: 'n',
    range: {text: 'above 0 and at most 1', holds: (value) => value > 0 && value <= 1},
    help: `About the share of the rows that --loss one-class leaves outside. Default: ${DEFAULT_NU}.`,
  }),
  penalty: choice(PENALTIES, {
    help: 'Default: l2. l1 and elastic-net need sgd, or a logistic or squared loss. none needs sgd or --loss squared.',
  }),
  l1Ratio: number({
    placeholder: 'R',
    range: {text: 'from 0 to 1', holds: (value) => value >= 0 && value <= 1},
    help: `The elastic net is R·‖w‖₁ + (1 − R)·½‖w‖². Default: ${DEFAULT_L1_RATIO}.`,
  }),
  c: number({
    common: true,
    placeholder: 'C',
    range: ranges.positive,
    help: 'The weight of the loss against the penalty. Default: 1, except for sgd.',
  }),
  regularization: number({
    placeholder: 'LAMBDA',
    range: ranges.notNegative,
    help: 'Sets C = 1/(λn). Default for sgd: 0.01.',
  }),
  bias: number({
    common: true,
    char: 'B',
    placeholder: 'B',
    range: {text: 'a number of at most 3.4e38', holds: (value) => value < 3.4e38},
    help: 'Fit an intercept, as a penalised constant feature of value B. Default: none.',
  }),
  freeBias: boolean({char: 'R', help: 'Do not penalise the bias.'}),
  scale: choice(['maxabs', 'std'], {help: 'Rescale features. The model still takes raw rows.'}),
  threshold: number({placeholder: 'T', range: ranges.finite, help: 'A score above T is positive. Default: 0.'}),
  probabilityThreshold,
  positiveLabel: string({placeholder: 'L', help: 'Default: the greater of the two labels.'}),
  multiclass: choice(['ovr', 'softmax', 'crammer-singer'], {
    help: 'Default: ovr. softmax needs logistic loss, and crammer-singer hinge loss.',
  }),
  /** Weights for the loss of each class, such as `{spam: 3}`, or "balanced". */
  classWeight: custom<'balanced' | Record<string, number>>({
    shape: shapes.either(shapes.oneOf('balanced'), shapes.record),
    parse: ([text], name) => (text === 'balanced' ? text : parseClassWeights(text.split(','), name, 'refuse')),
    placeholder: 'L=W,…',
    help: 'Weights for the loss of each class, or "balanced".',
  }),
  /** Weights for the loss of each row: a file with one number per line, or the numbers themselves. */
  rowWeights,
})
