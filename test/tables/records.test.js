import assert from 'node:assert/strict'
import {spawn} from 'node:child_process'
import {once} from 'node:events'
import {mkdirSync, readFileSync, rmSync} from 'node:fs'
import {createInterface} from 'node:readline'
import {gzipSync} from 'node:zlib'
import {evaluate, loadModel, predict, split, train, transform} from 'halfspace'
import {parquetWriteBuffer} from 'hyparquet-writer'
import {inspect} from '../../dist/api/inspect.js'
import {openInput, PIECE_BYTES} from '../../dist/format/data/input.js'
import {RawReader} from '../../dist/format/data/raw-reader.js'
import {bin, fail, fixture, json, succeed} from '../support/cli.js'
import {tableScratch} from './support.js'

const repeat = (count, lineOf) => Array.from({length: count}, (_, k) => `${lineOf(k)}\n`).join('')
const lineCount = ({stdout}) => stdout.split('\n').length - 1

describe('formats with a record on each line', () => {
  const {path, write, observed, trainOn, predictOn} = tableScratch()
  const namesOf = async () => (await inspect({model: path('model'), top: 100})).strongestWeights.map(({name}) => name).sort()
  const scores = async (text) => (await predictOn(text, {scores: true})).predictions
  const outputs = () => [path('first'), path('second')]
  function folderOf(...parts) {
    rmSync(path('parts'), {recursive: true, force: true})
    mkdirSync(path('parts'))
    parts.forEach((part, k) => write(`parts/${k}.arff`, part))
    return path('parts')
  }

  describe('ARFF', () => {
    const HEADER = '@relation r\n@attribute user string\n@attribute x real\n@attribute k {yes,no}\n@data\n'
    const USERS = ['@alice', '@data', '@attribute', '@relation', 'bob']
    const rows = (count) => repeat(count, (k) => `${USERS[k % 5]},${k % 7},${k % 2 ? 'yes' : 'no'}`)

    it('does not shift the cells of a row that has an empty one and a value of two words', async () => {
      const header = '@relation r\n@attribute x numeric\n@attribute u string\n@attribute class {no,yes}\n@data\n'
      const data = `${header}3,New York,yes\n,5 stars,no\n1 2,,no\n4,Oslo,yes\n`
      await trainOn(data, {categorical: 'u'})
      const {stdout} = succeed(['predict', write('rows', data), path('model'), '--keep', 'x,u'])
      assert.deepEqual(
        stdout
          .trim()
          .split('\n')
          .slice(1)
          .map((line) => line.split(',', 2).join()),
        ['3,New York', ',5 stars', '1,2', '4,Oslo'],
      )
    })

    it('has rows that start with @, in files, archives and pipes', () => {
      const text = HEADER + rows(40_000)
      assert.equal(json(['train', write('data', text), path('model'), '--workers', 2]).rows, 40_000)
      assert.equal(lineCount(succeed(['predict', write('data.gz', gzipSync(text)), path('model')])), 40_000)
      succeed(['split', '-', ...outputs(), '--weights', '1,0'], {input: text})
      assert.deepEqual(
        outputs().map((part) => readFileSync(part, 'utf8')),
        [text, HEADER],
      )
    })

    it('tells headers from rows that repeat their lines, wherever a piece ends', async () => {
      const header = '@relation r\n% c\n@attribute a string\n\n@attribute b string\n@attribute k string\n@data\n'
      const text = `${header}@attribute a string\n@relation r s\n@attribute b string\n@data , x y\n`.repeat(3)
      for (const data of [write('data', text), write('data.gz', gzipSync(text))]) {
        for (let pieceBytes = 1; pieceBytes < 140; pieceBytes += 3) {
          const input = await openInput(data, {labels: 'optional', copying: true}, pieceBytes)
          let count = 0
          for await (const piece of input.pieces()) count += (await RawReader.create(input.layout)).read(piece).rows
          await input.close()
          assert.equal(count, 12, `pieces of ${pieceBytes} bytes`)
        }
      }
    })

    it('reads a header that is longer than a piece', async () => {
      const comments = repeat(PIECE_BYTES / 8, (k) => `% note ${k}`)
      for (const header of [comments + HEADER, HEADER.replace('@attribute x', `${comments}$&`)]) {
        for (const content of [header + rows(10), gzipSync(header + rows(10))]) assert.equal((await trainOn(content)).rows, 10)
        assert.equal(lineCount(succeed(['predict', '-', path('model')], {input: header + rows(10)})), 10)
      }
    })

    it('reads parts and joined files, and copies one header', async () => {
      const later = HEADER.replace('relation r', 'relation other').replace('yes,no', 'no,yes')
      const parts = [HEADER, later + rows(10), `\uFEFF${HEADER}${rows(5)}`]
      for (const data of [folderOf(...parts), write('data', parts.join(''))]) {
        assert.equal((await train({data})).rows, 15)
        await split({data, outputs: outputs(), weights: [1, 0]})
        assert.equal(readFileSync(path('first'), 'utf8'), HEADER + rows(10) + rows(5))
      }
    })

    it('refuses a part whose header would change what its rows mean', async () => {
      for (const [part, message] of [
        [HEADER.replace('x real', 'z real'), /1.arff, line 3: .* is not the attribute that the first part has/],
        [HEADER.replace('x real', 'x {1,2}'), /1.arff, line 3: .* is not the attribute/],
        [`${HEADER.replace(/@attribute k.*\n/, '')}{0 a}\n`, /1.arff, line 4: .* lacks the first part's attribute "k"/],
        [`${HEADER.replace('yes,no', 'no,yes')}{0 a}\n`, /1.arff, line 6: a sparse row leaves out the first value of "k"/],
      ])
        await assert.rejects(train({data: folderOf(HEADER + rows(4), part)}), message)
      const data = folderOf(HEADER + rows(4), HEADER.replace('yes,no', 'yes,no,maybe'))
      await assert.rejects(split({data, outputs: outputs()}), /1.arff, line 4: .* allows values that the first/)
    })

    it("takes commas for blanks, as Weka does, and notes an attribute's weight", async () => {
      const header = (list) => `@relation r\n@attribute x real\n@attribute c ${list}\n@attribute k {p,q}\n@data\n`
      const clean = `${header('{u,v}')}1,u,p\n2,v,q\n`
      await trainOn(clean)
      const expected = await scores(clean)
      const {stderr} = succeed(['train', write('data', `${header('{u v} {0.5}')}1 u,p\n2,v,q,\n`), path('model')])
      assert.match(stderr, /the weights of attributes, such as "c" .* are not used/)
      assert.deepEqual(await scores(clean), expected)
    })

    it("reads bare values with blanks and apostrophes, empty cells and KEEL's header, which Weka refuses", async () => {
      const header = "@relation my data\n@attribute it's real [0, 9]\n@attribute c {light blue, O'Neil}\n@attribute k {p,q}\n"
      await trainOn(`${header}@inputs c\n@outputs k\n@data\n1, light blue, p\n,O'Neil,q\n{1 light blue, 2 q}\n`)
      assert.deepEqual(await namesOf(), ["c=O'Neil", 'c=light blue', "it's", "it's (missing)"])
    })

    it('tells a question mark in quotes from a missing cell', async () => {
      await trainOn("@relation r\n@attribute c {'?',a}\n@attribute k {p,q}\n@data\n'?',p\n?,q\n{1 p}\na,q\n", {loss: 'logistic'})
      assert.deepEqual(await namesOf(), ['c=(missing)', 'c=?', 'c=a'])
    })

    it('keeps a missing cell as it is written', async () => {
      await trainOn('@relation r\n@attribute x real\n@attribute k {p,q}\n@data\n1,p\n?,q\n')
      assert.match(succeed(['predict', path('data'), path('model'), '--keep', 'x']).stdout, /^x,prediction\n1,.\n\?,.\n$/)
    })

    it('gives a saved model the values that it was trained with', async () => {
      const header = "@relation r\n@attribute p string\n@attribute c {light  blue,red,'a b'}\n@attribute k {p,q}\n@data\n"
      const rows = [String.raw`'C:\bin',light  blue,p`, String.raw`'C:\\var',red,q`, String.raw`'x\101','a b',q`]
      const data = write('rows', header + rows.join('\n'))
      const {predictions} = await predict({data, model: fixture('models/v2-arff.model'), scores: true})
      assert.deepEqual(predictions, [0.7819342165862537, 1.0004359753344176, 0.9989269148752832])
    })

    it('refuses what would lose a value', async () => {
      await assert.rejects(trainOn(`${HEADER}a,1,yes,more\n`), /line 6: expected 3 values, found 4/)
      await assert.rejects(trainOn(`${HEADER}{1 2,1 3}\n`), /line 6: the index 1 occurs twice/)
      await assert.rejects(trainOn(`${HEADER.trim()} a,1,yes\n`), /line 5: expected .* on a line of its own/)
    })
  })

  describe('Vowpal Wabbit', () => {
    it('drops what precedes a tab, parts names at spaces and tabs alone, and takes words as values', async () => {
      const text = 'row7\t1 |u a\u00A0b color:red 007\nrow8\t-1 |u a\tcolor:blue\u00A0 7:2\n'
      assert.deepEqual(json(['train', write('data', text), path('model')]).classes, [-1, 1])
      assert.deepEqual(await namesOf(), ['u^7', 'u^a', 'u^a\u00A0b', 'u^color:blue\u00A0', 'u^color:red'])
    })

    it('gives a saved model the names that it was trained with', async () => {
      const data = write('rows', '1 |u a\u00A0b e\u0301 007\n-1 |u a c 7\n1 |v\u00A0w b\n-1 |u é c:2\n')
      const {predictions} = await predict({data, model: fixture('models/v2-namespaces.model'), scores: true})
      assert.deepEqual(predictions, [0.8116905379381467, -0.8889776701938565, 0.7469139456186907, -1.2659988283643906])
    })

    it('warns that it drops text before a tab, and does not take a table with tabs and bars for its rows', async () => {
      const {classes, warnings} = await trainOn(repeat(20, (i) => `id${i}\t${i % 2} |u a${i % 2}`))
      assert.deepEqual(classes, [0, 1])
      assert.match(warnings, /before the tab in "id0\\t0 " .* is ignored/)
      for (const bar of ['|', ' | ']) {
        const table = repeat(20, (i) => `${['ham', 'spam'][i % 2]}\t${2010 + (i % 4)} Ford${bar}used car`)
        for (const header of ['', 'label\ttitle\n']) assert.deepEqual((await trainOn(header + table)).classes, ['ham', 'spam'])
      }
    })

    it('reads labels before a tab with a warning, if no row has one after it', async () => {
      const {classes, warnings} = await trainOn('1\t|u a\n-1\t|u b\n')
      assert.deepEqual(classes, [-1, 1])
      assert.match(warnings, /labels .* are read from before a tab/)
      await assert.rejects(trainOn('7\t1 |u a\n8\t|u b\n'), /line 2: expected a label .* before the first tab/)
    })
  })

  describe('the keys of JSON Lines', () => {
    it("keep the file's order", async () => {
      const text = repeat(8, (k) => `{"sick":${k % 2},"20\\u00324":${k},"v":{"1":"\\":"},"2023":${k % 3},"__proto__":${k % 5}}`)
      const {labelColumn, columns} = json(['train', write('data', text), path('model')])
      assert.deepEqual([labelColumn, columns.map(({name}) => name)], ['sick', ['2024', 'v', '2023', '__proto__']])
      await predictOn(text, {keep: [2, 5], out: path('out')})
      assert.match(readFileSync(path('out'), 'utf8'), /^2024,__proto__,prediction\n0,0,\d\n1,1,/)
      const data = [0, 1].map((label) => ({
        label,
        features: new Map([
          ['b', label],
          ['7', 1],
        ]),
      }))
      assert.deepEqual(
        (await train({data})).columns.map(({name}) => name),
        ['b', '7'],
      )
    })

    it('get a note where one occurs twice', async () => {
      const text = '{"label":0,"x":1,"t":"a\\": b"}\n{"label":1,"x":2,"t":"c"}\n'
      assert.doesNotMatch((await trainOn(text)).notes, /twice/)
      assert.match((await trainOn(`${text}{"label":1,"x":2,"\\u0078" :3}\n`)).notes, /the key "x" occurs twice in a row/)
    })

    const row = (k, key = 'income', more = '') => `{"label":${k % 2},"age":${k % 9},"${key}":${(k % 2) + (k % 3)}${more}}`
    const sound = repeat(20_000, row)
    const trainSound = () => trainOn(repeat(30, row))

    it('are matched in any letter case, in any row', async () => {
      await trainSound()
      for (const start of [repeat(2, row), sound]) {
        const {predictions, warnings} = await predictOn(`${start}${row(1, 'Income')}\n`, {scores: true})
        assert.deepEqual([predictions.at(-1), warnings], [predictions[1], ''])
        const twin = await train({data: write('twin', `${start}${row(1)}\n`)})
        const {objective, notes} = await observed(train, {data: path('rows')})
        assert.equal(objective, twin.objective)
        assert.match(notes, /the key "Income" is read as "income"/)
        await assert.rejects(predictOn(`${start}${row(1, 'income', ',"INCOME":9')}\n`), /two keys .* "income"/)
      }
      assert.equal((await trainOn(repeat(9, (k) => row(k, 'Age')))).columns.length, 2)
    })

    it('keep a label apart from a feature that differs from it only in case', async () => {
      const text = repeat(8, (k) => `{"Y":"${'ab'[k % 2]}","y":${(k % 2) - 0.5}}`)
      const {model} = await train({data: write('data', text), labelColumn: 'Y'})
      assert.equal((await evaluate({data: path('data'), model})).accuracy, 1)
      assert.equal(model.predict({y: 0.5, Y: 'a'}), 'b')
    })

    it('get one warning where an unknown one stands beside an absent column', async () => {
      await trainSound()
      const data = write('rows', (sound + repeat(3, (k) => row(k, 'incme', ',"trace":1'))).repeat(15))
      const {stderr} = succeed(['predict', data, path('model'), '--workers', 2])
      assert.equal(stderr.match(/warning/g).length, 1)
      assert.match(stderr, /rows, line 20001: .* unknown key "incme" but not the model's column "income"/)
      const late = write('rows', `${sound}${row(1, 'incme')}\n`)
      assert.match((await observed(evaluate, {data: late, model: path('model')})).warnings, /line 20001: .*"incme"/)
      for (const text of [`${row(0)}\n${row(1, 'incme')}\n`, `${row(1, 'incme')}\n`])
        assert.match((await predictOn(text)).warnings, /^(?=.*"income").*"incme".*$/)
    })

    it('get the same from transform, and from a model in memory', async () => {
      await trainSound()
      const data = write('rows', `${sound}${row(1, 'incme')}\n`)
      assert.match((await observed(transform, {data, model: path('model'), out: path('out')})).warnings, /line 20001: .*"incme"/)
      const warnings = []
      const model = await loadModel(path('model'), {onWarning: (warning) => warnings.push(warning)})
      assert.equal(model.scores({Age: 1, INCOME: 2, trace: 3}), model.scores({age: 1, income: 2}))
      model.scores({label: 1, age: 1})
      assert.deepEqual(warnings, [])
      for (const age of [1, 2]) model.scores({age, incme: 2})
      assert.match(warnings.join('\n'), /^a row has the unknown key "incme" but not the model's column "income".*$/)
    })

    it('get none for extra keys alone, or absent ones alone', async () => {
      await trainSound()
      const unlabelled = sound.replaceAll(/"label":\d,/g, '')
      for (const text of [
        `${sound}${row(1, 'income', ',"trace":1')}\n{"age":1}\n`,
        `${unlabelled}{"label":1,"age":1}\n`,
        `${row(1, 'income', ',"id":1')}\n{"age":1,"id":2}\n`,
      ])
        assert.equal((await predictOn(text)).warnings, '')
    })

    it('get their warning while a pipe is still open', async () => {
      await trainSound()
      const child = spawn(process.execPath, [bin, 'predict', '-', path('model')])
      try {
        const [answers, remarks] = [child.stdout, child.stderr].map((input) => createInterface({input})[Symbol.asyncIterator]())
        child.stdin.write(`${row(0)}\n`)
        await answers.next()
        child.stdin.write(`${row(1, 'incme')}\n`)
        assert.match((await remarks.next()).value, /line 2: .*"incme"/)
      } finally {
        child.stdin.end()
        await once(child, 'close')
      }
    })
  })

  describe('several labels on a row', () => {
    const listed = (labels) => labels.map((label, x) => `${JSON.stringify({label, x: x % 7})}\n`).join('')
    const singles = (count) => Array.from({length: count}, (_, k) => [k % 2 ? 'jam' : 'nut'])

    it('are refused in a list, in any row', async () => {
      const labels = [...singles(20_000), ['jam', 'nut']]
      const data = write('data', listed(labels))
      fail(['train', data, path('model')], 1, /data, line 20001: column "label": .*jam.*nut.* is multi-label data/)
      await assert.rejects(split({data, outputs: outputs(), stratify: true}), /line 20001: .*multi-label/)
      assert.equal((await split({data, outputs: outputs()})).rows, 20_001)
      const schema = [
        {name: 'root', num_children: 2},
        {name: 'label', repetition_type: 'OPTIONAL', converted_type: 'LIST', num_children: 1},
        {name: 'list', repetition_type: 'REPEATED', num_children: 1},
        {name: 'element', repetition_type: 'OPTIONAL', type: 'BYTE_ARRAY', converted_type: 'UTF8'},
        {name: 'x', repetition_type: 'REQUIRED', type: 'DOUBLE'},
      ]
      const columnData = [
        {name: 'label', data: labels},
        {name: 'x', data: labels.map((_, k) => k)},
      ]
      await assert.rejects(trainOn(Buffer.from(parquetWriteBuffer({schema, columnData}))), /row 20001: .*multi-label/)
      await assert.rejects(trainOn(listed([{jam: true}, {nut: true}])), /line 1: .*expected a single value as the label/)
    })

    it('are not seen in a list of one, which is its label', async () => {
      assert.deepEqual((await trainOn(listed([...singles(4), 'jam']))).classes, ['jam', 'nut'])
      await assert.rejects(trainOn(listed([...singles(4), []])), /line 5: expected a label/)
    })

    it('are still the classes of a model that has them as such', async () => {
      await trainOn(listed(['["jam"]', '["jam","nut"]']))
      const data = write('rows', listed([['jam'], ['jam', 'nut']]))
      assert.equal((await observed(evaluate, {data, model: path('model')})).warnings, '')
      assert.equal((await predict({data, model: path('model')})).rows, 2)
    })

    it("are refused in fastText's lines, however they are joined", async () => {
      for (const joint of [',', ', ', '|', ';', ''])
        await assert.rejects(trainOn(`__label__a${joint}__label__b some text\n`.repeat(3)), /line 1: .* is multi-label data/)
    })

    const cells = (labels) => `label,x\n${repeat(12 * labels.length, (k) => `"${labels[k % labels.length]}",${k % 5}`)}`

    it('get a warning in a cell of text', async () => {
      for (const labels of [
        ['jam', 'nut', 'jam,nut'],
        ['jam|nut', 'nut|jam'],
        ['a; b', 'b; c', 'a; c'],
        ["['jam']", "['jam', 'nut']", "['nut']"],
      ])
        assert.match((await trainOn(cells(labels))).warnings, /labels such as .*line \d.* look like multi-label data/)
      await assert.rejects(trainOn(cells(['1', '2', '1|2'])), /line 4: "1\|2" is multi-label data/)
    })

    it('are not suspected in names, places, paths or decimal commas', async () => {
      for (const labels of [
        ['Smith, John', 'Smith, Jane', 'Doe, John', 'Doe, Jane', 'James, John', 'Doe, James'],
        ['Portland, OR', 'Portland, ME', 'Salem, OR', 'Washington', 'Washington, DC'],
        ['sport', 'sport|tennis', 'news', 'news|world'],
        ['1,5', '5,1'],
      ])
        assert.equal((await trainOn(cells(labels))).warnings, '')
    })
  })
})
