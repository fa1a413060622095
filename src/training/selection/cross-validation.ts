// Stratified folds, and what is learnt from scoring every row with a model that did not see it.
import seedrandom from 'seedrandom'

import {DataError} from '../../util/errors.js'
import {Evaluation} from '../../metrics/evaluation.js'
import {Residuals} from '../../metrics/regression.js'
import {type LabelUse, taskOf} from '../../model/tasks.js'
import type {Calibration, ModelInfo} from '../../model/model.js'
import {resolveSeed} from '../../util/ranges.js'
import {Classifier} from '../../model/classifier.js'
import {fitSigmoid} from './calibration.js'
import type {Metric} from '../options/options.js'
import type {CrossValidation} from '../result.js'
import type {SolverChoice} from '../options/solver-names.js'
import {SOLVER_TABLE} from '../options/solvers.js'
import type {Run} from '../run.js'
import {weightSums} from '../weights.js'

const DEFAULT_FOLDS = 5
/** Under `--auto`, this many rows measure well enough in fewer folds. */
const MANY_ROWS = {rows: 4000, folds: 3}

/** Shuffles the rows, and assigns one class after another round the folds. */
export function assignFolds(classes: ArrayLike<number>, count: number, seed: number): Uint32Array {
  const random = seedrandom(`${seed}:folds`)
  const order = new Uint32Array(classes.length)
  const sizes: number[] = []
  for (let row = 0; row < order.length; row++) {
    const other = Math.floor(random() * (row + 1))
    order[row] = order[other]
    order[other] = row
    sizes[classes[row]] = (sizes[classes[row]] ?? 0) + 1
  }
  let assigned = 0
  const turns = sizes.map((size) => (assigned += size) - size)
  const folds = new Uint32Array(classes.length)
  for (const row of order) folds[row] = turns[classes[row]]++ % count
  return folds
}

interface Truth {
  classes: ArrayLike<number>
  targets?: Float64Array
}

type Measured = Partial<Record<Metric | 'squaredCorrelation', number | null>>

function measureClasses(info: ModelInfo, all: Float64Array, classOf: (row: number) => number): Measured {
  const classifier = new Classifier(info)
  const evaluation = new Evaluation(classifier)
  classifier.eachRow(all, (scores, row) => evaluation.add(scores, classOf(row)))
  return evaluation.metrics(info.labels, [...info.labels.keys()])
}

/** The metrics of held-out scores, by what the labels are. Rows without labels are all taken to lie inside, as 1. */
const MEASURES: Record<LabelUse, (info: ModelInfo, scores: Float64Array, truth: Truth) => Measured> = {
  classes: (info, scores, {classes}) => measureClasses(info, scores, (row) => classes[row]),
  ignored: (info, scores) => measureClasses(info, scores, () => 1),
  targets(_, scores, {targets}) {
    const residuals = new Residuals()
    residuals.add(scores, targets!)
    return residuals.metrics()
  },
}

export class Folds {
  readonly count: number
  /** The fold of each row. */
  readonly ofRow: Uint32Array
  /** The sum of each fold's row weights. */
  readonly totalWeights: number[]
  readonly metric: Metric

  /** `classes` gives each row's index in the labels of `info`. Scores come row by row, one per weight vector. */
  constructor(
    private readonly run: Run,
    private readonly classes: Uint8Array | Uint16Array,
    private readonly info: ModelInfo,
    private readonly targets?: Float64Array,
  ) {
    const {auto, seed, metric = taskOf(info).metrics[0]} = run.options
    const {folds = auto && classes.length >= MANY_ROWS.rows ? MANY_ROWS.folds : DEFAULT_FOLDS} = run.options
    this.count = Math.min(folds, classes.length)
    if (this.count < folds) run.observer.onWarning?.(`there are only ${classes.length} rows, so each is a fold of its own`)
    this.ofRow = assignFolds(classes, this.count, resolveSeed(seed))
    this.metric = metric
    const sums = weightSums(this.ofRow, this.count, run.rowWeights)
    if (sums.filter(Boolean).length < 2)
      throw new DataError('all rows of weight above 0 lie in one fold, which leaves nothing to train on')
    this.totalWeights = sums
    if (taskOf(info).learnsFrom === 'ignored')
      run.observer.onNote?.('labels are not read, so the accuracy is the share of held-out rows that are predicted 1')
    if (run.resumed && !SOLVER_TABLE[info.settings.solver as SolverChoice].hasGap)
      run.observer.onWarning?.(
        'every fold starts from the resumed model, so if that has seen these rows, the held-out scores are too optimistic',
      )
  }

  /** One sigmoid per weight vector. */
  calibrate(scores: Float64Array): Calibration[] {
    const {classes, info} = this
    const positives = info.scheme === 'binary' ? [1] : [...info.labels.keys()]
    return positives.map((positive, k) =>
      fitSigmoid(
        Float64Array.from(classes, (_, row) => scores[row * positives.length + k]),
        Uint8Array.from(classes, (label) => Number(label === positive)),
        this.run.rowWeights,
      ),
    )
  }

  judge(all: Float64Array, calibration?: Calibration[]): CrossValidation {
    const {info, metric, classes, targets} = this
    const measured = MEASURES[taskOf(info).learnsFrom](metric === 'logLoss' ? {...info, calibration} : info, all, {
      classes,
      targets,
    })
    const {squaredCorrelation} = measured
    return {
      metric,
      value: measured[metric] ?? NaN,
      folds: this.count,
      ...(squaredCorrelation !== undefined && {squaredCorrelation}),
    }
  }
}
