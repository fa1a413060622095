// From a name on the command line to files, and from a file to UTF-8 bytes.
import {closeSync, createReadStream, openSync, readdirSync, readSync, statSync} from 'node:fs'
import {join} from 'node:path'
import {pipeline, Readable} from 'node:stream'
import {DataError, HalfspaceError, reasonOf} from '../../errors.js'
import type {Entry} from '../../hdfs/client.js'
import {hdfs, isHdfs, joinPath} from '../../io/hdfs.js'

export interface Source {
  path: string
  /** Known for a regular file. */
  size?: number
  /** Whether it is a regular file of uncompressed UTF-8, which can be read in byte ranges. */
  plain: boolean
}

export const displayName = (path: string) => (path === '-' ? 'standard input' : path)

const SIGNATURE_BYTES = 6
const signatures = {
  gzip: /^1f8b/,
  bzip2: /^425a683[1-9](3141|1772)/,
  xz: /^fd377a585a00/,
  'utf-16le': /^fffe/,
  'utf-16be': /^feff/,
}
type Wrapping = keyof typeof signatures

function wrappingOf(head: Buffer): Wrapping | undefined {
  const hex = head.toString('hex', 0, SIGNATURE_BYTES)
  return (Object.keys(signatures) as Wrapping[]).find((name) => signatures[name].test(hex))
}

function describe(path: string): Source {
  const status = statSync(path)
  // Names such as /dev/stdin mean another file in each process.
  if (!status.isFile() || /^\/(dev\/(fd|std)|proc\/)/.test(path)) return {path, plain: false}
  const head = Buffer.alloc(SIGNATURE_BYTES)
  const file = openSync(path, 'r')
  readSync(file, head)
  closeSync(file)
  return {path, size: status.size, plain: !wrappingOf(head)}
}

const isPart = (name: string) => !/^[_.]/.test(name)
const isPattern = (name: string) => /[*?[{]/.test(name)

function expand(path: string): Source[] {
  if (!statSync(path).isDirectory()) return [describe(path)]
  const parts = readdirSync(path).filter(isPart)
  return parts.sort().flatMap((name) => expand(join(path, name)))
}

function expandOnHdfs({path, isFolder, size}: Entry): Source[] {
  if (isFolder) {
    const parts = hdfs()
      .list(path)
      .filter(({name}) => isPart(name))
    return parts.flatMap((part) => expandOnHdfs({...part, path: joinPath(path, part.name)}))
  }
  const head = Buffer.alloc(SIGNATURE_BYTES)
  hdfs().read(path, head, 0)
  return [{path, size, plain: !wrappingOf(head)}]
}

function findOnHdfs(name: string): Source[] {
  if (!isPattern(name) || hdfs().find(name)) return expandOnHdfs({...hdfs().status(name), path: name})
  // As in Hadoop's own jobs, a pattern does not match markers and unfinished outputs.
  const matches = hdfs()
    .glob(name)
    .filter((match) => isPart(match.name))
  if (matches.length === 0) throw new Error('no file matches')
  return matches.flatMap(expandOnHdfs)
}

export async function findSources(name: string): Promise<Source[]> {
  if (name === '-' || name === '/dev/stdin') return [{path: '-', plain: false}]
  try {
    if (isHdfs(name)) return findOnHdfs(name)
    if (statSync(name, {throwIfNoEntry: false}) || !isPattern(name)) return expand(name)
    const {glob} = await import('tinyglobby')
    const matches = await glob(name, {onlyFiles: false, expandDirectories: false, absolute: name.startsWith('/')})
    if (matches.length === 0) throw new Error('no file matches')
    return matches.sort().flatMap(expand)
  } catch (error) {
    throw new DataError(`cannot read ${name}: ${reasonOf(error)}`)
  }
}

type Bytes = AsyncIterable<Buffer>

/** The first bytes of a stream, and the whole stream again. */
async function peek(bytes: Bytes): Promise<[Buffer, Bytes]> {
  const iterator = bytes[Symbol.asyncIterator]()
  let head = Buffer.alloc(0)
  while (head.length < SIGNATURE_BYTES) {
    const next = await iterator.next()
    if (next.done) break
    head = Buffer.concat([head, next.value])
  }
  async function* again() {
    yield head
    yield* {[Symbol.asyncIterator]: () => iterator}
  }
  return [head, again()]
}

async function* fromUtf16(bytes: Bytes, encoding: string): Bytes {
  const decoder = new TextDecoder(encoding, {fatal: true})
  for await (const chunk of bytes) yield Buffer.from(decoder.decode(chunk, {stream: true}))
  yield Buffer.from(decoder.decode())
}

async function unwrap(bytes: Bytes, wrapping: Wrapping): Promise<Bytes> {
  if (wrapping === 'gzip') {
    const {createGunzip} = await import('node:zlib')
    // An error destroys the last stream, and so reaches its reader.
    return pipeline(Readable.from(bytes), createGunzip({chunkSize: 1 << 18}), () => {})
  }
  if (wrapping === 'bzip2' || wrapping === 'xz') return (await import('./archives.js'))[wrapping](bytes)
  return fromUtf16(bytes, wrapping)
}

function openStream(path: string): Readable {
  if (isHdfs(path)) return Readable.from(hdfs().chunks(path), {highWaterMark: 1})
  return path === '-' ? process.stdin : createReadStream(path, {highWaterMark: 1 << 18})
}

/** The text of a source in UTF-8, decompressed. `onRead` hears of each read from the source itself. */
export async function* streamText({path}: Source, onRead: (bytes: number) => void): Bytes {
  const stream = openStream(path)
  async function* counted(): Bytes {
    for await (const chunk of stream as Bytes) {
      onRead(chunk.length)
      yield chunk
    }
  }
  let outermost: Wrapping | undefined
  try {
    let [head, bytes] = await peek(counted())
    // Two layers cover compressed UTF-16.
    for (let layer = 0, wrapping; layer < 2 && (wrapping = wrappingOf(head)); layer++) {
      outermost ??= wrapping
      ;[head, bytes] = await peek(await unwrap(bytes, wrapping))
    }
    yield* bytes
  } catch (error) {
    if (error instanceof HalfspaceError) throw error
    const fault = outermost ? `its ${outermost} data is truncated or damaged (${reasonOf(error)})` : reasonOf(error)
    throw new DataError(`cannot read ${displayName(path)}: ${fault}`)
  } finally {
    stream.destroy()
  }
}
