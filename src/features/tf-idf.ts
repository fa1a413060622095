// A term that occurs t times in a cell, and in d of the n training rows, gets t · (1 + ln((1 + n) / (1 + d))), as in
// scikit-learn's TfidfVectorizer. Terms that training never saw are dropped, and each cell is then scaled to unit length.
import type {RowBatch} from '../format/data/types.js'
import {FeatureIds, type Schema, type TfIdfStep} from '../model/pipeline.js'
import {IdTable, PREFETCHED} from './id-table.js'
import type {StepDefinition} from './step.js'

/** Tells from the upper half of an id whether it is a term's. */
function termTest(schema: Schema) {
  const features = new FeatureIds(schema)
  const isText = Uint8Array.from([0, ...features.hashed.map(({kind}) => Number(kind === 'text'))])
  return {features, isText}
}

function stepOf(table: IdTable, rows: number): TfIdfStep {
  const {ids, counts} = table.list()
  return {step: 'tf-idf', rows, ids, frequencies: counts}
}

/** A model stores frequencies as whole numbers of 32 bits, so a row's weight is rounded up, and counts up to this. */
const MOST_COPIES = 2 ** 20
/** Frequencies below this have their idf in a table. */
const TABULATED = 4096

export const tfIdf: StepDefinition<TfIdfStep, unknown, TfIdfStep> = {
  createGatherer(schema) {
    const {features, isText} = termTest(schema)
    const table = new IdTable()
    let rowsSeen = 0
    return {
      add({rows, ends, idLow, idHigh, weights}) {
        for (let row = 0, k = 0; row < rows; row++) {
          const copies = weights ? Math.min(MOST_COPIES, Math.ceil(weights[row])) : 1
          rowsSeen += copies
          for (const end = ends[row]; k < end; k++) {
            if (k % PREFETCHED === 0) table.prefetch(idLow, k)
            if (isText[features.slotOf(idHigh![k])]) table.add(idLow[k], idHigh![k], copies)
          }
        }
      },
      take() {
        const part = stepOf(table, rowsSeen)
        table.clear()
        rowsSeen = 0
        return part
      },
    }
  },

  createCombiner() {
    const table = new IdTable()
    let rowsSeen = 0
    return {
      add({rows, ids, frequencies}) {
        rowsSeen += rows
        table.addAll(ids, frequencies)
      },
      finish: () => stepOf(table, rowsSeen),
    }
  },

  createTransform(step, schema) {
    const {features, isText} = termTest(schema)
    const table = new IdTable(step.ids.length)
    table.addAll(step.ids, step.frequencies)
    const idfOf = (frequency: number) => 1 + Math.log((1 + step.rows) / (1 + frequency))
    const idfs = Float64Array.from({length: TABULATED}, (_, frequency) => idfOf(frequency))
    return (batch): RowBatch => {
      const {rows, ends, idLow} = batch
      const idHigh = batch.idHigh ?? new Int32Array(idLow.length)
      const values = batch.values ?? new Float64Array(idLow.length).fill(1)
      let count = 0
      for (let row = 0, k = 0; row < rows; ends[row++] = count) {
        while (k < ends[row]) {
          // The entries of a cell are neighbours, since its slot leads their ids.
          const slot = features.slotOf(idHigh[k])
          const first = count
          let squares = 0
          for (; k < ends[row] && features.slotOf(idHigh[k]) === slot; k++) {
            if (k % PREFETCHED === 0) table.prefetch(idLow, k)
            let value = values[k]
            if (isText[slot]) {
              const frequency = table.countOf(idLow[k], idHigh[k])
              if (frequency === 0) continue
              value *= frequency < TABULATED ? idfs[frequency] : idfOf(frequency)
            }
            squares += value * value
            idLow[count] = idLow[k]
            idHigh[count] = idHigh[k]
            values[count++] = value
          }
          if (isText[slot]) for (let entry = first; entry < count; entry++) values[entry] /= Math.sqrt(squares)
        }
      }
      const [low, high] = [idLow.subarray(0, count), idHigh.subarray(0, count)]
      return {...batch, idLow: low, idHigh: high, values: values.subarray(0, count), texts: undefined}
    }
  },
}
