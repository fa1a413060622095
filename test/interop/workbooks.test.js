// Workbooks as Excel, openpyxl and XlsxWriter write them, and the parts of `split` as openpyxl reads them.
import assert from 'node:assert/strict'
import {fileURLToPath} from 'node:url'
import {json, scratch, succeed} from '../support/cli.js'
import {needPublicData, needPythonPackage, publicData, python} from './peers.js'

const ask = (request) => python(fileURLToPath(new URL('workbooks_peer.py', import.meta.url)), request)

describe('workbooks of other tools', () => {
  const {path, write} = scratch()
  needPythonPackage('openpyxl')
  needPythonPackage('xlsxwriter')
  needPublicData()

  for (const writer of ['openpyxl', 'xlsxwriter'])
    for (const from1904 of [false, true])
      it(`reads and splits that of ${writer}, with days from ${from1904 ? 1904 : 1900}`, () => {
        const cells = ask({writer, from1904, path: path('book.xlsx')})
        const {columns} = json(['describe', path('book.xlsx'), '--date', 'at'])
        const [, size, name, at, , took] = columns
        assert.deepEqual([size.max, size.missing, took.min, took.max], [39 / 8, 1 / 40, 30 * 3600, 69 * 3600])
        assert.deepEqual([at.min, at.max], ['2024-01-31T06:00:00Z', '2024-03-10T06:39:39Z'])
        assert.deepEqual(name.commonest.map(({value}) => value).sort(), ['007', '=1+1', 'a & <b>', 'größer'])
        succeed(['split', path('book.xlsx'), path('all.xlsx'), path('none.xlsx'), '--weights', '1,0'])
        assert.deepEqual(ask({path: path('all.xlsx')}), cells)
      })

  it("trains on Excel's file as on the CSV of openpyxl's reading", () => {
    const data = publicData('more-tables/Folds5x2_pp.xlsx')
    const csv = write(
      'plant.csv',
      ask({path: data})
        .map((row) => `${row.map(([, text]) => text).join()}\n`)
        .join(''),
    )
    const [ours, theirs] = [data, csv].map((file) =>
      json(['train', file, path('model'), '--label-column', 'EP', '--loss', 'squared']),
    )
    assert.deepEqual([ours.rows, ours.objective], [9568, theirs.objective])
  })
})
