// The file systems that Hadoop's client serves.
import {posix} from 'node:path'
import {Readable} from 'node:stream'
import type {FileSystem, FileSystemOptions} from '../types.js'
import {startBridge} from './bridge.js'
import {Channel, type Pipes} from './channel.js'
import {HadoopClient} from './client.js'
import {HadoopOutputs} from './output.js'

interface HadoopOptions extends FileSystemOptions {
  /** The pipes to a JVM that runs already, as in a Spark task. Otherwise one is started at the first request. */
  pipes?: Pipes
}

function enclosing(folder: string): string[] {
  const [root] = /^.*?:\/\/[^/]*/.exec(folder)!
  const names = posix.resolve('/', folder.slice(root.length)).split('/').filter(Boolean)
  return Array.from({length: names.length + 1}, (_, up) => `${root}/${names.slice(0, names.length - up).join('/')}`)
}

function create({pipes, onWait, conf = []}: HadoopOptions): FileSystem {
  const client = new HadoopClient(() => (pipes ? new Channel(pipes, onWait) : startBridge(conf, onWait)))
  const outputs = new HadoopOutputs(client)
  return {
    blockBytes: 128 * 2 ** 20,
    // `path.join` would collapse the two slashes of a URL.
    join: (folder, ...names) => names.reduce((path, name) => `${path.replace(/\/$/, '')}/${name}`, folder),
    status(path) {
      const {isFolder, size} = client.status(path)
      return {kind: isFolder ? 'folder' : 'file', size}
    },
    list: (folder) => client.list(folder).map(({name}) => name),
    entries: (folder) => client.list(folder),
    enclosing,
    realPath: (path) => client.identify(path),
    identify: (path) => `hadoop:${client.identify(path)}`,
    open: (path) => ({read: (into, position) => client.read(path, into, position), close: () => {}}),
    stream: (path) => Readable.from(client.chunks(path), {highWaterMark: 1}),
    locate: (path) => client.locate(path),
    // Hadoop makes missing folders when an output is written.
    prepareFolder: () => {},
    checkWritable: (path, folder) => outputs.checkWritable(path, folder),
    openOutput: (path) => Promise.resolve(outputs.open(path)),
    writeFolder: (path, fill) => outputs.writeFolder(path, fill),
  }
}

let shared: FileSystem | undefined

/** One JVM serves a process, so the options of the first call hold for all. */
export const hadoopFileSystem = (options: HadoopOptions) => (shared ??= create(options))
