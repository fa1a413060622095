// The native format, version 1. Numbers are little-endian.
//
//   "halfspace-model 1\n"
//   u32 length, the ModelInfo as JSON with sorted keys, check
//   blocks: i64 ids, f64 weights, with FTRL's state f64 z and f64 n, check
//   u64 number of entries, check, "the end\n"
//
// A check is the first 8 bytes of the SHA-256 of all bytes before it, so a block is known to be sound before it is used.
// Every block but the last holds as many entries as fit in 1 MiB, so the count fixes the size of the file.
import {createHash} from 'node:crypto'
import {ModelError} from '../../errors.js'
import {type Output, writeOutput} from '../../io/output.js'
import {type ModelInfo, type ModelStream, vectorCount, type WeightChunk} from '../../model/model.js'
import {allocateChunk, copyChunk, nonFiniteIn, repeatable, sliceChunk} from './chunks.js'
import {NATIVE_SIGNATURE} from './detect.js'
import type {ModelFile} from './file.js'
import {invalidField, isRecord} from './info.js'
import type {OpenedModel, SaveOptions} from './types.js'

const VERSION = 1
const FIRST_LINE = Buffer.from(`${NATIVE_SIGNATURE} ${VERSION}\n`)
const END_MARK = Buffer.from('the end\n')
const CHECK_BYTES = 8
const BLOCK_BYTES = 2 ** 20
const HEADER_START = FIRST_LINE.length + 4
const MAX_HEADER_BYTES = 500 * 2 ** 20
const TRAILER_BYTES = 8 + CHECK_BYTES + END_MARK.length

const entryBytes = (info: ModelInfo) => 8 * (1 + vectorCount(info) + (info.ftrl ? 2 : 0))
const blockEntries = (info: ModelInfo) => Math.floor(BLOCK_BYTES / entryBytes(info))

/** The running hash of a file. */
class Checks {
  constructor(private readonly hash = createHash('sha256')) {}

  copy(): Checks {
    return new Checks(this.hash.copy())
  }

  /** Takes in the next bytes, and gives the check that follows them. */
  after(parts: Uint8Array[]): Buffer {
    for (const part of parts) this.hash.update(part)
    const check = this.hash.copy().digest().subarray(0, CHECK_BYTES)
    this.hash.update(check)
    return check
  }

  /** Takes in the next bytes, which end in their check. */
  match(bytes: Buffer): boolean {
    return this.after([bytes.subarray(0, -CHECK_BYTES)]).equals(bytes.subarray(-CHECK_BYTES))
  }
}

function sortKeys(_key: string, value: unknown): unknown {
  return isRecord(value) ? Object.fromEntries(Object.entries(value).sort(([a], [b]) => (a < b ? -1 : 1))) : value
}

function headerParts(info: ModelInfo): Uint8Array[] {
  const json = Buffer.from(JSON.stringify(info, sortKeys))
  const length = Buffer.alloc(4)
  length.writeUInt32LE(json.length)
  return [FIRST_LINE, length, json]
}

function blockParts({ids, weights, state}: WeightChunk): Uint8Array[] {
  const columns = state ? [ids, weights, state.z, state.n] : [ids, weights]
  return columns.map((column) => new Uint8Array(column.buffer, column.byteOffset, column.byteLength))
}

async function writeNative(output: Output, {info, chunks}: ModelStream): Promise<void> {
  const checks = new Checks()
  const put = async (parts: Uint8Array[]) => {
    for (const part of [...parts, checks.after(parts)]) await output.write(part)
  }
  await put(headerParts(info))
  const capacity = blockEntries(info)
  const block = allocateChunk(capacity, info)
  let count = 0
  for await (const chunk of chunks) {
    for (let start = 0; start < chunk.ids.length;) {
      const filled = count % capacity
      const taken = Math.min(capacity - filled, chunk.ids.length - start)
      copyChunk(sliceChunk(chunk, start, start + taken, info), block, filled, info)
      start += taken
      count += taken
      if (count % capacity === 0) await put(blockParts(block))
    }
  }
  if (count % capacity > 0) await put(blockParts(sliceChunk(block, 0, count % capacity, info)))
  await put([new Uint8Array(BigUint64Array.of(BigInt(count)).buffer)])
  await output.write(END_MARK)
}

export function save(path: string, {info, chunks}: ModelStream, {features}: SaveOptions): Promise<void> {
  return writeOutput(path, (output) => writeNative(output, {info: {...info, width: features ?? info.width}, chunks}))
}

const damaged = (file: ModelFile, reason: string) => new ModelError(`${file.name} is damaged or was altered: ${reason}`)
const truncated = (file: ModelFile, reason: string) => new ModelError(`${file.name} is truncated or damaged: ${reason}`)

function checkVersion(file: ModelFile, head: Buffer): void {
  const version = Number(/^ ([1-9]\d{0,8})\n/.exec(head.toString('latin1', NATIVE_SIGNATURE.length))?.[1])
  if (version > VERSION) {
    throw new ModelError(
      `${file.name} is a model of format version ${version}, newer than this halfspace reads (${VERSION}). Upgrade halfspace`,
    )
  }
  if (head.length < HEADER_START) throw truncated(file, `it ends after ${file.size} bytes`)
  if (version !== VERSION) throw damaged(file, 'its first line gives no version')
}

function parseInfo(file: ModelFile, json: string): ModelInfo {
  let info: unknown
  try {
    info = JSON.parse(json)
  } catch {
    throw damaged(file, 'its header is not JSON')
  }
  const field = invalidField(info)
  if (field) throw damaged(file, `the field "${field}" of its header is not valid`)
  return info as ModelInfo
}

async function readHeader(file: ModelFile, checks: Checks): Promise<{info: ModelInfo; end: number}> {
  const head = await file.read(0, 2 * HEADER_START)
  checkVersion(file, head)
  const length = head.readUInt32LE(FIRST_LINE.length)
  const end = HEADER_START + length + CHECK_BYTES
  if (end + TRAILER_BYTES > file.size) {
    throw truncated(file, `a model with its header takes at least ${end + TRAILER_BYTES} bytes, and the file has ${file.size}`)
  }
  if (length > MAX_HEADER_BYTES) throw damaged(file, `its header claims ${length} bytes`)
  const bytes = await file.read(0, end)
  if (!checks.match(bytes)) throw damaged(file, 'the checksum of its header does not match')
  return {info: parseInfo(file, bytes.toString('utf8', HEADER_START, end - CHECK_BYTES)), end}
}

function viewBlock(bytes: ArrayBuffer, count: number, info: ModelInfo): WeightChunk {
  const column = (index: number, width = 1) => new Float64Array(bytes, 8 * count * index, count * width)
  const chunk = {ids: new BigInt64Array(bytes, 0, count), weights: column(1, vectorCount(info))}
  return info.ftrl ? {...chunk, state: {z: column(2), n: column(3)}} : chunk
}

export async function open(file: ModelFile): Promise<OpenedModel> {
  const afterHeader = new Checks()
  const {info, end} = await readHeader(file, afterHeader)
  const trailer = await file.read(file.size - TRAILER_BYTES, TRAILER_BYTES)
  if (!trailer.subarray(-END_MARK.length).equals(END_MARK)) throw truncated(file, 'it does not finish with its end mark')
  const count = Number(trailer.readBigUInt64LE())
  const capacity = blockEntries(info)
  const size = end + count * entryBytes(info) + Math.ceil(count / capacity) * CHECK_BYTES + TRAILER_BYTES
  if (size !== file.size) throw damaged(file, `its ${count} entries take ${size} bytes, and the file has ${file.size}`)

  async function* readBlocks(checks: Checks): AsyncGenerator<WeightChunk> {
    for (let position = end, left = count; left > 0; left -= capacity) {
      const entries = Math.min(left, capacity)
      const bytes = await file.read(position, entries * entryBytes(info) + CHECK_BYTES)
      if (!checks.match(bytes)) throw damaged(file, `the checksum of the weights from byte ${position} does not match`)
      const chunk = viewBlock(bytes.buffer, entries, info)
      const fault = nonFiniteIn(chunk)
      if (fault) throw damaged(file, fault)
      position += bytes.length
      yield chunk
    }
    if (!checks.match(trailer.subarray(0, -END_MARK.length))) throw damaged(file, 'its final checksum does not match')
  }
  return {format: 'native', info, count, chunks: repeatable(() => readBlocks(afterHeader.copy()))}
}
