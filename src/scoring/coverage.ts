// How well the data's feature ids fit the model's. An id that the model lacks scores 0, so a mismatch raises no error.
import type {Layout, RowBatch} from '../format/data/types.js'
import type {OpenedModel} from '../format/model/index.js'
import type {Observer} from '../util/observer.js'
import type {WeightTable} from './weight-table.js'

/** Counts over the entries that are not 0. */
export const noCoverage = () => ({
  entries: 0,
  /** Those whose id is not in the model. */
  absent: 0,
  /** Those whose id would not be in the model if 1 were added to it. */
  absentIfShifted: 0,
  /** Those whose id is the largest in training, and those whose id is larger. */
  atWidth: 0,
  pastWidth: 0,
  /** Those of id 0, if the model lacks it. */
  absentZeros: 0,
  uncountedPieces: 0,
})

export type Coverage = ReturnType<typeof noCoverage>

export function addCoverage(total: Coverage, part: Coverage): void {
  for (const name of Object.keys(total) as (keyof Coverage)[]) total[name] += part[name]
}

/** Counting takes longer than scoring, so past the first pieces only a sample is counted. */
const SAMPLE = {firstPieces: 8, stride: 32}
export const isCounted = (piece: number) => piece < SAMPLE.firstPieces || piece % SAMPLE.stride === 0

export function countCoverage(counts: Coverage, batch: RowBatch, piece: number, table: WeightTable, width = Infinity): void {
  if (!isCounted(piece)) return void counts.uncountedPieces++
  const {idLow, idHigh, values} = batch
  for (let k = 0; k < idLow.length; k++) {
    if (values?.[k] === 0) continue
    const low = idLow[k]
    const high = idHigh === null ? 0 : idHigh[k]
    const id = high * 2 ** 32 + low
    counts.entries++
    if (id === width) counts.atWidth++
    if (!table.has((low + 1) >>> 0, high)) counts.absentIfShifted++
    if (table.has(low, high)) continue
    counts.absent++
    if (id > width) counts.pastWidth++
    if (id === 0) counts.absentZeros++
  }
}

/**
 * Which of the ids seen in training a model lists. FTRL's state has all, and so has logistic loss without L1. A hinge loss
 * leaves out those that occur in no support vector. With L1, or a model from elsewhere, any number may have been dropped.
 */
function idsKept({format, info}: OpenedModel): 'all' | 'most' | 'unknown' {
  if (info.ftrl) return 'all'
  const {solver} = info.settings
  if (format !== 'native' || solver === undefined || solver === 'ftrl' || info.penalty === 'l1') return 'unknown'
  return info.loss === 'logistic' ? 'all' : 'most'
}

/** Fewer absent entries than this could vanish under a shift by chance. */
const LEAST_SHIFT_EVIDENCE = 20
/** A model that keeps most ids has a weight for more than a tenth of the entries of data like its own. */
const MOST_ABSENT_SHARE = 0.9

function looksZeroBased(counts: Coverage, model: OpenedModel): boolean {
  const startsAtOne = ['liblinear', 'spark', 'spark-ml', 'spark-ml-logistic'].includes(model.format)
  if (counts.absentZeros > 0 && (startsAtOne || idsKept(model) !== 'unknown')) return true
  // Data may count from 0 and yet never use that id, as images with a blank corner do.
  const fitsIfShifted = counts.absent >= LEAST_SHIFT_EVIDENCE && counts.absentIfShifted <= counts.absent / 20
  return fitsIfShifted && model.info.width !== undefined && counts.atWidth + counts.pastWidth === 0
}

export function reportCoverage(counts: Coverage, model: OpenedModel, layout: Layout, {onNote, onWarning}: Observer): void {
  // A table's columns have been matched with the model's already.
  if (layout.table && model.info.columns) return
  if (!layout.zeroBased && !layout.table && looksZeroBased(counts, model))
    return onWarning?.("the data's ids seem to count from 0, and the model's from 1; if so, give --zero-based")

  const {entries, absent, pastWidth, uncountedPieces} = counts
  const kept = idsKept(model)
  const unseen = kept === 'all' || (kept === 'most' && absent > MOST_ABSENT_SHARE * entries) ? absent : pastWidth
  if (unseen === 0) return
  const share = `${uncountedPieces > 0 ? 'about ' : ''}${Number(((100 * unseen) / entries).toPrecision(3))}%`
  const message = `${share} of the data's feature values have ids that the model never saw, and add nothing to the scores`
  if (2 * unseen > entries) onWarning?.(`${message}; check that the data's features are numbered as in training`)
  else onNote?.(message)
}
