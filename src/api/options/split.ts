import {boolean, choice, custom, number, parseNumber, shapes} from '../../training/options/option.js'
import {seed} from '../../training/options/topics/run.js'
import {ranges} from '../../util/ranges.js'
import {data} from './arguments.js'
import {dataOptions} from './data.js'

/** No cell but the label's is read, so none is a date. */
const readingOptions = Object.fromEntries(Object.entries(dataOptions).filter(([name]) => name !== 'dateOrder')) as Omit<
  typeof dataOptions,
  'dateOrder'
>

export const splitOptions = {
  /** A path, or rows in memory. */
  data,
  /** A file for each part. Without them, rows in memory are split into lists. */
  outputs: custom<string[]>({shape: shapes.list}),
  weights: custom<number[]>({
    shape: shapes.list,
    parse: ([text], name) => text.split(',').map((weight) => parseNumber(weight.trim(), name)),
    placeholder: 'W,W,…',
    help: 'The share of each part, in any scale. Default: 0.8,0.2.',
  }),
  seed,
  stratify: boolean({help: 'Give each part its share of every class.'}),
  sampler: choice(['seedrandom', 'spark2', 'spark3'], {help: "spark2 and spark3 pick the same rows as Spark's randomSplit."}),
  partitions: number({range: ranges.whole(1), help: "Spark's minPartitions. Default: 2."}),
  ...readingOptions,
}
