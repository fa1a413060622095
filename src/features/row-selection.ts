import type {RowBatch} from '../format/data/types.js'

/** A copy of some rows of a batch, given by their ascending numbers. */
export function selectRows(batch: RowBatch, rows: number[]): RowBatch {
  const {texts} = batch
  const startOf = (row: number) => (row > 0 ? batch.ends[row - 1] : 0)
  let entries = 0
  const ends = Uint32Array.from(rows, (row) => (entries += batch.ends[row] - startOf(row)))
  const pick = <Entries extends Uint32Array | Int32Array | Float64Array>(from: Entries, to: Entries, width = 1) => {
    rows.forEach((row, k) =>
      to.set(from.subarray(width * startOf(row), width * batch.ends[row]), k > 0 ? width * ends[k - 1] : 0),
    )
    return to
  }
  return {
    rows: rows.length,
    labels: Int32Array.from(rows, (row) => batch.labels[row]),
    targets: batch.targets && Float64Array.from(rows, (row) => batch.targets![row]),
    weights: batch.weights && Float64Array.from(rows, (row) => batch.weights![row]),
    ends,
    idLow: pick(batch.idLow, new Uint32Array(entries)),
    idHigh: batch.idHigh && pick(batch.idHigh, new Int32Array(entries)),
    values: batch.values && pick(batch.values, new Float64Array(entries)),
    texts: texts && {bytes: texts.bytes, spans: pick(texts.spans, new Uint32Array(2 * entries), 2)},
  }
}

/** The rows that count: with their own weights times those given, and without the rows whose weight is then 0. */
export function weightedRows(batch: RowBatch, given?: Float64Array): RowBatch {
  const weights = given?.subarray(0, batch.rows).map((weight, row) => weight * (batch.weights?.[row] ?? 1)) ?? batch.weights
  if (!weights?.includes(0)) return {...batch, weights}
  return selectRows(
    {...batch, weights},
    [...weights.keys()].filter((row) => weights[row] > 0),
  )
}
