/** Users' text for a message: short, in quotes, and with no control characters. */
export function quote(text: string): string {
  const short = JSON.stringify(text.length > 60 ? `${text.slice(0, 60)}…` : text)
  return short.replaceAll(/[\p{Cc}\p{Cf}]/gu, (char) => `\\u${char.charCodeAt(0).toString(16).padStart(4, '0')}`)
}

/** Users' text as one word of a command that we suggest, safe to paste into a shell. */
export function shellWord(text: string): string {
  if (/^[\p{L}\p{N}_.,][\p{L}\p{N}_.,:/+-]*$/u.test(text)) return text
  // A control character may be a delimiter.
  if (text.length === 1 && text < ' ') return `$'\\x${text.charCodeAt(0).toString(16).padStart(2, '0')}'`
  return `'${text.replaceAll(/[\p{Cc}\p{Cf}]/gu, '?').replaceAll("'", "'\\''")}'`
}

/** Flags and their values as a shell takes them. */
export const commandLine = (words: string[]) =>
  words.map((word) => (/^-[-\w=,.]+$/.test(word) ? word : shellWord(word))).join(' ')
