import {type Column, COLUMN_KINDS} from '../model/pipeline.js'
import {taskOf} from '../model/tasks.js'
import {commandLine, shellWord} from '../util/quote.js'
import type {TrainResult} from './train-result.js'

const MOST_NAMES = 12

/** A regression's errors may be of any size. */
const figure = (value: number) => (value !== 0 && Math.abs(value) < 0.001 ? value.toExponential(3) : value.toFixed(6))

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
  const {objective, gap, seconds, nonZeroWeights, crossValidation} = result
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
    [
      'held out',
      crossValidation && `${crossValidation.metric} ${figure(crossValidation.value)} over ${crossValidation.folds} folds`,
    ],
    ['weights', nonZeroWeights !== null && `${nonZeroWeights} non-zero`],
    ['workers', `${result.workers || 'none (in process)'}; blocks: ${result.blocks}`],
    ['seconds', `${seconds.total.toFixed(2)} (load ${seconds.load.toFixed(2)}, solve ${seconds.solve.toFixed(2)})`],
  ]
  return rows.flatMap(([name, value]) => (value ? [[name, value]] : []))
}
