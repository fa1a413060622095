// JSON Lines, ARFF, fastText's and Vowpal Wabbit's text: how each is recognised. Its code is loaded only when it is met.
import {isOneText} from '../../../model/pipeline.js'
import type {Format, Sample} from '../format.js'
import {PIECE_BYTES} from '../text/line-pieces.js'
import type {ReadOptions} from '../types.js'
import type {RecordSyntax} from './record-format.js'

function recordFormat(detect: Format['detect'], load: () => Promise<{syntax: RecordSyntax}>): Format {
  return {
    detect,
    describe: async (sample, options) => (await load()).syntax.describe(sample, options),
    cut: async ({lines}) => (await load()).syntax.cut?.(lines) ?? lines,
    createReader: async (layout, keeper) =>
      (await import('./record-format.js')).recordReader((await load()).syntax, layout, keeper),
  }
}

/** Whether most of the first lines match. */
function mostLines(sample: Sample, pattern: RegExp): boolean {
  const lines = sample.lines().slice(0, 20)
  return 2 * lines.filter((line) => pattern.test(line.slice(0, 4096).trim())).length > lines.length
}

/** Lines of bare text are rows for a model that was trained on fastText's. */
function isBareText(sample: Sample, {pipeline, header, delimiter}: ReadOptions): boolean {
  if (!pipeline?.schema.bareText || (header ?? delimiter) !== undefined) return false
  const first = sample.lines().at(0) ?? ''
  return !first.split(/[,;\t]/).some((cell) => /^\W*text\W*$/i.test(cell))
}

/** Objects below a first line of something else, such as a code fence, are JSON Lines with a fault in that line. */
export const jsonLines = recordFormat(
  (sample, {header, delimiter, pipeline}) =>
    /^\s*\{\s*("|\}\s*$)/.test(sample.lines().at(0) ?? '') ||
    ((header ?? delimiter) === undefined && !isOneText(pipeline) && mostLines(sample, /^\{\s*"[^"]*"\s*:.*\}$/)),
  () => import('./json-lines.js'),
)

/** Whether a header comes first, as far as the sample reaches. Another format's first row may start with "@relation" too. */
function startsArff(sample: Sample): boolean {
  if (!/^\s*(%|@relation\b)/i.test(sample.lines().at(0) ?? '')) return false
  const lines = sample.head.toString().match(/^[^\S\r\n]*[^\s%#].*/gm)
  if (!lines) return sample.head.length >= PIECE_BYTES
  if (/\s__label__\S+\s*$/.test(lines[0])) return false
  return (
    /^\s*@relation\b/i.test(lines[0]) && (lines.length === 1 || lines.some((line) => /^\s*@(attribute\s|data\s*$)/i.test(line)))
  )
}

export const arff = recordFormat(startsArff, () => import('./arff.js'))

export const fastText = recordFormat(
  (sample, options) => mostLines(sample, /^__label__[^\s,]+(\s|$|, ?__label__)|\s__label__\S+$/) || isBareText(sample, options),
  () => import('./fasttext.js'),
)

/** Up to three numbers or a tag, and then a bar. Any text may come first if a tab, a label and a namespace follow, as in `id7<TAB>1 |u a`. */
const VW_ROW = /^(([-+.\d][-+.\de,:]*\s+){1,3}('?[^\s|,;]+ ?)?|[^\t|]*\t([-+.\d][-+.\de]* +){1,3}(?=\|\S))?\|[^|]*[^\s|]/

/** `1 |user age:31` is Vowpal Wabbit's, but `1 | 31 | red` is a table. */
export const vowpalWabbit = recordFormat(
  (sample, {pipeline, delimiter}) =>
    (pipeline?.schema.namespaces === true && mostLines(sample, /\|/)) ||
    (delimiter !== '|' && mostLines(sample, VW_ROW) && !isBarredTable(sample.lines().slice(0, 20))),
  () => import('./vowpal-wabbit.js'),
)

/** Whether the lines are one word or number between each pair of bars, under a header or with numbers alone. */
function isBarredTable(lines: string[]): boolean {
  // psql and Markdown have a rule under the header.
  if (/^-+(\+-+)+$|^(\| ?:?-+:? ?){2,}\|$/.test(lines.at(1) ?? '')) return true
  const spaced = lines.every((line) => line.includes(' | ') && !/\S\||\|\S|:/.test(line.trim()))
  return (
    spaced &&
    lines.every((line) => line.split('|').length === lines[0].split('|').length) &&
    (lines[0].split('|').length > 2 || /^\s*\p{L}/u.test(lines[0]))
  )
}
