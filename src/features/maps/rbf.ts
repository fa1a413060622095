// The kernel exp(−γ‖x − x′‖²) by Nyström's method (Williams and Seeger, 2001): a row becomes one feature per landmark.
import {padded} from '../../wasm/rbf.js'
import {MOST_LANDMARKS, type PlanOf, type RbfStep, type ScaleStep} from '../../model/pipeline.js'
import {DataError} from '../../util/errors.js'
import type {StepDefinition, Transform} from '../step.js'
import {type ColumnSums, ColumnSurvey} from './columns.js'
import {createDistances, TILE_ROWS} from './distances.js'
import {batchOf, chooseLandmarks, ROWS_PER_LANDMARK, RowSample, type SampledRow} from './landmarks.js'
import {checkFits, loadedBytes} from './memory.js'
import {createScaling, fitScale} from './scale.js'
import {factorOf} from './whitening.js'

/** Columns are scaled by default if their sizes differ by this factor, since the largest would then dominate the distances. */
const UNLIKE_RATIO = 10
/** Per pair of landmarks: their kernel matrix in doubles, and the copies of its factor. */
const BYTES_PER_PAIR = 16

function createTransform(step: RbfStep): Transform {
  const {landmarks, factor} = step
  const width = padded(landmarks)
  const distances = createDistances(step, factor?.length)
  const {kernel, exponents, spare} = distances
  if (factor) spare.set(factor)
  let [ids, values] = [new Uint32Array(0), new Float64Array(0)]
  return (batch) => {
    const {rows} = batch
    const entries = rows * landmarks
    if (entries > ids.length) {
      ;[ids, values] = [new Uint32Array(entries), new Float64Array(entries)]
      for (let at = 0; at < entries; at++) ids[at] = 1 + (at % landmarks)
    }
    for (let first = 0; first < rows; first += TILE_ROWS) {
      const count = Math.min(TILE_ROWS, rows - first)
      const tiled = 4 * Math.ceil(count / 4)
      distances.measure(batch, first, count)
      kernel.exponentiate(exponents.byteOffset, tiled * width)
      if (factor) kernel.whiten(exponents.byteOffset, width, tiled, spare.byteOffset)
      for (let r = 0; r < count; r++) values.set(exponents.subarray(r * width, r * width + landmarks), (first + r) * landmarks)
    }
    const ends = new Uint32Array(rows).map((_, row) => (row + 1) * landmarks)
    return {...batch, ends, idLow: ids.subarray(0, entries), idHigh: null, values: values.subarray(0, entries), texts: undefined}
  }
}

/** 1/(features · variance of all values). Scaled columns count as centred too, which changes no distance. */
function defaultGamma(survey: ColumnSurvey, scale?: ScaleStep): number {
  const columns = survey.summaries()
  let spread = columns.reduce((sum, {variance}, j) => sum + variance / (scale?.divisors[j] ?? 1) ** 2, 0)
  if (!scale) {
    // Small ids are the columns of a matrix, even those that no row has.
    const greatest = Number(survey.index.ids().sort().at(-1) ?? 0)
    const features = greatest < 2 ** 32 ? Math.max(greatest, columns.length) : columns.length
    const overall = columns.reduce((sum, {mean}) => sum + mean / features, 0)
    spread += columns.reduce((sum, {mean}) => sum + (mean - overall) ** 2, (features - columns.length) * overall ** 2)
  }
  return Number.isFinite(1 / spread) ? 1 / spread : 1
}

const sampleFor = ({components, seed}: PlanOf<'rbf'>) =>
  new RowSample(ROWS_PER_LANDMARK * Math.min(components, MOST_LANDMARKS), seed)

export const rbf: StepDefinition<RbfStep, PlanOf<'rbf'>, {columns: ColumnSums; rows: SampledRow[]}> = {
  readsEarlierSteps: true,

  createGatherer(_, plan) {
    const [survey, sample] = [new ColumnSurvey(), sampleFor(plan)]
    return {
      add(batch) {
        survey.add(batch)
        sample.add(batch)
      },
      take: () => ({columns: survey.take(), rows: sample.take()}),
    }
  },

  createCombiner(_, plan, observer) {
    const [survey, sample] = [new ColumnSurvey(), sampleFor(plan)]
    return {
      add({columns, rows}) {
        survey.merge(columns)
        sample.merge(rows)
      },
      check(share) {
        const rows = survey.rows / share
        const wanted = Math.min(plan.components, rows)
        const bytesFor = (size: number) => loadedBytes(plan, rows, rows * size, size) + BYTES_PER_PAIR * size * size
        const smaller = () => {
          let size = Math.min(wanted, MOST_LANDMARKS)
          while (size > 1 && bytesFor(size) > 0.9 * plan.memory) size *= 0.98
          const unit = size < 200 ? 1 : 100
          return `--components ${Math.max(1, unit * Math.floor(size / unit))}`
        }
        checkFits(plan, `--kernel rbf --components ${plan.components}`, bytesFor(wanted), share, smaller)
        if (Math.min(wanted, survey.rows) > MOST_LANDMARKS)
          throw new DataError(
            `the kernel matrix of ${wanted} components does not fit in WebAssembly's memory; ${smaller()} would fit`,
          )
      },
      finish() {
        if (survey.rows === 0) return []
        const scales = fitScale(survey, plan.scale, UNLIKE_RATIO, observer)
        const rows = batchOf(sample.take())
        const gamma = plan.gamma ?? defaultGamma(survey, scales[0])
        const step = chooseLandmarks(scales[0] ? createScaling(scales[0])(rows) : rows, plan.components, gamma)
        return [...scales, {...step, factor: factorOf(step)}]
      },
    }
  },

  createTransform,
}
