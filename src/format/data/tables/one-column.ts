// Rows for a model of one column may be that column alone. The commas and blanks in them then part nothing.
import {canonicalLabel, foldedLabel} from '../../../model/labels.js'
import type {Column} from '../../../model/pipeline.js'
import type {ReadOptions} from '../types.js'
import {folded} from './cells.js'
import {type FoundDialect, RECORDS_FOR_DIALECT} from './dialect.js'
import {isNumber, isWord} from './numbers.js'
import {type CsvRecord, NO_DELIMITER, recordsOf} from './records.js'

const isName = (cell: string, name = '') => isWord(cell) && folded(cell) === folded(name)

/** Whether a cell of the column could have this character in it: "win cash, now", "New York" or "6,28". */
function mayHold({kind, notation}: Column, delimiter: string): boolean {
  if (kind === 'text' || kind === 'tags') return delimiter !== '\t'
  return kind === 'numeric' ? notation !== undefined && delimiter === ',' : delimiter === ' '
}

/** Whether most records are a label and one more cell. */
function areLabelled(records: CsvRecord[], {pipeline, modelLabels = []}: ReadOptions): boolean {
  const labels = new Set(modelLabels.map(foldedLabel))
  const hasLabel = (cells: string[]) =>
    labels.size > 0
      ? cells.some((cell) => labels.has(foldedLabel(cell)) || labels.has(foldedLabel(canonicalLabel(cell))))
      : isNumber(cells[pipeline?.schema.labelIndex ?? 0])
  return 2 * records.filter(({cells}) => cells.length === 2 && hasLabel(cells)).length > records.length
}

/** The dialect in which each line is one cell, if the model has one column and nothing shows that the lines have more. */
export function wholeLines(head: Buffer, found: FoundDialect, options: ReadOptions): FoundDialect | undefined {
  const {columns = [], labelName} = options.pipeline?.schema ?? {}
  const used = columns.filter(({kind}) => kind !== 'ignored')
  const isGiven = found.origins.delimiter === 'given'
  if (used.length !== 1 || used[0].size !== undefined || (isGiven && found.delimiter !== NO_DELIMITER)) return undefined
  const [column] = used
  const records = recordsOf(head, found, RECORDS_FOR_DIALECT)
  const {text, cells} = records.at(0) ?? {text: '', cells: []}
  const origins = {...found.origins, delimiter: isGiven ? 'given' : 'model'} as const
  const lines = {...found, delimiter: NO_DELIMITER, origins}
  const hasHeader = options.header === 'yes'
  if (isName(text, column.name) || (cells.length === 1 && (hasHeader || isName(cells[0], column.name))))
    return {...lines, spanning: found.quote !== ''}

  const showsCells =
    columns.length > 1 ||
    hasHeader ||
    (options.labelColumn ?? 'none') !== 'none' ||
    !mayHold(column, found.delimiter) ||
    (cells.length > 1 && cells.some((cell) => isName(cell, column.name) || isName(cell, labelName))) ||
    areLabelled(records, options)
  if (showsCells || (cells.length === 1 && column.kind !== 'text' && column.kind !== 'tags')) return undefined
  return {...lines, spanning: false, bare: true}
}
