// The cells of a row of ARFF, dense or sparse.
import {quote} from '../../../util/quote.js'
import type {Attribute, Cell} from '../tables/types.js'
import {LineError} from '../tokens.js'
import {CLOSE, CUTS, hasInnerQuote, MISSING, OPEN, textOfToken, type Token, tokensOf} from './arff-tokens.js'

export interface ArffRow {
  cells: Cell[]
  weight?: number
  sparse: boolean
}

/** Takes off the weight in braces that may end a row. */
function takeWeight(tokens: Token[], line: string): number | undefined {
  if (tokens.length <= 3 || tokens.at(-3) !== OPEN || tokens.at(-1) !== CLOSE) return undefined
  const weight = Number(textOfToken(tokens.splice(-3)[1]))
  if (weight >= 0 && weight < Infinity) return weight
  throw new LineError(`expected a weight of 0 or more in ${quote(line)}`)
}

export class RowParser {
  /** What a sparse row leaves out is 0, or the first nominal value. */
  private readonly defaults: Cell[]
  private readonly declared: (Set<Cell> | undefined)[]

  /** Without `checksValues`, a nominal value need not be declared. */
  constructor(
    private readonly attributes: Attribute[],
    checksValues: boolean,
  ) {
    this.defaults = attributes.map(({type, values}) => (type === 'numeric' ? 0 : (values?.[0] ?? '')))
    this.declared = attributes.map(({values}) =>
      values && checksValues ? new Set([...values, ...values.map((value) => value.trim())]) : undefined,
    )
  }

  /** A row as Weka reads it. One that Weka would refuse is still a row if commas alone part it into the right values. */
  read(line: string): ArffRow {
    const tokens = tokensOf(line)
    const cut = tokens[0] === OPEN ? CUTS.sparseCommas : CUTS.commas
    // Weka opens a quote in the middle of a word, so that O'Brien,1 is the two values O and "Brien,1".
    const readings = hasInnerQuote(line) || this.hasEmptyCell(line) ? [tokensOf(line, cut), tokens] : [tokens]
    let fault: LineError | undefined
    for (let k = 0; k < 2; k++) {
      try {
        return this.rowOf(readings[k] ?? tokensOf(line, cut), line)
      } catch (error) {
        if (!(error instanceof LineError)) throw error
        fault ??= error
      }
    }
    throw fault!
  }

  /** Weka never writes a row such as `New York,,no`, and would read it as New, York and no. But `1 2,,no` has two numbers. */
  private hasEmptyCell(line: string): boolean {
    if (!/(^|,)\s*,/.test(line)) return false
    const cells = tokensOf(line, CUTS.commas).map(textOfToken)
    return cells.includes('') && this.attributes.every(({type}, column) => type !== 'numeric' || !/\s/.test(cells[column] ?? ''))
  }

  private rowOf(tokens: Token[], line: string): ArffRow {
    const weight = takeWeight(tokens, line)
    const sparse = tokens[0] === OPEN
    return {cells: sparse ? this.sparseCells(tokens, line) : this.denseCells(tokens, line), weight, sparse}
  }

  private denseCells(tokens: Token[], line: string): Cell[] {
    const {length} = this.attributes
    if (tokens.length !== length) throw new LineError(`expected ${length} values, found ${tokens.length} in ${quote(line)}`)
    return tokens.map((token, column) => this.cellOf(token, column, line))
  }

  private sparseCells(tokens: Token[], line: string): Cell[] {
    if (tokens.pop() !== CLOSE) throw new LineError(`expected a closing brace in ${quote(line)}`)
    const cells = this.defaults.slice()
    const seen = new Set<number>()
    for (let k = 1; k < tokens.length; k += 2) {
      const index = textOfToken(tokens[k])
      const column = Number(index)
      if (!/^\+?\d+$/.test(index) || column >= cells.length || k + 1 === tokens.length) {
        const found = tokens.slice(k, k + 2).map(textOfToken)
        throw new LineError(`expected an index below ${cells.length} and a value, found ${quote(found.join(' '))}`)
      }
      if (seen.size === seen.add(column).size) throw new LineError(`the index ${column} occurs twice in ${quote(line)}`)
      cells[column] = this.cellOf(tokens[k + 1], column, line)
    }
    return cells
  }

  private cellOf(token: Token, column: number, line: string): Cell {
    if (token === MISSING) return null
    if (typeof token !== 'string') throw new LineError(`expected a value, found a brace without quotes in ${quote(line)}`)
    const values = this.declared[column]
    const {name, type} = this.attributes[column]
    // A question mark in quotes is a value where it can be one.
    if (token === '?' && type !== 'string' && !this.attributes[column].values?.includes(token)) return null
    if (!values || values.has(token) || values.has(token.trim())) return token
    throw new LineError(
      `column ${quote(name)}: ${quote(token)} is not among its declared values, which are those of the first header`,
    )
  }
}
