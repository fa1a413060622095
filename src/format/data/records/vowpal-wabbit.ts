// Vowpal Wabbit's lines: `label importance base 'tag|namespace:weight name:value name …|namespace …`.
import {isNumericLabel} from '../../../model/labels.js'
import {FeatureIds, SPELLING, type Schema} from '../../../model/pipeline.js'
import {DataError, UsageError} from '../../../util/errors.js'
import {quote} from '../../../util/quote.js'
import type {Sample} from '../format.js'
import {groupKey} from '../group-key.js'
import {normalised} from '../tables/cells.js'
import type {RowBuilder} from '../tables/row-builder.js'
import {largestValue, LineError, parseValue} from '../tokens.js'
import type {Layout} from '../types.js'
import type {RecordSyntax} from './record-format.js'

const SCHEMA: Schema = {columns: [], named: true, ngrams: 1, namespaces: true, spelling: SPELLING}
const SLOTS = new FeatureIds(SCHEMA).slots

/** The slot of a namespace's features, from 1: its FNV-1a hash. Two namespaces that share one still have their own features. */
export function slotOfNamespace(name: string): number {
  let hash = 0x811c9dc5
  for (let k = 0; k < name.length; k++) hash = Math.imul(hash ^ name.charCodeAt(k), 0x01000193)
  return 1 + ((hash >>> 0) % (SLOTS - 1))
}

/** The words before the first bar. Vowpal Wabbit drops all up to the first tab there, and parts the rest at spaces alone. */
const wordsOfHead = (head: string) => head.slice(head.indexOf('\t') + 1).split(' ')

/** How the text before a tab is read: as the label in rows such as `1<TAB>|f a`, where Vowpal Wabbit would find none in any. */
function readingOfTabs(sample: Sample): Pick<Layout, 'labelsBeforeTab' | 'warning'> {
  const heads = sample.lines().flatMap((line) => /^[^|]*(?=\|)/.exec(line) ?? [])
  const hasLabel = (head: string) =>
    wordsOfHead(head)
      .slice(0, -1)
      .some((word) => /^[^']/.test(word))
  const example = heads.find((head) => /^[^\t]*\S[^\t]*\t/.test(head))
  if (example === undefined) return {}
  const labelsBeforeTab = !heads.some(hasLabel)
  const warning = labelsBeforeTab
    ? `the labels of ${sample.name} are read from before a tab, where Vowpal Wabbit itself finds none; put a space in the tab's place`
    : `as in Vowpal Wabbit, what stands before the tab in ${quote(example)} of ${sample.name} is ignored; if it is the label, put a space in the tab's place`
  return {labelsBeforeTab, warning}
}

/** What stands before the first bar. The last word is a tag if it touches the bar or starts with a quote. */
function headOf(text: string, layout: Layout): {label: string; importance: number; tag: string} {
  const all = wordsOfHead(layout.labelsBeforeTab ? text.replaceAll('\t', ' ') : text)
  const words = all.filter(Boolean)
  const last = words.at(-1) ?? ''
  const isTag =
    last.startsWith("'") ||
    (all.at(-1) !== '' && !(words.length === 1 && isNumericLabel(last) && (layout.labels === 'required' || layout.training)))
  const tag = isTag ? words.pop()!.replace(/^'/, '') : ''
  const [label = '', importance = '1', base = '0', ...more] = words.map((word) => word.trim()).filter(Boolean)
  if (/[,:]/.test(label))
    throw new LineError(`${quote(text.trim())} is multi-label or cost-sensitive data; expected one label per row`)
  if (more.length > 0 || !isNumericLabel(importance) || !(Number(importance) >= 0 && Number(importance) < Infinity))
    throw new LineError(`expected a label, an importance of 0 or more and a tag before the bar, found ${quote(text)}`)
  if (Number(base) !== 0) throw new LineError(`${quote(text)} has an initial prediction, which is not supported; remove it`)
  return {label, importance: Number(importance), tag}
}

/** A value that starts as a number does, or that is none at all, must be a finite number. Any other is a word. */
const MEANT_AS_NUMBER = /^([+-]?(\.?\d|(nan|inf|infinity)$)|$)/i
/** What Vowpal Wabbit takes for a number without digits. */
const BARE_ZERO = /^-?\.?(e-?\d*)?$/i
const [TAB, SPACE, COLON, ZERO, BAR] = [9, 32, 58, 48, 124]

/** Where the name, the number or the word that starts at `from` ends. Only a space and a tab are blanks. */
function endOf(line: string, from: number, stop: number, otherStop = stop): number {
  let at = from
  for (; at < line.length; at++) {
    const char = line.charCodeAt(at)
    if (char === SPACE || char === TAB || char === stop || char === otherStop) break
  }
  return at
}

/** One spelling of the names that Vowpal Wabbit hashes alike: it trims control characters, and takes digits for their number. */
export function canonicalName(name: string): string {
  if (name.charCodeAt(0) > ZERO && name.charCodeAt(name.length - 1) > SPACE) return name
  return name.replaceAll(/^[\0- ]+|[\0- ]+$/g, '').replace(/^0+(?=\d+$)/, '')
}

/** Adds the features of a line that starts with a bar. */
function addFeatures(written: string, builder: RowBuilder, layout: Layout, note: (message: string) => void): void {
  const isExact = layout.table!.schema.spelling !== undefined
  const line = isExact ? written : normalised(written).replaceAll(/\s/g, ' ')
  const canonical = isExact ? canonicalName : String
  let [prefix, slot, weight, unnamed] = ['', 0, 1, 0]
  for (let at = 0; at < line.length;) {
    const startsNamespace = line.charCodeAt(at++) === BAR
    const start = at
    const nameEnd = (at = endOf(line, start, BAR, COLON))
    const name = canonical(line.slice(start, nameEnd))
    let value = 1
    if (line.charCodeAt(nameEnd) === COLON) {
      const text = line.slice(nameEnd + 1, (at = endOf(line, nameEnd + 1, BAR)))
      const token = line.slice(start, at)
      if (startsNamespace || isNumericLabel(text) || MEANT_AS_NUMBER.test(text)) value = parseValue(text.trimEnd(), token, layout)
      else if (line.charCodeAt(at) !== BAR && BARE_ZERO.test(text)) {
        note('values such as "-", "." and "E" are read as 0, as Vowpal Wabbit reads them')
        value = 0
      } else {
        // A word runs on through bars, and its namespace's weight does not apply to it.
        const word = canonical(line.slice(nameEnd + 1, (at = endOf(line, at, SPACE))))
        builder.addNamed(slot, prefix + (name ? `${name}:${word}` : word), 1)
        continue
      }
    }
    if (startsNamespace) [prefix, slot, weight, unnamed] = [name && `${name}^`, slotOfNamespace(name), value, 0]
    else if (at > start) {
      if (Math.abs(weight * value) > largestValue(layout))
        throw new LineError(`${quote(line.slice(start, at))} is too large, with its namespace's weight`)
      builder.addNamed(slot, prefix + (nameEnd > start ? name || 0 : unnamed++), weight * value)
    }
  }
}

export const syntax: RecordSyntax = {
  keepsBlanks: true,

  describe(sample, options) {
    const {name} = sample
    const {pipeline, training, copying, keep, labelColumn = 'none'} = options
    if (labelColumn !== 'none') throw new UsageError(`--label-column needs a table, but ${name} is in Vowpal Wabbit's format`)
    if (!copying && (pipeline ? !pipeline.schema.namespaces : !training || options.columns))
      throw new DataError(`${name} is in Vowpal Wabbit's format, but the model was not trained on such rows`)
    const kept = keep?.flatMap((item) => String(item).split(','))
    if (kept?.some((column) => column !== 'tag')) throw new UsageError("--keep takes only tag from Vowpal Wabbit's rows")
    if ((options.groupColumn ?? 'tag') !== 'tag') throw new UsageError("--group-column takes only tag from Vowpal Wabbit's rows")
    return {
      ...(options.labels === 'required' && readingOfTabs(sample)),
      table: {roles: [], schema: pipeline?.schema ?? SCHEMA, kept: kept?.map(() => 0)},
      weighted: training || options.readsWeights,
      prepared: pipeline ? undefined : {centred: false, identifiers: []},
    }
  },

  createParser(layout, encoder, {keeper}) {
    return (line, at) => {
      const bar = line.indexOf('|')
      if (bar < 0 && /^\s*#/.test(line)) return 'skipped'
      if (layout.copying && layout.labels === 'optional' && !layout.groupColumn) return encoder.builder.endRow(-1)
      if (bar < 0) throw new LineError(`expected a bar before the features in ${quote(line)}`)
      const head = line.slice(0, bar)
      const {label, importance, tag} = headOf(head, layout)
      if (label === '' && layout.labels === 'required') {
        const hint = head.includes('\t') ? '; Vowpal Wabbit ignores all before the first tab' : ''
        throw new LineError(`expected a label in ${quote(line)}${hint}`)
      }
      if (!layout.copying) addFeatures(line.slice(bar), encoder.builder, layout, keeper.note)
      if (layout.table!.kept) encoder.keep(layout.table!.kept.map(() => tag))
      if (layout.groupColumn && tag === '')
        throw new LineError(`--group-column needs a tag in every row, but ${quote(line)} has none`)
      if (layout.groupColumn) encoder.setKey(groupKey(tag))
      encoder.endRow(label, at, importance)
    }
  },
}
