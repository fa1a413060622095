// Warnings about options that are accepted but have no effect. They are not errors, so that existing scripts keep their status.
import type {Layout} from '../../format/data/types.js'
import {METRICS} from '../../model/metrics.js'
import {taskOf} from '../../model/tasks.js'
import {drawsFolds, onlyValidates} from '../../training/options/options.js'
import type {OptionsOf} from '../../training/options/option.js'
import type {Settings} from '../../training/options/settings.js'
import type {Observer} from '../../util/observer.js'
import {flagOf} from '../../util/ranges.js'
import type {trainOptions} from './train.js'

/** Warns about each of the named options that was given. `reason` follows the words "has no effect". */
export function warnIdle<Options extends Observer>(options: Options, names: (keyof Options & string)[], reason: string): void {
  for (const name of names) {
    if (options[name] !== undefined && options[name] !== false) options.onWarning?.(`${flagOf(name)} has no effect ${reason}`)
  }
}

/** Warns that --zero-based does nothing to a table. Training does not warn, since its model keeps the flag for sparse rows. */
export function warnIdleInScoring(options: Observer & {zeroBased?: boolean}, {table}: Layout): void {
  if (table) warnIdle(options, ['zeroBased'], 'on dense rows, which have no ids')
}

/** The warnings that do not depend on the data. */
export function warnIdleInTraining(options: OptionsOf<typeof trainOptions> & Observer, settings: Settings): void {
  if (onlyValidates(options)) {
    const {metric = taskOf(settings).metrics[0]} = options
    warnIdle(options, ['format', 'features'], 'here, because cross-validation writes no model')
    const {countsLabels} = METRICS[metric]
    const calibrates = options.probabilityThreshold === undefined ? (['calibrate'] as const) : []
    warnIdle(
      options,
      countsLabels ? [...calibrates] : ['threshold', 'probabilityThreshold'],
      `on cross-validated ${metric}, and no model is written`,
    )
  } else if (options.model === undefined) {
    warnIdle(options, ['format', 'features'], "without `model`; give it to the model's `save` instead")
  }
  if (drawsFolds(options) || options.kernel === 'rbf') return
  if (settings.solver === 'ftrl') warnIdle(options, ['seed'], 'on ftrl, which takes the rows in file order')
  if (settings.solver === 'sgd' && settings.batchFraction === 1)
    warnIdle(options, ['seed'], 'on sgd unless --batch-fraction is below 1')
}
