import {DataError} from '../../../util/errors.js'
import type {Sample} from '../format.js'
import {afterLines, countLines} from '../lines.js'
import {isSkipped} from '../tokens.js'
import type {DataOptions} from '../types.js'

const SAMPLE_ROWS = 1000

function linesOf(head: Buffer, name: string, {delimiter, skipRows = 0}: DataOptions): string[] {
  if (/^(halfspace-model|solver_type |PAR1)/.test(head.toString('latin1', 0, 20))) {
    throw new DataError(`${name} is a model, not data; are DATA and MODEL swapped?`)
  }
  const control = head
    .toString('latin1', 0, 1024)
    .replaceAll(delimiter?.length === 1 ? delimiter : ',', ',')
    // eslint-disable-next-line no-control-regex
    .search(/[\0-\x08\x0E-\x19]/)
  if (control >= 0) {
    const line = 1 + countLines(head.subarray(0, control))
    throw new DataError(
      `${name} is a binary file, since line ${line} has the control byte ${head[control]}; expected rows of text. If that byte stands between cells, --delimiter names it`,
    )
  }
  return head
    .toString('utf8', afterLines(head, skipRows))
    .split(/[\r\n]+/, 20 * SAMPLE_ROWS)
    .filter((line) => !isSkipped(line))
    .slice(0, SAMPLE_ROWS)
}

export function sampleOf(name: string, head: Buffer, options: DataOptions = {}): Sample {
  let lines: string[] | undefined
  return {name, head, lines: () => (lines ??= linesOf(head, name, options))}
}
