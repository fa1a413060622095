import {boolean} from '../../training/options/option.js'
import {data} from './arguments.js'
import {columnOptions} from './columns.js'
import {dataOptions} from './data.js'

const {ignore, numeric, categorical, text, date, tags, weightColumn, prepare} = columnOptions

export const describeOptions = {
  /** A path, or rows in memory. */
  data,
  ...dataOptions,
  ignore,
  numeric,
  categorical,
  text,
  date,
  tags,
  weightColumn,
  prepare,
  auto: boolean({help: 'Read the columns as train --auto does, which leaves identifiers out.'}),
}
