// The options that say what the columns of a table are, and how they are prepared.
import {LONGEST_NGRAM} from '../../model/pipeline.js'
import {boolean, custom, inTopic, number, type OptionsOf, string} from '../../training/options/option.js'
import {ranges} from '../../util/ranges.js'

const isItem = (value: unknown) => typeof value === 'string' || typeof value === 'number'

/** A list, or one text with commas between its items. */
export const textList = (items: string, declaration: {placeholder: string; help: string}) =>
  custom<string | (string | number)[]>({
    shape: {
      text: `a list of ${items}`,
      holds: (value) => typeof value === 'string' || (Array.isArray(value) && value.every(isItem)),
    },
    repeatable: true,
    parse: (texts) => texts,
    ...declaration,
  })

/** Names or numbers from 1. */
export const columnList = (help: string) => textList('columns', {placeholder: 'COLS', help})

export const listOf = (columns?: string | (string | number)[]) => (typeof columns === 'string' ? [columns] : columns)

export const columnOptions = inTopic('table', {
  ignore: columnList('Leave these columns out: names or numbers, between commas. Repeatable.'),
  numeric: columnList('Read these columns as numbers.'),
  categorical: columnList('Give these columns a feature for each value. On the label: keep its classes as they are written.'),
  text: columnList('Read these columns as words.'),
  date: columnList('Read these columns as dates, each of which is one number.'),
  tags: columnList('Give these columns a feature for each tag: the items of a list, or words between , ; or |.'),
  ngrams: number({range: ranges.whole(1, LONGEST_NGRAM), help: 'The longest run of words that is a feature. Default: 2.'}),
  weightColumn: string({placeholder: 'COL', help: 'The column that has a weight for the loss of each row.'}),
  prepare: boolean({
    help: 'Standardise the columns and fit an intercept, even if all are numeric. Default: only beside another kind.',
  }),
})

/** The options of this topic as the reader takes them. */
export function pickColumnOptions(options: OptionsOf<typeof columnOptions> & {auto?: boolean}) {
  const {auto, ngrams, weightColumn, prepare} = options
  const lists = [options.ignore, options.numeric, options.categorical, options.text, options.date, options.tags]
  const [ignore, numeric, categorical, text, date, tags] = lists.map(listOf)
  return {auto, ignore, numeric, categorical, text, date, tags, ngrams, weightColumn, prepare}
}
