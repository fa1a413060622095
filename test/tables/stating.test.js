import assert from 'node:assert/strict'
import {spawnSync} from 'node:child_process'
import {mkdirSync, readFileSync} from 'node:fs'
import {gzipSync} from 'node:zlib'
import {describe as describeData, loadModel, split, train} from 'halfspace'
import {bin, fail, json, succeed} from '../support/cli.js'
import {kindsOf, tableScratch} from './support.js'

const linesOf = (count, lineAt) => Array.from({length: count}, (_, k) => `${lineAt(k)}\n`).join('')
const pick = (list, k) => list[k % list.length]

describe('flags that say what a table is', () => {
  const {path, write, observed, trainOn, predictOn} = tableScratch()
  const rows = Array.from({length: 40}, (_, k) => [k % 2, 1000 + 25 * ((7 * k) % 11), pick(['a b', "it's", 'c:d'], k)])
  const clean = `label,x,kind\n${linesOf(40, (k) => rows[k].join())}`
  const scoresOf = async (text, options) => {
    await trainOn(text, {loss: 'logistic', ...options})
    return (await predictOn(text, {scores: true, ...options})).predictions
  }

  for (const [name, text, options] of [
    ['a tilde', clean.replaceAll(',', '~'), {delimiter: '~'}],
    ["Hive's control character", clean.replaceAll(',', '\x01'), {delimiter: '\x01'}],
    [
      'colons and single quotes',
      `label:x:kind\n${linesOf(40, (k) => `${rows[k][0]}:${rows[k][1]}:'${rows[k][2].replace("'", "''")}'`)}`,
      {delimiter: ':', quote: "'"},
    ],
    ['quotes that are text', clean.replaceAll('a b', '"a b'), {quote: 'none'}],
    ['titles with numbers, a blank line and an open quote', `"Sales\n\n1,2,3\n${clean}`, {skipRows: 3}],
    ['a title that is JSON', `{"made": 2024}\r\n${clean}`, {skipRows: 1}],
    ['points between thousands', clean.replaceAll(/,1(\d{3}),/g, ',1.$1,'), {decimal: 'comma'}],
    ['commas between thousands', clean.replaceAll(',', ';').replaceAll(/;1(\d{3});/g, ';1,$1;'), {decimal: 'point'}],
    ['the label last', `x,kind,won\n${linesOf(40, (k) => [...rows[k].slice(1), rows[k][0]].join())}`, {labelColumn: 'last'}],
  ]) {
    it(`reads ${name} as the clean table`, async () => {
      const expected = await scoresOf(clean)
      const scores = await scoresOf(text, options)
      assert.equal(scores.length, 40)
      scores.forEach((score, k) => assert.ok(Math.abs(score - expected[k]) < 1e-6, `row ${k}`))
      await split({data: path('data'), outputs: [path('a'), path('b')], weights: [1, 0], stratify: true, ...options})
      assert.equal(readFileSync(path('a'), 'utf8'), text)
    })
  }

  it('skips the rows of every part, in a large file and in a pipe', async () => {
    const title = 'An "open quote\n\n'
    const text = `${title}label,note\n${linesOf(30_000, (k) => `${k % 2},"${pick('abc', k)}\nand more"`)}`
    mkdirSync(path('parts'))
    for (const part of ['0', '1']) write(`parts/${part}`, text)
    assert.equal((await train({data: path('parts'), skipRows: 2, workers: 2})).rows, 60_000)
    assert.equal((await train({data: write('packed', gzipSync(text)), skipRows: 2})).rows, 30_000)
  })

  it('counts the skipped lines in the place of a fault', () =>
    assert.rejects(
      trainOn('title\n\nlabel,a\n1,2\n0,1,3\n1,1\n', {skipRows: 2}),
      /line 5: expected 2 columns.*--delimiter or --quote$/,
    ))

  it('remembers --decimal, unless new rows have the flag too', async () => {
    await trainOn('x,target\n1.000,1.000\n2.000,2.000\n', {decimal: 'comma', loss: 'squared', penalty: 'none', prepare: true})
    for (const [options, expected] of [
      [{}, 3000],
      [{decimal: 'point'}, 3],
    ])
      assert.ok(Math.abs((await predictOn('x\n3.000\n', options)).predictions[0] - expected) < 0.5)
  })

  it('keeps NA as a value under --no-default-missing, also in new rows', async () => {
    const text = `label,country\n${linesOf(30, (k) => pick(['1,NA', '0,', '0,DE'], k))}`
    assert.equal((await trainOn(text)).features, 2)
    assert.equal((await trainOn(text, {noDefaultMissing: true})).features, 3)
    assert.deepEqual((await predictOn('country,more\nNA,a\n,a\n')).predictions, [1, 0])
    assert.equal((await loadModel(path('model'))).predict({country: 'NA'}), 1)
    assert.equal(json(['train', path('data'), path('model'), '--no-default-missing']).features, 3)
  })

  it('reads the likes of NA in another format as training did', async () => {
    const cells = (text) => `label,country\n${linesOf(30, (k) => pick([`1,${text}`, '0,FR', '0,DE'], k))}`
    await trainOn(cells('?'))
    assert.deepEqual(
      (await predictOn('{"country": "?"}\n{"country": "FR"}\n', {scores: true})).predictions,
      (await predictOn('country\n?\nFR\n', {scores: true})).predictions,
    )
    await trainOn(linesOf(30, (k) => JSON.stringify({label: k % 2, country: k % 2 ? 'NA' : null})))
    assert.deepEqual((await predictOn('country,more\nNA,a\n,a\n')).predictions, [1, 0])
  })

  for (const [text, options, message] of [
    ['1 1:1\n0 2:1\n', {delimiter: ','}, /--delimiter needs CSV/],
    ['{"label": 1, "a": 1}\n{"label": 0, "a": 2}\n', {skipRows: 0}, /--skip-rows needs CSV or a workbook/],
    ['1 1:1\n0 2:1\n', {decimal: 'comma'}, /--decimal needs a table/],
    ['1 1:1\n0 2:1\n', {noDefaultMissing: true}, /--no-default-missing needs a table/],
    [clean, {sheet: 1}, /--sheet needs a workbook/],
    [clean, {dateOrder: 'dmy'}, /--date-order needs a column of dates/],
    [clean, {date: 'x', tags: 'x'}, /cannot be both --date and --tags/],
    [clean, {categorical: 'label', loss: 'squared'}, /cannot be both the target and --categorical/],
    [clean, {skipRows: 41}, /--skip-rows 41 leaves no rows/],
    [`Sales\nof May\n${clean}`, {skipRows: 1, header: 'yes'}, /"of May" cannot be the header of 3 columns; correct --skip-rows/],
    ['```json\n{"label": 1, "a": 1}\n{"label": 0, "a": 2}\n{"label": 0, "a": 3}\n```\n', {}, /line 1: expected one JSON object/],
    ['label,a\n1,"x\n0,y\n', {}, /--quote none/],
    ['label,a\n1,"1,200"\n0,3\n', {}, /--decimal/],
    ['label,day\n1,01/02/2024\n0,02/03/2024\n', {date: 'day'}, /--date-order/],
  ])
    it(`refuses ${JSON.stringify(options)} on ${JSON.stringify(text.slice(0, 24))}`, () =>
      assert.rejects(trainOn(text, options), message))

  it('refuses the flags that say nothing to split or to the model', async () => {
    const parts = [write('data', clean), path('a'), path('b')]
    for (const flag of ['--decimal=comma', '--missing=x', '--no-default-missing'])
      fail(['split', ...parts, flag], 2, /needs --stratify/)
    fail(['split', ...parts, '--stratify', '--date-order=dmy'], 2, /--date-order/)
    await trainOn(clean)
    await assert.rejects(predictOn(clean, {dateOrder: 'dmy'}), /needs a column of dates, and the model has none/)
  })

  describe('where the sample cannot settle a column', () => {
    const rare = (cells) => (k) => cells[[7001, 7002, 9003, 12_001].indexOf(k)]
    const record = (cellOf) => (k) => ({label: k % 2, a: Math.sin(k), rare: cellOf(k)})
    const csv = (cellOf) => `label,a,rare\n${linesOf(15_000, (k) => Object.values(record(cellOf)(k)).join())}`
    const words = rare(['late', 'lost', '"very\nlate"', 'late'])

    it('gives the model that the flag gives, from a file, an archive, a pipe and rows in memory', async () => {
      const text = csv(words)
      await trainOn(text, {categorical: 'rare'})
      const expected = readFileSync(path('model'))
      for (const content of [text, gzipSync(text)]) {
        await trainOn(content)
        assert.deepEqual(readFileSync(path('model')), expected)
      }
      assert.equal(spawnSync(process.execPath, [bin, 'train', '-', path('piped')], {input: text}).status, 0)
      assert.deepEqual(readFileSync(path('piped')), expected)
      const data = Array.from({length: 15_000}, (_, k) => record((row) => words(row) ?? null)(k))
      assert.equal(kindsOf(await train({data})).rare, 'categorical')
    })

    it('finds a key that only late rows have', async () => {
      const text = linesOf(15_000, (k) => JSON.stringify(record(rare(['late', 'lost']))(k)))
      assert.deepEqual(kindsOf(await trainOn(text, {workers: 2})), {a: 'numeric', rare: 'categorical'})
    })

    it('does not take numbers for categories by one early word', async () => {
      const text = csv((k) => (k === 3 ? 'n.a.' : k > 14_000 ? k % 97 : ''))
      await assert.rejects(trainOn(gzipSync(text)), /line 5: column "rare": .*--missing=n\.a\./)
    })

    it('finds the order of dates from one late row, and the model keeps it', async () => {
      const text = csv((k) => (k === 9003 ? '25/03/2024' : `${1 + (k % 12)}/${1 + (k % 11)}/2024`))
      await trainOn(gzipSync(text), {date: 'rare'})
      const {predictions} = await predictOn('a,rare\n0,01/02/2024\n0,2024-02-01\n0,2024-01-02\n', {scores: true})
      assert.deepEqual([predictions[0] === predictions[1], predictions[0] === predictions[2]], [true, false])
    })
  })

  describe('describe', () => {
    const sales = `Sales of May\n\nsold;price;share;shop;won\n${linesOf(40, (k) =>
      [`${1 + (k % 20)}.05.2024`, k % 8 ? `1.${200 + k},50 €` : 'NA', `${k}%`, pick(['Köln', 'Bonn', 'Köln', ''], k), k % 2].join(
        ';',
      ),
    )}`

    it('gives each field with its source, and the figures of all rows', () => {
      const result = json([
        'describe',
        write('sales', sales),
        '--date',
        'sold',
        '--label-column',
        'last',
        '--categorical',
        'shop',
      ])
      const {format, rows, delimiter, skipRows, header, labelColumn, sources, columns} = result
      assert.deepEqual([format, rows, delimiter, skipRows, header, labelColumn], ['dense', 40, ';', 2, true, 'won'])
      assert.deepEqual([sources.delimiter, sources.labelColumn], ['guessed', 'given'])
      const guessed = {source: 'guessed', notationSource: 'guessed'}
      const counts = (...pairs) => ({distinct: 2, commonest: pairs.map(([value, rows]) => ({value, rows}))})
      assert.deepEqual(columns, [
        {
          name: 'sold',
          kind: 'date',
          ...guessed,
          source: 'given',
          dateOrder: 'dmy',
          missing: 0,
          min: '2024-05-01',
          max: '2024-05-20',
        },
        {name: 'price', kind: 'numeric', ...guessed, notation: '1.000,5', unit: '€', missing: 0.125, min: 1201.5, max: 1239.5},
        {name: 'share', kind: 'numeric', ...guessed, notation: '1000,5', unit: '%', missing: 0, min: 0, max: 0.39},
        {name: 'shop', kind: 'categorical', source: 'given', missing: 0.25, ...counts(['Köln', 20], ['Bonn', 10])},
        {name: 'won', kind: 'label', source: 'given', missing: 0, ...counts(['0', 20], ['1', 20])},
      ])
    })

    for (const [name, text, flags = []] of [
      ['titles and units', sales, ['--date', 'sold', '--label-column', 'won']],
      [
        'awkward names',
        `-a,"b, c",3,$(touch x),it's,label\n${linesOf(30, (k) => `${k % 3},${pick('ab', k)},${k % 4}.5,${k % 5},${pick('cde', k)},${k % 2}`)}`,
      ],
      ['a line of units', `label,a,b\n-,kg,m\n${linesOf(30, (k) => `${k % 2},${k % 3},${k % 5}`)}`],
      ["numpy's header", `# made today\n# label a b\n${linesOf(30, (k) => `${k % 2} ${k % 3} ${k % 5}`)}`],
      ['no header', linesOf(30, (k) => `${pick(['ham', 'spam'], k)}\tsee "you at ${k} or later`)],
      [
        'a sentinel',
        `label,a,b\n${linesOf(30, (k) => `0${k % 2},${k % 3 || -999},${pick('xy', k >> 1)}`)}`,
        ['--missing=-999', '--categorical', 'label'],
      ],
      ['JSON Lines', linesOf(30, (k) => JSON.stringify({y: k % 2, v: [k % 3, 1], c: pick('ab', k >> 1)}))],
      ['LibSVM', '1 1:1\n0 2:1\n'],
    ]) {
      it(`prints flags that a shell takes, and that give the same model, for ${name}`, () => {
        const data = write('data', text)
        const stated = succeed(['describe', data, ...flags])
          .stdout.trim()
          .split('\n')
          .at(-1)
        succeed(['train', data, path('guessed'), ...flags])
        const again = spawnSync('sh', ['-c', `"$0" "$1" train "$2" stated ${stated}`, process.execPath, bin, data], {
          cwd: path(''),
        })
        assert.equal(again.status, 0, String(again.stderr))
        const modelOf = (file) => json(['inspect', path(file), '--top', '99'])
        const [a, b] = ['guessed', 'stated'].map(modelOf)
        assert.deepEqual([b.classes, b.strongestWeights], [a.classes, a.strongestWeights])
      })
    }

    it('warns of what would stop train, and still describes the table', async () => {
      const data = write('data', `id,x\n${linesOf(60, (k) => `${k},${k === 50 ? '#DIV/0!' : k % 7}`)}`)
      const {labelColumn, columns, warnings} = await observed(describeData, {data})
      assert.deepEqual([labelColumn, columns[1].max], [null, 6])
      assert.match(warnings, /cannot be the label[^]*"x" .* 1 cell .*--missing='#DIV\/0!'/)
    })

    it('gives the advice that train gives, and warns of rows without a label', async () => {
      const data = write('data', 'label,at\n1,230101\n,230102\n0,230103\n')
      const {warnings} = await observed(describeData, {data, date: 'at'})
      assert.match(warnings, /"at" .* 3 cells .*expected a date or a time, found "230101"; --missing=230101 .*--categorical "at"/)
      assert.match(warnings, /"label" .* 1 cell without a value/)
    })

    it('counts categories and tags as the model spells them, and states that there is no label', async () => {
      const data = write('data', 'c,t\nTrue,a|b\ntrue,b;NA;b\n2.0,b\n')
      const {columns, flags} = await describeData({data, categorical: 'c', tags: 't', labelColumn: 'none', header: 'yes'})
      const counts = columns.map(({commonest}) => commonest.map(({value, rows}) => `${value}:${rows}`).join())
      assert.deepEqual(counts, ['true:2,2:1', 'b:3,a:1'])
      assert.match(flags.join(' '), /--label-column none/)
    })

    it('keeps control characters from the terminal', () =>
      assert.match(
        succeed(['describe', write('data', 'label,a\x1B[2J\n1,x\x1B[0m\n0,y\n')]).stdout,
        /^[^\p{Cc}]*(\n[^\p{Cc}]*)*$/u,
      ))
  })
})
