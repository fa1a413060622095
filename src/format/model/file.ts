// All reading of model files goes through here.
import {randomUUID} from 'node:crypto'
import {createReadStream} from 'node:fs'
import {appendFile, open, readdir, stat} from 'node:fs/promises'
import {tmpdir} from 'node:os'
import {join} from 'node:path'
import {errorCode, ModelError, reasonOf} from '../../errors.js'
import {hdfs, isHdfs} from '../../io/hdfs.js'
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
      if (isHdfs(path)) return new ModelFile(path, hdfs().status(path).size, path)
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
    if (isHdfs(this.path)) return this.readHdfs(bytes, position)
    const handle = await open(this.path).catch((error) => cannotRead(this.name, error))
    try {
      for (let filled = 0; filled < bytes.length;) {
        const {bytesRead} = await handle.read(bytes, filled, Math.min(bytes.length - filled, 2 ** 30), position + filled)
        if (bytesRead === 0) throw this.cutShort()
        filled += bytesRead
      }
      return bytes
    } catch (error) {
      return cannotRead(this.name, error)
    } finally {
      await handle.close()
    }
  }

  private readHdfs(bytes: Buffer<ArrayBuffer>, position: number): Buffer<ArrayBuffer> {
    try {
      if (hdfs().read(this.path, bytes, position) < bytes.length) throw this.cutShort()
      return bytes
    } catch (error) {
      return cannotRead(this.name, error)
    }
  }

  private cutShort(): Error {
    return new ModelError(`${this.name} was cut short while it was being read`)
  }
}

/** The sorted names in a folder, or undefined if there is no folder at this path. */
export async function listFolder(path: string): Promise<string[] | undefined> {
  try {
    if (!isHdfs(path)) return (await readdir(path)).sort()
    return hdfs().status(path).isFolder
      ? hdfs()
          .list(path)
          .map(({name}) => name)
      : undefined
  } catch (error) {
    return ['ENOENT', 'ENOTDIR'].includes(errorCode(error) ?? '') ? undefined : cannotRead(path, error)
  }
}
