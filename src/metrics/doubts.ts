// Warnings about figures that look better than the model is. `rows` says which rows were scored, as "held-out rows" does.
import type {Figures} from '../model/metrics.js'
import {sum} from '../util/arrays.js'
import {quote} from '../util/quote.js'
import type {Metrics} from './evaluation.js'
import type {RegressionMetrics} from './regression.js'

/** Fewer rows show too little, of a model or of a class. */
const LEAST_ROWS = {inAll: 20, ofClass: 5}
/** Smaller gains over a constant count as none, however many rows show them. */
const LEAST_GAIN = {auc: 0.02, balancedAccuracy: 0.02, r2: 0.002, maeShare: 0.02}
const MOST_LISTED = 5

const CHECK = 'check --label-column, and with describe how the columns are read'

export const shortFigure = (value: number) => String(Number(value.toPrecision(Math.abs(value) < 1000 ? 3 : 4)))

/** How many rows each unit of weight stands for. Weights count as repeats, unless they are too small to be counts. */
const rowsPerWeight = ({rows, totalWeight = rows}: Metrics | RegressionMetrics) => Math.max(1, rows / totalWeight)

function noBetterThanClass(metrics: Metrics, baseline: Figures, classRows: number[]): string | undefined {
  const {auc, logLoss, accuracy, balancedAccuracy} = metrics
  if (auc === null) return undefined
  const total = sum(classRows)
  const variances = classRows.filter(Boolean).map((own) => (1 / own + 1 / (total - own)) / 12)
  const deviation = Math.sqrt(sum(variances) / (variances.length * (variances.length - 1)))
  const gainsNoLabels = balancedAccuracy <= baseline.balancedAccuracy! + LEAST_GAIN.balancedAccuracy
  // With a few rows of a class even a high AUC may be chance, but it is no sign of a poor model.
  if (auc <= 0.5 + Math.max(LEAST_GAIN.auc, Math.min(0.15, 2 * deviation)))
    return `its ROC AUC is ${shortFigure(auc)}, and chance gives 0.5; ${CHECK}`
  if (logLoss !== null && logLoss > baseline.logLoss! && accuracy <= baseline.accuracy! && gainsNoLabels)
    return `its log loss is ${shortFigure(logLoss)}, and a constant's ${shortFigure(baseline.logLoss!)}; try --auto, or --bias 1 with --search-c`
}

export function doubtsOfClasses(metrics: Metrics, baseline: Figures, known: (string | number)[], rows: string): string[] {
  const {labels, counts} = metrics.confusion
  const classRows = counts.map((row) => sum(row) * rowsPerWeight(metrics))
  if (sum(classRows) < LEAST_ROWS.inAll) return []
  const reason = noBetterThanClass(metrics, baseline, classRows)
  const unpredicted = labels
    .filter((label, k) => classRows[k] >= LEAST_ROWS.ofClass && counts.every((row) => row[k] === 0) && known.includes(label))
    .map((label) => quote(String(label)))
  const listed = unpredicted.slice(0, MOST_LISTED).join(', ') + (unpredicted.length > MOST_LISTED ? ', …' : '')
  const flags = `--class-weight balanced${known.length === 2 ? ' or --tune-threshold f1' : ''}`
  return [
    reason && `the model is no better than a constant on ${rows}: ${reason}`,
    listed &&
      `the model never predicts ${unpredicted.length > 1 ? 'the classes' : 'the class'} ${listed} on ${rows}; to find more of those, train with ${flags}`,
  ].filter((warning): warning is string => Boolean(warning))
}

/** Straight lines between the points of a precision-recall curve can pass far above any precision that a threshold gives. */
export function doubtOfArea({rows, auPR, averagePrecision}: Metrics): string[] {
  if (rows < LEAST_ROWS.inAll || auPR === null || auPR - averagePrecision! < 0.1) return []
  return [
    `auPR is ${shortFigure(auPR)}, but averagePrecision only ${shortFigure(averagePrecision!)}: many rows share a score, and auPR draws a straight line across them; gate with --min averagePrecision`,
  ]
}

export function doubtsOfTargets(metrics: RegressionMetrics, baseline: Figures, rows: string): string[] {
  const {r2, rmse, mae, totalWeight = metrics.rows} = metrics
  const count = totalWeight * rowsPerWeight(metrics)
  if (count < LEAST_ROWS.inAll || r2 === null || r2 > LEAST_GAIN.r2 + 2 / count) return []
  if (mae < (1 - LEAST_GAIN.maeShare - 2 / count) * baseline.mae!) return []
  return [
    `the model is no better than a constant on ${rows}: its RMSE is ${shortFigure(rmse)}, and that of the mean ${shortFigure(baseline.rmse!)}; ${CHECK}`,
  ]
}
