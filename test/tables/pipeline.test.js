import assert from 'node:assert/strict'
import {readFileSync} from 'node:fs'
import {parse} from 'csv-parse/sync'
import {evaluate, loadModel, predict, train, transform} from 'halfspace'
import {inspect} from '../../dist/api/inspect.js'
import {makeGuests, toCsv} from '../../examples/make-table.js'
import {assertClose, fixture, json, succeed} from '../support/cli.js'
import {kindsOf, tableScratch} from './support.js'

describe('the stored pipeline', () => {
  const {path, write, trainOn, predictOn} = tableScratch()
  const guests = makeGuests(300)
  const csv = toCsv(guests)
  const options = {labelColumn: 'returned', ignore: 'guest_id', loss: 'logistic'}
  const bytes = (name = 'model') => readFileSync(path(name))
  async function transformed(text) {
    await transform({data: write('rows', text), model: path('model'), out: path('out')})
    const lines = readFileSync(path('out'), 'utf8').trim().split('\n')
    return lines.map((line) =>
      line
        .split(' ')
        .slice(1)
        .map((pair) => pair.split(':').map(Number)),
    )
  }

  it('standardises numbers, and gives a missing one the mean and a feature', async () => {
    await trainOn('label,x,same\n1,1000000001,5\n0,1000000005,5\n1,,5\n', {prepare: true})
    assert.deepEqual(await transformed('x,same\n1000000001,5\nNA,5\n1000000007,5\n'), [[[1, -1]], [[3, 1]], [[1, 2]]])
  })

  it('gives text its tf-idf at unit length, without the words that it never saw', async () => {
    await trainOn('label,t\n1,Good good film\n0,bad film\n', {text: 't', ngrams: 1})
    const good = 2 * (1 + Math.log(3 / 2))
    const [row] = await transformed('t\n"GOOD, good new film!"\n')
    assertClose(
      row.map(([, value]) => value).sort(),
      [1, good].map((value) => value / Math.hypot(1, good)),
      1e-15,
    )
    assert.deepEqual((await predictOn('a good one, this\nso bad, really\n')).predictions, [1, 0])
  })

  it('gives the scores that its named weights add up to, in their own units', async () => {
    await trainOn(csv, {...options, ignore: 'guest_id,review'})
    const {strongestWeights, intercepts} = await inspect({model: path('model'), top: 100})
    const w = Object.fromEntries(strongestWeights.map(({name, weight}) => [name, weight]))
    assert.deepEqual(Object.keys(w).sort(), ['age', 'age (missing)', 'price', 'room=double', 'room=single', 'room=suite'])
    const {predictions, notes} = await predictOn('room,price,age\nsuite,100,30\nattic,100,30\n', {scores: true})
    const rest = intercepts[0] + 100 * w.price + 30 * w.age
    assertClose(predictions, [rest + w['room=suite'], rest], 1e-12)
    assert.match(notes, /^1 categorical cells have a value that was never seen/)
  })

  it('names n-grams, and keeps a name text in the report', async () => {
    await trainOn('label,review,c\n1,it was good,<b>\n0,"it was NOT, good",x\n')
    const names = (await inspect({model: path('model'), top: 100})).strongestWeights.map(({name}) => name)
    assert.ok(names.includes('review: not good'))
    await evaluate({data: path('data'), model: path('model'), report: path('report')})
    assert.match(String(bytes('report')), /c=&#60;b&#62;/)
  })

  it('scores what `transform` writes as it scores the raw rows', async () => {
    await trainOn(csv, options)
    const raw = await predictOn(csv, {scores: true})
    await transform({data: path('data'), model: path('model'), out: path('rows.libsvm')})
    const {model} = await train({data: path('rows.libsvm'), loss: 'logistic', bias: 1, tolerance: 1e-10})
    await trainOn(csv, {...options, tolerance: 1e-10})
    const again = await predict({data: path('rows.libsvm'), model, scores: true})
    assertClose(again.predictions, (await predictOn(csv, {scores: true})).predictions, 1e-3)
    assert.equal(again.rows, raw.rows)
  })

  it('takes raw rows in the library', async () => {
    await trainOn(csv, options)
    const {predictions} = await predictOn(csv, {scores: true})
    const model = await loadModel(path('model'))
    assert.deepEqual(
      guests.map((row) => model.scores(row)),
      predictions,
    )
    assert.equal(model.scores(Object.values(guests[0]).slice(0, -1)), predictions[0])
    const rows = guests.map(({returned, ...features}) => ({label: returned, features}))
    assert.deepEqual((await predict({data: rows, model, scores: true})).predictions, predictions)
    const fromRows = await train({data: rows, ignore: ['guest_id'], loss: 'logistic'})
    assert.equal(fromRows.model.scores(guests[0]), predictions[0])
    assert.throws(() => model.predict({age: 'old'}), /column "age": expected a finite number/)
  })

  for (const solver of [{}, {solver: 'ftrl', positiveLabel: 'yes'}]) {
    it(`is the same for any number of workers, with cells that span lines, given ${JSON.stringify(solver)}`, async () => {
      const text = toCsv(makeGuests(21_000).map((row) => ({...row, review: row.review.replaceAll(' ', '\n"')})))
      const {rows} = await trainOn(text, {...options, ...solver, workers: 0, blocks: 2})
      assert.equal(rows, 21_000)
      await train({data: path('data'), model: path('other'), ...options, ...solver, workers: 2, blocks: 2})
      assert.ok(bytes().equals(bytes('other')))
    })
  }

  it('is fitted to a pipe, and kept by --resume', async () => {
    const flags = ['--label-column=returned', '--solver=ftrl', '--positive-label=yes']
    succeed(['train', '-', path('piped'), ...flags, '--epochs=2'], {input: csv})
    succeed(['train', write('data', csv), path('model'), ...flags])
    succeed(['train', path('data'), path('model'), '--resume', path('model')])
    const scores = async (name) => (await predictOn(csv, {model: path(name), scores: true})).predictions
    assert.deepEqual(await scores('model'), await scores('piped'))
  })

  it('learns nothing from the labels of a held-out fold', async () => {
    const text = `label,user\n${Array.from({length: 400}, (_, row) => `${row % 2},u${row}\n`).join('')}`
    assert.ok((await trainOn(text, {categorical: 'user', folds: 5})).crossValidation.value <= 0.55)
  })

  it('weighs rows by --weight-column as by --row-weights', async () => {
    const rowWeights = guests.map((_, row) => row % 3)
    await trainOn(csv, {...options, rowWeights})
    const expected = (await predictOn(csv, {scores: true})).predictions
    await trainOn(toCsv(guests.map((row, k) => ({w: rowWeights[k], ...row}))), {...options, weightColumn: 'w'})
    assert.deepEqual((await predictOn(csv, {scores: true})).predictions, expected)
  })

  it('is absorbed by the weights of an export if it only scales numbers, and is refused with the way out if not', async () => {
    const numbers = toCsv(
      guests.map(({returned, price, guest_id}) => ({label: Number(returned === 'yes'), price, n: guest_id % 7})),
    )
    await trainOn(numbers, {prepare: true})
    const expected = (await predictOn(numbers, {scores: true})).predictions
    await trainOn(numbers, {prepare: true, format: 'liblinear'})
    assertClose((await predictOn(numbers, {scores: true})).predictions, expected, 1e-12)
    await assert.rejects(trainOn(csv, {...options, format: 'spark', model: path('spark')}), /cannot hold .*halfspace transform/)
  })

  it('is written as version 2 only where version 1 cannot hold it, and the saved sample still opens', async () => {
    await trainOn('label,id,a\n1,7,1\n0,8,-1\n', {ignore: 'id'})
    assert.match(bytes().toString('latin1'), /^halfspace-model 1\n/)
    assert.match(readFileSync(fixture('models/v2-table.model'), 'latin1'), /^halfspace-model 2\n/)
    const {predictions} = await predictOn(toCsv(makeGuests(40)), {model: fixture('models/v2-table.model'), scores: true})
    assert.deepEqual(predictions, JSON.parse(readFileSync(fixture('models/v2-table.scores.json'))))
  })

  it('--auto makes choices that its flags repeat, and other flags win', () => {
    const run = (model, ...flags) => json(['train', write('data', csv), path(model), '--label-column=returned', ...flags])
    const auto = run('model', '--auto')
    const kinds = {guest_id: 'ignored', arrived: 'ignored', age: 'numeric', price: 'numeric', room: 'categorical', review: 'text'}
    assert.deepEqual([auto.labelColumn, auto.loss, kindsOf(auto)], ['returned', 'logistic', kinds])
    assertClose(run('other', ...auto.autoFlags).objective, auto.objective, 2e-3)
    const own = run('other', '--auto', '--loss=hinge', '-c=3', '--numeric=guest_id')
    assert.deepEqual([own.loss, own.bestC, kindsOf(own).guest_id], ['hinge', undefined, 'numeric'])
  })

  it('--auto scales LibSVM rows, and gives three classes softmax', async () => {
    const {autoFlags} = await trainOn('0 1:900\n1 2:1\n2 3:0.1\n'.repeat(10), {auto: true})
    assert.match(autoFlags.join(' '), /--multiclass softmax .*--bias 1 .*--scale maxabs/)
    assert.match(bytes().toString('latin1'), /^halfspace-model 1\n/)
  })

  it('--keep writes CSV in which a cell stays text', async () => {
    await trainOn('label,a\nyes,1\n=no,-1\n')
    await predictOn('id,a\n=1+1,1\n"@x,\n""y""",-1\n-5,1\n', {keep: 'id,2', out: path('out')})
    const expected = [
      ['id', 'a', 'prediction'],
      ["'=1+1", '1', 'yes'],
      ['\'@x,\n"y"', '-1', "'=no"],
      ['-5', '1', 'yes'],
    ]
    assert.deepEqual(parse(bytes('out')), expected)
  })
})
