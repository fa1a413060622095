// Rows of cells: CSV, TSV and space-separated numbers. It is the format of any text that is in no other.
import {DataError} from '../../../util/errors.js'
import type {Format, Sample} from '../format.js'
import type {ReadOptions} from '../types.js'

const JUDGED = {lines: 100, characters: 4096}

/** A first word, and then only words with a colon, up to any comment. The last word of a line that was cut may be partial. */
function isSparseRow(line: string): boolean {
  const words = line.split('#', 1)[0].trim().split(/\s+/)
  const pairs = words.slice(1, line.length < JUDGED.characters ? undefined : -1)
  return pairs.length > 0 && pairs.every((word) => word.includes(':'))
}

const hasCells = (line: string) => /[,;\t] *"?[\p{L}\d].*[,; ]/u.test(line) && /[,;\t]/.test(line.split('#', 1)[0])

/** Every row may start with #, as colours and ticket numbers do, so that the sample seems to be all comments. */
const hasOnlyHashRows = (sample: Sample) => sample.lines().length === 0 && /^#[^\s#,;]*[,;\t]/m.test(sample.head.toString())

/** Whether text is a table even though it could pass for rows with ids, as it could if it holds the likes of 12:30. */
export function isPlainlyTable(sample: Sample, {header, delimiter, quote, skipRows, pipeline}: ReadOptions): boolean {
  if (hasOnlyHashRows(sample) || (skipRows && sample.lines().length === 0)) return true
  const lines = sample
    .lines()
    .slice(0, JUDGED.lines)
    .map((line) => line.slice(0, JUDGED.characters))
  const most = (test: (line: string) => boolean) => 2 * lines.filter(test).length > lines.length
  if ((header ?? delimiter ?? quote) !== undefined || (pipeline && !pipeline.schema.namespaces))
    return !lines.some((line) => /^\S+( \d+:\S+)+\s*$/.test(line) && !/[,;]/.test(line))
  if (most((line) => /^[^#]*\|/.test(line) && !isSparseRow(line))) return true
  return lines.some((line) => /\d:/.test(line)) && most((line) => hasCells(line) && !isSparseRow(line))
}

export const dense: Format = {
  detect: () => true,
  async describe(sample, options) {
    // An input without rows has no columns to describe.
    if (sample.lines().length === 0 && !hasOnlyHashRows(sample)) {
      if (!options.skipRows || sample.head.length === 0) return {format: 'libsvm'}
      throw new DataError(
        `--skip-rows ${options.skipRows} leaves no rows${sample.whole ? '' : ' near the start'} of ${sample.name}`,
      )
    }
    return (await import('./csv-layout.js')).describeCsv(sample, options)
  },
  cut: async ({lines, layout}) => (await import('./csv-pieces.js')).cutAtRecords(lines, layout.table!.csv!),
  async createReader(layout, keeper) {
    const reader = new (await import('./csv-reader.js')).CsvReader(layout, keeper)
    return (piece, visit) => reader.read(piece, visit)
  },
}
