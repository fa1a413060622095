// The entry point of the command line.
import chalk, {chalkStderr} from 'chalk'
import {errorCode, HalfspaceError, reasonOf, StandardOutputClosed} from '../util/errors.js'
import {isRefusedAllocation, outOfMemory} from '../util/machine.js'
import {dispatch} from '../cli/dispatch.js'
import {collectLessOften} from './garbage.js'

/** The time after which a command has loaded its code, and a small job has already ended. */
const LOADED_MS = 150

/** oclif's own errors are all about usage. */
function exitCodeOf(error: unknown): number {
  if (error instanceof HalfspaceError) return error.exitCode
  return error instanceof Error && 'oclif' in error ? 2 : 1
}

function fail(error: unknown): void {
  if (error instanceof StandardOutputClosed) return
  const text =
    process.env.DEBUG && error instanceof Error ? error.stack : reasonOf(isRefusedAllocation(error) ? outOfMemory() : error)
  process.stderr.write(`${chalkStderr.red('error:')} ${text}\n`)
  process.exitCode = exitCodeOf(error)
}

if (process.env.NO_COLOR) chalk.level = chalkStderr.level = 0
// Nobody may be reading the messages, but the work and its exit status still count.
process.stderr.on('error', () => {})
// This goes before oclif's listener, which would throw.
process.stdout.prependListener('error', (error) => {
  // A closed pipe leaves the command to end by itself, so that it still writes its files and reports a failed gate.
  if (errorCode(error) === 'EPIPE') return
  fail(error)
  process.exit()
})
setTimeout(() => void collectLessOften(), LOADED_MS).unref()
// Node exits with 0 when nothing is left to wait for, whether or not the command has ended.
const stalled = () => fail(new Error('the command stopped before its end'))
process.once('beforeExit', stalled)
void dispatch(process.argv.slice(2))
  .catch(fail)
  .finally(() => process.off('beforeExit', stalled))
