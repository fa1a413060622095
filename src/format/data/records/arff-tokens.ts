// The tokens of a line of ARFF. For Weka a comma is a blank, as a space and a control character are, and % starts a comment.

/** A value is a string, and the bare signs are symbols, so that the same signs in quotes are values. */
export type Token = string | symbol
export const [OPEN, CLOSE, MISSING] = [Symbol('{'), Symbol('}'), Symbol('?')]
const SIGNS = new Map([OPEN, CLOSE, MISSING].map((sign) => [sign.description!, sign]))

export const textOfToken = (token: Token) => (typeof token === 'string' ? token : token.description!)

const CLOSED = String.raw`'[^'\\]*(?:\\.[^'\\]*)*'|"[^"\\]*(?:\\.[^"\\]*)*"`
const WHOLLY_QUOTED = new RegExp(`^(?:${CLOSED})$`, 's')
const PHRASE = String.raw`[^\s,{}%](?:[^,{}%]*[^\s,{}%])?`

/** The ways to cut a line. A quote that is not closed ends with the line. */
export const CUTS = {
  weka: new RegExp(String.raw`[^\0- ,{}%'"]+|[{}]|${CLOSED}|[%'"].*`, 'gs'),
  /** Files that were not written for Weka have blanks and apostrophes in bare values, and empty values between commas. */
  commas: new RegExp(String.raw`${CLOSED}|[{}]|%.*|${PHRASE}|(?<=^|,)(?=\s*(?:,|%|$))`, 'gs'),
  sparseCommas: new RegExp(String.raw`(?<=[{,]\s*)\d+(?=\s)|${CLOSED}|[{}]|%.*|${PHRASE}`, 'gs'),
  /** For an attribute's name, which may have an apostrophe too. */
  blanks: new RegExp(String.raw`${CLOSED}|[{}]|%.*|[^\s{]+`, 'gs'),
}

const ESCAPES: Record<string, string> = {a: '\x07', b: '\b', f: '\f', n: '\n', r: '\r', t: '\t', v: '\v'}
const ESCAPE = /\\(?:([0-3][0-7]{0,2}|[4-7][0-7]?)|(.))/gs

const unescaped = (text: string) =>
  text.replaceAll(ESCAPE, (_, octal: string | undefined, char: string) =>
    octal ? String.fromCharCode(Number.parseInt(octal, 8)) : (ESCAPES[char] ?? char),
  )

export function tokensOf(line: string, cut = CUTS.weka): Token[] {
  const tokens: Token[] = line.match(cut) ?? []
  for (let k = 0; k < tokens.length; k++) {
    const text = tokens[k] as string
    const first = text[0]
    if (first === '%') tokens.length = k
    else if (first === "'" || first === '"') {
      if (WHOLLY_QUOTED.test(text)) tokens[k] = unescaped(text.slice(1, -1))
      else if (cut === CUTS.weka) tokens[k] = unescaped(text.slice(1))
    } else if (text.length === 1) tokens[k] = SIGNS.get(text) ?? text
  }
  return tokens
}

const QUOTED_OR_BLANKS = new RegExp(String.raw`(${CLOSED})|\s+`, 'gs')

/** A line as a model without `spelling` knew it: several bare blanks were one, and only \n, \r and \t were control characters. */
export const earlierSpelling = (line: string) =>
  line.replaceAll(
    QUOTED_OR_BLANKS,
    (_, quoted?: string) => quoted?.replaceAll(/\\(?:([abfv0-7])|.)/gs, (escape, plain?: string) => plain ?? escape) ?? ' ',
  )

/** Whether a line has no token. */
export const isBlank = (line: string) => /^[\s\0- ,]*(%|$)/.test(line)

const QUOTED_OR_COMMENT = new RegExp(`${CLOSED}|[%'"].*`, 'gs')

/** Whether a bare value has a quote in it. */
export function hasInnerQuote(line: string): boolean {
  if (!/['"]/.test(line)) return false
  return [...line.matchAll(QUOTED_OR_COMMENT)].some(
    ({0: text, index}) => text[0] !== '%' && /[^\0- ,{}'"]/.test(line[index - 1] ?? ''),
  )
}
