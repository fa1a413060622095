import {type OptionsOf, string} from '../../training/options/option.js'
import {trainingOptions} from '../../training/options/options.js'
import type {Observer} from '../../util/observer.js'
import {data} from './arguments.js'
import {clusterOptions} from './cluster.js'
import {columnOptions} from './columns.js'
import {dataOptions} from './data.js'
import {outputOptions} from './output.js'

export const trainOptions = {
  /** A path, or rows in memory. */
  data,
  /** Where to save the model. Without it, the result holds the model. */
  model: string({argument: true, help: "Where to save the model. Default: DATA's base name with .model added."}),
  ...trainingOptions,
  ...dataOptions,
  ...columnOptions,
  ...clusterOptions,
  ...outputOptions,
}

export interface TrainOptions extends OptionsOf<typeof trainOptions>, Observer {}
