// Random folds flatter a model if the rows of one patient or customer lie on both sides. Where a column may name such groups,
// the cross-validation is done once more with each group in one fold, and the two figures are compared.
import {shortFigure} from '../../metrics/doubts.js'
import {type Figures, METRICS} from '../../model/metrics.js'
import type {ModelInfo} from '../../model/model.js'
import {taskOf} from '../../model/tasks.js'
import {attempt} from '../../util/errors.js'
import {quote, shellWord} from '../../util/quote.js'
import type {Run} from '../run.js'
import {Folds} from './cross-validation.js'
import {type Assessment, judgeHeldOut} from './held-out.js'

/** The metrics that are compared, with what a constant gets. Neither depends on a threshold. */
const COMPARED = {classes: {metric: 'auc', constant: 0.5}, targets: {metric: 'r2', constant: 0}} as const
/** A fall counts if it is this large, and this share of the gain over a constant or of the distance from a perfect 1. */
const LEAST_FALL = {size: 0.025, share: 0.25}

const MOST_FOLDS = 5

export const CHECKING_GROUPS = 'checking groups'

/** `scoreHeldOut` gives the scores that the run's settings get on other folds. Gives a warning if the figure falls by much. */
export async function checkSuspectedGroups(
  run: Run,
  info: ModelInfo,
  {rows, count}: Folds,
  {heldOut}: Assessment,
  scoreHeldOut: (folds: Folds) => Promise<Float64Array>,
): Promise<string | undefined> {
  const roles = run.input.layout.table?.roles ?? []
  const column = roles.findIndex(({key}) => key?.use === 'suspected group')
  const {metric, constant} = COMPARED[taskOf(info).predicts]
  const flattered = heldOut?.metrics[metric] ?? constant
  if (column < 0 || flattered - constant < LEAST_FALL.size) return undefined

  // A row without a value is a group of its own.
  const keys = rows.keys!.map((key, row) => (Number.isNaN(key) ? row : key))
  const options = {...run.options, folds: Math.min(count, MOST_FOLDS)}
  const folds = attempt(() => new Folds({...run, options}, {...rows, keys}, 'groups'))
  if (!folds) return undefined
  const grouped = (judgeHeldOut(info, await scoreHeldOut(folds), folds).metrics as Figures)[metric] ?? flattered
  if (flattered - grouped < Math.max(LEAST_FALL.size, LEAST_FALL.share * Math.min(flattered - constant, 1 - flattered)))
    return undefined
  const {name} = roles[column]
  const word = /^(-|$)/.test(name) || roles.findIndex((role) => role.name === name) < column ? String(column + 1) : name
  return (
    `column ${quote(name)} looks like a group: the held-out ${METRICS[metric].title} of ${shortFigure(flattered)} falls to ${shortFigure(grouped)} ` +
    `if the rows of each of its values stay in one fold; if new rows will have new values there, give --group-column ${shellWord(word)}`
  )
}
