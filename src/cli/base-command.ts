import {Command, Flags} from '@oclif/core'
import {UsageError} from '../util/errors.js'
import {isStandardOutput} from '../io/output.js'
import type {Observer} from '../util/observer.js'
import type {OptionTable} from '../training/options/option.js'
import {longFlagsWithOneDash, optionsFrom} from './flags.js'
import {Reporter, warningLine} from './reporter.js'

/** What `-h` shows of a command whose help is too long to read through. It must fit 24 lines of 80 columns. */
export interface ShortHelp<Table = OptionTable> {
  examples: string[]
  /** A line for each option that most people need. */
  options: {[Name in keyof Table]?: string}
}

/** What all commands share: `--json`, `-q`, and where results, progress and errors go. */
export abstract class BaseCommand extends Command {
  static override examples: {description: string; command: string}[]
  static shortHelp?: ShortHelp

  static override baseFlags = {
    json: Flags.boolean({summary: 'Print the result as one JSON object.', helpGroup: 'OUTPUT'}),
    quiet: Flags.boolean({char: 'q', summary: 'Leave out progress and notes.', helpGroup: 'OUTPUT'}),
  }

  /** Parses the command line into the library's options. `flags` has the two that stay with the command. */
  protected async parseOptions<Table extends OptionTable>(table: Table, respell = (argv: string[]) => argv) {
    for (const name of longFlagsWithOneDash(this.argv, {...this.ctor.flags, ...BaseCommand.baseFlags}))
      process.stderr.write(`${warningLine(`-${name} is not read as --${name}, which needs two dashes`)}\n`)
    const {args, argv, flags} = await this.parse(this.ctor as typeof BaseCommand, respell(this.argv))
    const {json, quiet} = flags
    return {options: await optionsFrom(table, {...args, ...flags}), flags: {json, quiet}, positionals: argv as string[]}
  }

  /** Runs a library call, showing its progress, notes and warnings on standard error. */
  protected async observe<Result>(flags: {quiet?: boolean}, job: (observer: Observer) => Promise<Result>): Promise<Result> {
    const reporter = await Reporter.create(flags.quiet ?? false)
    try {
      return await job(reporter.observer)
    } finally {
      reporter.endStage()
    }
  }

  /** The same for a job that writes rows to `out`. A bar would mix with rows that go to the same screen. */
  protected observeWriting<Result>(
    flags: {quiet?: boolean},
    out: string,
    job: (observer: Observer) => Promise<Result>,
  ): Promise<Result> {
    const hidden = isStandardOutput(out) && process.stdout.isTTY ? {onProgress: undefined} : {}
    return this.observe(flags, (observer) => job({...observer, ...hidden}))
  }

  /** Prints a result on standard output: as JSON if asked, or else as the text given. */
  protected print(flags: {json?: boolean}, result: object, text: () => string): void {
    const output = flags.json ? JSON.stringify(result) : text()
    if (output) process.stdout.write(`${output}\n`)
  }

  protected refuseStandardOutput(path: string, what: string): void {
    if (isStandardOutput(path)) throw new UsageError(`${what} needs a file, since standard output has this command's report`)
  }

  /** Errors go to `main`, which prints them and sets the exit status. */
  protected override catch(error: Error): Promise<never> {
    return Promise.reject(error)
  }
}
