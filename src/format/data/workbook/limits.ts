// How large a workbook may be, and how one is refused. docs/input.md states these limits.
import {DataError} from '../../../util/errors.js'

/** Of the file, and of the parts that are unpacked to read one sheet. */
export const MOST_BYTES = 256 * 2 ** 20
/** From A1 to a sheet's last row and column. */
export const MOST_CELLS = 10_000_000
/** In a part that the library holds as a tree. A shared string has four. */
export const MOST_TAGS = 8_000_000
/** Those of Excel itself. */
export const GRID = {rows: 2 ** 20, columns: 2 ** 14}

export const tooLarge = (name: string, cause: string) =>
  new DataError(`${name} is too large for a workbook: ${cause}; save its table as CSV or Parquet`)

export const damaged = (name: string, cause: string) =>
  new DataError(
    `${name} is a damaged workbook (xlsx): ${cause}; get a whole copy, or open it in Excel and save it as xlsx or CSV`,
  )
