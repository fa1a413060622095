import {ModelError, UsageError} from '../../util/errors.js'
import {quote} from '../../util/quote.js'
import {openModel} from '../../format/model/index.js'
import {namedLabel} from '../../model/labels.js'
import type {ModelStream} from '../../model/model.js'
import type {Observer} from '../../util/observer.js'
import {flagOf} from '../../util/ranges.js'
import {FTRL_DEFAULTS} from '../../solvers/ftrl/settings.js'
import type {SolverOptions} from './options.js'
import {chosenSolver, presets} from './settings.js'

/** Reads class weights as a model records them: "balanced", or "L=W,…". */
function savedWeights(text: string): SolverOptions['classWeight'] {
  return text === 'balanced'
    ? text
    : Object.fromEntries([...text.matchAll(/(.+?)=([\d.e+-]+)(?:,|$)/g)].map(([, label, weight]) => [label, Number(weight)]))
}

/** Opens the model to resume from. For ftrl, its settings are the defaults of the options that are not given. */
export async function resumeFrom<Options extends SolverOptions & Observer & {zeroBased?: boolean}>(
  path: string,
  options: Options,
): Promise<{options: Options; model: ModelStream}> {
  const preset = options.preset && presets[options.preset]
  const given = Object.fromEntries(Object.entries(options).filter(([, value]) => value !== undefined))
  const model = await openModel(path, {...preset, ...given, resuming: true})
  const {ftrl, settings, labels, bias, threshold, zeroBased} = model.info
  const namesObjective = [options.s, options.c, options.regularization, options.penalty].some((value) => value !== undefined)
  const isFtrl = settings.solver === 'ftrl' || ftrl !== undefined
  const solver =
    chosenSolver(options) ?? (isFtrl && !namesObjective && (options.loss ?? 'logistic') === 'logistic' ? 'ftrl' : undefined)
  if (solver !== 'ftrl') return {options: {...options, zeroBased: options.zeroBased || zeroBased}, model}
  if (!ftrl)
    throw new ModelError(
      `${path} has no FTRL state to resume; save with --solver ftrl and --format native, angel-state or angel-folder, without --scale`,
    )
  if (options.positiveLabel !== undefined && namedLabel(options.positiveLabel, labels) !== labels[1]) {
    throw new UsageError(`--positive-label must stay ${quote(labels[1])}, as in ${path}`)
  }

  const own = Object.keys(FTRL_DEFAULTS).map((name): [string, unknown] => [name, settings[name]])
  const merged: Record<string, unknown> = {
    ...preset,
    ...given,
    solver,
  }
  const keepsThreshold = options.probabilityThreshold === undefined && options.tuneThreshold === undefined
  const others = {bias: bias?.value ?? 0, threshold: keepsThreshold ? threshold : undefined, zeroBased: zeroBased ?? false}
  for (const [name, saved] of [...own, ...Object.entries(others)]) {
    merged[name] ??= saved
    if (saved !== undefined && merged[name] !== saved) {
      options.onNote?.(`${flagOf(name)} ${JSON.stringify(merged[name])} replaces the model's ${JSON.stringify(saved)}`)
    }
  }
  if (typeof settings.classWeight === 'string') {
    if (options.classWeight || options.w) options.onNote?.(`the class weights given replace the model's, ${settings.classWeight}`)
    else merged.classWeight = savedWeights(settings.classWeight)
  }
  return {options: merged as Options, model}
}
