// Outputs appear whole or not at all: each is written under a hidden name beside its place, then renamed.
import {
  accessSync,
  constants,
  existsSync,
  mkdirSync,
  readdirSync,
  readlinkSync,
  realpathSync,
  renameSync,
  rmSync,
  statSync,
} from 'node:fs'
import {type FileHandle, open} from 'node:fs/promises'
import {hostname} from 'node:os'
import {basename, dirname, join, resolve} from 'node:path'
import {errorCode, HalfspaceError, reasonOf, UsageError} from '../errors.js'
import {hdfs, isHdfs} from './hdfs.js'
import {temporary} from './temporary.js'

export interface Output {
  /** The bytes may be reused once the promise settles. */
  write(data: string | Uint8Array): Promise<void>
}

export interface PendingOutput extends Output {
  finish(): Promise<void>
  publish(): void
  release(): Promise<void>
}

const STANDARD_OUTPUT = new Set(['-', '/dev/stdout', '/dev/fd/1'])

export const isStandardOutput = (path: string) => STANDARD_OUTPUT.has(path)

function cannotWrite(path: string, error: unknown): Error {
  return errorCode(error) === 'EPIPE' ? (error as Error) : new HalfspaceError(`cannot write ${path}: ${reasonOf(error)}`)
}

function attempt<Result>(action: () => Result): Result | undefined {
  try {
    return action()
  } catch {
    return undefined
  }
}

const statusOf = (path: string) => attempt(() => statSync(path))

/** Where a write to this path lands: links are followed, even to a file that does not exist yet. */
function destinationOf(path: string, links = 0): string {
  const link = links < 40 ? attempt(() => readlinkSync(path)) : undefined
  const folder = attempt(() => realpathSync(dirname(path))) ?? dirname(path)
  return link === undefined ? resolve(folder, basename(path)) : destinationOf(resolve(folder, link), links + 1)
}

function identityOf(path: string): string {
  // A path that HDFS cannot make out is reported when it is read or written.
  if (isHdfs(path)) return `hdfs://${attempt(() => hdfs().identify(path)) ?? path}`
  const status = statusOf(path)
  return status ? `${status.dev}:${status.ino}` : destinationOf(path)
}

/** A device or pipe is written in place, since a rename would replace it. */
function isSpecial(path: string): boolean {
  const status = statusOf(path)
  return status !== undefined && !status.isFile() && !status.isDirectory()
}

function checkWritable(path: string, folder: boolean): void {
  if (isHdfs(path)) return hdfs().outputs.checkWritable(path, folder)
  const status = statusOf(path)
  if (!folder && (status?.isDirectory() || path.endsWith('/'))) throw new HalfspaceError(`cannot write ${path}: it is a folder`)
  if (folder && status && !status.isDirectory()) throw new HalfspaceError(`cannot write the folder ${path}: a file has that name`)
  try {
    if (status) accessSync(path, constants.W_OK)
    if (isSpecial(path)) return
    const probe = hiddenName(destinationOf(path), 'probe')
    mkdirSync(probe)
    rmSync(probe, {recursive: true})
  } catch (error) {
    throw cannotWrite(path, error)
  }
}

/** Refuses, before any work, an output that cannot be written, is given twice, or is also an input. */
export function checkOutputs(outputs: string[], inputs: string[], {folder = false} = {}): void {
  const mayClash = (input: string) => !isHdfs(input) || outputs.some(isHdfs)
  const read = new Set(inputs.filter(mayClash).map((path) => identityOf(path === '-' ? '/dev/stdin' : path)))
  const written = new Set<string>()
  for (const path of outputs) {
    if (path === '') throw new UsageError('an output needs a name')
    const identity = isStandardOutput(path) ? '-' : identityOf(path)
    if (identity === '-' || !isSpecial(path)) {
      if (read.has(identity)) throw new UsageError(`${path} is both an input and an output`)
      if (written.has(identity)) throw new UsageError(`${path} is given as an output twice`)
    }
    written.add(identity)
    if (identity !== '-') checkWritable(path, folder)
  }
}

const hiddenPrefix = (destination: string) => `.${basename(destination).slice(0, 48)}.${hostname()}.`
let hiddenNames = 0
const hiddenName = (destination: string, kind: string) =>
  join(dirname(destination), `${hiddenPrefix(destination)}${process.pid}-${hiddenNames++}.${kind}`)

function isRunning(pid: number): boolean {
  try {
    return process.kill(pid, 0)
  } catch (error) {
    return errorCode(error) === 'EPERM'
  }
}

/** The hidden files and folders of this output whose writers were killed. */
function leftoversOf(destination: string, kind: string): string[] {
  const prefix = hiddenPrefix(destination)
  return (attempt(() => readdirSync(dirname(destination))) ?? []).flatMap((name) => {
    const pid = name.startsWith(prefix) && name.endsWith(`.${kind}`) && /^(\d+)-\d+\.\w+$/.exec(name.slice(prefix.length))?.[1]
    return pid && !isRunning(Number(pid)) ? [join(dirname(destination), name)] : []
  })
}

/** SIGKILL allows no cleaning up, so each write clears away what killed runs left of the same output. */
function removeLeftovers(destination: string, kind = 'partial'): void {
  for (const path of leftoversOf(destination, kind)) attempt(() => rmSync(path, {recursive: true}))
}

/** Replacing a folder takes two renames. If a run was killed between them, this puts the earlier folder back. */
export function restoreFolder(path: string): void {
  if (isHdfs(path) || existsSync(path)) return
  const destination = destinationOf(path)
  const [earlier] = leftoversOf(destination, 'earlier')
  if (earlier) attempt(() => renameSync(earlier, destination))
}

const standardOutput: PendingOutput = {
  write: (data) => new Promise((done, fail) => process.stdout.write(data, (error) => (error ? fail(error) : done()))),
  finish: () => Promise.resolve(),
  publish: () => {},
  release: () => Promise.resolve(),
}

async function openOutput(path: string): Promise<PendingOutput> {
  if (isStandardOutput(path)) return standardOutput
  if (isHdfs(path)) return hdfs().outputs.open(path)
  const rethrow = (error: unknown) => Promise.reject(cannotWrite(path, error))
  const destination = destinationOf(path)
  const partial = isSpecial(path) ? undefined : hiddenName(destination, 'partial')
  if (partial) removeLeftovers(destination)
  const remove = partial ? temporary(partial) : undefined
  const file: FileHandle = await open(partial ?? path, partial ? 'wx' : 'w').catch((error) => (remove?.(), rethrow(error)))
  const finish = async () => {
    const earlier = partial && statusOf(destination)
    if (earlier) await file.chmod(earlier.mode & 0o777)
    await file.close()
  }
  return {
    write: (data) => file.writeFile(data).catch(rethrow),
    finish: () => finish().catch(rethrow),
    publish: () => partial && renameSync(partial, destination),
    release: () => file.close().finally(remove),
  }
}

/** Lets `fill` write several outputs, which appear only if it succeeds. "-" is standard output. */
export async function writeOutputs<Result>(paths: string[], fill: (outputs: Output[]) => Promise<Result>): Promise<Result> {
  const outputs: PendingOutput[] = []
  try {
    for (const path of paths) outputs.push(await openOutput(path))
    const result = await fill(outputs)
    for (const output of outputs) await output.finish()
    for (const output of outputs) output.publish()
    return result
  } finally {
    await Promise.allSettled(outputs.map((output) => output.release()))
  }
}

export function writeOutput<Result>(path: string, fill: (output: Output) => Promise<Result>): Promise<Result> {
  return writeOutputs([path], ([output]) => fill(output))
}

/** Lets `fill` write into an empty folder, which then replaces any folder at `path`. The caller vets that one first. */
export async function writeFolder(path: string, fill: (folder: string) => Promise<void>): Promise<void> {
  if (isHdfs(path)) return hdfs().outputs.writeFolder(path, fill)
  const destination = destinationOf(path)
  restoreFolder(path)
  removeLeftovers(destination)
  const partial = hiddenName(destination, 'partial')
  const earlier = hiddenName(destination, 'earlier')
  const remove = temporary(partial)
  try {
    mkdirSync(partial)
    await fill(partial)
    if (existsSync(destination)) renameSync(destination, earlier)
    renameSync(partial, destination)
    // Under this name, a folder that is only half removed is never put back.
    if (existsSync(earlier)) renameSync(earlier, partial)
    removeLeftovers(destination, 'earlier')
  } catch (error) {
    if (existsSync(earlier) && !existsSync(destination)) renameSync(earlier, destination)
    throw errorCode(error) ? cannotWrite(path, error) : error
  } finally {
    remove()
  }
}
