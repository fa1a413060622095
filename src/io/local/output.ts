// Local outputs appear whole or not at all: each is written under a hidden name beside its place, then renamed.
// A mount point cannot be renamed over, so the finished output is copied into it.
import {
  accessSync,
  closeSync,
  constants,
  cpSync,
  existsSync,
  mkdirSync,
  openSync,
  readdirSync,
  readSync,
  renameSync,
  rmSync,
  writeFileSync,
} from 'node:fs'
import {open} from 'node:fs/promises'
import {tmpdir} from 'node:os'
import {basename, dirname, join} from 'node:path'
import {attempt, errorCode, HalfspaceError, WriteError} from '../../util/errors.js'
import {temporary} from '../temporary.js'
import type {OutputOptions, PendingOutput} from '../types.js'
import {destinationOf, hiddenName, leftoversOf, removeLeftovers, statusOf} from './hidden-files.js'
import {syncFile, syncFolder, syncTree, unlessUnsupported} from './sync.js'

const COPY_BYTES = 2 ** 20

/** A mount point gives EBUSY, a file of another device EXDEV, and another user's file in a sticky folder EPERM. */
const cannotBeReplaced = (error: unknown) => ['EBUSY', 'EXDEV', 'EPERM'].includes(errorCode(error) ?? '')

/** A device or pipe is written directly, since a rename would replace it. */
function isSpecial(path: string): boolean {
  const status = statusOf(path)
  return status !== undefined && !status.isFile() && !status.isDirectory()
}

/** The descriptor that a name such as /dev/stderr or /dev/fd/3 stands for, if it is open on a file, as after `2>>log`. */
function fileDescriptorOf(path: string): number | undefined {
  const number = path === '/dev/stderr' ? '2' : /^\/(?:dev|proc\/self)\/fd\/(\d+)$/.exec(path)?.[1]
  return number !== undefined && statusOf(path)?.isFile() ? Number(number) : undefined
}

/** Whether an existing file lies in a folder that takes no new one, as a file mounted into a read-only container does. */
const isInClosedFolder = (destination: string) =>
  Boolean(statusOf(destination)?.isFile()) && !attempt(() => (accessSync(dirname(destination), constants.W_OK), true))

/** The path beside which an output's hidden file goes. */
const stagingPathOf = (destination: string) =>
  isInClosedFolder(destination) ? join(tmpdir(), basename(destination)) : destination

export function checkWritable(path: string, folder: boolean): void {
  const status = statusOf(path)
  if (!folder && (status?.isDirectory() || path.endsWith('/'))) throw new WriteError(path, 'it is a folder')
  if (folder && status && !status.isDirectory()) throw new HalfspaceError(`cannot write the folder ${path}: a file has that name`)
  try {
    if (status) accessSync(path, constants.W_OK)
    if (isSpecial(path) || fileDescriptorOf(path) !== undefined) return
    const probe = hiddenName(stagingPathOf(destinationOf(path)), 'probe')
    mkdirSync(probe)
    rmSync(probe, {recursive: true})
  } catch (error) {
    throw new WriteError(path, error)
  }
}

/** `copyFileSync` would also set the owner and mode, and would remove the destination if it failed. */
function overwrite(source: string, destination: string): void {
  const files: number[] = []
  try {
    files.push(openSync(source, 'r'))
    files.push(openSync(destination, 'w'))
    const buffer = Buffer.allocUnsafe(COPY_BYTES)
    for (let count; (count = readSync(files[0], buffer)) > 0;) writeFileSync(files[1], buffer.subarray(0, count))
  } finally {
    for (const file of files) closeSync(file)
  }
}

function replaceFile(partial: string, destination: string, {durable}: OutputOptions): void {
  if (dirname(partial) === dirname(destination)) {
    try {
      renameSync(partial, destination)
      return durable ? syncFolder(dirname(destination)) : undefined
    } catch (error) {
      if (!cannotBeReplaced(error)) throw error
    }
  }
  overwrite(partial, destination)
  if (durable) syncFile(destination)
}

export async function openOutput(path: string, options: OutputOptions): Promise<PendingOutput> {
  const rethrow = (error: unknown): never => {
    throw new WriteError(path, error)
  }
  const descriptor = fileDescriptorOf(path)
  if (descriptor !== undefined) {
    // Write through the descriptor. Replacing its file, as after `2>>log`, would lose the log's earlier and later lines.
    const write: PendingOutput['write'] = (data) =>
      Promise.resolve()
        .then(() => writeFileSync(descriptor, data))
        .catch(rethrow)
    return {write, finish: () => Promise.resolve(), publish() {}, release: () => Promise.resolve()}
  }
  const destination = destinationOf(path)
  const staging = isSpecial(path) ? undefined : stagingPathOf(destination)
  if (staging) removeLeftovers(staging)
  const partial = staging && hiddenName(staging, 'partial')
  const remove = partial ? temporary(partial) : undefined
  // The folder for temporary files is shared with other users.
  const mode = staging === destination ? 0o666 : 0o600
  const file = await open(partial ?? path, partial ? 'wx' : 'w', mode).catch((error) => (remove?.(), rethrow(error)))
  const finish = async () => {
    const earlier = staging === destination && statusOf(destination)
    if (earlier) await file.chmod(earlier.mode & 0o777)
    if (partial && options.durable) await file.sync().catch(unlessUnsupported)
    await file.close()
  }
  return {
    write: (data) => file.writeFile(data).catch(rethrow),
    finish: () => finish().catch(rethrow),
    publish() {
      try {
        if (partial) replaceFile(partial, destination, options)
      } catch (error) {
        rethrow(error)
      }
    },
    release: () => file.close().finally(remove),
  }
}

/** Replacing a folder takes two renames. If a run was killed between them, this puts the earlier folder back. */
export function restoreFolder(path: string): void {
  if (existsSync(path)) return
  const destination = destinationOf(path)
  const [earlier] = leftoversOf(destination, 'earlier')
  if (earlier) attempt(() => renameSync(earlier, destination))
}

function replaceFolder(partial: string, destination: string): void {
  const earlier = hiddenName(destination, 'earlier')
  try {
    if (existsSync(destination)) renameSync(destination, earlier)
  } catch (error) {
    if (!cannotBeReplaced(error)) throw error
    for (const name of readdirSync(destination)) rmSync(join(destination, name), {recursive: true})
    cpSync(partial, destination, {recursive: true})
    return syncTree(destination)
  }
  try {
    renameSync(partial, destination)
  } catch (error) {
    if (existsSync(earlier)) renameSync(earlier, destination)
    throw error
  }
  syncFolder(dirname(destination))
  // Under this name, a folder that is only half removed is never put back.
  if (existsSync(earlier)) renameSync(earlier, partial)
  removeLeftovers(destination, 'earlier')
}

export async function writeFolder(path: string, fill: (folder: string) => Promise<void>): Promise<void> {
  const destination = destinationOf(path)
  restoreFolder(path)
  removeLeftovers(destination)
  const partial = hiddenName(destination, 'partial')
  const remove = temporary(partial)
  try {
    mkdirSync(partial)
    await fill(partial)
    syncTree(partial)
    replaceFolder(partial, destination)
  } catch (error) {
    throw errorCode(error) ? new WriteError(path, error) : error
  } finally {
    attempt(remove)
  }
}
