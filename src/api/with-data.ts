// Opens DATA for a command: checks the options against its format, and passes on what was noticed of it.
import {type Input, withInput} from '../format/data/input.js'
import {WESTERN, WesternTextError} from '../format/data/tables/code-page.js'
import type {Layout, ReadOptions} from '../format/data/types.js'
import {UsageError} from '../util/errors.js'
import type {Observer} from '../util/observer.js'
import {flagOf} from '../util/ranges.js'
import {type Data, openRows} from './rows.js'

const hasColumns = ({table}: Layout) => Boolean(table?.roles.length)
const hasLines = ({table}: Layout) => (table?.csv ?? table?.sheet) !== undefined

/** The options that only some formats take. */
const FORMAT_OPTIONS: {options: (keyof ReadOptions)[]; needs: string; applies: (layout: Layout) => boolean}[] = [
  {options: ['delimiter', 'quote'], needs: 'CSV', applies: ({table}) => table?.csv !== undefined},
  {options: ['header', 'skipRows'], needs: 'CSV or a workbook', applies: hasLines},
  {options: ['sheet'], needs: 'a workbook', applies: ({table}) => table?.sheet !== undefined},
  {options: ['ignore', 'numeric', 'categorical', 'text', 'date', 'tags', 'weightColumn'], needs: 'a table', applies: hasColumns},
  {options: ['ngrams', 'prepare', 'decimal', 'dateOrder', 'noDefaultMissing'], needs: 'a table', applies: hasColumns},
  {options: ['timeColumn'], needs: 'a table, as --in-order does not', applies: hasColumns},
  {
    options: ['groupColumn'],
    needs: 'a table, or qid for LibSVM rows',
    applies: ({table, format, groupColumn}) => table !== undefined || (format.startsWith('libsvm') && groupColumn === 'qid'),
  },
  // Vowpal Wabbit's rows have no columns, but a tag.
  {options: ['keep'], needs: 'a table', applies: ({table}) => table !== undefined},
]

function checkFormatOptions({name, layout, bytes}: Input): void {
  for (const {options, needs, applies} of FORMAT_OPTIONS) {
    const given = options.find((option) => layout[option] !== undefined && layout[option] !== false)
    if (given && bytes !== 0 && !applies(layout))
      throw new UsageError(`${flagOf(given)} needs ${needs}, but ${name} is read as ${layout.format}`)
  }
}

/** Passes on what was noticed of an input, but nothing twice. */
function tell({remarks, warning}: Layout, {onNote, onWarning}: Observer, told: Set<string>): void {
  const unheard = (texts: string[] = []) => texts.filter((text) => !told.has(text) && told.add(text))
  for (const note of unheard(remarks?.notes)) onNote?.(note)
  for (const text of unheard([warning ?? [], remarks?.warnings ?? []].flat())) onWarning?.(text)
}

async function workOn<Result>(opened: Input, observer: Observer, work: (input: Input) => Promise<Result>): Promise<Result> {
  checkFormatOptions(opened)
  const told = new Set<string>()
  const run = (input: Input) => (tell(input.layout, observer, told), work(input))
  if (!opened.layout.table) return run(opened)
  return (await import('../format/data/tables/all-rows.js')).withSettled(opened, observer, run)
}

/** Runs `work` on an input that is open already, as other options describe it. */
export async function withDescribedAgain<Result>(
  input: Input,
  options: ReadOptions,
  observer: Observer,
  work: (input: Input) => Promise<Result>,
): Promise<Result> {
  return workOn({...input, layout: await input.describeAgain(options)}, observer, work)
}

/** Opens a path or rows while `work` runs. In training, `work` may be called twice. */
export async function withData<Result>(
  data: Data,
  options: ReadOptions,
  observer: Observer,
  work: (input: Input) => Promise<Result>,
): Promise<Result> {
  const checked = (input: Input) => workOn(input, observer, work)
  if (typeof data !== 'string') return checked(await openRows(data, options))
  try {
    return await withInput(data, options, checked)
  } catch (error) {
    // This comes of opening the input, so no work has been done.
    if (!(error instanceof WesternTextError)) throw error
    observer.onWarning?.(`${data} is not UTF-8, and is read as ${WESTERN}; --encoding confirms that, or names another encoding`)
    return withInput(data, {...options, encoding: WESTERN}, checked)
  }
}
