import type {TrainResult} from '../api/train.js'

/** A run in words, as names and values. */
export function summaryOf(result: TrainResult): [string, string][] {
  const {objective, gap, seconds, nonZeroWeights, crossValidation} = result
  const rounds =
    result.solver === 'ftrl' ? `${result.rounds} epochs` : `${result.rounds} rounds${result.converged ? ', converged' : ''}`
  const rows: [string, string | false | null | undefined][] = [
    ['model', typeof result.model === 'string' && result.model],
    ['data', `${result.rows} rows, ${result.features} features, classes ${result.classes.join(', ')}`],
    ['solver', `${result.solver}, ${result.loss} loss, ${rounds}`],
    [
      'objective',
      objective !== null && `${Number(objective.toPrecision(8))}${gap === null ? '' : `, duality gap ${gap.toPrecision(2)}`}`,
    ],
    ['epoch loss', result.epochLoss?.map((loss) => loss.toFixed(6)).join(', ')],
    [
      'held out',
      crossValidation && `${crossValidation.metric} ${crossValidation.value.toFixed(6)} over ${crossValidation.folds} folds`,
    ],
    ['weights', nonZeroWeights !== null && `${nonZeroWeights} non-zero`],
    ['workers', `${result.workers || 'none (in process)'}; blocks: ${result.blocks}`],
    ['seconds', `${seconds.total.toFixed(2)} (load ${seconds.load.toFixed(2)}, solve ${seconds.solve.toFixed(2)})`],
  ]
  return rows.flatMap(([name, value]) => (value ? [[name, value]] : []))
}
