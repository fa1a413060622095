// Files that hold rows in a form that is not read. Each is refused by name, with the way to convert it.
import {DataError} from '../../util/errors.js'
import {isBinary} from './compression/unmarked.js'
import type {Sample} from './format.js'

const isZip = (start: string) => start.startsWith('PK\x03\x04')
/** The container of Office's old formats, and of its encrypted files. */
const isCompound = (start: string) => start.startsWith('\xD0\xCF\x11\xE0')

/** Whether the first bytes, as Latin-1, are those of a zip archive with the parts of a workbook. */
export const isXlsx = (start: string) =>
  isZip(start) && /\[Content_Types\]\.xml|xl[/\\](work|styles|shared|theme|media|drawings)|_rels[/\\]|docProps[/\\]/.test(start)

/** Each test gets the first bytes, as Latin-1. */
const FOREIGN: [test: (start: string) => boolean, what: string, way: string][] = [
  [
    (start) => isZip(start) && start.includes('application/vnd.oasis.opendocument.spreadsheet'),
    'an OpenDocument spreadsheet (ods)',
    'save it as xlsx or CSV',
  ],
  [(start) => isZip(start) && start.includes('.npy'), 'a NumPy archive (npz)', 'write it as CSV with numpy.savetxt'],
  [isZip, 'a zip archive', 'unzip it, or pipe `unzip -p` into halfspace with - as DATA'],
  [
    (start) => isCompound(start) && start.includes([...'Encrypt'].join('\0')),
    'a workbook that is protected by a password',
    'save it as xlsx or CSV without one',
  ],
  [isCompound, 'an old Excel workbook (xls)', 'save it as xlsx or CSV, without a password'],
  [
    (start) => /^ustar(\0| {2}\0)/.test(start.slice(257)),
    'a tar archive',
    'unpack it with tar -xf, and name the file or the folder of rows in it',
  ],
  [(start) => start.startsWith("7z\xBC\xAF'\x1C"), 'a 7z archive', 'unpack it with 7z x'],
  [(start) => start.startsWith('\x04"M\x18'), 'compressed with lz4', 'pipe `lz4 -dc` into halfspace with - as DATA'],
  [(start) => start.startsWith('\x89LZO\0'), 'compressed with lzop', 'pipe `lzop -dc` into halfspace with - as DATA'],
  [(start) => start.startsWith('\xFF\x06\0\0sNaPpY'), "in Snappy's framing format", 'write it with gzip or zstd'],
  [(start) => start.startsWith('\x82SNAPPY\0'), "in snappy-java's stream format", 'write it with gzip or zstd'],
  [(start) => start.startsWith('LZ4Block') && isBinary(start), "in lz4-java's block format", 'write it with gzip or zstd'],
  [(start) => start.startsWith('\x1F\x9D'), 'compressed with compress (.Z)', 'pipe `gzip -dc` into halfspace with - as DATA'],
  [
    (start) => start.startsWith('SEQ') && start[3] <= '\x06',
    'a Hadoop SequenceFile',
    'write its rows as text; `hadoop fs -text` prints each key, a tab and the value',
  ],
  [(start) => start.startsWith('RCF\x01'), 'a Hive RCFile', 'write it as Parquet or CSV'],
  [(start) => start.startsWith('ORC') && isBinary(start), 'an ORC file', 'write it as Parquet or CSV'],
  [(start) => start.startsWith('SQLite format 3\0'), 'an SQLite database', 'write its table as CSV with sqlite3 -header -csv'],
  [(start) => start.startsWith('ARROW1\0'), 'an Arrow (Feather) file', 'write it as Parquet or CSV'],
  [(start) => start.startsWith('Obj\x01'), 'an Avro file', 'write it as Parquet or CSV'],
  [(start) => start.startsWith('\x89HDF'), 'an HDF5 file', 'write its table as Parquet or CSV'],
  [(start) => start.startsWith('\x93NUMPY'), 'a NumPy array (npy)', 'write it as CSV with numpy.savetxt'],
  [(start) => /^(\xEF\xBB\xBF)?\s*\[\s*\{/.test(start), 'a JSON array', "make it JSON Lines with jq -c '.[]'"],
  [
    (start) =>
      /^[-+.\d]+([ \t]+\d+:\d+:[-+.\de]+){2,}[ \t]*([\r\n]|$)/.test(start) ||
      /^([-+.\d]+[ \t]+\d:\d+:[-+.\de]+[ \t]*\r?\n){2}/.test(start),
    "in libffm's format (field:id:value)",
    "drop the fields to get LibSVM rows: sed -E 's/ [0-9]+:([0-9]+:)/ \\1/g'",
  ],
]

export function refuseForeign({name, head}: Pick<Sample, 'name' | 'head'>): void {
  const start = head.toString('latin1', 0, 2 ** 16)
  const found = !isXlsx(start) && FOREIGN.find(([test]) => test(start))
  if (found) throw new DataError(`${name} is ${found[1]}, which halfspace does not read; ${found[2]}`)
}
