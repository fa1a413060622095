// The first phase, for delimited text: what parts its cells, and what encloses them.
import {narrowed} from '../../../util/arrays.js'
import {UsageError} from '../../../util/errors.js'
import {quote} from '../../../util/quote.js'
import type {DataOptions} from '../types.js'
import {isNumber} from './numbers.js'
import {type CsvRecord, isComment, NO_DELIMITER, recordsOf, usualWidth} from './records.js'
import type {Dialect, Origin} from './types.js'

export interface FoundDialect extends Dialect {
  origins: {delimiter: Origin; quote: Origin}
}

export const RECORDS_FOR_DIALECT = 200

/** In order of preference. Semicolons and tabs come before commas, which may be decimal marks. */
const DELIMITERS = [';', '\t', ',', '|']

/** The words that the flags take for a character. */
const WORDS: Record<'delimiter' | 'quote', Record<string, string>> = {
  delimiter: {tab: '\t', '\\t': '\t', space: ' ', none: NO_DELIMITER},
  quote: {none: ''},
}

/** A character as its flag takes it. */
export const wordFor = (flag: keyof typeof WORDS, character: string) =>
  Object.keys(WORDS[flag]).find((word) => WORDS[flag][word] === character) ?? character

function characterOf(flag: keyof typeof WORDS, text: string | undefined): string | undefined {
  if (text === undefined) return undefined
  if (Object.hasOwn(WORDS[flag], text)) return WORDS[flag][text]
  const isFree = text.length === 1 && text < '\x80' && !/[\da-z.+\-\r\n\0]/i.test(text)
  if (isFree && (flag === 'delimiter' || text > ' ')) return text
  const words = flag === 'delimiter' ? 'tab, space, none' : 'none'
  throw new UsageError(
    `--${flag} takes ${words} or one ASCII character that is no letter and no part of a number, not ${quote(text)}`,
  )
}

/** What the flags say of the dialect. */
export function givenDialect(options: DataOptions): Partial<Dialect> {
  const given = {delimiter: characterOf('delimiter', options.delimiter), quote: characterOf('quote', options.quote)}
  if (given.delimiter === (given.quote ?? '"')) throw new UsageError('--delimiter and --quote must differ')
  return given
}

interface Trial {
  dialect: Dialect
  records: CsvRecord[]
  /** The share of the records that have the usual number of cells. */
  fit: number
  /** Whether it cuts most records into cells. */
  cuts: boolean
}

function tryDialect(head: Buffer, dialect: Dialect): Trial {
  const all = recordsOf(head, dialect, RECORDS_FOR_DIALECT)
  const records = all.every(isComment) ? all : all.filter((record) => !isComment(record))
  const {width, count} = usualWidth(records)
  const cut = records.filter(({cells}) => cells.length !== 1).length
  return {dialect, records, fit: count / records.length, cuts: width > 1 && 2 * cut >= records.length}
}

/** Tools that write tabs seldom quote, so a quote there spans lines only if that fits the records better. */
function trialsOf(head: Buffer, delimiter: string, mark: string): Trial[] {
  const isLoose = delimiter === '\t' || delimiter === NO_DELIMITER
  const ways = !mark || delimiter === ' ' ? [false] : isLoose ? [false, true] : [true]
  return ways.map((spanning) => tryDialect(head, {delimiter, quote: mark, spanning}))
}

const fitsBest = ({fit}: Trial, all: Trial[]) => all.every((other) => other.fit <= fit)

const findsNumbers = ({records}: Trial) => 2 * records.filter(({cells}) => cells.some(isNumber)).length > records.length

/** Whether tabs and spaces both part numbers, as in `1.5 2<TAB>3`. */
const mixesBlanks = ({dialect, records}: Trial) =>
  dialect.delimiter === '\t' &&
  records.some(({cells}) => cells.every((cell) => cell.split(/\s+/).every(isNumber)) && !cells.every(isNumber))

const isMostlyNumbers = ({records}: Trial) =>
  2 * records.filter(({cells}) => 2 * cells.filter(isNumber).length >= cells.length).length >= records.length

function guessDialect(head: Buffer, mark: string): Dialect {
  const present = DELIMITERS.filter((delimiter) => delimiter !== mark && head.includes(delimiter))
  const trials = present.flatMap((delimiter) => trialsOf(head, delimiter, mark)).filter(({cuts}) => cuts)
  const best = trials.length > 0 ? narrowed(trials, fitsBest, findsNumbers) : undefined
  if (best && !mixesBlanks(best)) return best.dialect
  // Blanks stand between words too, so they part cells only among numbers, or where nearly all lines agree.
  const [blanks] = trialsOf(head, ' ', mark)
  if (best || (blanks.cuts && (isMostlyNumbers(blanks) || blanks.fit > 0.9))) return blanks.dialect
  return {delimiter: ',', quote: mark, spanning: mark !== ''}
}

export function findDialect(head: Buffer, options: DataOptions): FoundDialect {
  const given = givenDialect(options)
  // Excel takes a first line such as sep=; for the delimiter.
  const declared = /^\uFEFF?"?sep=([!#-~\t])"?[\r\n]/.exec(head.toString('utf8', 0, 16))?.[1]
  const [delimiter, mark] = [given.delimiter ?? declared, given.quote ?? '"']
  return {
    ...(delimiter ? narrowed(trialsOf(head, delimiter, mark), fitsBest).dialect : guessDialect(head, mark)),
    origins: {
      delimiter: given.delimiter ? 'given' : declared ? 'declared' : 'guessed',
      quote: given.quote === undefined ? 'guessed' : 'given',
    },
  }
}
