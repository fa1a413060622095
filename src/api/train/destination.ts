// Where the model goes. A path or a format that cannot work is refused as soon as that is known, before any training.
import type {Outline} from '../../format/model/exportable.js'
import {checkExportable, checkFormatOptions, checkModelOutput, saveModel} from '../../format/model/index.js'
import {checkOutputs} from '../../io/output.js'
import type {ModelStream} from '../../model/model.js'
import {isMap, type Step} from '../../model/pipeline.js'
import {taskOf} from '../../model/tasks.js'
import {statedThreshold, thresholdNote} from '../../model/threshold.js'
import {onlyValidates} from '../../training/options/options.js'
import {biasOf, type Run} from '../../training/run.js'
import type {Model} from '../model.js'
import {pathsAmong} from '../rows.js'
import type {Plan} from './plan.js'
import type {Request} from './request.js'

export interface Destination {
  /** `files` are those of the opened input, none of which may be overwritten. */
  checkPlan(plan: Plan, files: string[]): void
  checkModel: Run['check']
  /** Gives the model's path, or the model itself if it has none. */
  save(model: ModelStream): Promise<Model | string>
}

/** `threshold` is the user's own, and not that of a resumed model. */
export function destinationOf({options, settings}: Request, threshold?: number): Destination {
  const {format = options.s === undefined ? 'native' : 'liblinear', features, report} = options
  const path = onlyValidates(options) ? undefined : options.model
  if (path !== options.model) options.onNote?.(`cross-validation writes no model, so ${options.model} is left as it is`)
  const known = {
    solver: settings.solver,
    loss: settings.loss,
    hasBias: biasOf(options) > 0,
    ...taskOf(settings).outline,
    // One that is yet to be chosen will hardly be 0.
    threshold: options.tuneThreshold === undefined ? (statedThreshold(options) ?? 0) : 1,
    settings: {scale: settings.scale ?? null},
  }
  const checkFormat = (outline: Outline) => {
    if (path !== undefined) checkExportable(format, outline)
  }
  const checkPaths = (inputs: string[]) => {
    if (path !== undefined) checkModelOutput(path, format, inputs)
    if (report !== undefined) checkOutputs([report], pathsAmong(...inputs, path, options.resume))
  }
  checkFormatOptions({format, features})
  checkFormat(known)
  checkPaths(pathsAmong(options.data, options.rowWeights))
  return {
    checkPlan({layout: {pipeline, unfitted = []}}, files) {
      checkPaths(files)
      // A format is refused for the kind of a map alone, so a map that is not fitted yet can be checked too.
      const maps = unfitted.filter(isMap) as Step[]
      checkFormat({pipeline: pipeline && {...pipeline, steps: [...pipeline.steps, ...maps]}})
    },
    checkModel: ({labels, scheme, pipeline}) => checkFormat({...known, labels, scheme, pipeline}),
    async save(stream) {
      const {scheme, labels, liblinear, loss, calibration} = stream.info
      const note = (loss === 'logistic' || calibration) && thresholdNote({threshold}, calibration)
      if (note) options.onNote?.(note)
      if (format === 'liblinear' && scheme === 'binary' && liblinear?.labelOrder[0] === labels[0]) {
        options.onNote?.(
          `as in LIBLINEAR, the file's positive label is ${labels[0]}, which comes first in the data; --positive-label ${labels[1]} changes that`,
        )
      }
      if (path === undefined) return (await import('../model.js')).collectModel(stream, options)
      await saveModel(path, stream, {...options, format})
      return path
    },
  }
}
