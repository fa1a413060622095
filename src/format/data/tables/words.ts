// The words of a text.
import {isAscii} from './cells.js'

const UNSPACED = '\\p{sc=Han}\\p{sc=Hiragana}\\p{sc=Katakana}\\p{sc=Thai}\\p{sc=Lao}\\p{sc=Khmer}\\p{sc=Myanmar}\\p{sc=Tibetan}'
const WORD = `[${UNSPACED}]\\p{M}*|\\p{Extended_Pictographic}|[\\p{L}\\p{N}_](?:(?![${UNSPACED}])[\\p{L}\\p{M}\\p{N}_])*`
let word: RegExp | undefined

/** Lower-cased words. A script that is written without spaces is cut into characters, and each emoji is a word. */
export function wordsOf(text: string): string[] {
  if (isAscii(text)) return text.toLowerCase().match(/\w+/g) ?? []
  return (
    text
      .normalize('NFKC')
      .toLowerCase()
      .match((word ??= new RegExp(WORD, 'gu'))) ?? []
  )
}
