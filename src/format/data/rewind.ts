// Lets a pipe be read again, by keeping its text in a temporary file.
import {closeSync, readSync, writeFileSync} from 'node:fs'
import {tmpdir} from 'node:os'

import {openUnnamed} from '../../io/unnamed-file.js'
import {HalfspaceError, reasonOf} from '../../util/errors.js'
import type {Input} from './input.js'
import type {Piece, TextPiece} from './types.js'

/** Text that is kept only in case a worker is lost is given up past this size. */
const MOST_SPARE_BYTES = 2 ** 30

export class Rewinder {
  /** Whether all that has been read so far is kept. */
  whole = true
  private file?: number
  private bytes = 0
  private readonly kept: (Omit<TextPiece, 'text'> & {at: number; length: number})[] = []
  private readonly source: AsyncIterator<TextPiece>

  /** With `needed`, the input will surely be read again. */
  constructor(
    input: Input,
    private readonly needed: boolean,
  ) {
    this.source = (input.pieces() as AsyncIterable<TextPiece>)[Symbol.asyncIterator]()
  }

  async *pieces(): AsyncIterable<Piece> {
    for (const {at, length, ...piece} of this.kept) {
      const text = new Uint8Array(length)
      readSync(this.file!, text, 0, length, at)
      yield {...piece, text}
    }
    for (let next = await this.source.next(); !next.done; next = await this.source.next()) {
      if (this.whole) this.keep(next.value)
      yield next.value
    }
  }

  close(): void {
    if (this.whole && this.file !== undefined) closeSync(this.file)
    this.whole = false
  }

  private keep({text, ...piece}: TextPiece): void {
    if (!this.needed && this.bytes > MOST_SPARE_BYTES) return this.close()
    try {
      writeFileSync((this.file ??= openUnnamed()), text)
    } catch (error) {
      if (!this.needed) return this.close()
      throw new HalfspaceError(`cannot keep the rows for later passes in ${tmpdir()}: ${reasonOf(error)}; set TMPDIR`)
    }
    this.kept.push({...piece, at: this.bytes, length: text.length})
    this.bytes += text.length
  }
}

/** Runs `work` on an input that it may read more than once. */
export async function withRereadable<T>(input: Input, work: (input: Input) => Promise<T>): Promise<T> {
  if (input.rereadable) return work(input)
  const rewinder = new Rewinder(input, true)
  try {
    return await work({...input, pieces: () => rewinder.pieces()})
  } finally {
    rewinder.close()
  }
}
