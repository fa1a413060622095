// Outputs on HDFS. Like local ones, each is written under a hidden name beside its place, then renamed.
import {randomUUID} from 'node:crypto'
import {mkdtempSync, readdirSync, readFileSync} from 'node:fs'
import {tmpdir} from 'node:os'
import {join} from 'node:path'
import {errorCode, HalfspaceError, reasonOf} from '../errors.js'
import type {PendingOutput} from '../io/output.js'
import {temporary} from '../io/temporary.js'
import type {HdfsClient} from './client.js'

function writing<Result>(path: string, action: () => Result): Result {
  try {
    return action()
  } catch (error) {
    throw errorCode(error) ? new HalfspaceError(`cannot write ${path}: ${reasonOf(error)}`) : error
  }
}

const parentOf = (path: string) => path.replace(/[^/]+\/*$/, '')
const hiddenBeside = (path: string) => `${parentOf(path)}.halfspace-${randomUUID()}.partial`
const later = (action: () => void) => Promise.resolve().then(action)

export class HdfsOutputs {
  constructor(private readonly client: HdfsClient) {}

  /** Missing folders on the way to an output are made when it is written, as is usual on HDFS. */
  checkWritable(path: string, folder: boolean): void {
    const {client} = this
    writing(path, () => {
      if (!/^hdfs:\/\/[^/]*\/+[^/]/.test(path)) throw new HalfspaceError(`cannot write ${path}: it has no name after the host`)
      const earlier = client.find(path)
      if (!folder && (earlier?.isFolder || path.endsWith('/'))) throw new HalfspaceError(`cannot write ${path}: it is a folder`)
      if (folder && earlier?.isFolder === false) throw new HalfspaceError(`cannot write the folder ${path}: a file has that name`)
      if (earlier) client.perform('access', path)
      let inside = path
      while (!client.find(parentOf(inside))) inside = parentOf(inside)
      const probe = hiddenBeside(inside)
      client.perform('mkdir', probe)
      client.perform('remove', probe)
    })
  }

  open(path: string): PendingOutput {
    const {client} = this
    const partial = hiddenBeside(path)
    writing(path, () => {
      client.perform('create', partial)
      client.perform('temporary', partial)
    })
    return {
      write: (data) =>
        later(() => writing(path, () => client.write(partial, typeof data === 'string' ? Buffer.from(data) : data))),
      finish: () => later(() => writing(path, () => client.perform('close', partial))),
      publish: () => writing(path, () => client.replace(partial, path)),
      release: () => later(() => client.perform('remove', partial)),
    }
  }

  /** Lets `fill` write into a local folder, whose copy then replaces any folder at `path`. */
  async writeFolder(path: string, fill: (folder: string) => Promise<void>): Promise<void> {
    const {client} = this
    const local = mkdtempSync(join(tmpdir(), 'halfspace-folder-'))
    const remove = temporary(local)
    const partial = hiddenBeside(path)
    try {
      await fill(local)
      writing(path, () => {
        client.perform('mkdir', partial)
        client.perform('temporary', partial)
        this.upload(local, partial)
        client.replace(partial, path)
      })
    } finally {
      remove()
      await Promise.allSettled([later(() => client.perform('remove', partial))])
    }
  }

  private upload(local: string, remote: string): void {
    for (const entry of readdirSync(local, {withFileTypes: true})) {
      const [from, to] = [join(local, entry.name), `${remote}/${entry.name}`]
      if (entry.isDirectory()) {
        this.upload(from, to)
        continue
      }
      this.client.perform('create', to)
      this.client.write(to, readFileSync(from))
      this.client.perform('close', to)
    }
  }
}
