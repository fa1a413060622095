import {METRICS} from '../model/metrics.js'
import {type Column, COLUMN_KINDS} from '../model/pipeline.js'
import {taskOf} from '../model/tasks.js'
import {probabilityAt} from '../model/threshold.js'
import type {FoldsBy} from '../training/result.js'
import {commandLine, shellWord} from '../util/quote.js'
import type {TrainResult} from './train-result.js'

const MOST_NAMES = 12

/** Four digits are as many as held-out rows bear, and a regression's errors may be of any size. */
const figure = (value: number | null = null) =>
  value === null
    ? 'n/a'
    : Math.abs(value) >= 1000 && Math.abs(value) < 1e15
      ? value.toFixed(0)
      : String(Number(value.toPrecision(4)))

const percent = (value: number | null = null) => (value === null ? 'n/a' : `${(100 * value).toFixed(1)}%`)

const FOLDS_OF: Record<FoldsBy, string> = {rows: '', groups: ' of whole groups', time: ' in order of time'}

/** Accuracy or RMSE beside that of a constant, and the metric that chose C if it tells more. */
function describeHeldOut({heldOut, crossValidation, loss}: TrainResult): string | undefined {
  if (!heldOut)
    return crossValidation && `${crossValidation.metric} ${figure(crossValidation.value)} over ${crossValidation.folds} folds`
  const {metrics, baseline, folds, by} = heldOut
  const {learnsFrom} = taskOf({loss})
  const [name, spell] = learnsFrom === 'targets' ? (['rmse', figure] as const) : (['accuracy', percent] as const)
  const {metric = name} = crossValidation ?? {}
  const constant = learnsFrom === 'ignored' ? '' : ` (a constant gets ${spell(baseline[name])})`
  const more = metric === name || metric === 'mse' ? '' : `, ${METRICS[metric].title} ${figure(metrics[metric])}`
  return `${METRICS[name].title} ${spell(metrics[name])}${constant}${more}, over ${folds} folds${FOLDS_OF[by]}`
}

function describeThreshold({threshold, heldOut, loss, classes}: TrainResult): string | undefined {
  if (threshold === undefined) return undefined
  const probability = loss === 'logistic' ? ` (probability ${figure(probabilityAt(threshold))})` : ''
  const {precision, recall, f1} = heldOut!.metrics
  return `${figure(threshold)}${probability}, at which class ${classes[1]} has a held-out precision of ${percent(precision)}, recall ${percent(recall)} and F1 ${figure(f1)}`
}

/** Each kind that some column has, with the names of those columns. */
export function describeColumns(columns: Column[] = []): [kind: string, names: string][] {
  return COLUMN_KINDS.flatMap((kind) => {
    const names = columns.filter((column) => column.kind === kind).map(({name}) => (name === '' ? '(no name)' : shellWord(name)))
    const listed = names.slice(0, MOST_NAMES).join(', ') + (names.length > MOST_NAMES ? `, … (${names.length} in all)` : '')
    return names.length > 0 ? [[kind, listed]] : []
  })
}

/** The summary that `train` prints and its report shows, as names and values. */
export function summaryOf(result: TrainResult): [string, string][] {
  const {objective, gap, seconds, nonZeroWeights} = result
  const inEpochs = result.solver === 'ftrl'
  const unit = `${inEpochs ? 'epoch' : 'round'}${result.rounds === 1 ? '' : 's'}`
  const rounds = `${result.rounds} ${unit}${result.converged && !inEpochs ? ', converged' : ''}`
  const rows: [string, string | false | null | undefined][] = [
    ['model', typeof result.model === 'string' && result.model],
    [
      'data',
      `${result.rows} rows, ${result.features} features${taskOf(result).outline ? '' : `, classes ${result.classes.join(', ')}`}`,
    ],
    ['label', result.labelColumn !== null && `column ${shellWord(result.labelColumn)}`],
    ...describeColumns(result.columns),
    ['auto', result.autoFlags && commandLine(result.autoFlags)],
    ['solver', `${result.solver}, ${result.loss} loss, ${rounds}`],
    ['reason', result.solverReason],
    [
      'objective',
      objective !== null && `${Number(objective.toPrecision(8))}${gap === null ? '' : `, duality gap ${gap.toPrecision(2)}`}`,
    ],
    ['epoch loss', result.epochLoss?.map((loss) => loss.toFixed(6)).join(', ')],
    ['held out', describeHeldOut(result)],
    ['threshold', describeThreshold(result)],
    ['weights', nonZeroWeights !== null && `${nonZeroWeights} non-zero`],
    ['workers', `${result.workers || 'none (in process)'}; blocks: ${result.blocks}`],
    ['seconds', `${seconds.total.toFixed(2)} (load ${seconds.load.toFixed(2)}, solve ${seconds.solve.toFixed(2)})`],
  ]
  return rows.flatMap(([name, value]) => (value ? [[name, value]] : []))
}
