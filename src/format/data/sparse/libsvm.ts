// LibSVM rows, `label id:value …`, and XGBoost's weighted ones, `label:weight id:value …`.
// The parser here defines the syntax. It words the errors, and reads the rare lines that the WebAssembly parser leaves.
import {quote} from '../../../util/quote.js'
import {isNumericLabel} from '../../../model/labels.js'
import {groupKey} from '../group-key.js'
import {lineFormat} from '../text/line-format.js'
import {LineError, parseId, parseValue} from '../tokens.js'
import type {Layout, LineParser, ParsedRow, ReadOptions} from '../types.js'
import {judgeFirstPairs} from './first-pairs.js'
import {hasCellMarks, refuseLabelColumn, sparseLabel, tokensOf} from './lines.js'

const WEIGHTED_FLAG = '--input-format libsvm-weighted'

const hasPair = (line: string) => /(^|\s)(\S?\d+|qid):[^\s:,;]*(\s|$)/.test(line.slice(0, 4096).split('#', 1)[0])

function isLibsvm(lines: string[], options: ReadOptions): boolean {
  if (lines.length === 0) return true
  // A title above cells may hold a time of day, which looks like a pair.
  const paired = lines.filter(hasPair).length
  if (paired > 0 && paired >= lines.filter((line) => /[,;\t]/.test(line) && !hasPair(line)).length) return true
  if (lines.every((line) => /^\s*[^\s,;]+\s*(#.*)?$/.test(line))) return !options.columns
  return !hasCellMarks(lines) && [...tokensOf(lines[0])].slice(1).some((token) => /^[^a-z]*:/i.test(token))
}

function parseWeightedLabel(token: string): Pick<ParsedRow, 'label' | 'weight'> {
  const colon = token.indexOf(':')
  const text = token.slice(colon + 1)
  const weight = colon > 0 && isNumericLabel(text) ? Number(text) : NaN
  if (!(weight >= 0 && weight < Infinity))
    throw new LineError(`expected label:weight with a finite weight of 0 or more, found ${quote(token)}`)
  return {label: sparseLabel(token.slice(0, colon)), weight}
}

/** A qid is its own key, if a double holds it. */
const keyOfQid = (digits: string) => (Number.isSafeInteger(Number(digits)) ? Number(digits) : groupKey(digits.replace(/^0+/, '')))

function createParser(layout: Layout): LineParser {
  return (line) => {
    const tokens = tokensOf(line)
    const row: ParsedRow = {ids: [], values: []}
    if (!/^\s*[^\s:#]*:/.test(line)) row.label = sparseLabel(tokens.next().value!)
    else if (layout.weighted) Object.assign(row, parseWeightedLabel(tokens.next().value!))
    else if (layout.labels === 'required')
      throw new LineError(`expected a label in ${quote(line)}; if rows start with label:weight, give ${WEIGHTED_FLAG}`)
    for (const token of tokens) {
      if (/^qid:\d+$/.test(token)) {
        row.key = keyOfQid(token.slice('qid:'.length))
        continue
      }
      const colon = token.indexOf(':')
      if (colon < 0) throw new LineError(`expected id:value, found ${quote(token)}`)
      row.ids.push(parseId(token.slice(0, colon), token, layout))
      row.values.push(parseValue(token.slice(colon + 1), token, layout))
    }
    if (layout.groupColumn && row.key === undefined)
      throw new LineError(`--group-column needs a qid in every row, but ${quote(line)} has none`)
    return row
  }
}

export const libsvm = lineFormat({
  detect: (sample, options) => isLibsvm(sample.lines(), options),
  describe(sample, options) {
    refuseLabelColumn(sample, options, 'libsvm')
    const sampledClasses = new Set(sample.lines().map((line) => /\S+/.exec(line)?.[0])).size
    if (options.inputFormat || judgeFirstPairs(sample.lines(), options) !== 'unclear') return {sampledClasses}
    const advice = `give ${WEIGHTED_FLAG} if they are label:weight, or --input-format libsvm if not`
    return {warning: `the first pairs of the rows of ${sample.name} are read as features, but look like labels; ${advice}`}
  },
  createParser,
  hasFastPath: true,
})

export const weightedLibsvm = lineFormat({
  detect: (sample, options) => judgeFirstPairs(sample.lines(), options) === 'labels' && isLibsvm(sample.lines(), options),
  describe(sample, options) {
    refuseLabelColumn(sample, options, 'libsvm')
    const note = `the rows start with label:weight${options.training || options.readsWeights ? '' : '; the weights count only in train and evaluate'}`
    return {weighted: true, note: options.inputFormat ? undefined : note}
  },
  createParser,
  hasFastPath: true,
})
