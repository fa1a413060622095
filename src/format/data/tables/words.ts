// The words of a text.
import type {Schema} from '../../../model/pipeline.js'
import {isAscii} from './cells.js'

const UNSPACED = '\\p{sc=Han}\\p{sc=Hiragana}\\p{sc=Katakana}\\p{sc=Thai}\\p{sc=Lao}\\p{sc=Khmer}\\p{sc=Myanmar}\\p{sc=Tibetan}'
const WORD = `[${UNSPACED}]\\p{M}*|\\p{Extended_Pictographic}|[\\p{L}\\p{N}_](?:(?![${UNSPACED}])[\\p{L}\\p{M}\\p{N}_])*`
/** C++ and C# are not C. wasm/assembly/table/hashing.ts knows the same. */
const SIGNED_LETTER = '[a-z](?:\\+\\+|#)'
let word: RegExp | undefined
let signedWord: RegExp | undefined

/** Through capitals, ß becomes ss and the Turkish ı becomes i. The dot of İ is dropped, and a final ς is σ. */
const caseFolded = (lower: string) =>
  lower.toUpperCase().toLowerCase().replaceAll('i\u0307', 'i').replaceAll('ς', 'σ').normalize('NFC')

/**
 * Lower-cased words. A script that is written without spaces is cut into characters, and each emoji is a word.
 * A model without `spelling` has no case folding beyond that, and no signs in its words.
 */
export function wordsOf(text: string, {spelling}: Pick<Schema, 'spelling'> = {}): string[] {
  if (!spelling && isAscii(text)) return text.toLowerCase().match(/\w+/g) ?? []
  const lower = text.normalize('NFKC').toLowerCase()
  if (!spelling) return lower.match((word ??= new RegExp(WORD, 'gu'))) ?? []
  return caseFolded(lower).match((signedWord ??= new RegExp(`${SIGNED_LETTER}|${WORD}`, 'gu'))) ?? []
}
