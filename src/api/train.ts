// Training has three stages: a request from the options, a plan from that and the described input, and the run.
import {labelColumnHint} from '../format/data/tally.js'
import {prepareWith} from '../io/file-systems.js'
import {writeOutput} from '../io/output.js'
import {labelValue} from '../model/labels.js'
import {allSteps} from '../model/pipeline.js'
import {taskOf} from '../model/tasks.js'
import type {TrainingReport} from '../report/training.js'
import {withCheckpointFile} from '../training/checkpoint-file.js'
import {type Settings, streams} from '../training/options/solvers.js'
import type {RunResult} from '../training/result.js'
import type {Run} from '../training/run.js'
import {readRowWeights} from '../training/weights.js'
import {ClassCountError, DataError} from '../util/errors.js'
import {autoFlags} from './auto.js'
import type {Model} from './model.js'
import {checkOptions} from './options/check.js'
import {warnIdle, warnIdleInTraining} from './options/idle.js'
import {trainOptions, type TrainOptions} from './options/train.js'
import {summaryOf} from './summary.js'
import type {TrainResult} from './train-result.js'
import {destinationOf} from './train/destination.js'
import {type Plan, planRun} from './train/plan.js'
import {readOptionsOf, type Request, requestOf} from './train/request.js'
import {withData} from './with-data.js'

export type {TrainOptions}

async function carryOut({options, settings, layout}: Plan, means: Omit<Run, 'options' | 'checkpointFile'>): Promise<RunResult> {
  try {
    return await withCheckpointFile(options, async (checkpointFile) => {
      const read = checkpointFile
        ? await (await import('../training/released/reading.js')).layoutForCheckpoint(layout, checkpointFile.path)
        : layout
      const planned = {...means, input: {...means.input, layout: read}, options, checkpointFile}
      const run = allSteps(layout).some(({step}) => step === 'rbf')
        ? await (await import('../training/maps.js')).withWhitening(planned)
        : planned
      return streams(settings)
        ? (await import('../training/stream/train.js')).trainStreaming(run, settings)
        : (await import('../training/memory/train.js')).trainInMemory(run, settings)
    })
  } catch (error) {
    throw error instanceof ClassCountError ? new DataError(error.message + labelColumnHint(layout)) : error
  }
}

/** The warnings that need the classes or the weights. */
function warnOfOutcome({stated, options, settings}: Request, {classes, nonZeroWeights}: RunResult): void {
  if (classes.length === 2 && options.multiclass !== 'crammer-singer')
    warnIdle(stated, ['multiclass'], 'on the model, because the data has two classes')
  if (classes.length > 2) warnIdle(options, ['threshold'], `on ${classes.length} classes`)
  const task = taskOf(settings)
  if (nonZeroWeights === 0 && task.learnsFrom !== 'ignored') {
    const [outcome, remedy] = task.predicts === 'classes' ? ['label', ''] : ['value', ', or lower any --epsilon']
    options.onWarning?.(`every weight is 0, so the model gives all rows one ${outcome}; weaken the penalty${remedy}`)
  }
}

async function writeReport(
  path: string,
  result: TrainResult,
  settings: Settings,
  known: Pick<TrainingReport, 'data' | 'history'>,
) {
  const {gap, bestC, search: points, crossValidation} = result
  const search = points && {metric: crossValidation!.metric, bestC: bestC!, points}
  const tolerance = gap !== null && 'tolerance' in settings ? settings.tolerance : undefined
  const {trainingPage} = await import('../report/training.js')
  const page = await trainingPage({...known, facts: summaryOf(result), measure: gap === null ? 'loss' : 'gap', tolerance, search})
  await writeOutput(path, (output) => output.write(page))
}

type MakesModel = {findC?: false} & ({folds?: undefined} | {searchC: true})

/** Trains a linear model, or cross-validates one. */
export function train(options: TrainOptions & MakesModel & {model: string}): Promise<TrainResult<string>>
export function train(options: TrainOptions & MakesModel & {model?: undefined}): Promise<TrainResult<Model>>
export function train(options: TrainOptions): Promise<TrainResult>
export async function train(given: TrainOptions): Promise<TrainResult> {
  const started = performance.now()
  const secondsSince = (ago = 0) => (performance.now() - ago - started) / 1000

  await checkOptions(given, trainOptions)
  await prepareWith(given, given.data, given.model, given.resume, given.checkpoint, given.rowWeights, given.report)
  const request = await requestOf(given)
  const {stated, options, resumed} = request
  const destination = destinationOf(request, given.threshold)
  warnIdleInTraining(options, request.settings)
  const rowWeights = options.rowWeights === undefined ? undefined : await readRowWeights(options.rowWeights)

  // This function changes nothing outside itself, so it can start again on an input that is described anew.
  return withData(options.data, readOptionsOf(request), options, async (input) => {
    const plan = await planRun(request, input, rowWeights)
    destination.checkPlan(plan, input.files)

    const history: TrainingReport['history'] = []
    const record: Run['record'] = (series, value, ago) => history.push({series, value, seconds: secondsSince(ago)})
    let model: TrainResult['model'] = null
    const outcome = await carryOut(plan, {
      input,
      observer: options,
      rowWeights,
      resumed,
      record: options.report === undefined ? undefined : record,
      check: destination.checkModel,
      async save(stream) {
        model = await destination.save(stream)
      },
    })

    const {table} = plan.layout
    const {solver, classes, seconds, ...rest} = outcome
    const result = {
      solver,
      loss: plan.settings.loss,
      classes: classes.map(labelValue),
      labelColumn: table?.roles.find(({kind}) => kind === 'label')?.name ?? null,
      columns: table?.schema.columns.map(({name, kind}) => ({name, kind})) ?? [],
      ...rest,
      ...(stated.auto && {autoFlags: autoFlags(stated, plan, outcome)}),
      seconds: {...seconds, total: secondsSince()},
      model,
    }
    warnOfOutcome(request, outcome)
    if (options.report !== undefined) await writeReport(options.report, result, plan.settings, {data: input.name, history})
    return result
  })
}
