import {checkHeadroom} from '../../util/machine.js'
import type {PieceReader} from './format.js'
import {FORMATS} from './formats.js'
import {type Tally, TallyKeeper} from './tally.js'
import type {LineVisitor} from './format.js'
import type {Layout, Piece, RowBatch} from './types.js'

/** Parses pieces of any format, in ascending order, into batches of rows. Any number of readers can share an input. */
export class RawReader {
  static async create(layout: Layout): Promise<RawReader> {
    const keeper = new TallyKeeper(layout)
    return new RawReader(keeper.tally, layout.labelsAs === 'ignored', await FORMATS[layout.format].createReader(layout, keeper))
  }

  private constructor(
    readonly tally: Tally,
    private readonly ignoresLabels: boolean,
    private readonly readPiece: PieceReader,
  ) {}

  /** The piece's rows; or nothing after a fault, which the tally keeps for `settleTallies` to report. */
  read(piece: Piece, visit?: LineVisitor): RowBatch | undefined {
    const {tally} = this
    checkHeadroom()
    const batch = tally.fault ? undefined : this.readPiece(piece, visit)
    if (!batch) return undefined
    tally.rows += batch.rows
    if (this.ignoresLabels) batch.labels.fill(0)
    for (const label of batch.labels) if (label >= 0) tally.labels[label].rows++
    return batch
  }
}
