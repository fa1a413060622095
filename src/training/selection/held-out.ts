// What is learnt from scoring rows with models that did not see them: figures, a calibration, a threshold and warnings.
import {figuresOf} from '../../metrics/comparisons.js'
import {Evaluation} from '../../metrics/evaluation.js'
import {type Judgement, judgeClasses, judgeTargets} from '../../metrics/judgement.js'
import {Classifier} from '../../model/classifier.js'
import type {Calibration, ModelInfo} from '../../model/model.js'
import {type LabelUse, taskOf} from '../../model/tasks.js'
import {statedThreshold} from '../../model/threshold.js'
import {DataError, reasonOf} from '../../util/errors.js'
import {quote} from '../../util/quote.js'
import type {SolverChoice} from '../options/solver-names.js'
import {SOLVER_TABLE} from '../options/solvers.js'
import {parseGoal} from '../options/threshold-goal.js'
import type {CrossValidation, HeldOut, RunResult} from '../result.js'
import type {Run} from '../run.js'
import {repeatsPerWeight} from '../weights.js'
import {fitSigmoid} from './calibration.js'
import {Folds, type RowFacts} from './cross-validation.js'
import {tuneThreshold} from './threshold-tuning.js'

/** Checkpoints store this. Those of version 0.1.0 have only its first two fields. */
export interface Assessment {
  crossValidation: CrossValidation
  calibration?: Calibration[]
  heldOut?: HeldOut
  /** Present if it follows from the held-out scores. */
  threshold?: number
  /** Why the threshold that was asked for cannot be had. */
  refusal?: string
  warnings?: string[]
}

function evaluationOf(info: ModelInfo, all: Float64Array, {rows, figureWeights}: Folds): Evaluation {
  const evaluation = new Evaluation(new Classifier(info))
  // Rows without labels are all taken to lie inside, as 1.
  const classOf = taskOf(info).learnsFrom === 'ignored' ? () => 1 : (row: number) => rows.classes[row]
  evaluation.classifier.eachRow(all, (scores, row) => evaluation.add(scores, classOf(row), figureWeights?.[row]))
  return evaluation
}

const judgeAsClasses = (info: ModelInfo, scores: Float64Array, folds: Folds) =>
  judgeClasses(evaluationOf(info, scores, folds), info.labels, [...info.labels.keys()])

const JUDGES: Record<LabelUse, (info: ModelInfo, scores: Float64Array, folds: Folds) => Judgement> = {
  classes: judgeAsClasses,
  ignored: judgeAsClasses,
  targets: (_, predictions, {rows, figureWeights: weights}) => judgeTargets({predictions, targets: rows.targets!, weights}),
}

/** Scores come row by row, one per weight vector. */
export const judgeHeldOut = (info: ModelInfo, scores: Float64Array, folds: Folds) =>
  JUDGES[taskOf(info).learnsFrom](info, scores, folds)

/** The folds of a run, with what the user should know of them. */
export function drawFolds(run: Run, rows: RowFacts, info: ModelInfo): Folds {
  const {observer, resumed} = run
  const folds = new Folds(run, rows)
  const {learnsFrom} = taskOf(info)
  if (learnsFrom === 'ignored')
    observer.onNote?.('labels are not read, so the accuracy is the share of held-out rows that are predicted 1')
  if (resumed && !SOLVER_TABLE[info.settings.solver as SolverChoice].hasGap)
    observer.onWarning?.(
      'every fold starts from the resumed model, so if that has seen these rows, the held-out scores are too optimistic',
    )
  if (learnsFrom !== 'classes' || folds.by === 'rows') return folds
  const weights = folds.trainingWeights
  const fold = weights.findIndex((own) => own.filter(Boolean).length < 2)
  if (fold >= 0) {
    const cause = folds.by === 'time' ? 'the earliest rows are all of it' : 'the others lie in too few groups'
    const label = quote(info.labels[weights[fold].findIndex(Boolean)])
    observer.onWarning?.(
      `the model of fold ${fold + 1} sees only the class ${label}, since ${cause}, so the held-out figures are poor`,
    )
  }
  return folds
}

/** One sigmoid per weight vector. */
function calibrate(info: ModelInfo, scores: Float64Array, {rows: {classes}, weights}: Folds): Calibration[] {
  const positives = info.scheme === 'binary' ? [1] : [...info.labels.keys()]
  return positives.map((positive, k) =>
    fitSigmoid(
      Float64Array.from(classes, (_, row) => scores[row * positives.length + k]),
      Uint8Array.from(classes, (label) => Number(label === positive)),
      weights,
    ),
  )
}

function thresholdFrom(
  {options}: Run,
  info: ModelInfo,
  scores: Float64Array,
  folds: Folds,
): Pick<Assessment, 'threshold' | 'refusal'> {
  if (options.tuneThreshold !== undefined) {
    const ranking = evaluationOf(info, scores, folds).ranking(1, 0, [0, 1])
    return tuneThreshold(ranking, parseGoal(options.tuneThreshold), 1 / repeatsPerWeight(folds.weights))
  }
  if (options.probabilityThreshold === undefined || !info.calibration) return {}
  try {
    return {threshold: statedThreshold(options, info.calibration)}
  } catch (error) {
    // Another value of C may do better.
    return {refusal: reasonOf(error)}
  }
}

export function assess(run: Run, given: ModelInfo, scores: Float64Array, folds: Folds): Assessment {
  const {metric = taskOf(given).metrics[0]} = run.options
  const calibration = run.options.calibrate ? calibrate(given, scores, folds) : undefined
  const chosen = thresholdFrom(run, {...given, calibration}, scores, folds)
  const {metrics, baseline, doubts} = judgeHeldOut(
    {...given, calibration, threshold: chosen.threshold ?? given.threshold},
    scores,
    folds,
  )
  const figures = figuresOf(metrics)
  const crossValidation = {
    metric,
    value: figures[metric] ?? NaN,
    folds: folds.count,
    ...('squaredCorrelation' in metrics && {squaredCorrelation: metrics.squaredCorrelation}),
  }
  const heldOut = {folds: folds.count, by: folds.by, metrics: figures, baseline}
  return {crossValidation, calibration, ...chosen, heldOut, warnings: doubts('held-out rows')}
}

/** Takes an assessment as the run's own: tells its warnings, and gives what the result reports of it. */
export function accept(
  {observer}: Run,
  {heldOut, threshold, refusal, warnings = []}: Assessment,
): Pick<RunResult, 'heldOut' | 'threshold'> {
  if (refusal) throw new DataError(refusal)
  for (const warning of warnings) observer.onWarning?.(warning)
  return {...(heldOut && {heldOut}), ...(threshold !== undefined && {threshold})}
}
