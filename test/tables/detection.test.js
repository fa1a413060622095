import assert from 'node:assert/strict'
import {mkdirSync, readFileSync} from 'node:fs'
import {evaluate, train, transform} from 'halfspace'
import {kindsOf, tableScratch} from './support.js'

/** A table with a label and the column `x`, whose cell in each row is `cellOf(row)`. */
const withColumn = (cellOf, rows = 60) =>
  `label,n,x\n${Array.from({length: rows}, (_, row) => `${row % 2},${row % 7},${cellOf(row)}\n`).join('')}`

describe('what is detected in a table', () => {
  const {path, write, observed, trainOn, predictOn} = tableScratch()

  for (const [text, expected, options] of [
    ['label,a\n#sport,1\nnone,0\nother,2\n', {rows: 3}],
    ['# male,b,label\n1,3,0\n0,1,1\n', {labelColumn: 'label'}],
    ['x,y,label\n1,3,0\n0,1,1\n', {labelColumn: 'label', features: 2}],
    ['# of rooms,area,sold\n1,30,0\n4,90,1\n', {rows: 2, labelColumn: 'sold'}, {labelColumn: '3'}],
    [',x,label\n0,5,0\n1,5,0\n2,5,1\n3,5,1\n', {features: 1, notes: /row index/}],
    ['"x" "y"\n"1" -1 0\n"2" 1 1\n', {features: 1, labelColumn: 'y', notes: /row index/}],
    ['label,a,b\nspam,NULL,NULL\nham,1,3\nspam,4,1\n', {rows: 3}],
    ['0,1,2\n1,0.5,0.1\n0,-0.5,0.3\n', {rows: 3, warnings: /--header/}],
    ['label,a,b\nyes,True,False\nno,False,True\n', {rows: 2, features: 2}],
    ['label,a\n"01",1\n"001",2\n"02",3\n', {warnings: /"001" and "01" .* merged/}],
    ['label,a\nyes,1\nno,2\nTotal,3\n', {warnings: /"Total" .*line 4.* totals/}],
    ['label,a\nyes,1\nno,2\nYes.,3\n', {warnings: /"yes" .* "Yes\." .*line 4.* differ only/}],
    [`${withColumn(() => 1)}2,1,1\n`, {warnings: /only one or two rows have the label "2" .*line 62/}],
    ['a,5more,lo\nb,2,hi\na,3,lo\nb,4,hi\na,2,hi\n'.repeat(4), {rows: 20, labelColumn: '1'}],
    [',n,x\n0,1,2\n1,0,3\n'.repeat(2), {rows: 4, labelColumn: 'n'}, {labelColumn: '2'}],
    ['1,3,a;b\n0,2,a;c\n1,4,a;c\n0,1,a;b\n', {rows: 4, features: 3}],
    [',a,label\nid,,\n0,5,0\n1,6,1\n2,5,1\n', {rows: 3, features: 1}],
    [' label | a | b\n-------+---+---\n 1 | 2 | 3\n 0 | 1 | 2\n 1 | 3 | 1\n(3 rows)\n', {rows: 3, features: 2, notes: /SQL/}],
    ['label,a,b\n-----,-,-\n1,2,3\n0,1,2\n1,3,1\n\n(3 rows affected)\n', {rows: 3, features: 2, notes: /SQL/}],
    ['label,a,\n1,2\n0,1\n', {rows: 2, features: 1}],
    ['Our report,,\n,,\nlabel,a,b\n1,1,2\n0,2,1\n', {rows: 2, notes: /title/}],
    ['label,a\n1,1\n0,2\nlabel,a\n1,3\n', {rows: 3}],
    ['label;a\n1;1.530,6\n0;2.392\n', {rows: 2, values: '1530.6,2392'}],
    ['label|a|c\n1|2|x\n0|1|y\n', {rows: 2, features: 3}],
    ['sep=;\nlabel;a\n1;1,5\n0;-2\n', {rows: 2, values: '1.5,-2'}],
    ['colour,size\nred,big\nblue,small\nred,big\nblue,big\nred,small\n', {rows: 5, labelColumn: 'colour', notes: /--header no/}],
    ['red,big\nblue,small\nred,big\nblue,big\nred,small\n', {rows: 5, labelColumn: '1'}],
    ['ham\t"Hi there, at 12:30 then\nspam\twin a "prize" at 10:15 now"\nham\tsee you at 11:00 ok\n', {rows: 3}],
    ['label\ttext\nham\t"one two\nthree four"\nspam\tfive six seven\n', {rows: 2}],
    [
      withColumn((row) => row % 2)
        .replace('label,n,x', 'visits,n,Outcome')
        .replaceAll(/^\d,(\d)/gm, '$1,$1'),
      {warnings: /--label-column Outcome/},
    ],
    [withColumn((row) => 1e6 + row * row), {notes: /--auto/}],
    [withColumn((row) => 500 + row).replace(',x', ',UserId'), {features: 2, warnings: /identifier.*--ignore UserId/}],
  ]) {
    it(`trains on ${JSON.stringify(text.slice(0, 70))}`, async () => {
      const result = await trainOn(text, options)
      if (expected.values) {
        await transform({data: path('data'), model: path('model'), out: path('out')})
        result.values = readFileSync(path('out'), 'utf8')
          .match(/(?<=:)\S+/g)
          .join()
      }
      for (const [name, value] of Object.entries(expected))
        (value instanceof RegExp ? assert.match : assert.equal)(result[name], value)
    })
  }

  for (const [text, message] of [
    ['PassengerId,Survived,Fare\n1,0,7.2\n2,1,71.3\n3,1,53.1\n4,0,8.1\n', /cannot be the label.*--label-column Survived/],
    ['label,a\n1,x\n0,y\0z\n', /line 3 has the control byte 0/],
    ['y,class,a\n1,3,0\n0,1,1\n', /"y" and "class" could each be the label/],
    ['label,day\n1,2024-01-02\n0,2024-01-03\n', /every column .*\n +column "day" .* holds dates/],
    ['label;a\n1;1.200\n0;300,5\n', /line 2: column "a": two decimal marks/],
    ['label,a\n1,"1,200"\n0,3\n', /line 2: column "a": the comma/],
    [withColumn((row) => (row === 40 ? 'high' : row % 9)), /line 42: column "x": .*"high".*--categorical "x"/],
    [withColumn((row) => (row % 3 ? row : '#DIV/0!')), /line 2: column "x": expected a finite number/],
    ['label,a\nyes,1\nN/A,2\nno,3\n', /line 3: expected a label in column "label"/],
    ['a,b\n1,1\n1,2\n', /only one class.*--label-column/],
    ['label,a\n1,x\n0,"y\n1,z\n', /line 3: a quote is opened and never closed/],
    [Buffer.from('label,a\n1,Größe\n0,Bonn\n', 'latin1'), /line 2: column "a": .*--encoding/],
    ['__label__a __label__b two words\n__label__a one\n', /line 1: .*multi-label/],
    ['1 0:1:0.5 1:7:1\n0 0:2:1 1:5:1\n', /libffm.*sed/],
    ['PK\x03\x04....[Content_Types].xml', /xlsx.*CSV/],
    ['PK\x03\x04....data.csv', /zip archive.*unzip/],
    [`${'rows.csv'.padEnd(257, '\0')}ustar\0`.padEnd(512, '\0') + 'y,x\n1,2\n0,3\n', /tar archive.*tar -xf/],
    [Buffer.from('377abcaf271c0004', 'hex'), /7z archive/],
    [Buffer.from('04224d186440a7', 'hex'), /lz4 -dc/],
    ['SQLite format 3\0\x10\0', /SQLite database.*-csv/],
    ['ARROW1\0\0', /Feather.*Parquet/],
    ['Obj\x01\x04\x16avro.schema', /Avro.*Parquet/],
    [Buffer.from('894844460d0a1a0a', 'hex'), /HDF5.*Parquet/],
    [Buffer.from('\x93NUMPY\x01\x00', 'latin1'), /npy.*savetxt/],
  ]) {
    it(`refuses ${JSON.stringify(String(text).slice(0, 60))}`, () => assert.rejects(trainOn(text), message))
  }

  for (const [kind, cellOf, remark = /^$/] of [
    ['numeric', (row) => ['TRUE', 'false', 'n/a', '<NA>', 'None'][row % 5]],
    ['categorical', (row) => ['red', 'dark blue', '?'][row % 3]],
    ['categorical', (row) => (row % 10 ? '12345678' : '05db9164')],
    ['categorical', (row) => (row % 4 === 3 ? '3+' : row % 4), /mixes numbers and text/],
    ['categorical', (row) => ['red', 'blue', 'RED'][row % 3], /differ only in letter case/],
    ...['Market', 'Decile', 'Junior', 'Novice'].map((word) => ['categorical', (row) => `${word} ${row % 5}`]),
    ['categorical', (row) => ['$5', '€5', '$7'][row % 3], /one unit/],
    ['numeric', (row) => ['02134', '10001', '94110'][row % 3], /"02134" looks like a code; --categorical x/],
    ['ignored', (row) => `Fri Jan ${10 + (row % 9)} 2024 10:00:00 GMT+0100 (Central European Standard Time)`, /dates or times/],
    ['ignored', (row) => `${1 + (row % 9)} ${['gennaio', 'März', 'août', 'Sept.'][row % 4]} 2024`, /dates or times/],
    ['numeric', (row) => (row % 3 ? row % 5 : '\\N')],
    ['ignored', (row) => `${1 + (row % 20)}-Jan`, /dates or times/],
    ['numeric', (row) => 45_000 + 7 * row, /^the columns are far off centre.*--auto would prepare them$/],
    ['text', (row) => `word${row} and some more`],
    ['text', (row) => `这个房间很好${String.fromCodePoint(0x4e00 + row)}`],
    ['ignored', (row) => `user-${row}@example.org`, /own value/],
    ...['2024-01-D', 'D/1/2024', 'D.01.2024', 'D Jan 2024', '"January D, 2024"', '2024-01-DT10:00:00Z', '9:D pm'].map((form) => [
      'ignored',
      (row) => form.replace('D', 10 + (row % 3)),
      /dates or times/,
    ]),
  ]) {
    it(`finds ${cellOf(0)} to be ${kind}`, async () => {
      const result = await trainOn(withColumn(cellOf))
      assert.equal(kindsOf(result).x, kind)
      assert.match((result.notes + result.warnings).replace('missing cells are read as 0', ''), remark)
    })
  }

  it('sees text that begins only late in a large file', async () => {
    assert.equal(kindsOf(await trainOn(withColumn((row) => (row < 60_000 ? '' : 'ab'[row % 2]), 90_000))).x, 'categorical')
  })

  it('lets flags overrule it, and refuses those that do not apply', async () => {
    const text = withColumn((row) => row % 3)
    assert.deepEqual(kindsOf(await trainOn(text, {categorical: ['3'], ignore: 'n'})), {n: 'ignored', x: 'categorical'})
    assert.equal((await trainOn('0,1,2\n1,0.5,0.1\n0,-0.5,0.3\n', {header: 'yes'})).rows, 2)
    assert.equal((await trainOn(Buffer.from('label,a\n1,Köln\n0,Bonn\n', 'latin1'), {encoding: 'windows-1252'})).features, 2)
    assert.deepEqual((await predictOn('a\nKo\u0308ln\nBonn\n')).predictions, [1, 0])
    await assert.rejects(trainOn(text, {ignore: 'n,x,z'}), /--ignore "z" is neither/)
    await assert.rejects(trainOn(text, {ignore: 'n', text: 'n'}), /cannot be both/)
    await assert.rejects(trainOn(text, {ngrams: 3}), /--ngrams needs a text column/)
    await assert.rejects(trainOn('1 1:1\n0 2:1\n', {ignore: '1'}), /--ignore needs a table/)
  })

  it('gives every row of a later file its line, and matches its columns', async () => {
    const ab = 'label,a,b\n1,1,0\n0,0,1\n'
    await trainOn(ab)
    assert.equal((await predictOn('a,b\n1,0\n#N/A,1\n0,1\n')).rows, 3)
    assert.equal((await predictOn('a,b\n1,0\n,\n0,1\n,\n,\n')).rows, 3)
    assert.equal((await predictOn(`a,b\n1,0\n${',\n'.repeat(300_000)}0,1\n${',\n'.repeat(300_000)}`)).rows, 300_002)
    assert.deepEqual((await predictOn('B,more,A\n0,x,1\n1,y,0\n')).predictions, [1, 0])
    await assert.rejects(predictOn('a\n1\n0\n'), /lacks the model's column "b"/)
    await trainOn(ab, {s: 0})
    assert.deepEqual((await predictOn('a,b\n1,0\n0,1\n')).predictions, [1, 0])
  })

  it("matches a test file's labels that differ in case or by a full stop", async () => {
    await trainOn('label,a,b\nyes,1,0\nno,0,1\n')
    const {accuracy, notes} = await observed(evaluate, {
      data: write('rows', 'label,a,b\nYES,1,0\nno.,0,1\n'),
      model: path('model'),
    })
    assert.equal(accuracy, 1)
    assert.match(notes, /"no\." is matched with the model's "no"/)
  })

  it('matches the columns of parts by name', async () => {
    await trainOn('label,a,b\n1,1,0\n0,0,1\n1,2,0\n0,0,3\n')
    mkdirSync(path('parts'))
    write('parts/0', 'label,a,b\n1,1,0\n0,0,1\n')
    write('parts/1', 'b,label,a\n0,1,2\n3,0,0\n')
    await train({data: path('parts'), model: path('joined')})
    assert.deepEqual(readFileSync(path('joined')), readFileSync(path('model')))
    write('parts/2', 'label,a,c\n1,1,0\n')
    await assert.rejects(train({data: path('parts')}), /parts\/2: its header/)
  })
})
