// What `train` is asked for, as far as that is known before the data is opened.
import type {ReadOptions} from '../../format/data/types.js'
import type {ModelStream} from '../../model/model.js'
import {taskOf} from '../../model/tasks.js'
import {fromLiblinear} from '../../training/options/liblinear.js'
import {drawsFolds} from '../../training/options/options.js'
import {resolveSettings, type Settings} from '../../training/options/settings.js'
import {streams} from '../../training/options/solvers.js'
import {parseGoal} from '../../training/options/threshold-goal.js'
import {holdOutOption} from '../../training/options/topics/validation.js'
import {namedWeights} from '../../training/weights.js'
import {UsageError} from '../../util/errors.js'
import {flagOf} from '../../util/ranges.js'
import {withAutoChoices} from '../auto.js'
import {checkOptionRanges} from '../options/check.js'
import {pickColumnOptions} from '../options/columns.js'
import {pickDataOptions} from '../options/data.js'
import {trainOptions, type TrainOptions} from '../options/train.js'

export interface Request {
  /** The user's options, with LIBLINEAR's flags translated and a resumed model's settings added. */
  stated: TrainOptions
  /** The same, with the choices that `--auto` makes without the data. */
  options: TrainOptions
  /** The settings that `options` imply. The data may still add an intercept, a scale or a first C: see the plan. */
  settings: Settings
  /** The model of `--resume`. */
  resumed?: ModelStream
}

/** These follow `--auto`'s choices, which may bring a cross-validation. */
function checkHeldOutOptions(options: TrainOptions): void {
  if (options.tuneThreshold !== undefined) parseGoal(options.tuneThreshold)
  const by = holdOutOption(options)
  if (!by || drawsFolds(options)) return
  const needs = 'one of --folds, --search-c, --calibrate and --tune-threshold, or --auto with its search for C'
  if (by !== 'groupColumn') throw new UsageError(`${flagOf(by)} says which rows are held out, so it needs ${needs}`)
  options.onWarning?.(`--group-column only leaves its column out here; to hold groups out it needs ${needs}`)
}

/** Refuses options that do not go together. */
export async function requestOf(given: TrainOptions): Promise<Request> {
  const translated = fromLiblinear(given)
  const {options: stated, model: resumed} =
    given.resume === undefined
      ? {options: translated}
      : await (await import('../../training/options/resume.js')).resumeFrom(given.resume, translated)
  // A resumed model adds its own settings, which have not been checked yet.
  checkOptionRanges(stated, trainOptions)
  const options = stated.auto ? withAutoChoices(stated) : stated
  const settings = resolveSettings(options)
  namedWeights(options, true)
  checkHeldOutOptions(options)
  if (options.data === '-' && options.rowWeights === '-')
    throw new UsageError('DATA and --row-weights cannot both be standard input')
  return {stated, options, settings, resumed}
}

/** How the data is to be opened. */
export function readOptionsOf({options, settings, resumed}: Request): ReadOptions {
  const {learnsFrom} = taskOf(settings)
  return {
    ...pickDataOptions(options),
    ...pickColumnOptions(options),
    dim: streams(settings) && settings.dim > 0 ? settings.dim : undefined,
    columns: resumed?.info.columns,
    pipeline: resumed?.info.pipeline,
    resumedLabels: resumed?.info.labels,
    scaled: options.scale !== undefined || options.kernel !== undefined,
    labels: learnsFrom === 'ignored' ? 'optional' : 'required',
    labelsAs: learnsFrom,
    training: true,
    groupColumn: options.groupColumn,
    timeColumn: options.timeColumn,
    drawsRandomFolds: drawsFolds(options) && !holdOutOption(options),
  }
}
