// Decides from its first bytes what an input is.
import {DataError, UsageError} from '../../errors.js'
import {tokensOf} from './sparse-lines.js'
import {isSkipped} from './tokens.js'
import type {InputFormat, Layout, ReadOptions} from './types.js'

const SAMPLE_ROWS = 1000

const hasPair = (line: string) => /(^|\s)(\S?\d+|qid):[^\s:,;]*(\s|$)/.test(line.slice(0, 4096).split('#', 1)[0])

function refuseNonData(head: Buffer, input: string): void {
  if (/^(halfspace-model|solver_type |PAR1)/.test(head.toString('latin1', 0, 20))) {
    throw new DataError(`${input} is a model, not data; are DATA and MODEL swapped?`)
  }
  // eslint-disable-next-line no-control-regex
  if (/[\0-\x08\x0E-\x19]/.test(head.toString('latin1', 0, 1024)))
    throw new DataError(`${input} is a binary file; expected rows of text`)
}

function formatOf(lines: string[], input: string, options: ReadOptions): InputFormat {
  // A title above cells may hold a time of day, which looks like a pair.
  const paired = lines.filter(hasPair).length
  if (paired > 0 && paired >= lines.filter((line) => /[,;\t]/.test(line) && !hasPair(line)).length) return 'libsvm'
  if (lines.every((line) => /^\s*[^\s,;]+\s*(#.*)?$/.test(line))) return options.columns ? 'dense' : 'libsvm'
  if (lines.some((line) => /[,;"]/.test(line.split('#', 1)[0]))) return 'dense'
  const rows = lines.map((line) => [...tokensOf(line)].slice(1))
  if (rows[0].some((token) => /^[^a-z]*:/i.test(token))) return 'libsvm'
  const ascends = (ids: string[]) => ids.every((id, i) => /^-?\d{1,20}$/.test(id) && (i === 0 || BigInt(id) > BigInt(ids[i - 1])))
  if (options.columns || (options.labelColumn ?? 'none') !== 'none' || !rows.every(ascends)) return 'dense'
  if (rows.some((ids) => ids.length !== rows[0].length)) return 'dummy'
  throw new DataError(`${input} could be dense values or bare ids; say which with --input-format dense or --input-format dummy`)
}

/** `head` is the start of the text, and is cut at a line end unless its first line is longer than it. */
export async function detectLayout(head: Buffer, input: string, options: ReadOptions): Promise<Layout> {
  refuseNonData(head, input)
  const lines = head
    .toString()
    .split(/[\r\n]+/, 20 * SAMPLE_ROWS)
    .filter((line) => !isSkipped(line))
    .slice(0, SAMPLE_ROWS)
  if (lines.length === 0) return {...options, format: options.inputFormat === 'dummy' ? 'dummy' : 'libsvm'}
  const format = options.inputFormat ?? formatOf(lines, input, options)
  if (format === 'dense')
    return {...options, format, dense: (await import('./dense-layout.js')).denseLayout(lines, input, options)}
  if ((options.labelColumn ?? 'none') !== 'none')
    throw new UsageError(`--label-column needs dense data, but ${input} is ${format}`)
  return {...options, format}
}
