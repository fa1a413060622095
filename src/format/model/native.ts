// The native format. docs/models.md gives the layout.
import {createHash} from 'node:crypto'
import {closeSync, fstatSync, openSync, readSync} from 'node:fs'
import {halvesOf} from '../../dataset/census.js'
import {ModelError} from '../../errors.js'
import type {Output} from '../../io/output.js'
import {LOSSES, type ModelInfo, type ModelStream, PENALTIES, vectorCount, type WeightChunk} from '../../model/model.js'
import {bytesOf} from '../../transport/collectives.js'

export const NATIVE_MAGIC = 'halfspace-model '
const VERSION = 1
const SECTION_BYTES = 1 << 20
const MAX_HEADER_BYTES = 1 << 28
const CHECKSUM_BYTES = 32

const word = (value: number) => bytesOf(Uint32Array.of(value))
const entryBytes = (info: ModelInfo) => 8 * (1 + vectorCount(info) + (info.ftrl ? 2 : 0))

function emptyChunk(info: ModelInfo, count: number): WeightChunk {
  const state = info.ftrl && {z: new Float64Array(count), n: new Float64Array(count)}
  return {ids: new BigInt64Array(count), weights: new Float64Array(count * vectorCount(info)), state}
}

/** The arrays of a section, in file order. */
function arraysOf({ids, weights, state}: WeightChunk, count: number, vectors: number): Uint8Array[] {
  const columns = state ? [state.z.subarray(0, count), state.n.subarray(0, count)] : []
  return [ids.subarray(0, count), weights.subarray(0, count * vectors), ...columns].map(bytesOf)
}

export async function writeNative({info, chunks}: ModelStream, output: Output): Promise<void> {
  const hash = createHash('sha256')
  const write = (parts: Uint8Array[]) => {
    const bytes = Buffer.concat(parts)
    hash.update(bytes)
    return output.write(bytes)
  }
  const header = Buffer.from(`${JSON.stringify(info)}\n`)
  await write([Buffer.from(`${NATIVE_MAGIC}${VERSION}\n`), word(header.length), header])

  // Sections are refilled to one size, so that the bytes do not depend on how the chunks were cut.
  const vectors = vectorCount(info)
  const section = emptyChunk(info, Math.ceil(SECTION_BYTES / entryBytes(info)))
  const sectionIds = halvesOf(section.ids)
  let count = 0
  const flush = () => write([word(count), ...arraysOf(section, count, vectors)]).then(() => (count = 0))
  for await (const {ids, weights, state} of chunks) {
    const halves = halvesOf(ids)
    for (let i = 0; i < ids.length; i++) {
      let kept = false
      for (let k = 0; k < vectors; k++) kept = (section.weights[count * vectors + k] = weights[i * vectors + k]) !== 0 || kept
      if (section.state && state) {
        section.state.z[count] = state.z[i]
        section.state.n[count] = state.n[i]
      } else if (!kept) continue
      sectionIds[2 * count] = halves[2 * i]
      sectionIds[2 * count + 1] = halves[2 * i + 1]
      if (++count === section.ids.length) await flush()
    }
  }
  if (count > 0) await flush()
  await write([word(0)])
  await output.write(hash.digest())
}

function isSound(info: ModelInfo): boolean {
  const {scheme, labels, bias} = info
  return (
    Array.isArray(labels) &&
    labels.every((label) => typeof label === 'string') &&
    (scheme === 'binary' ? labels.length === 2 : scheme === 'ovr' && labels.length > 2) &&
    LOSSES.includes(info.loss) &&
    PENALTIES.includes(info.penalty) &&
    Number.isFinite(info.threshold) &&
    (bias === null || (bias.weights.length === vectorCount(info) && [bias.value, ...bias.weights].every(Number.isFinite)))
  )
}

/** Reads a file from front to back, checking each length against what is left before it allocates. */
class Cursor {
  readonly hash = createHash('sha256')
  private readonly file: number
  private position = 0
  left: number

  constructor(private readonly path: string) {
    this.file = openSync(path, 'r')
    this.left = fstatSync(this.file).size
  }

  damaged(reason: string): ModelError {
    return new ModelError(`${this.path} is truncated or altered: ${reason}`)
  }

  need(bytes: number): void {
    if (bytes > this.left) throw this.damaged('it ends too soon')
  }

  fill<Bytes extends Uint8Array>(bytes: Bytes, hashed = true): Bytes {
    this.need(bytes.length)
    this.position += readSync(this.file, bytes, 0, bytes.length, this.position)
    this.left -= bytes.length
    if (hashed) this.hash.update(bytes)
    return bytes
  }

  /** A count of items of this size, which must all lie within the file and within `most` bytes. */
  count(size: number, most: number): number {
    const count = this.fill(Buffer.alloc(4)).readUInt32LE()
    this.need(count * size)
    if (count * size > most) throw this.damaged('a section is too long')
    return count
  }

  close(): void {
    closeSync(this.file)
  }
}

function readHeader(cursor: Cursor, path: string): ModelInfo {
  let line = ''
  while (!line.endsWith('\n') && line.length < 32) line += cursor.fill(Buffer.alloc(1)).toString('latin1')
  const version = Number(/^\S+ ([1-9]\d*)\n$/.exec(line)?.[1])
  if (version > VERSION) throw new ModelError(`${path} has format version ${version}, newer than ${VERSION}; upgrade halfspace`)
  if (version !== VERSION) throw cursor.damaged('it has no format version')
  const text = cursor.fill(Buffer.alloc(cursor.count(1, MAX_HEADER_BYTES))).toString()
  try {
    const info = JSON.parse(text) as ModelInfo
    if (isSound(info)) return info
  } catch {
    // Reported below, like any other header that is not sound.
  }
  throw cursor.damaged('its header is not valid')
}

function withCursor<Result>(path: string, read: (cursor: Cursor) => Result): Result {
  const cursor = new Cursor(path)
  try {
    return read(cursor)
  } finally {
    cursor.close()
  }
}

/** The checksum is verified as the last chunk is read. */
export function openNative(path: string): ModelStream {
  function* chunks(): Iterable<WeightChunk> {
    const cursor = new Cursor(path)
    try {
      const info = readHeader(cursor, path)
      for (let count; (count = cursor.count(entryBytes(info), SECTION_BYTES + entryBytes(info))) > 0;) {
        const chunk = emptyChunk(info, count)
        for (const bytes of arraysOf(chunk, count, vectorCount(info))) cursor.fill(bytes)
        yield chunk
      }
      const matches = cursor.fill(Buffer.alloc(CHECKSUM_BYTES), false).equals(cursor.hash.digest())
      if (!matches || cursor.left > 0) throw cursor.damaged('its checksum does not match')
    } finally {
      cursor.close()
    }
  }
  return {
    info: withCursor(path, (cursor) => readHeader(cursor, path)),
    chunks: {[Symbol.iterator]: () => chunks()[Symbol.iterator]()},
  }
}
