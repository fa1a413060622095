import assert from 'node:assert/strict'
import {mkdirSync, readFileSync} from 'node:fs'
import {gzipSync} from 'node:zlib'
import {describe as describeData, split} from 'halfspace'
import {fail, json, succeed} from '../support/cli.js'
import {errorCell, partsOf, raw, styled, workbookOf, zipOf} from '../support/workbooks.js'
import {kindsOf, tableScratch} from './support.js'

const HEADER = ['label', 'size', 'colour']
const rowsOf = (length) =>
  Array.from({length}, (_, k) => [
    (k * 7) % 10 > 4 - (k % 3) ? 'yes' : 'no',
    ((k * 7) % 10) + k / 8192,
    ['red', 'green', 'blå'][k % 3],
  ])
const ROWS = rowsOf(60)
const TABLE = [HEADER, ...ROWS]
const csvOf = (rows) => rows.map((row) => `${row.join()}\n`).join('')
const SHEET = 'xl/worksheets/sheet1.xml'

describe('workbooks', () => {
  const {path, write, observed, trainOn} = tableScratch()
  const book = (sheets, settings) => write('book.xlsx', workbookOf(sheets, settings))
  const describeOn = (sheets, options) => observed(describeData, {data: book(sheets), ...options})
  const scores = (data, ...flags) => succeed(['predict', data, path('plain.model'), '--scores', ...flags]).stdout
  const withCells = (cells) => [[...HEADER, 'cell'], ...cells.map((cell, k) => [...ROWS[k], cell])]
  /** The cells of the column `cell`, as `predict --keep` writes them. */
  const keptOf = (data, options) =>
    succeed(['predict', data, path('plain.model'), '--keep', 'cell'], options)
      .stdout.split('\n')
      .slice(1, -1)
      .map((line) => line.replace(/,\w+$/, ''))
  let expected

  before(() => {
    succeed(['train', write('plain.csv', csvOf(TABLE)), path('plain.model')])
    expected = scores(path('plain.csv'))
  })

  describe('cells', () => {
    const CELLS = [
      [0.1 + 0.2, '0.30000000000000004'],
      [true, 'true'],
      [null, ''],
      ['a < b & ü', 'a < b & ü'],
      ['007', '007'],
      ['tab_x0009_bed', '"tab\tbed"'],
      [raw('t="inlineStr"', '<is><t>東京</t><rPh sb="0" eb="2"><t>トウキョウ</t></rPh></is>'), '東京'],
      [raw('t="inlineStr"', '<is><r><t>half </t></r><r><rPr><b/></rPr><t>bold</t></r></is>'), 'half bold'],
      [raw('', '<f>2*3</f><v>6</v>'), '6'],
      [raw('t="str"', '<f>"a"&amp;"b"</f><v>ab</v>'), 'ab'],
      [raw('t="str"', '<f>""</f><v></v>'), ''],
      [errorCell('#DIV/0!'), '#DIV/0!'],
      [errorCell('#N/A'), ''],
      [new Date('2024-01-31'), '2024-01-31'],
      [new Date('2024-03-31T02:30:15.250Z'), '2024-03-31T02:30:15.250'],
      [raw('t="d"', '<v>2024-01-31T10:00:00</v>'), '2024-01-31T10:00:00'],
      [styled('time', 0.4375), '10:30:00'],
      [styled('duration', 60.5), '5227200'],
      [styled('dinars', 12.5), '12.5'],
      [styled('days', 3), '3'],
    ]
    const rows = withCells(CELLS.map(([cell]) => cell))
    const texts = CELLS.map(([, text]) => text)

    for (const [from1904, TZ] of [
      [false, 'Europe/Berlin'],
      [true, 'America/Los_Angeles'],
    ])
      it(`reads each type, with days from ${from1904 ? 1904 : 1900}, in ${TZ}`, () =>
        assert.deepEqual(keptOf(book({rows}, {from1904}), {env: {...process.env, TZ}}), texts))

    it('keeps each type in the parts of split, and in January 1900', () => {
      const early = [1, 59, 61].map((serial, k) => [...ROWS[k], styled('date', serial)])
      const data = book({rows: [...rows, ...early]})
      for (const part of ['all.xlsx', 'all.csv']) {
        succeed(['split', data, path(part), path('none.xlsx'), '--weights', '1,0'])
        assert.deepEqual(keptOf(path(part)), [...texts, '1900-01-01', '1900-02-28', '1900-03-01'], part)
      }
    })

    it('takes the kind of a column from its types', async () => {
      const more = (k) => [new Date(86_400_000 * (19_000 + k)), `0${k % 4}`, k % 2 === 0, styled('duration', k / 24)]
      const {columns} = await describeOn({
        a: [[...HEADER, 'day', 'code', 'flag', 'took'], ...ROWS.map((row, k) => [...row, ...more(k)])],
      })
      assert.deepEqual(Object.values(kindsOf({columns})), [
        'label',
        'numeric',
        'categorical',
        'ignored',
        'categorical',
        'numeric',
        'numeric',
      ])
      assert.equal(columns[3].source, 'declared')
      assert.equal(columns[6].max, 59 * 3600)
    })

    it('names the row of an error cell, and offers --missing', async () => {
      const data = workbookOf({
        Sales: [['Title'], [], ...withCells(ROWS.map((_, k) => (k === 6 ? errorCell('#DIV/0!') : k % 7)))],
      })
      await assert.rejects(trainOn(data), /sheet "Sales", row 10: column "cell": .*"#DIV\/0!"; --missing='#DIV\/0!'/)
      assert.equal((await trainOn(data, {missing: '#DIV/0!'})).rows, 60)
    })

    for (const [writer, content, calculation] of [
      ['empty', '<f>B2*2</f><v></v>', ''],
      ['0', '<f>B2*2</f><v>0</v>', '<calcPr fullCalcOnLoad="1"/>'],
    ])
      it(`refuses formulas that their writer left ${writer}, unless they are not used`, async () => {
        const data = workbookOf({a: withCells(ROWS.map(() => raw('', content)))}, {calculation})
        await assert.rejects(trainOn(data), /row 2: column "cell": .*formula but not its value.*--ignore/)
        assert.equal((await trainOn(data, {ignore: ['cell']})).rows, 60)
        assert.equal(scores(write('formulas', data)), expected)
      })

    it('gives a merged cell to each of its rows', () => {
      const after = '<mergeCells><mergeCell ref="D2:D4"/></mergeCells>'
      assert.deepEqual(keptOf(book({a: {rows: withCells(['north', null, null, null]), after}})), ['north', 'north', 'north', ''])
    })

    it('reads prefixed tags, cells without addresses, and parts that are stored', () => {
      const parts = partsOf({a: TABLE})
      parts[SHEET] = parts[SHEET].replaceAll(/ r="\w+"/g, '')
        .replaceAll(/<(\/?)/g, '<$1x:')
        .replace('xmlns=', 'xmlns:x=')
      assert.equal(scores(write('book', zipOf(parts, {level: 0}))), expected)
    })
  })

  describe('the table in a sheet', () => {
    const indented = (rows) => rows.map((row) => [null, null, ...row])
    for (const [what, rows, skipRows, header] of [
      ['titles', [['Sales'], ['in 2024'], [], ...TABLE], 3, true],
      ['a title outside its columns', [[], ['Sales'], ...indented(TABLE)], 2, true],
      ['a title of two cells', [['Printed', 'by Ann'], [], ...indented(TABLE)], 2, true],
      ['an empty column within it', TABLE.map(([label, ...rest]) => [label, null, ...rest]), 0, true],
      ['no header', [['Sales'], [], ...indented(ROWS)], 2, false],
    ])
      it(`is found with ${what}, and again by the flags of describe`, async () => {
        const found = await describeOn({a: rows})
        assert.deepEqual([found.rows, found.columns.length, found.skipRows, found.header], [60, 3, skipRows, header])
        assert.equal(scores(path('book.xlsx')), expected)
        const stated = json(['describe', path('book.xlsx'), ...found.flags])
        assert.deepEqual([stated.rows, stated.skipRows, stated.sources.header], [60, skipRows, 'given'])
      })

    it('follows --skip-rows and --header', async () => {
      const sheets = {a: [[1, 2, 3], [], ['label', 2023, 2024], ...ROWS]}
      const {columns} = await describeOn(sheets, {skipRows: 2, header: 'yes'})
      assert.deepEqual(Object.keys(kindsOf({columns})).sort(), ['2023', '2024', 'label'])
      assert.equal((await describeOn({a: TABLE}, {header: 'no'})).rows, 61)
      await assert.rejects(describeOn(sheets, {skipRows: 63}), /--skip-rows 63 leaves no rows/)
    })

    it('skips a blank row in training, and gives it a line in predict', async () => {
      const data = workbookOf({a: [HEADER, ...ROWS.slice(0, 30), [], ...ROWS.slice(30), [], []]})
      assert.equal((await trainOn(data)).rows, 60)
      assert.equal(scores(write('gap', data)).split('\n').toSpliced(30, 1).join('\n'), expected)
    })

    it('is not widened by formatted cells without values', () => {
      const parts = partsOf({a: TABLE})
      parts[SHEET] = parts[SHEET].replace('</sheetData>', '<row r="1048576"><c r="XFD1048576" s="1"/></row>$&')
      assert.equal(scores(write('book', zipOf(parts))), expected)
    })

    it('settles a column by all its rows', async () => {
      const rows = rowsOf(20_000).map((row, k) => [...row, k > 9000 && k < 9100 ? ['a', 'b'][k % 2] : null])
      assert.equal(kindsOf(await trainOn(workbookOf({a: [[...HEADER, 'late'], ...rows]}))).late, 'categorical')
    })
  })

  describe('sheets', () => {
    const sheets = {
      Notes: [['Read me'], ['Sizes are in cm']],
      Old: {rows: TABLE.slice(0, 11), hidden: true},
      'R&D': TABLE,
      '02': TABLE.slice(0, 21),
    }

    it('takes the first visible one that has a table, and says so', async () => {
      const {sheet, rows, notes} = await describeOn(sheets)
      assert.deepEqual([sheet, rows], ['R&D', 60])
      assert.match(notes, /sheet "R&D" is read; --sheet chooses another of "Notes", "02"/)
    })

    it('takes a name before a number', async () => {
      for (const [sheet, rows] of [
        ['02', 20],
        ['2', 10],
        [4, 20],
        ['old', 10],
      ])
        assert.equal((await describeOn(sheets, {sheet})).rows, rows, `--sheet ${sheet}`)
      fail(['describe', path('book.xlsx'), '--sheet', 5], 2, /--sheet "5" is not in .*"Notes", "Old", "R&D", "02"/)
    })
  })

  describe('commands', () => {
    const many = [HEADER, ...rowsOf(30_000)]
    const modelOf = (data, flags, options) => (
      succeed(['train', data, path('own.model'), ...flags], options),
      readFileSync(path('own.model'))
    )

    it('trains one model from a file, an archive and a pipe, with and without workers', () => {
      const input = workbookOf({a: many})
      const model = modelOf(write('many.xlsx', input), ['--blocks=2', '--workers=0'])
      assert.deepEqual(modelOf(write('many.gz', gzipSync(input)), ['--blocks=2', '--workers=2']), model)
      assert.deepEqual(modelOf('-', ['--blocks=2', '--workers=2'], {input}), model)
      const piped = succeed(['predict', '-', path('plain.model'), '--scores'], {input})
      assert.equal(piped.stdout, scores(write('many.csv', csvOf(many))))
    })

    it('evaluates, transforms and trains with --auto as it does CSV', () => {
      const results = [book({a: TABLE}), path('plain.csv')].map((data) => [
        json(['evaluate', data, path('plain.model')]).accuracy,
        succeed(['transform', data, path('plain.model')]).stdout,
        json(['train', data, path('auto.model'), '--auto']).objective,
      ])
      assert.ok(results[0].every(Boolean))
      assert.deepEqual(results[0], results[1])
    })

    it('matches the workbooks of a folder by their headers', () => {
      mkdirSync(path('parts'))
      write('parts/1.xlsx', workbookOf({May: TABLE.slice(0, 31)}))
      write('parts/2.xlsx', workbookOf({June: [['Title'], ...[HEADER, ...ROWS.slice(30)].map((row) => row.toReversed())]}))
      write('parts/~$2.xlsx', 'the owner of an open workbook')
      assert.equal(scores(path('parts')), expected)
      assert.equal(scores(path('parts/*.xlsx')), expected)
      write('parts/3.xlsx', workbookOf({July: [['label', 'size', 'shade'], ...ROWS]}))
      fail(['train', path('parts'), path('model')], 1, /3.xlsx, sheet "July" has the columns "label,size,shade", but/)
      write('parts/3.xlsx', csvOf(TABLE))
      fail(['train', path('parts'), path('model')], 1, /3.xlsx is not an Excel workbook/)
    })

    it('splits as it does CSV', async () => {
      const parts = async (data, ...names) => (await split({data, outputs: names.map(path), stratify: true}), names.map(path))
      const ofText = await parts(path('plain.csv'), 'a', 'b')
      const [workbook, text] = await parts(book({Sales: [['Title'], ...TABLE]}), 'a.xlsx', 'b.csv')
      assert.equal(json(['describe', workbook]).sheet, 'Sales')
      assert.equal(scores(workbook), scores(ofText[0]))
      assert.deepEqual(readFileSync(text), readFileSync(ofText[1]))
    })

    for (const flag of ['--delimiter=;', '--quote=none', '--encoding=latin1'])
      it(`refuses ${flag}`, () =>
        void fail(['train', book({a: TABLE}), path('model'), flag], 2, /needs (CSV|text), but .* is read as xlsx/))
  })

  describe('refusals', () => {
    const whole = workbookOf({a: TABLE})
    const edited = (part, from, to) => {
      const parts = partsOf({a: TABLE})
      return zipOf({...parts, [part]: parts[part].replace(from, to)})
    }
    /** Sets a field of the sheet's entry in the zip directory. */
    const stating = (file, field, value) => {
      const copy = Buffer.from(file)
      copy.writeUInt32LE(value, copy.lastIndexOf(SHEET) - 46 + {crc: 16, size: 24}[field])
      return copy
    }
    const padded = () => edited(SHEET, '<sheetData>', `$&${' '.repeat(2 ** 22)}`)
    const compound = (name) =>
      Buffer.concat([Buffer.from('d0cf11e0a1b11ae1', 'hex'), Buffer.alloc(1016), Buffer.from(name, 'utf16le')])

    for (const [what, file, message] of [
      ['half a file', () => whole.subarray(0, whole.length / 2), /damaged workbook.*zip directory/],
      ['a wrong checksum', () => stating(whole, 'crc', 7), /damaged workbook.*sheet1.xml does not unpack/],
      ['a wrong checksum of a stored part', () => stating(zipOf(partsOf({a: TABLE}), {level: 0}), 'crc', 7), /does not unpack/],
      ['a size that is understated', () => stating(padded(), 'size', 5000), /does not unpack to its stated size/],
      ['a size beyond the limit', () => stating(whole, 'size', 2 ** 28), /too large.*256 MiB.*CSV or Parquet/],
      [
        'a long string in many cells',
        () => workbookOf({a: ROWS.map(() => Array(5).fill('x'.repeat(2 ** 20)))}),
        /text of sheet.*256 MiB/,
      ],
      [
        'too many tags',
        () => edited('xl/styles.xml', '<cellXfs>', `${'<a/>'.repeat(8e6)}$&`),
        /styles.xml has over 8 million tags/,
      ],
      ['a sheet that is cut short', () => edited(SHEET, /<row r="40".*/, ''), /sheet "a" is cut short/],
      [
        'a missing sheet',
        () => edited('xl/_rels/workbook.xml.rels', 'sheet1', 'sheet9'),
        /lacks the part xl\/worksheets\/sheet9/,
      ],
      ['a missing string', () => edited('xl/sharedStrings.xml', /<si>((?!<si>).)*<\/sst>/, '</sst>'), /refers to a string/],
      ['a cell in the far corner', () => edited(SHEET, 'r="C61"', 'r="XFD1048576"'), /too large.*10 million cells/],
      ['a cell beyond the grid', () => edited(SHEET, 'r="C61"', 'r="C99999999999"'), /damaged.*"C99999999999", outside/],
      ['a column beyond the grid', () => edited(SHEET, 'r="C61"', 'r="ZZZZZZ61"'), /damaged.*"ZZZZZZ61", outside/],
      ['empty sheets', () => workbookOf({a: [], b: []}), /no rows in any visible sheet/],
      ['a document', () => edited('xl/workbook.xml', /<sheets>.*<\/sheets>/, ''), /Office file without sheets/],
      ['xlsb', () => edited('_rels/.rels', 'workbook.xml', 'workbook.bin'), /\(xlsb\).*save it as xlsx or CSV/],
      ['xls', () => compound('Workbook'), /\(xls\).*save it as xlsx or CSV/],
      ['a password', () => compound('EncryptedPackage'), /protected by a password.*without one/],
      ['ods', () => zipOf({mimetype: 'application/vnd.oasis.opendocument.spreadsheet'}, {level: 0}), /\(ods\).*save it as xlsx/],
    ])
      it(`refuses ${what}`, () => assert.rejects(trainOn(file()), {name: 'DataError', message}))

    it('gives the same rows or a refusal, wherever a byte is damaged', async () => {
      const {columns} = await describeData({data: write('damaged', whole)})
      let refused = 0
      for (let at = 4; at < whole.length; at += 7) {
        const data = write('damaged', whole.with(at, whole[at] ^ 0x41))
        const result = await describeData({data, inputFormat: 'xlsx'}).catch((error) => error)
        if (result.name === 'DataError') refused++
        else assert.deepEqual(result.columns, columns, `byte ${at}: ${result.stack}`)
      }
      assert.ok(refused > whole.length / 14)
    })
  })
})
