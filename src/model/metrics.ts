// The table of metrics: what each is called, what it applies to, and how it behaves. src/metrics computes them.

interface MetricDefinition {
  /** For a person. */
  title: string
  of: 'classes' | 'targets'
  /** A rate lies from 0 to 1, a loss from 0 up, and a fit from 1 down. */
  range: 'rate' | 'loss' | 'fit'
  lowerIsBetter?: boolean
  /** Whether it counts predicted labels, and so depends on the threshold. */
  countsLabels?: boolean
  /** When it has no value. */
  undefinedIf?: string
}

const DEFINITIONS = {
  accuracy: {title: 'accuracy', of: 'classes', range: 'rate', countsLabels: true},
  errorRate: {title: 'error rate', of: 'classes', range: 'rate', countsLabels: true, lowerIsBetter: true},
  auc: {title: 'ROC AUC', of: 'classes', range: 'rate', undefinedIf: 'it needs rows of two classes'},
  auPR: {title: 'PR AUC', of: 'classes', range: 'rate', undefinedIf: 'no row is positive'},
  averagePrecision: {title: 'average precision', of: 'classes', range: 'rate', undefinedIf: 'no row is positive'},
  precision: {title: 'precision', of: 'classes', range: 'rate', countsLabels: true, undefinedIf: 'no row is predicted positive'},
  recall: {title: 'recall', of: 'classes', range: 'rate', countsLabels: true, undefinedIf: 'no row is positive'},
  f1: {title: 'F1', of: 'classes', range: 'rate', countsLabels: true, undefinedIf: 'no row is positive or predicted so'},
  balancedAccuracy: {title: 'balanced accuracy', of: 'classes', range: 'rate', countsLabels: true},
  logLoss: {
    title: 'log loss',
    of: 'classes',
    range: 'loss',
    lowerIsBetter: true,
    undefinedIf: 'it needs a model with probabilities that knows every label',
  },
  mse: {title: 'MSE', of: 'targets', range: 'loss', lowerIsBetter: true},
  rmse: {title: 'RMSE', of: 'targets', range: 'loss', lowerIsBetter: true},
  mae: {title: 'MAE', of: 'targets', range: 'loss', lowerIsBetter: true},
  r2: {title: 'R2', of: 'targets', range: 'fit', undefinedIf: 'all targets are the same'},
} satisfies Record<string, MetricDefinition>

export type MetricName = keyof typeof DEFINITIONS

/** In the order in which they are shown. */
export const METRICS: Record<MetricName, MetricDefinition> = DEFINITIONS
export const METRIC_NAMES = Object.keys(METRICS) as MetricName[]

export const metricsOf = (predicts: MetricDefinition['of']) => METRIC_NAMES.filter((name) => METRICS[name].of === predicts)

/** The values of some metrics. Null means undefined. */
export type Figures = Partial<Record<MetricName, number | null>>
