// What the readers of text formats share.
import {ModelError} from '../../util/errors.js'
import {isNumericLabel} from '../../model/labels.js'
import type {ModelFile} from './file.js'
import {quote} from '../../util/quote.js'

/** Also the longest line, which has room for one weight of each of the most classes. */
const READ_BYTES = 2 ** 19

export interface Lines {
  /** The number of the first, from 1. */
  first: number
  lines: string[]
}

export async function* readLines(file: ModelFile): AsyncGenerator<Lines, void> {
  for (let position = 0, first = 1; position < file.size;) {
    const bytes = await file.read(position, READ_BYTES)
    const isLast = position + bytes.length === file.size
    const end = isLast ? bytes.length : bytes.lastIndexOf('\n') + 1
    if (end === 0) throw new ModelError(`${file.name}, line ${first}: the line is too long for a model`)
    const lines = bytes.toString('utf8', 0, end).split('\n')
    if (lines.at(-1) === '') lines.pop()
    yield {first, lines}
    position += end
    first += lines.length
  }
}

/** Whether the file ends without white space. It may then have been cut in the middle of a number. */
export async function endsWithinLine(file: ModelFile): Promise<boolean> {
  return (await file.read(file.size - 1, 1))[0] > 0x20
}

export function unexpected(file: ModelFile, line: number, expected: string, found: string): ModelError {
  return new ModelError(`${file.name}, line ${line}: expected ${expected}, found ${quote(found)}`)
}

/** The value of a decimal number, or NaN if the text is anything else or the value is not finite. */
export function parseFinite(text: string): number {
  const value = Number(text)
  return Number.isFinite(value) && isNumericLabel(text) ? value : NaN
}
