// Reads the pieces of a sheet into rows.
import type {PieceReader} from '../format.js'
import {RowEncoder} from '../tables/row-encoder.js'
import type {TallyKeeper} from '../tally.js'
import {LineError} from '../tokens.js'
import type {Layout} from '../types.js'
import {rowsOfPiece, valueOf} from './cells.js'

export function sheetReader(layout: Layout, keeper: TallyKeeper): PieceReader {
  const encoder = new RowEncoder(layout, keeper)
  // As in CSV, a blank row gets its line from `predict`, so that the lines can be pasted beside the table.
  const skipsBlanks = layout.labels === 'required' || layout.copying
  const noText = Buffer.alloc(0)
  return (piece, visit) => {
    const rows = rowsOfPiece(piece)
    encoder.placeOf = (at) => ({path: piece.path, piece: piece.index, offset: at, row: rows[at].number})
    encoder.builder.start()
    for (const [at, {cells}] of rows.entries()) {
      if (cells.length === 0 && skipsBlanks) continue
      try {
        encoder.add(cells.map(valueOf), at)
      } catch (error) {
        if (!(error instanceof LineError)) throw error
        keeper.fail(encoder.placeOf(at), error)
        return undefined
      }
      visit?.(noText, at, encoder.builder.lastLabel)
    }
    return encoder.finish()
  }
}
