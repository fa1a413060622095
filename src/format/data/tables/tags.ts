// The items of a cell of tags.
import type {Cell} from './types.js'

const SEPARATOR = /[,;|]/
const QUOTED = String.raw`'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*"`
/** An item in quotes is followed by a separator, or by a blank as NumPy prints a list. */
const ITEM = new RegExp(String.raw`(${QUOTED})(?=[\s,;|]|$)|[^\s,;|][^,;|]*`, 'gs')
const ESCAPE = /\\(x[\da-f]{2}|u[\da-f]{4}|U00(?:0[\da-f]|10)[\da-f]{4}|.)/gis
const CONTROLS: Record<string, string> = {b: '\b', f: '\f', n: '\n', r: '\r', t: '\t'}

const unescaped = (text: string) =>
  text.replaceAll(ESCAPE, (_, code: string) =>
    code.length > 1 ? String.fromCodePoint(Number.parseInt(code.slice(1), 16)) : (CONTROLS[code] ?? code),
  )

/** The items of a list as JSON, Python or PostgreSQL writes one; or nothing for other text, such as `[a] b, [c]`. */
function listIn(text: string): Cell[] | undefined {
  if (text === 'set()') return []
  if (!/^(\[.*\]|\{.*\}|\(.*\))$/s.test(text)) return undefined
  const items = [...text.slice(1, -1).matchAll(ITEM)]
  if (items.some(([item, quoted]) => !quoted && item.includes(text.at(-1)!))) return undefined
  return items.map(([item, quoted]) =>
    quoted ? unescaped(item.slice(1, -1)) : /^(null|NULL|None|nan)\s*$/.test(item) ? null : item,
  )
}

/** The items of a written list, or else the words between commas, semicolons and bars. They are not trimmed. */
export const tagsIn = (text: string): Cell[] => listIn(text) ?? text.split(SEPARATOR)
