// Saved progress. A run is a fixed sequence of named steps, so it can be taken up again from the results of those that
// are done, and the state of the one that was under way.
import {HalfspaceError} from '../errors.js'
import {pathExists} from '../io/hdfs.js'
import type {Observer} from '../observer.js'
import {flagOf} from '../ranges.js'

/** Where progress is saved. */
export interface Store {
  path: string
  /** Whether it outlives the run, so that it may be met by a run on other data. */
  lasting: boolean
}

interface Header {
  settings: Record<string, unknown>
  fingerprint: string
  results: Map<string, unknown>
  /** The step whose state follows. */
  step: string
}

/** Saves are at least this far apart, and take at most this share of the time. */
const PACE = {leastMs: 1000, share: 0.05}

export class Journal {
  private results = new Map<string, unknown>()
  private saved?: {header: Header; state: AsyncIterable<unknown>}
  private fingerprint = ''
  private nextSave = 0

  /** Refuses a checkpoint that was made with other settings. */
  static async open(store: Store | undefined, settings: Record<string, unknown>, observer: Observer): Promise<Journal> {
    const journal = new Journal(store, settings, observer)
    if (!store || !pathExists(store.path)) return journal
    const state = (await import('../format/checkpoint.js')).readRecords(store.path)
    const header = (await state.next()).value as Header
    journal.saved = {header, state}
    journal.results = header.results
    for (const name of Object.keys({...header.settings, ...settings})) {
      const [then, now] = [header.settings[name], settings[name]].map((value) => JSON.stringify(value) ?? 'unset')
      if (then !== now) journal.refuse(`other settings (${flagOf(name)} was ${then}, and is now ${now})`)
    }
    return journal
  }

  private constructor(
    private readonly store: Store | undefined,
    private readonly settings: Record<string, unknown>,
    private readonly observer: Observer,
  ) {}

  /** Refuses a checkpoint that was made from other data. */
  async bind(fingerprintOf: () => Promise<string>): Promise<void> {
    if (this.store?.lasting) this.fingerprint = await fingerprintOf()
    if (this.saved && this.saved.header.fingerprint !== this.fingerprint) this.refuse('other data')
  }

  /** The result of a step. It replaces those of the steps within it, whose names extend its own. */
  async once<Result>(step: string, compute: () => Promise<Result>): Promise<Result> {
    if (!this.store) return compute()
    if (this.results.has(step)) return this.results.get(step) as Result
    const result = await compute()
    for (const name of this.results.keys()) if (name.startsWith(`${step}/`)) this.results.delete(name)
    this.results.set(step, result)
    return result
  }

  /** The state that was saved during this step, if any. */
  stateOf<Part>(step: string): AsyncIterable<Part> | undefined {
    if (this.saved?.header.step !== step) return undefined
    this.observer.onNote?.(`going on from ${this.store!.lasting ? `the checkpoint ${this.store!.path}` : 'saved progress'}`)
    return this.saved.state as AsyncIterable<Part>
  }

  get due(): boolean {
    return this.store !== undefined && performance.now() >= this.nextSave
  }

  async save(step: string, state: AsyncIterable<unknown>): Promise<void> {
    const started = performance.now()
    const header: Header = {settings: this.settings, fingerprint: this.fingerprint, results: this.results, step}
    async function* records() {
      yield header
      yield* state
    }
    await (await import('../format/checkpoint.js')).writeRecords(this.store!.path, records())
    this.nextSave = performance.now() + Math.max(PACE.leastMs, (performance.now() - started) / PACE.share)
  }

  private refuse(reason: string): never {
    throw new HalfspaceError(
      `the checkpoint ${this.store!.path} is from ${reason}; remove it to start again, or name another folder`,
    )
  }
}
