// The parts of a workbook's zip archive. None is unpacked beyond its stated size, and each must match its checksum.
import {gunzipSync} from 'node:zlib'
import {attempt} from '../../../util/errors.js'
import {damaged} from './limits.js'

interface Entry {
  method: number
  crc: number
  size: number
  packedSize: number
  /** Of its local header. */
  offset: number
}

const SIGNATURE = {end: 'PK\x05\x06', entry: 0x02014b50, zip64Locator: 0x07064b50}
const IN_ZIP64 = 0xffffffff
const [STORED, DEFLATED] = [0, 8]
const GZIP_HEADER = Buffer.of(0x1f, 0x8b, DEFLATED, 0, 0, 0, 0, 0, 0, 0)

/** Puts in the figures that did not fit into 32 bits, or that the writer chose to store in 64. */
function readZip64(entry: Entry, extra: Buffer): void {
  let at = 0
  for (const field of ['size', 'packedSize', 'offset'] as const) {
    if (entry[field] !== IN_ZIP64) continue
    if (at === 0) while (extra.readUInt16LE(at) !== 1) at += 4 + extra.readUInt16LE(at + 2)
    entry[field] = Number(extra.readBigUInt64LE(at + 4))
    at += 8
  }
}

/** By name, in lower case. It throws if the directory is missing or cut short. */
function readDirectory(file: Buffer): Map<string, Entry> {
  const end = file.lastIndexOf(SIGNATURE.end, -22, 'latin1')
  const isZip64 = file.readUInt32LE(end - 20) === SIGNATURE.zip64Locator
  let at = isZip64 ? Number(file.readBigUInt64LE(Number(file.readBigUInt64LE(end - 12)) + 48)) : file.readUInt32LE(end + 16)
  const entries = new Map<string, Entry>()
  while (file.readUInt32LE(at) === SIGNATURE.entry) {
    const [crc, packedSize, size, offset] = [16, 20, 24, 42].map((field) => file.readUInt32LE(at + field))
    const [method, nameLength, extraLength, commentLength] = [10, 28, 30, 32].map((field) => file.readUInt16LE(at + field))
    const entry = {method, crc, size, packedSize, offset}
    const extra = at + 46 + nameLength
    readZip64(entry, file.subarray(extra, extra + extraLength))
    entries.set(
      file
        .toString('utf8', at + 46, extra)
        .replaceAll('\\', '/')
        .toLowerCase(),
      entry,
    )
    at = extra + extraLength + commentLength
  }
  return entries
}

/** Bytes as the stored blocks of a deflate stream. */
function storedBlocks(bytes: Buffer): Buffer[] {
  const blocks: Buffer[] = []
  for (let at = 0; at < bytes.length; at += 0xffff) {
    const block = bytes.subarray(at, at + 0xffff)
    blocks.push(Buffer.of(0, block.length, block.length >> 8, ~block.length, ~block.length >> 8), block)
  }
  return [...blocks, Buffer.of(1, 0, 0, 0xff, 0xff)]
}

export class Zip {
  private readonly entries: Map<string, Entry>

  /** `name` is what messages call the file. */
  constructor(
    private readonly file: Buffer,
    private readonly name: string,
  ) {
    const entries = attempt(() => readDirectory(file))
    if (!entries?.size) throw damaged(name, 'the zip directory at its end is missing or broken')
    this.entries = entries
  }

  /** The size that the archive states, if it has the part. */
  sizeOf(path: string): number | undefined {
    return this.entries.get(path.toLowerCase())?.size
  }

  /** The part is framed as gzip, so that zlib checks its CRC and its size. */
  unpack(path: string): Buffer {
    const entry = this.entries.get(path.toLowerCase())
    if (!entry) throw damaged(this.name, `it lacks the part ${path}`)
    const {method, crc, size, packedSize, offset} = entry
    const {file} = this
    const bytes = attempt(() => {
      const start = offset + 30 + file.readUInt16LE(offset + 26) + file.readUInt16LE(offset + 28)
      const packed = file.subarray(start, start + packedSize)
      const trailer = Buffer.alloc(8)
      trailer.writeUInt32LE(crc)
      trailer.writeUInt32LE(size, 4)
      const gzip = Buffer.concat([GZIP_HEADER, ...(method === STORED ? storedBlocks(packed) : [packed]), trailer])
      return gunzipSync(gzip, {maxOutputLength: Math.max(1, size), chunkSize: 2 ** 20})
    })
    if (!bytes) throw damaged(this.name, `the part ${path} does not unpack to its stated size and checksum`)
    return bytes
  }
}
