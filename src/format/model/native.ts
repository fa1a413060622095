// The native format, version 1. Numbers are little-endian.
//
//   "halfspace-model 1\n"
//   u32 length, the ModelInfo as a line of JSON
//   sections: u32 count, i64 ids, f64 weights, and with FTRL's state f64 z and f64 n
//   u32 0, the SHA-256 of all bytes before it
//
// Every section but the last holds the fewest entries that fill 1 MiB, so the size of a file tells their number.
import {createHash} from 'node:crypto'
import {bytesOf, word} from '../../arrays.js'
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
const WORD_BYTES = 4
const CHECKSUM_BYTES = 32
const SECTION_BYTES = 2 ** 20
const HEADER_START = FIRST_LINE.length + WORD_BYTES
const MAX_HEADER_BYTES = 2 ** 28

const entryBytes = (info: ModelInfo) => 8 * (1 + vectorCount(info) + (info.ftrl ? 2 : 0))
const sectionEntries = (info: ModelInfo) => Math.ceil(SECTION_BYTES / entryBytes(info))

function sortKeys(_key: string, value: unknown): unknown {
  return isRecord(value) ? Object.fromEntries(Object.entries(value).sort(([a], [b]) => (a < b ? -1 : 1))) : value
}

function headerParts(info: ModelInfo): Uint8Array[] {
  const json = Buffer.from(`${JSON.stringify(info, sortKeys)}\n`)
  if (json.length > MAX_HEADER_BYTES) throw new ModelError('cannot save the model: its labels and column names pass 256 MiB')
  return [FIRST_LINE, word(json.length), json]
}

function sectionParts({ids, weights, state}: WeightChunk): Uint8Array[] {
  return [word(ids.length), ...[ids, weights, ...(state ? [state.z, state.n] : [])].map(bytesOf)]
}

async function writeNative(output: Output, {info, chunks}: ModelStream): Promise<void> {
  const hash = createHash('sha256')
  const put = async (parts: Uint8Array[]) => {
    for (const part of parts) {
      hash.update(part)
      await output.write(part)
    }
  }
  await put(headerParts(info))
  const capacity = sectionEntries(info)
  const section = allocateChunk(capacity, info)
  let filled = 0
  for await (const chunk of chunks) {
    for (let start = 0; start < chunk.ids.length;) {
      const taken = Math.min(capacity - filled, chunk.ids.length - start)
      copyChunk(sliceChunk(chunk, start, start + taken, info), section, filled, info)
      start += taken
      filled = (filled + taken) % capacity
      if (filled === 0) await put(sectionParts(section))
    }
  }
  if (filled > 0) await put(sectionParts(sliceChunk(section, 0, filled, info)))
  await put([word(0)])
  await output.write(hash.digest())
}

export function save(path: string, {info, chunks}: ModelStream, {features}: SaveOptions): Promise<void> {
  return writeOutput(path, (output) => writeNative(output, {info: {...info, width: features ?? info.width}, chunks}))
}

const damaged = (file: ModelFile, reason: string) => new ModelError(`${file.name} is truncated or altered: ${reason}`)

function checkVersion(file: ModelFile, head: Buffer): void {
  const version = Number(/^ ([1-9]\d{0,8})\n/.exec(head.toString('latin1', NATIVE_SIGNATURE.length))?.[1])
  if (version > VERSION) {
    throw new ModelError(
      `${file.name} is a model of format version ${version}, newer than this halfspace reads (${VERSION}). Upgrade halfspace`,
    )
  }
  if (head.length < HEADER_START) throw damaged(file, `it ends after ${file.size} bytes`)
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

/** The start of the file, up to and with the count of the first section. */
async function readHeader(file: ModelFile): Promise<Buffer> {
  const head = await file.read(0, 2 * HEADER_START)
  checkVersion(file, head)
  const length = head.readUInt32LE(FIRST_LINE.length)
  const end = HEADER_START + length + WORD_BYTES
  if (end + CHECKSUM_BYTES > file.size) {
    throw damaged(file, `with its header it takes at least ${end + CHECKSUM_BYTES} bytes, and it has ${file.size}`)
  }
  if (length > MAX_HEADER_BYTES) throw damaged(file, `its header claims ${length} bytes`)
  return file.read(0, end)
}

function countEntries(file: ModelFile, header: Buffer, info: ModelInfo): number {
  const bytes = file.size - header.length - CHECKSUM_BYTES
  const sections = Math.ceil(bytes / (sectionEntries(info) * entryBytes(info) + WORD_BYTES))
  const count = (bytes - sections * WORD_BYTES) / entryBytes(info)
  if (Number.isInteger(count) && Math.ceil(count / sectionEntries(info)) === sections) return count
  throw damaged(file, `its ${file.size} bytes do not make whole entries`)
}

function viewSection(bytes: ArrayBuffer, count: number, info: ModelInfo): WeightChunk {
  const column = (index: number, width = 1) => new Float64Array(bytes, 8 * count * index, count * width)
  const chunk = {ids: new BigInt64Array(bytes, 0, count), weights: column(1, vectorCount(info))}
  return info.ftrl ? {...chunk, state: {z: column(2), n: column(3)}} : chunk
}

/** Each read takes a section's arrays and the next count, which keeps the arrays aligned. The checksum precedes the last chunk. */
async function* readSections(file: ModelFile, header: Buffer, info: ModelInfo, count: number): AsyncGenerator<WeightChunk> {
  const hash = createHash('sha256')
  let position = 0
  let left = count
  const accept = async (bytes: Buffer) => {
    hash.update(bytes)
    position += bytes.length
    if (bytes.readUInt32LE(bytes.length - WORD_BYTES) !== Math.min(left, sectionEntries(info))) {
      throw damaged(file, `the count at byte ${position - WORD_BYTES} does not fit its size of ${file.size} bytes`)
    }
    if (left === 0 && !hash.digest().equals(await file.read(position, CHECKSUM_BYTES))) {
      throw damaged(file, 'its checksum does not match')
    }
  }
  await accept(header)
  while (left > 0) {
    const entries = Math.min(left, sectionEntries(info))
    const bytes = await file.read(position, entries * entryBytes(info) + WORD_BYTES)
    left -= entries
    await accept(bytes)
    const chunk = viewSection(bytes.buffer, entries, info)
    const fault = nonFiniteIn(chunk)
    if (fault) throw damaged(file, fault)
    yield chunk
  }
}

export async function open(file: ModelFile): Promise<OpenedModel> {
  const header = await readHeader(file)
  const info = parseInfo(file, header.toString('utf8', HEADER_START, header.length - WORD_BYTES))
  const count = countEntries(file, header, info)
  return {format: 'native', info, count, chunks: repeatable(() => readSections(file, header, info, count))}
}
