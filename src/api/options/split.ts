import {boolean, choice, custom, number, parseNumber, shapes, string} from '../../training/options/option.js'
import {seed} from '../../training/options/topics/run.js'
import {ranges} from '../../util/ranges.js'
import {data} from './arguments.js'
import {dataOptions} from './data.js'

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
  groupColumn: string({
    placeholder: 'COL',
    help: 'Keep the rows that share a value of this column in one part. For LibSVM rows, qid.',
  }),
  timeColumn: string({placeholder: 'COL', help: 'Put later rows into later parts, by this column of dates or numbers.'}),
  inOrder: boolean({help: 'Put later rows into later parts, by their place in the file.'}),
  sampler: choice(['seedrandom', 'spark2', 'spark3'], {help: "spark2 and spark3 pick the same rows as Spark's randomSplit."}),
  partitions: number({range: ranges.whole(1), help: "Spark's minPartitions. Default: 2."}),
  ...dataOptions,
}
