import {yieldToEventLoop, type Observer} from '../../util/observer.js'
import type {Input} from './input.js'
import type {LineVisitor} from './format.js'
import {RawReader} from './raw-reader.js'
import {type LabelCount, settleTallies} from './tally.js'
import type {Piece, RowBatch} from './types.js'

export interface ReadBatch {
  piece: Piece
  batch: RowBatch
  /** The labels so far, which the batch's numbers refer to. */
  labels: LabelCount[]
}

/** Reads a whole input in this process. `visitorFor` gives a listener for the lines of each piece. */
export async function* readBatches(
  input: Input,
  stage: string,
  observer: Observer,
  visitorFor?: (piece: Piece) => LineVisitor,
): AsyncIterable<ReadBatch> {
  const reader = await RawReader.create(input.layout)
  for await (const piece of input.pieces()) {
    const batch = reader.read(piece, visitorFor?.(piece))
    if (!batch) break
    yield {piece, batch, labels: reader.tally.labels}
    observer.onProgress?.({stage, fraction: input.fractionRead(), detail: `${reader.tally.rows} rows`})
    await yieldToEventLoop(observer)
  }
  for (const note of settleTallies([reader.tally], input.layout).notes) observer.onNote?.(note)
}
