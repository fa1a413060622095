// A parcel is one shard's part of a batch of rows, in one run of bytes that can be sent as it is.
import type {RowBatch} from '../../format/data/types.js'

const HEADER_WORDS = 4

/** The shard of an id, given as two halves. */
export function shardOf(low: number, high: number, shards: number): number {
  let hash = Math.imul(low ^ (low >>> 16), 0x21f0aaad) + Math.imul(high ^ (high >>> 15), 0x2c1b3c6d)
  hash = Math.imul(hash ^ (hash >>> 15), 0x735a2d97)
  return (hash >>> 8) % shards
}

/** The byte offset of each array; 0 for one that is absent. */
function layOut([rows, entries, hasValues, hasHigh]: Iterable<number>) {
  const values = 4 * HEADER_WORDS
  const ends = values + 8 * entries * hasValues
  const lows = ends + 4 * rows
  const highs = lows + 4 * entries
  const targets = highs + 4 * entries * hasHigh
  return {rows, entries, values: values * hasValues, ends, lows, highs: highs * hasHigh, targets, bytes: targets + rows}
}

export const layoutOf = (parcel: Uint8Array) => layOut(new Uint32Array(parcel.buffer, parcel.byteOffset, HEADER_WORDS))

function emptyParcel(batch: RowBatch, entries: number, targets: Uint8Array) {
  const header = [batch.rows, entries, Number(batch.values !== null), Number(batch.idHigh !== null)]
  const at = layOut(header)
  const bytes = new Uint8Array(at.bytes)
  const {buffer} = bytes
  new Uint32Array(buffer, 0, HEADER_WORDS).set(header)
  bytes.set(targets, at.targets)
  return {
    bytes,
    filled: 0,
    ends: new Uint32Array(buffer, at.ends, batch.rows),
    lows: new Uint32Array(buffer, at.lows, entries),
    highs: new Int32Array(buffer, at.highs, at.highs && entries),
    values: new Float64Array(buffer, at.values, at.values && entries),
  }
}

/** One parcel per shard. `positive` is the number of the positive label. */
export function toParcels(batch: RowBatch, positive: number, shards: number): Uint8Array[] {
  const {rows, ends, idLow, idHigh, values} = batch
  const targets = new Uint8Array(rows)
  for (let row = 0; row < rows; row++) targets[row] = Number(batch.labels[row] === positive)
  if (shards === 1) {
    const parcel = emptyParcel(batch, idLow.length, targets)
    parcel.ends.set(ends)
    parcel.lows.set(idLow)
    if (idHigh) parcel.highs.set(idHigh)
    if (values) parcel.values.set(values)
    return [parcel.bytes]
  }

  const homes = new Uint16Array(idLow.length)
  const sizes = Array<number>(shards).fill(0)
  for (let k = 0; k < homes.length; k++) sizes[(homes[k] = shardOf(idLow[k], idHigh ? idHigh[k] : 0, shards))]++
  const parcels = sizes.map((entries) => emptyParcel(batch, entries, targets))
  for (let row = 0, k = 0; row < rows; row++) {
    for (; k < ends[row]; k++) {
      const parcel = parcels[homes[k]]
      if (idHigh) parcel.highs[parcel.filled] = idHigh[k]
      if (values) parcel.values[parcel.filled] = values[k]
      parcel.lows[parcel.filled++] = idLow[k]
    }
    for (const parcel of parcels) parcel.ends[row] = parcel.filled
  }
  return parcels.map(({bytes}) => bytes)
}

/** A parcel of no rows. */
export const noRows = () => new Uint8Array(4 * HEADER_WORDS)
