// The native format. Numbers are little-endian.
//
//   "halfspace-model 1\n", or 2 for a model with a pipeline, labels as written, an elastic net, or a task other than classification
//   u32 length, the ModelInfo as a line of JSON, and in version 2 the bytes of its arrays
//   sections: u32 count, i64 ids, f64 weights, and with FTRL's state f64 z and f64 n
//   u32 0, the SHA-256 of all bytes before it
//
// Every section but the last holds the fewest entries that fill 1 MiB, so the size of a file tells their number.
import {createHash} from 'node:crypto'
import {bytesOf, word} from '../../util/arrays.js'
import {ModelError} from '../../util/errors.js'
import {quote} from '../../util/quote.js'
import {type Output, writeOutput} from '../../io/output.js'
import {areAsWritten} from '../../model/labels.js'
import {type ModelInfo, type ModelStream, vectorCount, type WeightChunk} from '../../model/model.js'
import {detach, parseWithArrays} from './binary-fields.js'
import {allocateChunk, copyChunk, nonFiniteIn, repeatable, sliceChunk} from './chunks.js'
import {NATIVE_SIGNATURE} from './detect.js'
import type {ModelFile} from './file.js'
import {invalidField, isRecord, unknownField} from './info.js'
import {cacheChecksums, cachedChecksums, checksumOf} from './section-checksums.js'
import type {OpenedModel, SaveOptions} from './types.js'

const VERSION = 2
const firstLine = (version: number) => Buffer.from(`${NATIVE_SIGNATURE} ${version}\n`)
const LENGTH_START = firstLine(VERSION).length
const WORD_BYTES = 4
const CHECKSUM_BYTES = 32
const SECTION_BYTES = 2 ** 20
const HEADER_START = LENGTH_START + WORD_BYTES
const MAX_HEADER_BYTES = 2 ** 31 - 2 ** 10

const entryBytes = (info: ModelInfo) => 8 * (1 + vectorCount(info) + (info.ftrl ? 2 : 0))
const sectionEntries = (info: ModelInfo) => Math.ceil(SECTION_BYTES / entryBytes(info))

function sortKeys(_key: string, value: unknown): unknown {
  return isRecord(value) ? Object.fromEntries(Object.entries(value).sort(([a], [b]) => (a < b ? -1 : 1))) : value
}

/** Whether a release that reads only version 1 knows all that the model has. */
const fitsFirstVersion = ({pipeline, labelsAsWritten, loss, penalty}: ModelInfo) =>
  !pipeline && !labelsAsWritten && ['hinge', 'squared-hinge', 'logistic'].includes(loss) && ['l2', 'l1', 'none'].includes(penalty)

function headerParts(info: ModelInfo): Uint8Array[] {
  const arrays: Uint8Array[] = []
  const json = Buffer.from(`${JSON.stringify(info, (key, value) => sortKeys(key, detach(value, arrays)))}\n`)
  const length = arrays.reduce((sum, bytes) => sum + bytes.length, json.length)
  if (length > MAX_HEADER_BYTES) throw new ModelError('cannot save the model: its labels, names and pipeline pass 2 GiB')
  return [firstLine(fitsFirstVersion(info) ? 1 : 2), word(length), json, ...arrays]
}

function sectionParts({ids, weights, state}: WeightChunk): Uint8Array[] {
  return [word(ids.length), ...[ids, weights, ...(state ? [state.z, state.n] : [])].map(bytesOf)]
}

const sectionChecksum = ({ids, weights}: WeightChunk) => checksumOf(bytesOf(ids), bytesOf(weights))

async function writeNative(output: Output, {info, chunks}: ModelStream): Promise<void> {
  const hash = createHash('sha256')
  const checksums: Buffer[] = []
  let size = CHECKSUM_BYTES
  const put = async (parts: Uint8Array[]) => {
    for (const part of parts) {
      size += part.length
      hash.update(part)
      await output.write(part)
    }
  }
  const putSection = (chunk: WeightChunk) => {
    checksums.push(sectionChecksum(chunk))
    return put(sectionParts(chunk))
  }
  const header = headerParts(info)
  checksums.push(checksumOf(...header))
  await put(header)
  const capacity = sectionEntries(info)
  const section = allocateChunk(capacity, info)
  let filled = 0
  for await (const chunk of chunks) {
    for (let start = 0; start < chunk.ids.length;) {
      const taken = Math.min(capacity - filled, chunk.ids.length - start)
      copyChunk(sliceChunk(chunk, start, start + taken, info), section, filled, info)
      start += taken
      filled = (filled + taken) % capacity
      if (filled === 0) await putSection(section)
    }
  }
  if (filled > 0) await putSection(sliceChunk(section, 0, filled, info))
  await put([word(0)])
  const digest = hash.digest()
  await output.write(digest)
  cacheChecksums(digest, size, checksums)
}

export function save(path: string, {info, chunks}: ModelStream, {features}: SaveOptions): Promise<void> {
  const labelsAsWritten = areAsWritten(info.labels) || undefined
  return writeOutput(path, (output) =>
    writeNative(output, {info: {...info, width: features ?? info.width, labelsAsWritten}, chunks}),
  )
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
  if (!(version >= 1)) throw damaged(file, 'its first line gives no version')
}

/** Whether the file ends in the checksum of all that comes before. */
async function isIntact(file: ModelFile): Promise<boolean> {
  const end = file.size - CHECKSUM_BYTES
  const hash = createHash('sha256')
  for (let at = 0; at < end; at += SECTION_BYTES) hash.update(await file.read(at, Math.min(SECTION_BYTES, end - at)))
  return hash.digest().equals(await file.read(end, CHECKSUM_BYTES))
}

/** To ignore a field, or a kind of model, that a later release added would be to misread the model. */
async function refuseUnknown(file: ModelFile, info: unknown, isFirstVersion: boolean): Promise<void> {
  const field = isFirstVersion && isRecord(info) && 'pipeline' in info ? 'pipeline' : unknownField(info)
  const kind = ['scheme', 'loss', 'penalty'].find((name) => name === invalidField(info))
  const value = kind && isRecord(info) ? info[kind] : undefined
  if (field === undefined && typeof value !== 'string') return
  const what = field === undefined ? `${quote(value as string)} as its "${kind}"` : `the field ${quote(field)}`
  const reason = `its header has ${what}, which this halfspace does not know`
  if (!(await isIntact(file))) throw damaged(file, `${reason}, and its checksum shows that no newer release wrote it so`)
  throw new ModelError(`${file.name} was written by a newer release: ${reason}. Upgrade halfspace`)
}

async function parseInfo(file: ModelFile, header: Buffer): Promise<ModelInfo> {
  const json = header.subarray(HEADER_START, -WORD_BYTES)
  const isFirstVersion = header.subarray(0, LENGTH_START).equals(firstLine(1))
  let info: unknown
  try {
    info = isFirstVersion ? JSON.parse(json.toString()) : parseWithArrays(json)
  } catch {
    throw damaged(file, 'its header is not JSON')
  }
  await refuseUnknown(file, info, isFirstVersion)
  const field = invalidField(info)
  if (field) throw damaged(file, `the field "${field}" of its header is not valid`)
  return info as ModelInfo
}

/** The start of the file, up to and with the count of the first section. */
async function readHeader(file: ModelFile): Promise<Buffer> {
  const head = await file.read(0, 2 * HEADER_START)
  checkVersion(file, head)
  const length = head.readUInt32LE(LENGTH_START)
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

/** Reads only the ids and weights, into one buffer. `checksums` has that of the header, and then one per section. */
async function* scanSections(file: ModelFile, header: Buffer, info: ModelInfo, count: number, checksums: Buffer[]) {
  const capacity = sectionEntries(info)
  const sections = Math.ceil(count / capacity)
  if (checksums.length !== 1 + sections || !checksumOf(header.subarray(0, -WORD_BYTES)).equals(checksums[0]))
    throw damaged(file, 'its checksum does not match')
  const stateless = {...info, ftrl: undefined}
  const buffer = Buffer.allocUnsafeSlow(capacity * entryBytes(stateless))
  for (let section = 0; section < sections; section++) {
    const entries = Math.min(capacity, count - section * capacity)
    const position = header.length + section * (capacity * entryBytes(info) + WORD_BYTES)
    await file.fill(buffer.subarray(0, entries * entryBytes(stateless)), position)
    const chunk = viewSection(buffer.buffer, entries, stateless)
    if (!sectionChecksum(chunk).equals(checksums[1 + section]))
      throw damaged(file, `the checksum of the section at byte ${position} does not match`)
    yield chunk
  }
}

/** Until the checksums of the sections are known, a scan reads and checks the whole file, and so learns them. */
function scanOf(file: ModelFile, header: Buffer, info: ModelInfo, count: number): AsyncIterable<WeightChunk> {
  let known: Buffer[] | undefined
  return repeatable(async function* () {
    const digest = await file.read(file.size - CHECKSUM_BYTES, CHECKSUM_BYTES)
    known ??= cachedChecksums(digest, file.size)
    if (known) return yield* scanSections(file, header, info, count, known)
    const checksums = [checksumOf(header.subarray(0, -WORD_BYTES))]
    for await (const chunk of readSections(file, header, info, count)) {
      checksums.push(sectionChecksum(chunk))
      yield chunk
    }
    cacheChecksums(digest, file.size, (known = checksums))
  })
}

export async function open(file: ModelFile): Promise<OpenedModel> {
  const header = await readHeader(file)
  const info = await parseInfo(file, header)
  const count = countEntries(file, header, info)
  const chunks = repeatable(() => readSections(file, header, info, count))
  return {format: 'native', info, count, chunks, scan: scanOf(file, header, info, count)}
}
