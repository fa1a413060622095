// All reading of model files goes through here.
import {randomUUID} from 'node:crypto'
import {createReadStream} from 'node:fs'
import {appendFile, open, readdir, stat} from 'node:fs/promises'
import {tmpdir} from 'node:os'
import {join} from 'node:path'
import {errorCode, ModelError, reasonOf} from '../../errors.js'
import {temporary} from '../../io/temporary.js'

/** Enough bytes to tell a format by. */
export const HEAD_BYTES = 4096

export function cannotRead(name: string, error: unknown): never {
  throw errorCode(error) ? new ModelError(`cannot read the model ${name}: ${reasonOf(error)}`) : error
}

/** A file that can be read at any position. It is open only during a read, so an unfinished reader holds nothing. */
export class ModelFile {
  private constructor(
    /** What messages call it. */
    readonly name: string,
    readonly size: number,
    private readonly path: string,
  ) {}

  /** A pipe is copied to a file that lasts as long as the process, unless `vet` throws on seeing its first bytes. */
  static async open(path: string, vet: (head: Buffer) => unknown = () => {}): Promise<ModelFile> {
    try {
      const status = await stat(path)
      return status.isFile() ? new ModelFile(path, status.size, path) : await ModelFile.copyOf(path, createReadStream(path), vet)
    } catch (error) {
      return cannotRead(path, error)
    }
  }

  private static async copyOf(name: string, stream: AsyncIterable<Buffer>, vet: (head: Buffer) => unknown): Promise<ModelFile> {
    const path = join(tmpdir(), `halfspace-model-${randomUUID()}`)
    const remove = temporary(path)
    let head = Buffer.alloc(0)
    let size = 0
    try {
      for await (const bytes of stream) {
        if (size < HEAD_BYTES) head = Buffer.concat([head, bytes])
        if (size < HEAD_BYTES && head.length >= HEAD_BYTES) vet(head)
        await appendFile(path, bytes, {flag: size === 0 ? 'ax' : 'a', mode: 0o600})
        size += bytes.length
      }
      return new ModelFile(name, size, path)
    } catch (error) {
      remove()
      throw error
    }
  }

  /** Up to `length` bytes from `position`, fewer only at the end of the file, in a buffer of their own. */
  async read(position: number, length: number): Promise<Buffer<ArrayBuffer>> {
    const bytes = Buffer.allocUnsafeSlow(Math.max(0, Math.min(length, this.size - position)))
    if (bytes.length === 0) return bytes
    const handle = await open(this.path).catch((error) => cannotRead(this.name, error))
    try {
      for (let filled = 0; filled < bytes.length;) {
        const {bytesRead} = await handle.read(bytes, filled, Math.min(bytes.length - filled, 2 ** 30), position + filled)
        if (bytesRead === 0) throw new ModelError(`${this.name} was cut short while it was being read`)
        filled += bytesRead
      }
      return bytes
    } catch (error) {
      return cannotRead(this.name, error)
    } finally {
      await handle.close()
    }
  }
}

/** The sorted names in a folder, or undefined if there is no folder at this path. */
export async function listFolder(path: string): Promise<string[] | undefined> {
  try {
    return (await readdir(path)).sort()
  } catch (error) {
    return ['ENOENT', 'ENOTDIR'].includes(errorCode(error) ?? '') ? undefined : cannotRead(path, error)
  }
}
