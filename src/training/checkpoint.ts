// Saved progress. A run is a fixed sequence of named steps, so it can be resumed from the results of those that
// are done, and the state of the one that was under way.
import {HalfspaceError, WriteError} from '../util/errors.js'
import {pathExists} from '../io/file-systems.js'
import {SPELLING} from '../model/pipeline.js'
import type {Observer} from '../util/observer.js'
import {flagOf} from '../util/ranges.js'

/** Where progress is saved. */
export interface CheckpointFile {
  path: string
  /** Whether it outlives the run, so that it may be met by a run on other data. */
  lasting: boolean
}

interface Header {
  /** Absent in version 1. */
  firstVersion?: number
  /** Absent if the run began in version 0.1.0. See the folder `released`. */
  spelling?: number
  settings: Record<string, unknown>
  fingerprint: string
  results: Map<string, unknown>
  /** The step whose state follows. */
  step: string
}

/** Saves are at least this far apart, and take at most this share of the time. */
const PACE = {leastMs: 1000, share: 0.05}

export class Checkpoint {
  /** The format version under which the run began. It fixes the solvers that `auto` runs, and how the rows are held. */
  firstVersion = 2
  private results = new Map<string, unknown>()
  private saved?: {header: Header; state: AsyncIterable<unknown>}
  private fingerprint = ''
  private nextSave = 0
  private hasWarned = false

  /**
   * Refuses a checkpoint that was made with other settings. Unless those give the blocks, they are as saved, or else `usualBlocks`.
   * `released` has the settings that version 0.1.0 recorded differently.
   */
  static async open(
    checkpointFile: CheckpointFile | undefined,
    given: Record<string, unknown>,
    usualBlocks: number,
    observer: Observer,
    released?: Record<string, unknown>,
  ): Promise<Checkpoint> {
    const settings: Record<string, unknown> = {...given, blocks: given.blocks ?? usualBlocks}
    const checkpoint = new Checkpoint(checkpointFile, settings, observer)
    if (!checkpointFile || !pathExists(checkpointFile.path)) return checkpoint
    const state = (await import('../format/checkpoint.js')).readRecords(checkpointFile.path)
    const header = (await state.next()).value as Header
    if (header.spelling === undefined) Object.assign(settings, released)
    settings.blocks = given.blocks ?? header.settings.blocks
    checkpoint.saved = {header, state}
    checkpoint.results = header.results
    checkpoint.firstVersion = header.firstVersion ?? 1
    for (const name of Object.keys({...header.settings, ...settings})) {
      const [then, now] = [header.settings[name], settings[name]].map((value) => JSON.stringify(value) ?? 'unset')
      if (then !== now) checkpoint.refuse(`other settings (${flagOf(name)} was ${then}, and is now ${now})`)
    }
    return checkpoint
  }

  private constructor(
    private readonly checkpointFile: CheckpointFile | undefined,
    private readonly settings: Record<string, unknown>,
    private readonly observer: Observer,
  ) {}

  get blocks(): number {
    return this.settings.blocks as number
  }

  /** Refuses a checkpoint that was made from other data. */
  async bind(fingerprintOf: () => Promise<string>): Promise<void> {
    if (this.checkpointFile?.lasting) this.fingerprint = await fingerprintOf()
    if (this.saved && this.saved.header.fingerprint !== this.fingerprint) this.refuse('other data')
  }

  /** The result of a step. It replaces those of the steps within it, whose names extend its own. */
  async once<Result>(step: string, compute: () => Promise<Result>): Promise<Result> {
    if (!this.checkpointFile) return compute()
    if (this.results.has(step)) return this.results.get(step) as Result
    const result = await compute()
    for (const name of this.results.keys()) if (name.startsWith(`${step}/`)) this.results.delete(name)
    this.results.set(step, result)
    return result
  }

  /** Whether the run goes on from saved progress. */
  get resumes(): boolean {
    return this.saved !== undefined
  }

  /** Keeps a choice that holds for the whole run. Gives the one that was saved, or else this one. */
  choice<Choice>(name: string, made: Choice | undefined): Choice | undefined {
    if (!this.resumes && made !== undefined) this.results.set(name, made)
    return this.results.get(name) as Choice | undefined
  }

  /** The state that was saved during this step, if any. */
  stateOf<Part>(step: string): AsyncIterable<Part> | undefined {
    if (this.saved?.header.step !== step) return undefined
    this.observer.onNote?.(
      `resuming from ${this.checkpointFile!.lasting ? `the checkpoint ${this.checkpointFile!.path}` : 'saved progress'}`,
    )
    return this.saved.state as AsyncIterable<Part>
  }

  get due(): boolean {
    return this.checkpointFile !== undefined && performance.now() >= this.nextSave
  }

  async save(step: string, state: AsyncIterable<unknown>): Promise<void> {
    const started = performance.now()
    const header: Header = {
      firstVersion: this.firstVersion,
      spelling: this.saved ? this.saved.header.spelling : SPELLING,
      settings: this.settings,
      fingerprint: this.fingerprint,
      results: this.results,
      step,
    }
    async function* records() {
      yield header
      yield* state
    }
    try {
      await (await import('../format/checkpoint.js')).writeRecords(this.checkpointFile!.path, records())
    } catch (error) {
      // To stop here would lose the very work that the checkpoint is to protect.
      if (!(error instanceof WriteError)) throw error
      if (!this.hasWarned) this.observer.onWarning?.(`${error.message}; training continues, but its progress is not saved`)
      this.hasWarned = true
    }
    this.nextSave = performance.now() + Math.max(PACE.leastMs, (performance.now() - started) / PACE.share)
  }

  private refuse(reason: string): never {
    throw new HalfspaceError(
      `the checkpoint ${this.checkpointFile!.path} is from ${reason}; remove it to start again, or name another folder`,
    )
  }
}
