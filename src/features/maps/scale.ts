// Rescales the features before a kernel or a cross. It is fitted in the pass of the map that follows it.
import type {MapPlan, ScaleStep} from '../../model/pipeline.js'
import type {Observer} from '../../util/observer.js'
import {withRoom} from '../../util/arrays.js'
import {degreesOfFreedom} from '../../util/row-weights.js'
import type {Transform} from '../step.js'
import {ColumnIndex, type ColumnSummary, type ColumnSurvey} from './columns.js'

const DIVISORS: Record<ScaleStep['by'], (column: ColumnSummary, weight: number) => number> = {
  maxabs: ({magnitude}) => magnitude,
  std: ({variance}, weight) => Math.sqrt((variance * weight) / degreesOfFreedom(weight)),
  // A rare feature has a tiny deviation, so it gets the root mean square of the values that it has. An indicator stays as it is.
  auto: ({density, mean, variance}) => Math.sqrt(density > 0.5 ? variance : (variance + mean * mean) / density),
}

/** Whether some magnitude is above both 1 and `ratio` times the lower quartile of the columns' ranges. */
function areUnlike(columns: ColumnSummary[], ratio: number): boolean {
  const ranges = Float64Array.from(columns, ({range}) => range)
    .filter((range) => range > 0)
    .sort()
  const bound = Math.max(1, ratio * ranges[ranges.length >> 2])
  return columns.some(({magnitude}) => magnitude > bound)
}

/** The step that a plan asks for, if any. Under `auto` there is one only if the columns differ in size by `ratio`. */
export function fitScale(survey: ColumnSurvey, by: MapPlan['scale'], ratio: number, {onNote}: Observer): ScaleStep[] {
  if (!by) return []
  const columns = survey.summaries()
  if (by === 'auto') {
    if (!areUnlike(columns, ratio)) return []
    onNote?.('the columns are far off centre or of unlike size, so they are scaled before the kernel')
  }
  const divisors = Float64Array.from(columns, (column) => {
    const divisor = DIVISORS[by](column, survey.weight)
    return divisor > 1e-12 * column.magnitude ? divisor : column.magnitude
  })
  return [{step: 'scale', by, ids: survey.index.ids(), divisors}]
}

export function createScaling({ids, divisors}: ScaleStep): Transform {
  const index = new ColumnIndex(ids)
  let scaled = new Float64Array(0)
  return (batch) => {
    const {idLow, idHigh, values} = batch
    const room = (scaled = withRoom(scaled, idLow.length))
    for (let k = 0; k < idLow.length; k++) {
      const column = index.find(idLow[k], idHigh === null ? 0 : idHigh[k])
      room[k] = (values === null ? 1 : values[k]) / (column < 0 ? 1 : divisors[column])
    }
    return {...batch, values: room.subarray(0, idLow.length)}
  }
}
