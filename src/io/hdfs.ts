// The door to src/hdfs, which only a run that names an hdfs:// path loads.
import {existsSync} from 'node:fs'
import {join} from 'node:path'
import type {Hdfs, HdfsOptions} from '../hdfs/index.js'

let loaded: Hdfs | undefined

export const isHdfs = (path: string) => path.startsWith('hdfs://')
export const usesHdfs = () => loaded !== undefined

/** `join` would fold the two slashes of a URL. */
export const joinPath = (folder: string, ...names: string[]) =>
  isHdfs(folder) ? [folder.replace(/\/$/, ''), ...names].join('/') : join(folder, ...names)

export const pathExists = (path: string) => (isHdfs(path) ? hdfs().find(path) !== undefined : existsSync(path))

export async function loadHdfs(options: HdfsOptions = {}): Promise<void> {
  const {Hdfs} = await import('../hdfs/index.js')
  loaded ??= new Hdfs(options)
}

/** Await this before using paths that may be on HDFS, since they are checked and read synchronously. Other values are ignored. */
export async function prepareFor(...paths: unknown[]): Promise<void> {
  if (paths.some((path) => typeof path === 'string' && isHdfs(path))) await loadHdfs()
}

export function hdfs(): Hdfs {
  if (!loaded) throw new Error('an hdfs:// path was used before prepareFor()')
  return loaded
}
