// The header of an ARFF file. Parts, and files that were joined, each have their own.
import {DATE_ORDERS, type DateOrder} from '../../../model/pipeline.js'
import {quote} from '../../../util/quote.js'
import type {Attribute} from '../tables/types.js'
import {LineError} from '../tokens.js'
import {CLOSE, CUTS, hasInnerQuote, isBlank, OPEN, textOfToken, type Token, tokensOf} from './arff-tokens.js'

export const MOST_HEADER_BYTES = 2 ** 26

/** KEEL's files add @inputs and @outputs. In the rows that Weka writes, a comma or nothing follows such a word. */
const DECLARATION = /^\s*@(relation|attribute|end|inputs?|outputs?)(?:\s+[^\s,]|['"])/i
const BARE_KEYWORD = /^\s*@(relation|data)[\s,]*(?:%|$)/i

/** The keyword of a line that could be part of a header, in lower case. */
export const keywordOf = (line: string) => (DECLARATION.exec(line) ?? BARE_KEYWORD.exec(line))?.[1].toLowerCase()

/** Whether a header starts with this line, and how many of the lines after it belong to it, or else start none either. */
export function findHeader(line: string, linesAhead: Iterable<string>): {isHeader: boolean; lines: number} {
  const first = keywordOf(line)
  if (first !== 'relation' && first !== 'attribute') return {isHeader: false, lines: 0}
  let [lines, hasAttribute] = [0, first === 'attribute']
  for (const next of linesAhead) {
    const keyword = isBlank(next) ? 'blank' : keywordOf(next)
    if (keyword === 'data' && hasAttribute) return {isHeader: true, lines: lines + 1}
    if (keyword === undefined || keyword === 'data' || keyword === 'relation') break
    hasAttribute ||= keyword === 'attribute'
    lines++
  }
  return {isHeader: false, lines}
}

export interface Declaration extends Attribute {
  /** That of a date. */
  pattern?: string
  weight: number
  /** Whether each value is a table, whose attributes follow up to @end. It counts as a string, which can be copied. */
  relational?: boolean
}

/** The order that a date's pattern gives, such as dd/MM/yyyy. A month's name, or a whole year in front, needs none. */
export function dateOrderOf({pattern = ''}: Declaration): DateOrder | undefined {
  const fields = pattern.replaceAll(/'[^']*'/g, '').match(/y+|M+|d+/g) ?? []
  if (fields[0] === 'yyyy' || fields.some((field) => field.startsWith('MMM'))) return undefined
  return DATE_ORDERS.find((order) => order === fields.map((field) => field[0].toLowerCase()).join(''))
}

function weightIn([open, weight, close]: Token[], line: string): number {
  if (open !== OPEN) return 1
  if (close === CLOSE && Number.isFinite(Number(textOfToken(weight)))) return Number(weight)
  throw new LineError(`expected the attribute's weight in braces in ${quote(line)}`)
}

const valuesIn = (tokens: Token[]) => tokens.slice(tokens.indexOf(OPEN) + 1, tokens.indexOf(CLOSE)).map(textOfToken)

function declarationIn(line: string, cut = CUTS.weka): Declaration {
  const [, named = '', first = '', ...rest] = tokensOf(line, cut)
  const name = textOfToken(named)
  const type = textOfToken(first).toLowerCase()
  if (first === OPEN) {
    const list = line.slice([...line.matchAll(cut)][2].index)
    // A row may have a value as Weka reads the list, or one that only commas part. The likelier reading gives the first value.
    const cuts = hasInnerQuote(list) ? [CUTS.commas, CUTS.weka] : [CUTS.weka, CUTS.commas]
    const readings = cuts.map((each) => tokensOf(list, each)).filter((tokens) => tokens.includes(CLOSE))
    if (readings.length === 0) throw new LineError(`expected a closing brace in ${quote(line.trim())}`)
    const weight = weightIn(readings[0].slice(readings[0].indexOf(CLOSE) + 1), line)
    return {name, type: 'categorical', values: [...new Set(readings.flatMap(valuesIn))], weight}
  }
  if (/^(numeric|real|integer)\b/.test(type)) return {name, type: 'numeric', weight: weightIn(rest, line)}
  if (type === 'string' || type === 'relational')
    return {name, type: 'string', weight: weightIn(rest, line), relational: type === 'relational'}
  if (type === 'date') {
    const pattern = typeof rest[0] === 'string' ? (rest.shift() as string) : undefined
    return {name, type, pattern, weight: weightIn(rest, line)}
  }
  if (cut === CUTS.weka) return declarationIn(line, CUTS.blanks)
  throw new LineError(`expected an attribute that is numeric, nominal, a string or a date, found ${quote(line.trim())}`)
}

/** Takes the lines of one header in turn. */
export class HeaderReader {
  readonly attributes: Declaration[] = []
  private depth = 0

  /** Gives the attribute that the line declares, unless that is part of another. */
  read(line: string): Declaration | undefined {
    const keyword = keywordOf(line)
    if (keyword === 'end' && this.depth > 0) this.depth--
    if (keyword !== 'attribute') return undefined
    const attribute = declarationIn(line)
    const isOwn = this.depth === 0
    if (attribute.relational) this.depth++
    if (!isOwn) return undefined
    this.attributes.push(attribute)
    return attribute
  }
}
