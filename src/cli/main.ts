// The entry point of the command line.
import chalk, {chalkStderr} from 'chalk'
import {errorCode, HalfspaceError, reasonOf} from '../errors.js'
import {dispatch} from './dispatch.js'

/** oclif's own errors are all about usage. */
function exitCodeOf(error: unknown): number {
  if (error instanceof HalfspaceError) return error.exitCode
  return error instanceof Error && 'oclif' in error ? 2 : 1
}

function fail(error: unknown): void {
  if (errorCode(error) === 'EPIPE') return
  const text = process.env.DEBUG && error instanceof Error ? error.stack : reasonOf(error)
  process.stderr.write(`${chalkStderr.red('error:')} ${text}\n`)
  process.exitCode = exitCodeOf(error)
}

if (process.env.NO_COLOR) chalk.level = chalkStderr.level = 0
// This goes before oclif's listener, which would throw.
process.stdout.prependListener('error', (error) => {
  fail(error)
  process.exit()
})
// Node exits with 0 when nothing is left to wait for, whether or not the command has ended.
const stalled = () => fail(new Error('the command stopped before its end'))
process.once('beforeExit', stalled)
void dispatch(process.argv.slice(2))
  .catch(fail)
  .finally(() => process.off('beforeExit', stalled))
