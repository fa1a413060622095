import {invoke, type JobName, loadJob} from '../jobs.js'
import type {Observer} from '../observer.js'
import type {Crew} from './team.js'
import {alone} from './transport.js'

/** A crew of one that starts no process. */
export async function startInProcess(name: JobName, {signal}: Observer): Promise<Crew> {
  const job = await loadJob(name, {transport: alone, signal})
  return {
    size: 1,
    call: (_rank, method, args) => new Promise((resolve) => resolve(invoke(job, method, args))),
    close: () => Promise.resolve(),
  }
}
