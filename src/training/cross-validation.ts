// Stratified folds, and what is learnt from scoring every row with a model that did not see it.
import seedrandom from 'seedrandom'

import {DataError} from '../errors.js'
import {Evaluation} from '../metrics/evaluation.js'
import type {Calibration, ModelInfo} from '../model/model.js'
import {resolveSeed} from '../ranges.js'
import {Classifier} from '../scoring/classifier.js'
import {fitSigmoid} from './calibration.js'
import type {Metric} from './options.js'
import type {CrossValidation} from './result.js'
import type {Run} from './run.js'
import {massesOf} from './weights.js'

const DEFAULT_FOLDS = 5

/** Shuffles the rows, and deals one class after another round the folds. */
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
  let dealt = 0
  const turns = sizes.map((size) => (dealt += size) - size)
  const folds = new Uint32Array(classes.length)
  for (const row of order) folds[row] = turns[classes[row]]++ % count
  return folds
}

export class Folds {
  readonly count: number
  /** The fold of each row. */
  readonly ofRow: Uint32Array
  /** The sum of each fold's row weights. */
  readonly masses: number[]
  readonly metric: Metric

  /** `classes` gives each row's index in the labels of `info`. Scores come row by row, one per weight vector. */
  constructor(
    private readonly run: Run,
    private readonly classes: Uint8Array | Uint16Array,
    private readonly info: ModelInfo,
  ) {
    const {folds = DEFAULT_FOLDS, seed, metric = 'accuracy'} = run.options
    this.count = Math.min(folds, classes.length)
    if (this.count < folds) run.observer.onWarning?.(`there are only ${classes.length} rows, so each is a fold of its own`)
    this.ofRow = assignFolds(classes, this.count, resolveSeed(seed))
    this.metric = metric
    const masses = massesOf(this.ofRow, this.count, run.rowWeights)
    if (masses.filter(Boolean).length < 2)
      throw new DataError('all rows of weight above 0 lie in one fold, which leaves nothing to train on')
    this.masses = masses
    if (run.resumed && (info.settings.solver === 'sgd' || info.settings.solver === 'ftrl'))
      run.observer.onWarning?.(
        'every fold starts from the resumed model, so if that has seen these rows, the held-out scores flatter it',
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
    const {info, metric} = this
    const classifier = new Classifier(metric === 'logLoss' ? {...info, calibration} : info)
    const evaluation = new Evaluation(classifier)
    classifier.eachRow(all, (scores, row) => evaluation.add(scores, this.classes[row]))
    return {metric, value: evaluation.metrics(info.labels, [...info.labels.keys()])[metric] ?? NaN, folds: this.count}
  }
}
