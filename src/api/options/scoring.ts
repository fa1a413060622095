// The options of the commands that apply a model.
import {boolean, number, type OptionsOf, string} from '../../training/options/option.js'
import {probabilityThreshold, rowWeights} from '../../training/options/topics/problem.js'
import {workers} from '../../training/options/topics/run.js'
import type {Observer} from '../../util/observer.js'
import {ranges} from '../../util/ranges.js'
import {data, model} from './arguments.js'
import {clusterOptions} from './cluster.js'
import {columnList} from './columns.js'
import {comparisonOptions} from './comparison.js'
import {dataOptions} from './data.js'
import {gateOptions} from './gates.js'
import {rateOptions} from './models.js'

const sharedOptions = {
  /** A path, or rows in memory. */
  data,
  /** A path, or a model from `train` or `loadModel`. */
  model,
  threshold: number({
    placeholder: 'T',
    range: ranges.finite,
    help: "A score above T is positive. Default: the model's threshold.",
  }),
  probabilityThreshold,
  workers,
  ...dataOptions,
  ...clusterOptions,
  ...rateOptions,
}

export const predictOptions = {
  ...sharedOptions,
  /** A path, or "-" for standard output. Without it, the result lists the predictions. */
  out: string({argument: true, help: 'Where to write. Default: standard output.'}),
  scores: boolean({help: 'Write w·x + b instead of the label. Three or more classes get a column each.'}),
  probabilities: boolean({help: "Write the positive label's probability. Three or more classes get a column each."}),
  withTruth: boolean({help: "Start each line with the row's own label and a tab."}),
  /** Columns of the data to write before the prediction, as CSV with a header. */
  keep: columnList('Write CSV with a header: these columns of DATA, and then the prediction.'),
  b: number({
    placeholder: '0|1',
    range: {text: '0 or 1', holds: (value) => value === 0 || value === 1},
    help: "With 1, write LIBLINEAR's lines: the label and the probability of every class.",
  }),
}

export const transformOptions = {
  /** A path, or rows in memory. */
  data,
  /** A path, or a model from `train` or `loadModel`. */
  model,
  /** A path, or "-" for standard output, which is the default. */
  out: string({argument: true, help: 'Where to write. Default: standard output.'}),
  ...dataOptions,
}

export const evaluateOptions = {
  ...gateOptions,
  ...comparisonOptions,
  ...sharedOptions,
  weightColumn: string({
    placeholder: 'COL',
    help: 'The column that has a weight for each row. A weight of 2 counts as two rows.',
  }),
  /** A file with one number per line, or the numbers themselves. */
  rowWeights: {...rowWeights, help: 'Weights for the rows, one per line.'},
  pairs: string({placeholder: 'FILE', help: 'Also write a line per row: its label, a tab, and the prediction.'}),
  scores: boolean({help: 'Give scores instead of labels in --pairs.'}),
  report: string({placeholder: 'FILE.html', help: 'Also write a page of plots, which works offline.'}),
}

export interface EvaluateOptions extends OptionsOf<typeof evaluateOptions>, Observer {}
