// The general parsers of LibSVM and dummy lines. They define the layouts; the WebAssembly parser only speeds up plain rows.
import {LineError, parseId, parseLabel, parseValue, quote} from './tokens.js'
import type {LineParser, ParsedRow, ReadOptions} from './types.js'

/** The tokens before any comment, one at a time, since a line may have millions. */
export function* tokensOf(line: string): Generator<string, undefined> {
  for (const [token] of line.split('#', 1)[0].matchAll(/\S+/g)) yield token
}

function sparseLabel(token: string): string {
  if (token.includes(',')) throw new LineError(`${quote(token)} is multi-label data; expected one label per row`)
  return parseLabel(token)
}

export function libsvmParser(options: ReadOptions): LineParser {
  return (line) => {
    const tokens = tokensOf(line)
    const row: ParsedRow = {ids: [], values: []}
    if (!/^\s*[^\s:#]*:/.test(line)) row.label = sparseLabel(tokens.next().value!)
    for (const token of tokens) {
      if (/^qid:\d+$/.test(token)) continue
      const colon = token.indexOf(':')
      if (colon < 0) throw new LineError(`expected id:value, found ${quote(token)}`)
      row.ids.push(parseId(token.slice(0, colon), token, options))
      row.values.push(parseValue(token.slice(colon + 1), token, options))
    }
    return row
  }
}

export function dummyParser(options: ReadOptions): LineParser {
  return (line) => {
    const tokens = tokensOf(line)
    const label = options.labelColumn === 'none' ? undefined : sparseLabel(tokens.next().value!)
    const ids = Array.from(tokens, (token) => parseId(token, token, options))
    return {label, ids, values: ids.map(() => 1)}
  }
}
