import type {JobName, Jobs} from '../jobs.js'
import type {Observer} from '../observer.js'

export const MAX_WORKERS = 1024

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
  constructor(private readonly crew: Crew) {}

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

export interface TeamOptions {
  /** Child processes to start. With 0 the job runs in this process, as a team of one. */
  workers: number
  observer: Observer
}

/** Runs `work` with a team, and ends the workers whatever the outcome. A dead worker fails every call. */
export async function withTeam<Name extends JobName, Value>(
  job: Name,
  {workers, observer}: TeamOptions,
  work: (team: Team<Jobs[Name]>) => Promise<Value>,
): Promise<Value> {
  const crew = await (workers === 0
    ? (await import('./in-process.js')).startInProcess(job, observer)
    : (await import('./child-processes.js')).startChildProcesses(job, workers, observer))
  try {
    return await work(new Team(crew))
  } finally {
    await crew.close()
  }
}
