// What the two ways to train, on loaded rows and on a stream, have in common.
import type {Input} from '../format/data/input.js'
import {keepsLabels} from '../format/data/tokens.js'
import type {JobDefinition} from '../workers/job.js'
import type {ModelInfo, ModelStream} from '../model/model.js'
import {taskOf} from '../model/tasks.js'
import {statedThreshold} from '../model/threshold.js'
import {mapSettings} from '../model/pipeline.js'
import type {Observer} from '../util/observer.js'
import {type WorkerPool, withPool} from '../workers/pool.js'
import {defaultWorkers} from './default-workers.js'
import {Checkpoint, type CheckpointFile} from './checkpoint.js'
import {fitNextSteps, withFitting} from './fitting.js'
import {liblinearInfo} from './options/liblinear.js'
import {type SolverOptions, THRESHOLD_OPTIONS} from './options/options.js'
import {validationOptions} from './options/topics/validation.js'
import type {RunResult} from './result.js'
import type {Settings} from './options/settings.js'
import {namedWeights} from './weights.js'

export interface Run {
  input: Input
  options: SolverOptions
  observer: Observer
  rowWeights?: Float64Array
  /** The model of `--resume`. */
  resumed?: ModelStream
  checkpointFile?: CheckpointFile
  /** Records a solve's gap, or else its loss, as it was `ago` milliseconds before the call. */
  record?: (series: string, value: number, ago: number) => void
  /** Refuses a model that the chosen format cannot hold. */
  check: (outline: Pick<ModelInfo, 'labels' | 'scheme' | 'pipeline'>) => void
  save: (model: ModelStream) => Promise<void>
}

/** The value of the constant feature. As in LIBLINEAR, a negative one means none. */
export const biasOf = (options: SolverOptions) => taskOf(options).bias ?? Math.max(0, options.bias ?? 0)

/** The settings that a model records. */
function settingsOf({options, input}: Run, settings: Partial<Settings>): ModelInfo['settings'] {
  const named = [...namedWeights(options, keepsLabels(input.layout))]
    .map((pair) => pair.join('='))
    .sort()
    .join()
  const classWeight = options.classWeight === 'balanced' ? 'balanced' : named
  const given = Object.entries({
    ...settings,
    ...mapSettings(input.layout.pipeline),
    classWeight: classWeight || undefined,
    rowWeights: (options.rowWeights ?? input.layout.weighted) && true,
  })
  return Object.fromEntries(given.filter(([, value]) => value !== undefined)) as ModelInfo['settings']
}

/** All of the model except its bias weights. `found` has the labels in order of appearance. */
export function describeModel(run: Run, {loss, penalty, ...settings}: Settings, labels: string[], found: string[]): ModelInfo {
  const {input, options} = run
  const {multiclass = 'ovr'} = options
  const {outline} = taskOf({loss})
  return {
    ...(outline ?? {scheme: labels.length === 2 && multiclass !== 'crammer-singer' ? 'binary' : multiclass, labels}),
    loss,
    penalty,
    bias: null,
    threshold: statedThreshold(options) ?? 0,
    settings: settingsOf(run, settings),
    zeroBased: input.layout.zeroBased || undefined,
    columns: input.layout.columns,
    pipeline: input.layout.pipeline,
    liblinear: liblinearInfo(options, outline?.labels ?? found, outline?.labels ?? labels),
  }
}

export const biasInfo = (options: SolverOptions, weights: number[]) =>
  biasOf(options) > 0 ? {value: biasOf(options), weights} : null

/** The options that a checkpoint must share with its run, besides the settings that a model records. */
const CHECKED_OPTIONS = [
  ...(['bias', 'positiveLabel', 'multiclass', 'blocks'] as const),
  ...(Object.keys(validationOptions) as (keyof typeof validationOptions)[]),
  ...THRESHOLD_OPTIONS,
  'findC' as const,
]

export function openCheckpoint(run: Run, settings: Settings, usualBlocks: number, released = settings): Promise<Checkpoint> {
  const others = Object.fromEntries(CHECKED_OPTIONS.map((name) => [name, run.options[name]]))
  return Checkpoint.open(
    run.checkpointFile,
    {...settingsOf(run, settings), ...others},
    usualBlocks,
    run.observer,
    settingsOf(run, released),
  )
}

interface Needs {
  /** By default, start no more workers than this. */
  mostWorkers?: number
  /** Whether the work reads the input more than once. */
  rereads?: boolean
}

/**
 * Runs `work` on the run's workers, and again on new ones if one is lost. It gets the input with its pipeline fitted, which
 * takes the place of the run's own, and the number of workers to report.
 */
export async function onWorkers<Job extends object>(
  job: JobDefinition<Job>,
  run: Run,
  {mostWorkers = Infinity, rereads: workRereads = false}: Needs,
  work: (pool: WorkerPool<Job>, input: Input, workers: number) => Promise<RunResult>,
): Promise<RunResult> {
  const {options, observer, rowWeights} = run
  const rereads = workRereads || Boolean(run.input.layout.unfitted?.length)
  const chooses = options.workers === undefined && options.master === undefined
  const [wanted, input] = chooses ? await defaultWorkers(run.input) : [undefined, run.input]
  const useful = wanted && Math.min(wanted, mostWorkers)
  const workers = options.workers ?? (useful === 1 ? 0 : useful)
  const keeps = !input.rereadable && (rereads || workers !== 0)
  const rewinder = keeps ? new (await import('../format/data/rewind.js')).Rewinder(input, rereads) : undefined
  // The first reading must continue from what has been read ahead.
  let readings = 0
  const pieces = () => (rewinder ?? (readings++ === 0 ? input : run.input)).pieces()
  // What has been fitted outlasts the loss of a worker.
  let {layout} = input
  try {
    return await withPool(
      withFitting(job),
      {...options, workers, observer, canRetry: () => rewinder?.whole ?? true},
      async (pool) => {
        while (layout.unfitted?.length)
          layout = await fitNextSteps({pool, input: {...input, layout, pieces}, observer, rowWeights})
        return work(pool, {...input, layout, pieces}, workers === 0 ? 0 : pool.size)
      },
    )
  } finally {
    rewinder?.close()
  }
}
