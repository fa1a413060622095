import {randomUUID} from 'node:crypto'
import {closeSync, openSync, readSync, unlinkSync, writeFileSync} from 'node:fs'
import {tmpdir} from 'node:os'
import {join} from 'node:path'
import {HalfspaceError, reasonOf} from '../../errors.js'
import {bytesOf} from '../../transport/collectives.js'

/** Keeps a stream's parcels on disk for later epochs. The file has no name once open, so nothing can be left behind. */
export class Spool {
  private readonly file: number
  private length = 0

  constructor() {
    const path = join(tmpdir(), `halfspace-${randomUUID()}`)
    this.file = this.attempt(() => openSync(path, 'wx+', 0o600))
    unlinkSync(path)
  }

  add(parcel: Uint8Array): void {
    for (const bytes of [bytesOf(Uint32Array.of(parcel.length)), parcel]) this.attempt(() => writeFileSync(this.file, bytes))
    this.length += 4 + parcel.length
  }

  *[Symbol.iterator](): Iterator<Uint8Array> {
    const header = new Uint32Array(1)
    for (let at = 0; at < this.length; at += 4 + header[0]) {
      readSync(this.file, header, 0, 4, at)
      const parcel = new Uint8Array(header[0])
      readSync(this.file, parcel, 0, parcel.length, at + 4)
      yield parcel
    }
  }

  close(): void {
    closeSync(this.file)
  }

  private attempt<Result>(action: () => Result): Result {
    try {
      return action()
    } catch (error) {
      throw new HalfspaceError(`cannot keep the rows for later epochs in ${tmpdir()}: ${reasonOf(error)}; set TMPDIR`)
    }
  }
}
