// The kinds of target. A loss names its task, and the task says how labels are read, what is predicted and what is measured.
import {type Loss, LOSS_DEFINITIONS, type TaskName} from './losses.js'
import {METRICS} from './metrics.js'
import type {ModelInfo} from './model.js'

/** The metrics that cross-validation can go by. */
export const CLASS_METRICS = ['accuracy', 'auc', 'f1', 'logLoss', 'averagePrecision', 'balancedAccuracy'] as const
export const TARGET_METRICS = ['mse', 'rmse', 'mae', 'r2'] as const
export type Metric = (typeof CLASS_METRICS)[number] | (typeof TARGET_METRICS)[number]

/** The value of a metric as an error, so that the lower is the better. */
export const asError = (metric: Metric, value: number) => (METRICS[metric].lowerIsBetter ? value : 1 - value)

/** Whether a metric changes smoothly with the scores. The others count rows or pairs of rows, and move in steps. */
export const isSmoothMetric = (metric: Metric) => METRICS[metric].range !== 'rate'

/** How the labels of rows are used: as classes, as the targets of a regression, or not at all. */
export type LabelUse = 'classes' | 'targets' | 'ignored'

export interface TaskDefinition {
  /** Completes the sentence "… does not apply to". */
  name: string
  /** What the labels of the training rows are. */
  learnsFrom: LabelUse
  /** What the model predicts, and so what the labels of the rows that it scores are. */
  predicts: Exclude<LabelUse, 'ignored'>
  /** What its models have, whatever the data. Without this, they follow from the classes. */
  outline?: Pick<ModelInfo, 'scheme' | 'labels'>
  /** The value of the constant feature, if the task sets it. */
  bias?: number
  /** What cross-validation can measure. The first is the default. */
  metrics: readonly Metric[]
}

const TASKS: Record<TaskName, TaskDefinition> = {
  classification: {name: 'classification', learnsFrom: 'classes', predicts: 'classes', metrics: CLASS_METRICS},
  regression: {
    name: 'regression',
    learnsFrom: 'targets',
    predicts: 'targets',
    outline: {scheme: 'regression', labels: []},
    metrics: TARGET_METRICS,
  },
  'one-class': {
    name: 'the one-class SVM',
    learnsFrom: 'ignored',
    predicts: 'classes',
    outline: {scheme: 'one-class', labels: ['-1', '1']},
    // Its weight is LIBLINEAR's −rho.
    bias: 1,
    metrics: ['accuracy'],
  },
}

/** The task of some options, settings or model. Every default loss is a classifier's. */
export const taskOf = ({loss}: {loss?: Loss}): TaskDefinition => TASKS[loss ? LOSS_DEFINITIONS[loss].task : 'classification']
