// The spellings of a missing cell that `--missing` adds to the usual ones.
import {isNumericLabel} from '../../../model/labels.js'
import type {Schema} from '../../../model/pipeline.js'
import type {DataOptions} from '../types.js'
import {isNested, normalised, textOf} from './cells.js'
import {readNumber} from './numbers.js'
import type {Cell, NumberFormat} from './types.js'

/** The words of the flag, each once and in order. */
export function wordsOfFlag(given: DataOptions['missing'] = []): string[] {
  const words = [given].flat().flatMap((item) => String(item).split(','))
  return [...new Set(words.map((word) => word.trim()).filter(Boolean))].sort()
}

/** A word matches the text of a whole cell. A number also matches its other spellings, such as -999.0, and its float32. */
export class MissingWords {
  readonly words: Set<string>
  readonly numbers: Set<number>

  /** Those of the model and of the flag together, if there are any. */
  static of(schema: Schema | undefined, {missing}: DataOptions): MissingWords | undefined {
    const words = [...(schema?.missing ?? []), ...wordsOfFlag(missing)]
    return words.length > 0 ? new MissingWords(words) : undefined
  }

  private constructor(words: string[]) {
    this.words = new Set(words.map(normalised))
    const numbers = words.filter(isNumericLabel).map(Number)
    // The float32 of a large whole number is another whole number, which may be a real value.
    this.numbers = new Set(numbers.flatMap((number) => (Number.isSafeInteger(number) ? [number] : [number, Math.fround(number)])))
  }

  has(cell: Cell, format?: NumberFormat): boolean {
    if (typeof cell === 'number' && this.numbers.has(cell)) return true
    if (isNested(cell)) return false
    const text = textOf(cell)
    return (
      this.words.has(normalised(text)) || (/\d/.test(text) && this.numbers.has(readNumber(text, {notation: format?.notation})))
    )
  }
}
