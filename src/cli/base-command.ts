import {Command, Flags} from '@oclif/core'
import {UsageError} from '../errors.js'
import {isStandardOutput} from '../io/output.js'
import type {Observer} from '../observer.js'
import {Reporter} from './reporter.js'

/** What all commands share: `--json`, `-q`, and where results, progress and errors go. */
export abstract class BaseCommand extends Command {
  static override baseFlags = {
    json: Flags.boolean({summary: 'Print the result as one JSON object.', helpGroup: 'OUTPUT'}),
    quiet: Flags.boolean({char: 'q', summary: 'Leave only warnings and errors on standard error.', helpGroup: 'OUTPUT'}),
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

  /** Prints a result on standard output: as JSON if asked, or else as the text given. */
  protected print(flags: {json?: boolean}, result: object, text: () => string): void {
    const output = flags.json ? JSON.stringify(result) : text()
    if (output) process.stdout.write(`${output}\n`)
  }

  protected refuseStandardOutput(path: string, what: string): void {
    if (isStandardOutput(path)) throw new UsageError(`${what} needs a file, since standard output has this command's report`)
  }

  /** Errors go to `main`, which words them and sets the exit status. */
  protected override catch(error: Error): Promise<never> {
    return Promise.reject(error)
  }
}
