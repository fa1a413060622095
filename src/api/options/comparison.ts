// The options of evaluate that resample the rows: for intervals, and to compare two models.
import {boolean, custom, inTopic, shapes, string} from '../../training/options/option.js'
import {seed} from '../../training/options/topics/run.js'
import type {Model} from '../model.js'
import {model} from './arguments.js'

export const comparisonOptions = inTopic('comparison', {
  intervals: boolean({help: 'Give each metric its 95% interval, by the bootstrap.'}),
  /** A path, or a model from `train` or `loadModel`. */
  against: custom<string | Model>({
    shape: model.shape,
    placeholder: 'MODEL',
    help: 'Score this model too, and give the paired differences, ours minus its, with their 95% intervals.',
  }),
  /** The metrics that may not be clearly worse than those of `against`. */
  notWorse: custom<string | string[]>({
    shape: shapes.either(shapes.string, shapes.list),
    repeatable: true,
    parse: (texts) => texts,
    placeholder: 'METRIC',
    help: 'With --against: exit with status 3 if the whole interval of the difference is on the worse side. Repeatable.',
  }),
  groupColumn: string({
    placeholder: 'COL',
    help: 'Resample the groups of this column, and not single rows. For LibSVM rows, qid.',
  }),
  seed,
})
