import type {WorkerContext} from './transport/transport.js'

/** The jobs that a worker can host. Each is imported only by the processes that run it. */
const jobs = {
  batch: async (context: WorkerContext) => new (await import('./training/batch-job.js')).BatchJob(context),
  ftrl: async (context: WorkerContext) => new (await import('./solvers/ftrl/job.js')).FtrlJob(context),
  score: async () => new (await import('./scoring/job.js')).ScoreJob(),
}

export type JobName = keyof typeof jobs
export type Jobs = {[Name in JobName]: Awaited<ReturnType<(typeof jobs)[Name]>>}

export function loadJob(name: JobName, context: WorkerContext): Promise<object> {
  return jobs[name](context)
}

export function invoke(job: object, method: string, args: unknown[]): unknown {
  return (job as Record<string, (...args: unknown[]) => unknown>)[method](...args)
}
