import assert from 'node:assert/strict'
import {parseHTML} from 'linkedom'
import {trainingPage} from '../../dist/report/training.js'
import {assertClose} from '../support/cli.js'

async function render(report) {
  const text = await trainingPage({data: 'news', facts: [['rows', '12']], measure: 'gap', history: [], ...report})
  assert.doesNotMatch(text, /NaN|undefined|Infinity/)
  return {text, document: parseHTML(text).document}
}

const steps = (values, series = '') => values.map((value, i) => ({series, seconds: i + 1, value}))
const heights = (document) => [...document.querySelectorAll('circle')].map((dot) => Number(dot.getAttribute('cy')))

describe('the training page', () => {
  it('draws gaps on a log axis, with a gap of 0 below the rest', async () => {
    const [one, tenth, hundredth, zero] = heights((await render({history: steps([1, 0.1, 0.01, 0])})).document)
    assertClose(hundredth - tenth, tenth - one, 1e-6)
    assert.ok(one < tenth && hundredth < zero)
  })

  it('draws losses on a linear axis', async () => {
    const [three, two, one] = heights((await render({measure: 'loss', history: steps([3, 2, 1])})).document)
    assertClose(one - two, two - three, 1e-6)
  })

  it('copes with no rounds, and with a single gap of 0', async () => {
    assert.match((await render({})).text, /before any round/)
    assert.equal(heights((await render({history: steps([0]), tolerance: 0})).document).length, 1)
  })

  it('stays small for thousands of solves and for one of a million rounds', async () => {
    const falling = (length) => Array.from({length}, (_, i) => 1 / (i + 1))
    const many = await render({history: Array.from({length: 3000}, (_, k) => steps(falling(200), `class ${k}`)).flat()})
    assert.match(many.text, /200 solves, out of 3,000/)
    for (const {text} of [many, await render({history: steps(falling(1e6))})]) assert.ok(text.length < 400_000)
  })

  it('lists the search for C in order, and marks the best', async () => {
    const points = [4, 0.25, 1].map((c) => ({c, value: c === 1 ? 0.9 : 0.8}))
    const {document} = await render({search: {metric: 'auc', bestC: 1, points}})
    assert.deepEqual(
      [...document.querySelectorAll('tbody th')].map((cell) => cell.textContent.trim()),
      ['0.25', '1 (best)', '4'],
    )
    assert.equal(heights(document).length, 3)
  })

  it('keeps names as text', async () => {
    const name = '<b>"R&D"</b>'
    const {document} = await render({data: name, facts: [[name, name]], history: [...steps([1], name), ...steps([1], 'other')]})
    assert.equal(document.querySelector('b'), null)
    for (const selector of ['h1', 'dt', 'dd', 'li']) assert.ok(document.querySelector(selector).textContent.includes(name))
  })
})
