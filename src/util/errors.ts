/** A failure that the user can act on. Its message is complete without a stack trace. */
export class HalfspaceError extends Error {
  override name = 'HalfspaceError'
  /** The exit status of a command that ends with this error. */
  readonly exitCode: number = 1
}

/** Settings that are out of range or do not go together. */
export class UsageError extends HalfspaceError {
  override name = 'UsageError'
  override readonly exitCode = 2
}

/** Data that is malformed, ambiguous or unfit for the job. */
export class DataError extends HalfspaceError {
  override name = 'DataError'
}

/** Too few or too many classes to train on. In a table, the wrong column may have been taken for the label. */
export class ClassCountError extends DataError {}

/** A model that cannot be read, or cannot be written in the format asked for. */
export class ModelError extends HalfspaceError {
  override name = 'ModelError'
}

/** A file or folder could not be written. */
export class WriteError extends HalfspaceError {
  constructor(path: string, cause: unknown) {
    super(`cannot write ${path}: ${reasonOf(cause)}`, {cause})
  }
}

/** The reader of standard output has gone, as `head` does. It is the only failure that ends a command quietly. */
export class StandardOutputClosed extends Error {
  override message = 'standard output was closed'
  readonly code = 'EPIPE'
}

/** A metric missed its bound. Only the command ends with this; the library reports gates in its result. */
export class GateError extends HalfspaceError {
  override name = 'GateError'
  override readonly exitCode = 3
}

/** A worker died, or could no longer be reached. */
export class WorkerLostError extends HalfspaceError {
  override name = 'WorkerLostError'
}

const systemReasons: Record<string, string> = {
  EACCES: 'permission denied',
  EDQUOT: 'the disk quota is used up',
  EFBIG: 'the file is too large',
  EISDIR: 'it is a folder',
  ENOENT: 'no such file or folder',
  ENOSPC: 'the disk is full',
  ENOTDIR: 'a part of the path is not a folder',
  EPIPE: 'its reader closed the pipe',
  EROFS: 'the file system is read-only',
}

/** The result of an action, or nothing if it throws. */
export function attempt<Result>(action: () => Result): Result | undefined {
  try {
    return action()
  } catch {
    return undefined
  }
}

/** The `code` of a system error, such as ENOENT. */
export function errorCode(error: unknown): string | undefined {
  return (error as NodeJS.ErrnoException | undefined)?.code
}

/** What went wrong, in words that fit after a colon. */
export function reasonOf(error: unknown): string {
  return systemReasons[errorCode(error) ?? ''] ?? (error instanceof Error ? error.message : String(error))
}
