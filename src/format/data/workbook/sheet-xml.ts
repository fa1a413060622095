// Checks a sheet's XML before the library reads it, since that fills in every cell up to the last and takes a broken one as empty.
// The text is in Latin-1, so its UTF-8 passes through unchanged.
import {quote} from '../../../util/quote.js'
import {damaged, GRID, MOST_CELLS, tooLarge} from './limits.js'

const ROW_OR_CELL = /<(?:\w+:)?(row|c)(?=[\s/>])([^<>]*)>(?:\s*<(?:\w+:)?v>([^<]*))?/g
const EMPTY_CELL = /<(?:\w+:)?c\s[^<>]*(?:\/>|><\/(?:\w+:)?c>)/g
const CELL_WITHOUT_ADDRESS = /<(?:\w+:)?c(?=[\s/>])(?![^<>]*\sr=)/
/** The reading of a Japanese word, which is no part of the cell's text. */
const PHONETIC = /<(?:\w+:)?rPh\s[^<>]*>\s*<[^<>]*>[^<]*<[^<>]*>\s*<\/(?:\w+:)?rPh>/g

/** From 1: A is 1, and AA is 27. */
const columnNumber = (letters: string) => [...letters].reduce((number, letter) => 26 * number + parseInt(letter, 36) - 9, 0)

/** The text from an element's start tag to its end tag, or nothing if it has no content. */
function elementIn(xml: string, tag: string): string {
  const start = xml.search(new RegExp(`<(\\w+:)?${tag}[\\s>]`))
  const end = xml.lastIndexOf(`${tag}>`)
  return start >= 0 && end > start ? xml.slice(start, end + tag.length + 1) : ''
}

function checkCells(data: string, strings: number, name: string, sheet: string): void {
  let [row, column, rows, columns, count] = [0, 0, 0, 0, 0]
  for (const [, tag, attributes, value] of data.matchAll(ROW_OR_CELL)) {
    const address = /\sr\s*=\s*["']([^"']*)/.exec(attributes)?.[1]
    if (tag === 'row') [row, column] = [Number(address ?? row + 1), 0]
    else if (address === undefined) column++
    else {
      const [, letters = '', digits] = /^([A-Z]{1,3})(\d+)$/i.exec(address) ?? []
      ;[row, column] = [Number(digits), columnNumber(letters)]
    }
    if (!(row >= 1 && row <= GRID.rows && column <= GRID.columns))
      throw damaged(
        name,
        `sheet ${sheet} has a ${tag === 'row' ? 'row' : 'cell'} at ${quote(address ?? '')}, outside A1:XFD1048576`,
      )
    if (tag === 'row') continue
    if (value && /\st=["']s["']/.test(attributes) && !(/^\d+$/.test(value) && Number(value) < strings))
      throw damaged(name, `row ${row} of sheet ${sheet} refers to a string that the file lacks`)
    ;[rows, columns] = [Math.max(rows, row), Math.max(columns, column)]
    if (Math.max(rows * columns, ++count) > MOST_CELLS)
      throw tooLarge(name, `sheet ${sheet} spans over 10 million cells from A1, with ${rows} rows and ${columns} columns or more`)
  }
}

/** The sheet with only its cells and their merges. `strings` is the number of shared strings, and `sheet` is in quotes. */
export function checkedSheet(xml: string, strings: number, name: string, sheet: string): string {
  if (!/(<\/(\w+:)?worksheet>|<(\w+:)?worksheet[^<>]*\/>)\s*$/.test(xml.slice(-4096)))
    throw damaged(name, `sheet ${sheet} is cut short`)
  const written = elementIn(xml, 'sheetData').replaceAll(PHONETIC, '')
  // Formatting a range leaves cells without values, often far beyond the table.
  const data = CELL_WITHOUT_ADDRESS.test(written) ? written : written.replaceAll(EMPTY_CELL, '')
  checkCells(data, strings, name, sheet)
  return `<worksheet>${data}${elementIn(xml, 'mergeCells')}</worksheet>`
}
