// The options that describe DATA, for every command that reads it.
import {INPUT_FORMATS} from '../../format/data/names.js'
import {DATE_ORDERS} from '../../model/pipeline.js'
import {boolean, choice, custom, inTopic, number, type OptionsOf, shapes, string} from '../../training/options/option.js'
import {ranges} from '../../util/ranges.js'
import {textList} from './columns.js'

export const dataOptions = inTopic('data', {
  inputFormat: choice(INPUT_FORMATS, {help: 'Default: detected from the first rows.'}),
  labelColumn: string({
    placeholder: 'COL',
    help: 'The label of a table: a name, a number, "last" or "none". Default: a column headed label, target, class or y, or else the first.',
  }),
  header: choice(['yes', 'no'], {help: 'Whether the first line of a CSV file or a sheet names its columns. Default: detected.'}),
  delimiter: string({placeholder: 'C', help: 'The character between cells, or tab, space or none. Default: detected.'}),
  quote: string({placeholder: 'C', help: 'The character around cells, or none. Default: the double quote.'}),
  skipRows: number({range: ranges.whole(0), help: 'The lines above the header or the first row. Default: detected.'}),
  sheet: custom<string | number>({
    shape: shapes.either(shapes.string, shapes.number),
    placeholder: 'NAME|N',
    help: 'The sheet of a workbook. Default: the first that has a table.',
  }),
  decimal: choice(['point', 'comma'], {help: 'The decimal mark. The other then parts thousands. Default: detected.'}),
  dateOrder: choice(DATE_ORDERS, {help: 'The order of day, month and year in a date such as 01/02/2024. Default: detected.'}),
  encoding: string({placeholder: 'NAME', help: 'For text that is not Unicode, such as windows-1252 or shift_jis.'}),
  missing: textList('words', {
    placeholder: 'WORDS',
    help: 'More spellings of a missing cell, in any column, such as --missing=-999,inf. A native model remembers them.',
  }),
  noDefaultMissing: boolean({help: 'Only an empty cell and those of --missing are missing, so NA can be a value.'}),
  zeroBased: boolean({help: 'Add 1 to every feature id. A native model remembers this.'}),
})

type DataValues = OptionsOf<typeof dataOptions>

/** Only the options of this topic, to pass on to the reader. */
export const pickDataOptions = (options: DataValues): DataValues =>
  Object.fromEntries(Object.keys(dataOptions).map((name) => [name, options[name as keyof DataValues]]))
