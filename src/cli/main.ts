import {Errors, run, settings} from '@oclif/core'
import chalk, {chalkStderr} from 'chalk'
import {errorCode, HalfspaceError, reasonOf} from '../errors.js'

/** oclif's own errors are all about usage. */
function exitCodeOf(error: unknown): number {
  if (error instanceof HalfspaceError) return error.exitCode
  return error instanceof Errors.CLIError ? 2 : 1
}

function fail(error: unknown): void {
  if (errorCode(error) === 'EPIPE') return
  const text = process.env.DEBUG && error instanceof Error ? error.stack : reasonOf(error)
  process.stderr.write(`${chalkStderr.red('error:')} ${text}\n`)
  process.exitCode = exitCodeOf(error)
}

/** Runs one command line and sets the exit status. */
export async function main(argv: string[]): Promise<void> {
  if (process.env.NO_COLOR) chalk.level = chalkStderr.level = 0
  settings.enableAutoTranspile = false
  process.stdout.on('error', (error) => {
    fail(error)
    process.exit()
  })
  await run(argv, import.meta.url).catch(fail)
}
