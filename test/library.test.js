import assert from 'node:assert/strict'
import {existsSync, readFileSync} from 'node:fs'

import * as library from 'halfspace'

import {json, scratch, succeed} from './support/cli.js'
import {makeRows, toLibsvm} from './support/models.js'

const {evaluate, loadModel, predict, split, train} = library

describe('the library', () => {
  const {path, write} = scratch()
  const made = makeRows({rows: 6000}).map((row, i) => ({...row, label: i % 5 ? row.label : 7}))
  const rows = made.map(({label, entries}) => ({label, features: Object.fromEntries(entries)}))
  const two = rows.filter(({label}) => label !== 7)
  let file
  before(() => (file = write('data', toLibsvm(made))))

  it('exports what it has promised', () => {
    const promised = 'DataError HalfspaceError ModelError UsageError describe evaluate loadModel predict split train transform'
    assert.deepEqual(Object.keys(library), promised.split(' '))
  })

  it('trains on rows of every form to the bytes that the command makes from the file', async () => {
    succeed(['train', file, path('expected'), '--loss', 'logistic'])
    const dense = made.map(({label, entries}) => ({
      label,
      features: Float64Array.from({length: 40}, (_, j) => new Map(entries).get(j + 1) ?? 0),
    }))
    async function* stream() {
      for (const {label, entries} of made)
        yield {label: String(label), features: new Map(entries.map(([id, value]) => [BigInt(id), value]))}
    }
    for (const [data, workers] of [[rows], [dense], [stream(), 1], [file]]) {
      await (await train({data, loss: 'logistic', workers})).model.save(path('saved'))
      assert.deepEqual(readFileSync(path('saved')), readFileSync(path('expected')))
    }
  })

  it('predicts and evaluates as the commands do, with a model in memory', async () => {
    await train({data: file, model: path('m'), loss: 'logistic', bias: 1})
    const model = await loadModel(path('m'))
    assert.deepEqual(model.labels, [-1, 1, 7])
    for (const kind of ['predict', 'scores', 'probabilities']) {
      const lines = succeed(['predict', file, path('m'), ...(kind === 'predict' ? [] : [`--${kind}`])])
        .stdout.trim()
        .split('\n')
      const expected = lines.map((line) => (kind === 'predict' ? Number(line) : line.split('\t').map(Number)))
      assert.deepEqual((await predict({data: rows, model, ...(kind !== 'predict' && {[kind]: true})})).predictions, expected)
      assert.deepEqual(
        rows.map(({features}) => model[kind](features)),
        expected,
      )
    }
    assert.deepEqual(await evaluate({data: rows, model, workers: 2}), {
      ...json(['evaluate', file, path('m')]),
      gates: [],
      passed: true,
    })
    assert.equal((await predict({data: [{features: []}], model})).rows, 1)
  })

  it('holds a streamed FTRL model, with 64-bit ids and zero-based ones', async () => {
    const data = [
      {label: 1, features: new Map([[2n ** 60n, 1]])},
      {label: 0, features: [1]},
    ]
    const {model} = await train({data: data.values(), solver: 'ftrl', l1: 0, epochs: 2, zeroBased: true})
    assert.ok(model.scores(data[0].features) > 0 && model.scores([1]) < 0)
    assert.equal(model.scores({0: 1}), model.scores([1]))
  })

  it('splits rows as it splits their file', async () => {
    const {parts} = await split({data: rows, stratify: true, seed: 3})
    await split({data: file, outputs: [path('a'), path('b')], stratify: true, seed: 3})
    assert.equal(
      toLibsvm(parts[1].map(({label, features}) => ({label, entries: Object.entries(features)}))),
      readFileSync(path('b'), 'utf8'),
    )
  })

  for (const options of [
    {tolerance: 0, iterations: 1e9},
    {tolerance: 0, iterations: 1e9, workers: 2},
    {solver: 'ftrl', epochs: 1e9},
  ]) {
    it(`reports progress, and stops on its signal, with ${JSON.stringify(options)}`, async () => {
      const controller = new AbortController()
      const onProgress = ({stage}) => stage === 'training' && controller.abort()
      await assert.rejects(train({...options, data: two, model: path('none'), signal: controller.signal, onProgress}), {
        name: 'AbortError',
      })
      assert.ok(!existsSync(path('none')))
    })
  }

  it('reads no row when its signal is already aborted', async () => {
    const data = {[Symbol.iterator]: () => assert.fail('the rows were read')}
    await assert.rejects(split({data, signal: AbortSignal.abort()}), {name: 'AbortError'})
  })

  it('saves a model in the format and width that are asked for', async () => {
    const {model} = await train({data: two})
    await model.save(path('exported'), {format: 'liblinear', features: 50})
    assert.match(readFileSync(path('exported'), 'utf8'), /^solver_type [^]*\nnr_feature 50\n/)
  })

  it('names the row that it cannot take', async () => {
    for (const row of [
      {label: 'a b', features: [1]},
      {label: null, features: [1]},
      {label: 1, features: [NaN]},
      {label: 1, features: {age: 1}},
      {label: 1, features: ['1']},
      {features: [1]},
      null,
    ]) {
      await assert.rejects(
        train({data: [...two, row]}),
        (error) => error instanceof library.DataError && /line 4801: expected/.test(error.message),
      )
    }
  })

  it('names the option that it cannot take', async () => {
    for (const [options, message] of [
      [{data: 5}, /`data` must be a path/],
      [{}, /`data` must be a path/],
      [{data: two, solver: 'best'}, /`solver` must be "auto" or /],
      [{data: two, scale: 'max'}, /`scale` must be "maxabs" or "std"/],
      [{data: two, format: 'json'}, /--format must be one of native/],
      [{data: two, lose: 'logistic'}, /no option `lose`. Did you mean loss/],
      [{data: two, classWeight: new Map([[1, 5]])}, /`classWeight` must be "balanced" or a plain object/],
      [{data: two, c: '2'}, /`c` must be a number/],
      [{data: two, rowWeights: null}, /`rowWeights` must be a string or a list/],
      [{data: two, onNote: 'log'}, /`onNote` must be a function/],
    ])
      await assert.rejects(train(options), {name: 'UsageError', message})
    const {model} = await train({data: two})
    await assert.rejects(evaluate({data: two, model, min: new Map([['auc', 1]])}), /`min` must be a plain object/)
    await assert.rejects(predict({data: two, model, score: true}), /Did you mean scores/)
    assert.throws(() => model.probabilities([1]), library.ModelError)
  })
})
