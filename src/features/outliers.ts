// The warning for values that stand far from the rest of their column.
import type {Input} from '../format/data/input.js'
import {RawReader} from '../format/data/raw-reader.js'
import {describePlaceOf} from '../format/data/tally.js'
import {placesIn} from '../format/data/text/places.js'
import type {Layout, Piece, Place, RowBatch} from '../format/data/types.js'
import {FeatureIds, numberName} from '../model/pipeline.js'
import {sum} from '../util/arrays.js'
import {quote} from '../util/quote.js'
import type {Outliers} from './extremes.js'

const MOST_WARNINGS = 5

function valueAt({ends, idLow, idHigh, values}: RowBatch, row: number, id: number): number {
  for (let k = row > 0 ? ends[row - 1] : 0; k < ends[row]; k++) if (idLow[k] === id && !idHigh?.[k]) return values?.[k] ?? 1
  return 0
}

/** The place of the first row of a piece that has one of the outliers. */
async function findPlace(layout: Layout, piece: Piece, id: number, {values}: Outliers): Promise<Place | undefined> {
  const places: Place[] = []
  const placeOf = placesIn(piece, 0)
  // A format without lines gives no text, and the row's index as its offset.
  const batch = (await RawReader.create(layout)).read(piece, (line, offset, kind) => {
    if (typeof kind === 'number') places.push({...placeOf(offset), row: line.length === 0 ? offset + 1 : undefined})
  })
  return batch && places.find((_, row) => values.some(({value}) => value === valueAt(batch, row, id)))
}

/** `found` has the outliers by the ids of their columns. The pieces that hold them are read again, to find their lines. */
export async function outlierWarnings(input: Input, found: Map<number, Outliers>): Promise<string[]> {
  const {layout} = input
  const shown = [...found].slice(0, MOST_WARNINGS)
  const pieceOf = ({values}: Outliers) => Math.min(...values.map(({piece}) => piece))
  const places = new Map<number, Place | undefined>()
  for await (const piece of input.pieces()) {
    for (const [id, outliers] of shown)
      if (pieceOf(outliers) === piece.index) places.set(id, await findPlace(layout, piece, id, outliers))
    if (places.size === shown.length) break
  }
  const {schema} = layout.pipeline!
  const ids = new FeatureIds(schema)
  const nameOf = (id: number) => quote(numberName(schema, ids, id)!)
  const warnings = shown.map(([id, {values, low, high}]) => {
    const rows = sum(values.map((count) => count.rows))
    const place = places.get(id)
    const where = `${rows} ${rows === 1 ? 'row' : 'rows'}${place ? ` (${rows === 1 ? '' : 'first: '}${describePlaceOf(place)})` : ''}`
    const listed = values.map(({value}) => value)
    const range = [low, high].map((end) => Number(end.toPrecision(6))).join(' to ')
    return (
      `column ${nameOf(id)} has ${listed.join(' or ')} in ${where}, far from its other values of ${range}, ` +
      `whose differences then hardly count; if that marks a missing value, give --missing=${listed.join()}`
    )
  })
  const others = [...found.keys()].slice(MOST_WARNINGS).map(nameOf)
  if (others.length === 0) return warnings
  return [...warnings, `more columns have such values: ${others.slice(0, 10).join(', ')}${others.length > 10 ? ', …' : ''}`]
}
