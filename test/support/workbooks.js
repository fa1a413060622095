// Writes workbooks as bare XML, so that the tests share no code with the library that reads them.
import {strToU8, zipSync} from 'fflate'

const MAIN = 'xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main"'
const RELATIONS = 'http://schemas.openxmlformats.org/officeDocument/2006/relationships'
/** A cell's style is its place here. */
const FORMATS = ['General', 'yyyy\\-mm\\-dd hh:mm', 'h:mm AM/PM', '[h]:mm:ss', '0.00 [$din.-81A]', '0.0 "days"']
export const STYLE = {date: 1, time: 2, duration: 3, dinars: 4, days: 5}

const escaped = (text) => text.replaceAll('&', '&amp;').replaceAll('<', '&lt;').replaceAll('"', '&quot;')
const lettersOf = (column) =>
  (column < 26 ? '' : lettersOf(Math.floor(column / 26) - 1)) + String.fromCharCode(65 + (column % 26))

/** A cell given as its attributes and its content. */
export const raw = (attributes, content) => ({attributes, content})
export const styled = (style, value) => raw(`s="${STYLE[style]}"`, `<v>${value}</v>`)
export const errorCell = (code) => raw('t="e"', `<f>1/0</f><v>${code}</v>`)

function relations(targets) {
  const items = targets.map(([type, target], k) => `<Relationship Id="rId${k}" Type="${RELATIONS}/${type}" Target="${target}"/>`)
  return `<Relationships xmlns="http://schemas.openxmlformats.org/package/2006/relationships">${items.join('')}</Relationships>`
}

/** The XML of each part. A sheet is its rows, or {rows, hidden, after}; a cell is null, a number, a boolean, a string, a Date or `raw`. */
export function partsOf(sheets, {from1904 = false, calculation = ''} = {}) {
  const strings = new Map()
  function rawOf(cell) {
    if (typeof cell === 'number') return raw('', `<v>${cell}</v>`)
    if (typeof cell === 'boolean') return raw('t="b"', `<v>${Number(cell)}</v>`)
    if (cell instanceof Date) return styled('date', cell / 86_400_000 + (from1904 ? 24_107 : 25_569))
    if (typeof cell !== 'string') return cell
    if (!strings.has(cell)) strings.set(cell, strings.size)
    return raw('t="s"', `<v>${strings.get(cell)}</v>`)
  }
  function rowXml(cells, row) {
    const xmlOf = ({attributes, content}, column) => `<c r="${lettersOf(column)}${row + 1}" ${attributes}>${content}</c>`
    return `<row r="${row + 1}">${cells.map((cell, column) => (cell === null ? '' : xmlOf(rawOf(cell), column))).join('')}</row>`
  }
  const entries = Object.entries(sheets).map(([name, sheet]) => ({name, ...(Array.isArray(sheet) ? {rows: sheet} : sheet)}))
  const listed = entries.map(
    ({name, hidden}, k) => `<sheet name="${escaped(name)}" sheetId="${k + 1}" ${hidden ? 'state="hidden"' : ''} r:id="rId${k}"/>`,
  )
  const sheetParts = entries.map(({rows, after = ''}, k) => [
    `xl/worksheets/sheet${k + 1}.xml`,
    `<worksheet ${MAIN}><sheetData>${rows.map(rowXml).join('')}</sheetData>${after}</worksheet>`,
  ])
  const formats = FORMATS.map((code, k) => `<numFmt numFmtId="${164 + k}" formatCode="${escaped(code)}"/>`)
  const styles = FORMATS.map((_, k) => `<xf numFmtId="${164 + k}"/>`)
  return {
    '[Content_Types].xml': '<Types xmlns="http://schemas.openxmlformats.org/package/2006/content-types"/>',
    '_rels/.rels': relations([['officeDocument', 'xl/workbook.xml']]),
    'xl/workbook.xml': `<workbook ${MAIN} xmlns:r="${RELATIONS}"><workbookPr date1904="${Number(from1904)}"/><sheets>${listed.join('')}</sheets>${calculation}</workbook>`,
    'xl/_rels/workbook.xml.rels': relations([
      ...sheetParts.map(([path]) => ['worksheet', `/${path}`]),
      ['sharedStrings', 'sharedStrings.xml'],
      ['styles', 'styles.xml'],
    ]),
    'xl/sharedStrings.xml': `<sst ${MAIN}>${[...strings.keys()].map((text) => `<si><t xml:space="preserve">${escaped(text)}</t></si>`).join('')}</sst>`,
    'xl/styles.xml': `<styleSheet ${MAIN}><numFmts>${formats.join('')}</numFmts><cellXfs>${styles.join('')}</cellXfs></styleSheet>`,
    ...Object.fromEntries(sheetParts),
  }
}

export const zipOf = (parts, options) =>
  Buffer.from(zipSync(Object.fromEntries(Object.entries(parts).map(([path, xml]) => [path, strToU8(xml)])), options))

export const workbookOf = (sheets, settings) => zipOf(partsOf(sheets, settings))
