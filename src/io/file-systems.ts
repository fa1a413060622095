// Chooses a path's file system by its scheme. A path without one is local.
import {errorCode, HalfspaceError} from '../util/errors.js'
import {localFileSystem} from './local/index.js'
import type {FileStatus, FileSystem, FileSystemOptions} from './types.js'

const loaded = new Map<string, FileSystem>()

/** The scheme of a path that is not local. A single letter would be a Windows drive. */
function schemeOf(path: string): string | undefined {
  const scheme = /^([a-z][a-z\d+.-]+):\/\//i.exec(path)?.[1]
  return scheme?.toLowerCase() === 'file' ? undefined : scheme
}

function checkScheme(path: string): void {
  const refuse = (advice: string) => new HalfspaceError(`cannot use ${path}: ${advice}`)
  // Hadoop accepts http:// and https:// paths, but reads every such file as empty.
  if (/^https?:\/\//i.test(path)) throw refuse('web addresses are not supported; download the file, or pipe it to standard input')
  if (/^file:\/\/(?!(localhost)?\/)/i.test(path)) throw refuse('start a local path with file:///')
  // Hadoop's own tools accept a single slash, which here would name a local folder.
  const short = /^(hdfs|viewfs|s3a|file):\/(?!\/)/.exec(path)?.[1]
  if (short) throw refuse(`start it with ${short}:///, or with ./ if it is a local path`)
}

/** Every scheme but file:// goes to Hadoop's client, whose code is loaded only by a run that names one. */
export async function loadFileSystems(schemes: string[], options: FileSystemOptions = {}): Promise<void> {
  for (const scheme of schemes) loaded.set(scheme, (await import('./hadoop/index.js')).hadoopFileSystem(options))
}

/** What a worker must load in order to read this process's paths. */
export const loadedSchemes = () => [...loaded.keys()]

/** Loads the file systems of these paths, with a job's Spark settings. Values that are not strings are ignored. */
export async function prepareWith({conf}: {conf?: string[]}, ...values: unknown[]): Promise<void> {
  const paths = values.filter((value) => typeof value === 'string')
  paths.forEach(checkScheme)
  const schemes = paths.flatMap((path) => schemeOf(path) ?? [])
  await loadFileSystems(schemes, {conf})
}

/** The same for a job that takes no Spark settings. */
export const prepareFor = (...values: unknown[]) => prepareWith({}, ...values)

/** `prepareFor` must have seen the path's scheme. */
export function fileSystemOf(path: string): FileSystem {
  const scheme = schemeOf(path)
  const fileSystem = scheme === undefined ? localFileSystem : loaded.get(scheme)
  if (!fileSystem) throw new Error(`${path} was used before prepareFor()`)
  return fileSystem
}

export const isLocal = (path: string) => schemeOf(path) === undefined

export const joinPath = (folder: string, ...names: string[]) => fileSystemOf(folder).join(folder, ...names)

export const isAbsence = (error: unknown) => errorCode(error) === 'ENOENT' || errorCode(error) === 'ENOTDIR'

/** A path's status, or nothing if there is no such file or folder. */
export function findStatus(path: string, fileSystem = fileSystemOf(path)): FileStatus | undefined {
  try {
    return fileSystem.status(path)
  } catch (error) {
    if (isAbsence(error)) return undefined
    throw error
  }
}

export const pathExists = (path: string) => findStatus(path) !== undefined

/** Up to `length` bytes from `position`, fewer only at the end of the file, in a buffer of their own. */
export function readBytes(path: string, position: number, length: number): Buffer<ArrayBuffer> {
  const bytes = Buffer.allocUnsafeSlow(length)
  const file = fileSystemOf(path).open(path)
  try {
    return bytes.subarray(0, file.read(bytes, position))
  } finally {
    file.close()
  }
}
