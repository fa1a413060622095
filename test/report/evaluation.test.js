import assert from 'node:assert/strict'
import {readdirSync, readFileSync} from 'node:fs'
import {parseHTML} from 'linkedom'
import {evaluate} from '../../dist/api/evaluate.js'
import {fail, scratch} from '../support/cli.js'
import {FIVE_ROWS, manyClassRows, saveIdentityModel} from './samples.js'

describe('evaluate --report', () => {
  const {path, write} = scratch()

  async function report(rows, labels = ['0', '1'], info = {}) {
    await evaluate({data: write('data', rows), model: await saveIdentityModel(path('model'), labels, info), report: path('page')})
    const text = readFileSync(path('page'), 'utf8')
    assert.doesNotMatch(text, /NaN|undefined|Infinity/)
    const {document} = parseHTML(text)
    const texts = (selector, within = document) => [...within.querySelectorAll(selector)].map((node) => node.textContent.trim())
    const section = (title) => [...document.querySelectorAll('section')].find((node) => texts('h2', node)[0] === title)
    return {text, texts, section}
  }

  it('gives the figures and every plot for two classes', async () => {
    const {texts, section} = await report(FIVE_ROWS)
    assert.deepEqual(texts('dd').slice(0, 3), ['5', '0.6000', '0.8333'])
    assert.deepEqual(texts('td', section('Confusion matrix')), ['1', '1', '1', '2'])
    assert.deepEqual(texts('tbody th, td', section('Strongest weights')), ['1', '1', ''])
    for (const title of ['ROC curve', 'Precision and recall', 'Scores by class', 'Metrics by threshold', 'Calibration'])
      assert.ok(section(title).querySelector('svg'), title)
  })

  it('has no calibration without probabilities', async () => {
    assert.equal((await report(FIVE_ROWS, ['0', '1'], {loss: 'hinge'})).section('Calibration'), undefined)
  })

  it('says why a curve is missing for rows of one class', async () => {
    assert.match((await report('1 1:1\n1 1:-1\n')).section('ROC curve').textContent, /of one class/)
    assert.match((await report('0 1:1\n')).section('Precision and recall').textContent, /no row is positive/)
    assert.match((await report('b 2:1\n', ['a', 'b', 'c'])).section('ROC curve').textContent, /of one class/)
  })

  it('draws scores that are all equal, or infinite', async () => {
    for (const [rows, info] of [
      ['1 7:1\n0 7:1\n', {}],
      [FIVE_ROWS, {bias: {value: 1e200, weights: [1e200]}}],
    ])
      assert.equal((await report(rows, ['0', '1'], info)).section('Scores by class').querySelectorAll('rect').length, 2)
  })

  it('stays small for a thousand classes, and still counts every row', async () => {
    const labels = Array.from({length: 1000}, (_, k) => `${k}-${'long'.repeat(30)}`)
    const {text, texts, section} = await report(manyClassRows(labels, 2000), labels)
    assert.ok(Buffer.byteLength(text) < 500_000)
    const cells = texts('td', section('Confusion matrix')).map((cell) => Number(cell.replace(',', '')))
    assert.deepEqual([cells.length, cells.reduce((a, b) => a + b)], [400, 2000])
    assert.match(section('Classes').textContent, /100 largest of 1,000/)
  })

  it('refuses a bad destination before reading, and keeps an earlier page when it fails', async () => {
    const model = await saveIdentityModel(path('model'), ['0', '1'])
    const run = (page, ...flags) => ['evaluate', path('bad'), model, '--report', page, ...flags]
    write('bad', '1 1:1\n0 1:x\n')
    fail(run(path('absent/page')), 1, /cannot write/)
    fail(run(model), 2, /both an input and an output/)
    fail(run('-'), 2, /needs a file/)
    fail(run(path('twice'), '--pairs', path('twice')), 2, /twice/)
    fail(run(write('earlier', 'kept')), 1, /line 2/)
    assert.equal(readFileSync(path('earlier'), 'utf8'), 'kept')
    assert.ok(!readdirSync(path()).some((name) => name.startsWith('.')))
  })
})
