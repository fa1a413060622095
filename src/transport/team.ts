import {UsageError, WorkerLostError} from '../errors.js'
import type {JobName, Jobs} from '../jobs.js'
import type {Observer} from '../observer.js'
import type {Placement} from './placement.js'

export const MAX_WORKERS = 1024
export const MAX_RESTARTS = 3

type Method<Job> = {[Key in keyof Job]: Job[Key] extends (...args: never[]) => unknown ? Key : never}[keyof Job] & string
type Arguments<Fn> = Fn extends (...args: infer Args) => unknown ? Args : never
type Result<Fn> = Fn extends (...args: never[]) => infer Value ? Awaited<Value> : never

/** A set of workers, however they were started. */
export interface Crew {
  readonly size: number
  call(rank: number, method: string, args: unknown[]): Promise<unknown>
  /** Ends the workers. Calls that still wait are rejected. */
  close(): Promise<void>
}

/**
 * The coordinator's handle on workers that each host one instance of a job.
 * Arguments and results are copied as by `structuredClone`, but in process they are passed as they are.
 * A worker starts calls in the order made, and does not wait for one to end before it starts the next.
 */
export class Team<Job> {
  constructor(
    private readonly crew: Crew,
    /** The size of the job's first team. What must stay the same across restarts, such as the blocks, follows from this. */
    readonly firstSize = crew.size,
  ) {}

  get size(): number {
    return this.crew.size
  }

  call<Name extends Method<Job>>(rank: number, method: Name, ...args: Arguments<Job[Name]>): Promise<Result<Job[Name]>> {
    return this.crew.call(rank, method, args) as Promise<Result<Job[Name]>>
  }

  /** Makes the same call on every worker, and gives the results in rank order. */
  all<Name extends Method<Job>>(method: Name, ...args: Arguments<Job[Name]>): Promise<Result<Job[Name]>[]> {
    return Promise.all(Array.from({length: this.size}, (_, rank) => this.call(rank, method, ...args)))
  }
}

export interface TeamOptions extends Placement {
  observer: Observer
  /** Whether `work` may start again, now that a worker is lost. Without this, it may not. */
  canRetry?: () => boolean
}

/** What starts a job's crews, one after another. */
export interface Launcher {
  launch(): Promise<Crew>
  /** Frees what the crews had in common. */
  close?(): Promise<void>
}

async function launcherFor(job: JobName, options: TeamOptions): Promise<Launcher> {
  const {workers, master, observer} = options
  if (master !== undefined) return new (await import('../spark/launcher.js')).SparkLauncher(job, master, options)
  if (options.conf?.length) throw new UsageError('--conf needs --master')
  if (!workers) return {launch: async () => (await import('./in-process.js')).startInProcess(job, observer)}
  return {launch: async () => (await import('./child-processes.js')).startChildProcesses(job, workers, observer)}
}

/**
 * Runs `work` with a team, and ends the workers whatever the outcome. A dead or hung worker fails every call.
 * Then, if `canRetry` allows, `work` runs again with a fresh team. Only a team of all Spark's slots can come back smaller.
 */
export async function withTeam<Name extends JobName, Value>(
  job: Name,
  options: TeamOptions,
  work: (team: Team<Jobs[Name]>) => Promise<Value>,
): Promise<Value> {
  const launcher = await launcherFor(job, options)
  try {
    let firstSize: number | undefined
    for (let restarts = 0; ; restarts++) {
      let crew: Crew | undefined
      try {
        crew = await launcher.launch()
        return await work(new Team(crew, (firstSize ??= crew.size)))
      } catch (error) {
        if (!(error instanceof WorkerLostError) || !options.canRetry?.()) throw error
        if (restarts === MAX_RESTARTS) throw new WorkerLostError(`${error.message}; giving up after ${MAX_RESTARTS} restarts`)
        options.observer.onWarning?.(`${error.message}; restarting the workers (${restarts + 1} of ${MAX_RESTARTS})`)
      } finally {
        await crew?.close()
      }
    }
  } finally {
    await launcher.close?.()
  }
}
