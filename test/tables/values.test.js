import assert from 'node:assert/strict'
import {execFileSync} from 'node:child_process'
import {cpSync, readFileSync} from 'node:fs'
import {evaluate, loadModel, predict, train} from 'halfspace'
import {inspect} from '../../dist/api/inspect.js'
import {transform} from '../../dist/api/transform.js'
import {wordsOf} from '../../dist/format/data/tables/words.js'
import {assertClose, bin, fixture} from '../support/cli.js'
import {tableScratch} from './support.js'

const lines = (rows) => rows.map((row) => `${row}\n`).join('')
const jsonLines = (rows) => lines(rows.map((row) => JSON.stringify(row)))
const times = (count, make) => Array.from({length: count}, (_, k) => make(k))

describe('the values of a table', () => {
  const {path, write, observed, trainOn, predictOn} = tableScratch()
  const bytes = () => readFileSync(path('model'))
  const namesOf = async (model = path('model')) =>
    (await inspect({model, top: 100})).strongestWeights
      .map(({name}) => name)
      .filter(Boolean)
      .sort()
  const scores = async (text, options) => (await predictOn(text, {scores: true, ...options})).predictions
  const evaluateOn = (text) => observed(evaluate, {data: write('rows', text), model: path('model')})
  const saveAs = async (format) => (await loadModel(path('model'))).save(path(format), {format})
  const LOGISTIC = {loss: 'logistic'}

  describe('categories', () => {
    const TWINS = [
      ['True', true],
      ['FALSE', false],
      ['3.0', 3],
      ['1e-05', 0.00001],
      ['1.0E7', 1e7],
      ['2024-01-31', new Date('2024-01-31')],
      ['2024-01-31 11:30:00+01:00', new Date('2024-01-31T10:30Z')],
      ['01', '01'],
      ['1', 1],
      ['4.10', '4.10'],
      ['4.1', 4.1],
    ]

    it('have one spelling in CSV, in JSON Lines and in memory', async () => {
      const options = {categorical: ['c'], ...LOGISTIC}
      await trainOn(jsonLines(TWINS.map(([, c], k) => ({label: k % 2, c}))), options)
      const typed = bytes()
      await trainOn(lines(['label,c', ...TWINS.map(([c], k) => `${k % 2},${c}`)]), options)
      assert.deepEqual(bytes(), typed)
      const spelled = ['0.00001', '01', '1', '10000000', '2024-01-31', '2024-01-31T10:30:00', '3', '4.1', '4.10', 'false', 'true']
      assert.deepEqual(
        await namesOf(),
        spelled.map((value) => `c=${value}`),
      )
      const model = await loadModel(path('model'))
      assert.deepEqual(
        TWINS.map(([, c]) => model.predict({c})),
        TWINS.map((_, k) => k % 2),
      )
    })

    it('keep NA apart from missing where a format has its own null', async () => {
      await trainOn('@relation r\n@attribute c {none,NA,some}\n@attribute k {p,q}\n@data\nnone,p\nNA,q\nsome,p\n?,q\n', LOGISTIC)
      assert.deepEqual(await namesOf(), ['c=(missing)', 'c=NA', 'c=none', 'c=some'])
      await trainOn('label,x,c\n1,1,NA\n0,2,\n1,3,null\n', {noDefaultMissing: true, ...LOGISTIC})
      assert.deepEqual(await namesOf(), ['c=(missing)', 'c=NA', 'c=null', 'x'])
      await assert.rejects(predictOn('x,c\nNA,NA\n'), /line 2: column "x": .*"NA"; --missing=NA reads/)
      const model = await loadModel(path('model'))
      assert.equal(model.scores({x: NaN, c: NaN}), model.scores({x: null, c: null}))
    })

    it('are warned of by column if most are unseen', async () => {
      const table = (count, city) => lines(['label,city,ticket', ...times(count, (k) => `${k % 2},${city(k)},t${k % 60}`)])
      const tickets = (text) => text.replaceAll(/t(?=[0-3]\d?\n)/g, 'u')
      for (const more of [{}, {cross: ['city:ticket']}, {kernel: 'rbf', components: 10}]) {
        await trainOn(
          table(120, (k) => ['Bonn', 'Rome'][k % 2]),
          {categorical: ['ticket'], ...LOGISTIC, ...more},
        )
        const shouted = (count) => table(count, (k) => ['BONN', 'Rome', 'BONN'][k % 3])
        assert.match((await predictOn(shouted(30))).warnings, /^column "city": 20 of 30 values, such as "BONN", .* "Bonn"[^\n]*$/)
        assert.equal((await predictOn(shouted(9))).warnings, '')
        assert.equal((await predictOn(tickets(table(60, (k) => (k % 3 ? 'Rome' : 'Oslo'))))).warnings, '')
      }
    })
  })

  describe('words', () => {
    it('meet across letter case in Turkish, German and Greek, and keep the signs of C++ and C#', async () => {
      const words = (text) => wordsOf(text, {spelling: 2})
      assert.deepEqual(words('İyi KIRIK GROSS GROẞ ΟΔΟΣ'), words('iyi kırık groß gross οδος'))
      await trainOn('label,t\n1,"C++11, C# and é"\n0,"C++11, c# or C+ and abc#"\n', {text: ['t'], ngrams: 1, ...LOGISTIC})
      assert.deepEqual(
        await namesOf(),
        ['11', 'abc', 'and', 'c', 'c#', 'c++', 'or', 'é'].map((word) => `t: ${word}`),
      )
    })
  })

  describe('dates', () => {
    const DAYS = ['2024-01-13', '2024-02-01', '2024-03-02', '2023-12-25']
    const table = (write) => lines(['label,at', ...DAYS.map((day, k) => `${k % 2},${write(day)}`)])
    const options = {date: ['at'], ...LOGISTIC}
    const dayFirst = (day) => day.split('-').reverse().join('/')

    it('are one standardised number, however they are written', async () => {
      await trainOn(table(String), options)
      const seconds = DAYS.map((day) => Date.parse(day) / 1000)
      const expected = await scores(table(String))
      for (const form of [dayFirst, (day) => day.replaceAll('-', ''), Date.parse, (day) => `${day}T01:00:00+01:00`])
        assert.deepEqual(await scores(table(form)), expected)
      const model = await loadModel(path('model'))
      assert.deepEqual(
        DAYS.map((day) => model.scores({at: new Date(day)})),
        expected,
      )
      const {strongestWeights, intercepts} = await inspect({model: path('model')})
      assert.equal(strongestWeights[0].name, 'at')
      assertClose(
        seconds.map((value) => intercepts[0] + strongestWeights[0].weight * value),
        expected,
        1e-9,
      )
    })

    it('have one unit as numbers, also near 1970, where their size suggests another', async () => {
      const days = [
        '1950-03-01',
        '1969-11-01',
        '1970-01-01',
        '1970-01-02',
        '1970-02-01',
        '1976-01-15',
        '1984-07-09',
        '1999-12-31',
      ]
      const born = (write) => lines(['label,at', ...days.map((day, k) => `${k % 2},${write(day)}`)])
      await trainOn(born(String), options)
      const expected = await scores(born(String))
      for (const ticks of [1e-3, 1e6, 1e3, 1]) {
        const text = born((day) => Math.round(Date.parse(day) * ticks))
        await trainOn(text, options)
        assert.deepEqual([await scores(text), await scores(born(String))], [expected, expected])
      }
      const alone = await predictOn(`at\n${Date.parse(days[4])}\n`, {scores: true})
      assert.deepEqual([...alone.predictions], [expected[4]])
      assert.match(alone.warnings, /"2678400000", which is read as in training, and so is 1970-02-01/)
      assert.equal((await loadModel(path('model'))).scores({at: Date.parse(days[4])}), expected[4])
    })

    it('refuse a 0 among the likes of 20240131', () =>
      assert.rejects(trainOn('label,at\n1,20240131\n0,0\n0,20240201\n', options), /line 3: .*expected a date.*--missing=0/))

    it('warn that a year of two digits is taken to come last', async () => {
      const text = 'label,at\n1,24/01/25\n0,23/02/11\n'
      assert.match(
        (await trainOn(text, options)).warnings,
        /"24\/01\/25", whose year .* last; --date-order dmy or --date-order ymd/,
      )
      assert.equal((await trainOn(text, {...options, dateOrder: 'ymd'})).warnings, '')
      assert.deepEqual(await scores('at\n24/01/25\n'), await scores('at\n2024-01-25\n'))
    })

    it('have the order that ARFF declares, whatever the model was trained with', async () => {
      const arff = (pattern, cells) =>
        `@relation r\n@attribute at date "${pattern}"\n@attribute label {0,1}\n@data\n${lines(cells.map((cell, k) => `'${cell}',${k}`))}`
      const files = [
        arff('dd/MM/yyyy', ['01/02/2024', '03/04/2024']),
        arff("MM-dd-yyyy'T'HH:mm", ['02-01-2024T00:00', '04-03-2024T00:00']),
        arff('yy/MM/dd', ['24/02/01', '24/04/03']),
      ]
      for (const trained of files) {
        assert.equal((await trainOn(trained, options)).warnings, '')
        const expected = await scores('at\n2024-02-01\n2024-04-03\n')
        for (const text of files) assert.deepEqual(await scores(text), expected)
      }
      await assert.rejects(trainOn(files[0] + files[1], options), /line 8: .*another order than the first part/)
    })

    it('are the same in every time zone and locale', () => {
      const data = write(
        'data',
        table((day) => `${dayFirst(day)} 2:30 am`),
      )
      const [first, second] = [
        {TZ: 'UTC', LC_ALL: 'C'},
        {TZ: 'Pacific/Chatham', LC_ALL: 'tr_TR.UTF-8'},
      ].map((env) => {
        execFileSync(process.execPath, [bin, 'train', data, path('model'), '--date', 'at', '-q'], {env: {...process.env, ...env}})
        return bytes()
      })
      assert.deepEqual(first, second)
    })

    it('ask for their order, and refuse a day that the calendar lacks', async () => {
      const unclear = 'label,at\n1,01/02/2024\n0,03/04/2024\n'
      await assert.rejects(trainOn(unclear, options), /--date-order/)
      await trainOn(unclear, {...options, dateOrder: 'mdy'})
      assert.deepEqual(await scores('at\n01/02/2024\n'), await scores('at\n2024-01-02\n'))
      await assert.rejects(predictOn('at\n13/02/2024\n'), /line 2: .*no date in the order mdy; --date-order dmy/)
      await assert.rejects(predictOn('at\n2024-02-31\n'), /line 2: .*expected a date.*--missing=2024-02-31/)
    })
  })

  describe('tags', () => {
    const options = {tags: ['g'], ...LOGISTIC}

    it('give each distinct item the value 1, from a list or from any way to write one', async () => {
      await trainOn(
        jsonLines([
          {label: 1, g: ['a', "it's, b", 'a']},
          {label: 0, g: ['a', 'é', true]},
          {label: 0, g: null},
        ]),
        options,
      )
      assert.deepEqual(await namesOf(), ['g=a', "g=it's, b", 'g=true', 'g=é'])
      const forms = [
        'a|é',
        ' é ; a;a',
        'a,é,',
        '["a","\\u00e9",null]',
        "['a', '\\xe9', None]",
        "['é' 'a']",
        '{a,é}',
        "('a', 'é')",
      ]
      const cells = [...forms, '["it\'s, b"]', "['it\\'s, b']", '[]', 'NA']
      const data = write('rows', lines(['label,g', ...cells.map((cell) => `1,"${cell.replaceAll('"', '""')}"`)]))
      await transform({data, model: path('model'), out: path('out')})
      const rows = readFileSync(path('out'), 'utf8').trimEnd().split('\n')
      assert.match(rows[0], /^1 \d:1 \d:1$/)
      assert.match(rows[forms.length], /^1 \d:1$/)
      assert.deepEqual(rows, [...forms.map(() => rows[0]), rows[forms.length], rows[forms.length], '1', '1'])
    })

    it('are crossed with a date, and both are refused by the other formats', async () => {
      const text = 'label,at,g\n1,2024-01-01,a|b\n0,2024-02-01,b\n'
      await trainOn(text, {...options, date: ['at'], cross: ['at:g']})
      assert.deepEqual(await namesOf(), ['at', 'at × g=a', 'at × g=b', 'g=a', 'g=b'])
      for (const [given, what] of [
        [{date: ['at'], ignore: ['g']}, 'dates of column "at"'],
        [{tags: ['g']}, 'tags of column "g"'],
      ]) {
        await trainOn(text, given)
        for (const format of ['liblinear', 'onnx', 'spark'])
          await assert.rejects(saveAs(format), new RegExp(`${what}.*halfspace transform`))
      }
    })
  })

  describe('labels', () => {
    const table = (labels, written = labels) =>
      lines([
        `label,${labels.map((_, k) => `x${k}`)}`,
        ...written.map((label, k) => `${label},${labels.map((_, j) => Number(j === k))}`),
      ])
    const strings = (labels) => jsonLines(labels.map((label, k) => ({label, x: 2 * k - 1})))
    const WRITTEN = {categorical: ['label'], ...LOGISTIC}

    for (const labels of [
      ['01', '0110', '110'],
      ['4.1', '4.10', '4.2'],
      ['9', '010', 'nan', 'other'],
    ])
      it(`stay ${labels} under --categorical, in later files too`, async () => {
        await trainOn(table(labels), {...WRITTEN, noDefaultMissing: true})
        assert.deepEqual((await predictOn(table(labels))).predictions.map(String), labels)
        assert.equal((await evaluateOn(table(labels))).accuracy, 1)
        assert.equal((await evaluateOn(table(labels, labels.toReversed()))).accuracy, (labels.length % 2) / labels.length)
        const {classes} = await trainOn(table(labels), {resume: path('model'), model: path('resumed'), ...LOGISTIC})
        assert.deepEqual(classes.map(String), labels)
      })

    it('are matched as written in LibSVM rows, and mark the file for earlier releases', async () => {
      await trainOn(table(['01', '1']), WRITTEN)
      assert.match(bytes().toString('latin1'), /^halfspace-model 2\n.*"labelsAsWritten":true/s)
      assert.equal((await evaluateOn('01 1:1\n1 2:1\n')).accuracy, 1)
      await assert.rejects(saveAs('liblinear'), /not "01"/)
    })

    it('are named as written by --positive-label and --class-weight', async () => {
      for (const solver of ['newton', 'ftrl']) {
        const options = {...WRITTEN, solver, positiveLabel: '01', ...(solver === 'ftrl' && {l1: 0})}
        const scoresWith = async (classWeight) => (
          await trainOn(table(['01', '1']), {...options, classWeight}),
          scores(table(['01', '1']))
        )
        const [plain, weighted] = [await scoresWith(), await scoresWith({'01': 3, 1: 1})]
        assert.ok(plain[0] > 0 && weighted[0] > 1.5 * plain[0], solver)
        assertClose(weighted[1], plain[1], 0.02)
      }
    })

    it('give the same model as strings and as numbers, if they are the usual two', async () => {
      for (const [written, numbers] of [
        [
          ['0', '1'],
          [0, 1],
        ],
        [
          ['-1', '+1'],
          [-1, 1],
        ],
        [
          ['0.0', '1.0'],
          [0, 1],
        ],
      ]) {
        await trainOn(strings(numbers), {solver: 'ftrl', l1: 0})
        const expected = bytes()
        await trainOn(strings(written), {solver: 'ftrl', l1: 0})
        assert.deepEqual(bytes(), expected)
      }
      assert.deepEqual((await trainOn(table(['+1', '-1']), WRITTEN)).classes, [-1, '+1'])
      assert.equal((await evaluateOn(table([1, -1]))).accuracy, 1)
    })

    it('may be nan in fastText', async () => {
      assert.deepEqual((await trainOn('__label__nan li ho\n__label__en hello there\n')).classes, ['en', 'nan'])
      assert.equal((await evaluateOn('label,text\nnan,li ho\nen,hello\n')).accuracy, 1)
    })

    it('match 0 and 1 with False and True, with a note', async () => {
      for (const [trained, given] of [
        [
          ['False', 'True'],
          [0, 1],
        ],
        [
          [0, 1],
          ['FALSE', 'TRUE'],
        ],
        [
          ['False', 'True'],
          [false, true],
        ],
      ]) {
        await trainOn(table(trained))
        const {accuracy, notes} = await evaluateOn(jsonLines(given.map((label, k) => ({label, x0: 1 - k, x1: k}))))
        assert.equal(accuracy, 1)
        assert.match(notes, new RegExp(`label "?${given[1]}"? is matched with the model's "?${trained[1]}`))
      }
    })

    it('that are merged, fractional or mixed get the offer of --categorical', async () => {
      const offer = /--categorical label/
      assert.match((await trainOn(table(['01', '1', '2']), {labelColumn: 'label'})).warnings, offer)
      for (const labels of [
        ['4.1', '4.2', '4.3'],
        ['1', 'other'],
      ])
        await assert.rejects(trainOn(table(labels), {labelColumn: 'label'}), offer)
      await assert.rejects(trainOn(table(['EU', 'NA'])), /--no-default-missing/)
    })
  })

  it('are read by a saved model as they were when it was made', async () => {
    const [data, model] = [fixture('models/v2-values.csv'), fixture('models/v2-values.model')]
    const {predictions} = await predict({data, model, scores: true})
    assert.deepEqual(predictions, JSON.parse(readFileSync(fixture('models/v2-values.scores.json'))))
    assert.deepEqual((await inspect({model})).classes, ['01', '4.10'])
  })

  it('are read as before by a run that goes on from an earlier checkpoint', async () => {
    const [data, model, checkpoint] = [fixture('checkpoints/table.jsonl'), path('model'), path('saved')]
    cpSync(fixture('checkpoints/table-v2-sgd'), checkpoint, {recursive: true})
    // The second run meets the checkpoint that the first has saved.
    for (let run = 0; run < 2; run++) {
      const options = {data, model, checkpoint, text: ['note'], solver: 'sgd', batchFraction: 0.5, iterations: 30}
      assert.match((await observed(train, options)).notes, /resuming from/)
      // These are the scores of the release that wrote the sample.
      const {predictions} = await predict({data, model, scores: true})
      assertClose(predictions.slice(0, 3), [-0.06257028262907594, -0.5233747714185175, 1.003551435662453], 1e-12)
    }
  })
})
