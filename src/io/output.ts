// Checks and writes outputs on any file system. An output appears whole or not at all.
import {attempt, errorCode, StandardOutputClosed, UsageError, WriteError} from '../util/errors.js'
import {fileSystemOf, findStatus} from './file-systems.js'
import type {Output, OutputOptions, PendingOutput} from './types.js'

export type {Output}

const STANDARD_OUTPUT = new Set(['-', '/dev/stdout', '/dev/fd/1'])

export const isStandardOutput = (path: string) => STANDARD_OUTPUT.has(path)

/** A path that its file system cannot make out is reported when it is read or written. */
const identityOf = (path: string) => attempt(() => fileSystemOf(path).identify(path)) ?? path

/** A device such as /dev/null may be named any number of times. */
function isDevice(path: string): boolean {
  const status = attempt(() => findStatus(path))
  return status?.kind === 'stream' && status.size === 0
}

/** Refuses, before any work, an output that cannot be written, is given twice, or is also an input. */
export function checkOutputs(outputs: string[], inputs: string[], {folder = false} = {}): void {
  const mayClash = (input: string) => outputs.some((output) => fileSystemOf(output) === fileSystemOf(input))
  const read = new Set(inputs.filter(mayClash).map((path) => identityOf(path === '-' ? '/dev/stdin' : path)))
  const written = new Set<string>()
  for (const path of outputs) {
    if (path === '') throw new UsageError('an output needs a name')
    const identity = isStandardOutput(path) ? '-' : identityOf(path)
    if ((read.has(identity) || written.has(identity)) && (identity === '-' || !isDevice(path)))
      throw new UsageError(`${path} is ${read.has(identity) ? 'both an input and an output' : 'given as an output twice'}`)
    written.add(identity)
    if (identity !== '-') fileSystemOf(path).checkWritable(path, folder)
  }
}

const standardOutput: PendingOutput = {
  write: (data) =>
    new Promise((done, fail) =>
      process.stdout.write(data, (error) => {
        if (error) fail(errorCode(error) === 'EPIPE' ? new StandardOutputClosed() : error)
        else done()
      }),
    ),
  finish: () => Promise.resolve(),
  publish: () => {},
  release: () => Promise.resolve(),
}

const isClosedPipe = (error: unknown): error is Error =>
  error instanceof StandardOutputClosed || (error instanceof WriteError && errorCode(error.cause) === 'EPIPE')

/**
 * Lets `fill` write several outputs, which appear only if it succeeds. "-" is standard output.
 * If one is a pipe whose reader leaves, the others are still written in full, and then that failure is thrown.
 */
export async function writeOutputs<Result>(
  paths: string[],
  fill: (outputs: Output[]) => Promise<Result>,
  options: OutputOptions = {durable: false},
): Promise<Result> {
  const outputs: PendingOutput[] = []
  const closed = new Map<PendingOutput, Error>()
  // A closed standard output ends the command quietly, so any other closed pipe is reported in its place.
  const failure = () => [...closed.values()].find((error) => error instanceof WriteError) ?? new StandardOutputClosed()
  const outlastingPipes = (output: PendingOutput): Output => ({
    async write(data) {
      if (closed.has(output)) return
      await output.write(data).catch((error: unknown) => {
        if (!isClosedPipe(error)) throw error
        if (closed.set(output, error).size === outputs.length) throw failure()
      })
    },
  })
  try {
    for (const path of paths)
      outputs.push(isStandardOutput(path) ? standardOutput : await fileSystemOf(path).openOutput(path, options))
    const result = await fill(outputs.map(outlastingPipes))
    for (const output of outputs) await output.finish()
    for (const output of outputs) output.publish()
    if (closed.size > 0) throw failure()
    return result
  } finally {
    await Promise.allSettled(outputs.map((output) => output.release()))
  }
}

/** Writes one output that is to survive a power cut, such as a model. */
export function writeOutput<Result>(path: string, fill: (output: Output) => Promise<Result>): Promise<Result> {
  return writeOutputs([path], ([output]) => fill(output), {durable: true})
}

/** Lets `fill` write into an empty local folder, which then replaces any folder at `path`. The caller checks that one first. */
export function writeFolder(path: string, fill: (folder: string) => Promise<void>): Promise<void> {
  return fileSystemOf(path).writeFolder(path, fill)
}
