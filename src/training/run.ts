// What the two ways to train, on loaded rows and on a stream, have in common.
import type {Input} from '../format/data/input.js'
import type {Jobs} from '../jobs.js'
import type {ModelInfo, ModelStream} from '../model/model.js'
import type {Observer} from '../observer.js'
import {type Team, withTeam} from '../transport/team.js'
import {defaultWorkers} from './dealing.js'
import {Journal, type Store} from './journal.js'
import {liblinearInfo} from './liblinear.js'
import type {SolverOptions} from './options.js'
import type {RunResult} from './result.js'
import type {Settings} from './settings.js'
import {namedWeights} from './weights.js'

export interface Run {
  input: Input
  options: SolverOptions
  observer: Observer
  rowWeights?: Float64Array
  /** The model of `--resume`. */
  resumed?: ModelStream
  store?: Store
  /** Hears of the gap, or else the loss, of a solve, some milliseconds ago. */
  record?: (series: string, value: number, ago: number) => void
  /** Refuses a model that the chosen format cannot hold. */
  check(outline: Pick<ModelInfo, 'labels' | 'scheme'>): void
  save(model: ModelStream): Promise<void>
}

/** The value of the constant feature. As in LIBLINEAR, a negative one means none. */
export const biasOf = ({bias}: SolverOptions) => Math.max(0, bias ?? 0)

/** The settings that a model records. */
function settingsOf({options}: Run, settings: Partial<Settings>): ModelInfo['settings'] {
  const named = [...namedWeights(options)]
    .map((pair) => pair.join('='))
    .sort()
    .join()
  const classWeight = options.classWeight === 'balanced' ? 'balanced' : named
  const given = Object.entries({...settings, classWeight: classWeight || undefined, rowWeights: options.rowWeights && true})
  return Object.fromEntries(given.filter(([, value]) => value !== undefined)) as ModelInfo['settings']
}

/** All of the model but its bias weights. `found` has the labels in order of appearance. */
export function describeModel(run: Run, {loss, penalty, ...settings}: Settings, labels: string[], found: string[]): ModelInfo {
  const {input, options} = run
  return {
    scheme: labels.length === 2 ? 'binary' : (options.multiclass ?? 'ovr'),
    labels,
    loss,
    penalty,
    bias: null,
    threshold: options.threshold ?? 0,
    settings: settingsOf(run, settings),
    zeroBased: input.layout.zeroBased || undefined,
    columns: input.layout.columns ?? input.layout.dense?.columns,
    liblinear: liblinearInfo(options, found, labels),
  }
}

export const biasInfo = (options: SolverOptions, weights: number[]) =>
  biasOf(options) > 0 ? {value: biasOf(options), weights} : null

export function openJournal(run: Run, settings: Settings, blocks: number): Promise<Journal> {
  const {bias, positiveLabel, multiclass, folds, searchC, findC, metric, calibrate, threshold} = run.options
  const others = {bias, positiveLabel, multiclass, folds, searchC, findC, metric, calibrate, threshold, blocks}
  return Journal.open(run.store, {...settingsOf(run, settings), ...others}, run.observer)
}

interface Plan {
  /** By default, start no more workers than this. */
  mostWorkers?: number
  /** Whether the work reads the input more than once. */
  rereads?: boolean
}

/** Runs `work` on the run's workers, and again on new ones if one is lost. It gets the input, and the workers to report. */
export async function onWorkers<Name extends 'batch' | 'ftrl'>(
  job: Name,
  run: Run,
  {mostWorkers = Infinity, rereads = false}: Plan,
  work: (team: Team<Jobs[Name]>, input: Input, workers: number) => Promise<RunResult>,
): Promise<RunResult> {
  const {options, observer} = run
  const chooses = options.workers === undefined && options.master === undefined
  const [wanted, input] = chooses ? await defaultWorkers(run.input) : [undefined, run.input]
  const useful = wanted && Math.min(wanted, mostWorkers)
  const workers = options.workers ?? (useful === 1 ? 0 : useful)
  const keeps = !input.rereadable && (rereads || workers !== 0)
  const rewinder = keeps ? new (await import('../format/data/rewind.js')).Rewinder(input, rereads) : undefined
  // The first reading must go on from what has been read ahead.
  let readings = 0
  const pieces = () => (rewinder ?? (readings++ === 0 ? input : run.input)).pieces()
  try {
    return await withTeam(job, {...options, workers, observer, canRetry: () => rewinder?.whole ?? true}, (team) =>
      work(team, {...input, pieces}, workers === 0 ? 0 : team.size),
    )
  } finally {
    rewinder?.close()
  }
}
