import {mkdirSync} from 'node:fs'
import {tmpdir} from 'node:os'
import {join} from 'node:path'

import {HalfspaceError, reasonOf} from '../errors.js'
import {isHdfs, joinPath} from '../io/hdfs.js'
import {checkOutputs} from '../io/output.js'
import {temporary} from '../io/temporary.js'
import type {Store} from './journal.js'
import type {SolverOptions} from './options.js'

/** Progress goes to `--checkpoint`; on Spark without one, to a file that lasts for the run. */
export async function withStore<Result>(
  {checkpoint, master}: SolverOptions,
  work: (store?: Store) => Promise<Result>,
): Promise<Result> {
  if (checkpoint !== undefined) {
    try {
      if (!isHdfs(checkpoint)) mkdirSync(checkpoint, {recursive: true})
    } catch (error) {
      throw new HalfspaceError(`cannot make the checkpoint folder ${checkpoint}: ${reasonOf(error)}`)
    }
    const path = joinPath(checkpoint, 'checkpoint')
    checkOutputs([path], [])
    return work({path, lasting: true})
  }
  if (master === undefined) return work()
  const path = join(tmpdir(), `halfspace-${crypto.randomUUID()}`)
  return work({path, lasting: false}).finally(temporary(path))
}
