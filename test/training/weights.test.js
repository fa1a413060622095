import assert from 'node:assert/strict'
import {existsSync} from 'node:fs'

import {train} from 'halfspace'
import {assertClose, fail, json, scratch, succeed} from '../support/cli.js'
import {denseVectors, denseWeights, makeRows, toLibsvm} from '../support/models.js'
import {objective} from '../support/objective.js'

describe('class and row weights', () => {
  const {path, write} = scratch()
  const rows = makeRows({rows: 200})
  const counts = rows.map((_, i) => i % 3)
  let data, model
  before(() => ([data, model] = [write('data', toLibsvm(rows)), path('model')]))
  const weightsOf = async (options) => (await train({data, model, ...options}), denseWeights(model, 40))

  for (const options of [
    {tolerance: 1e-12},
    {loss: 'logistic', merge: 'add', tolerance: 1e-12, regularization: 0.01},
    {loss: 'squared-hinge', penalty: 'l1', tolerance: 1e-12, scale: 'std'},
    {loss: 'logistic', classWeight: 'balanced', tolerance: 1e-12, scale: 'maxabs'},
    {solver: 'sgd', c: 2},
  ]) {
    it(`counts a row of weight 2 twice, and one of 0 not at all, with ${JSON.stringify(options)}`, async () => {
      const repeated = write('repeated', toLibsvm(rows.flatMap((row, i) => Array(counts[i]).fill(row))))
      const rowWeights = write('weights', `# one per row\r\n${counts.join('\r\n')}\r\n`)
      assertClose(await weightsOf({...options, rowWeights, blocks: 3}), await weightsOf({...options, data: repeated}), 1e-4)
    })
  }

  it('gives each row its own weight in a piped file of many pieces', async () => {
    const many = makeRows({rows: 60_000}).map((row, i) => ({...row, weight: (i * i) % 7}))
    const flags = [
      '--row-weights',
      write('weights', many.map(({weight}) => weight).join('\n')),
      '--workers',
      2,
      '--iterations',
      3,
    ]
    const result = json(['train', '-', model, ...flags], {input: toLibsvm(many)})
    assertClose(result.objective, objective(await denseWeights(model, 40), many, 'hinge', 1), 1e-10)
  })

  for (const solver of ['cocoa', 'proximal', 'newton', 'ftrl']) {
    it(`weighs a class as it would each of its rows, with ${solver}`, async () => {
      const positives = rows.filter(({label}) => label > 0).length
      const balanced = {1: 100 / positives, [-1]: 100 / (200 - positives)}
      const expected = await weightsOf({solver, rowWeights: rows.map(({label}) => balanced[label])})
      assertClose(await weightsOf({solver, classWeight: balanced}), expected, 1e-9)
      succeed(['train', '-', model, '--solver', solver, '--class-weight', 'balanced'], {input: toLibsvm(rows)})
      assertClose(await denseWeights(model, 40), expected, 1e-9)
    })
  }

  it("weighs a row's gradient in ftrl", async () => {
    // One step from zero: g = c·(1/2 − y)·x, and w = −g/((β + |g|)/α).
    await train({data: write('pair', '1 1:2\n0 2:1\n'), model, solver: 'ftrl', l1: 0, l2: 0, rowWeights: [3, 0.5]})
    assertClose(await denseWeights(model, 2), [0, (0.1 * 3) / 4, (-0.1 * 0.25) / 1.25], 1e-15)
  })

  it("keeps ftrl's class weights when it resumes", async () => {
    const options = {solver: 'ftrl', classWeight: {1: 10, [-1]: 0.5}}
    const expected = await weightsOf({...options, epochs: 2})
    await weightsOf(options)
    assert.deepEqual(await weightsOf({resume: model}), expected)
  })

  it('in one-vs-rest, weighs a class only against the rest', async () => {
    const three = write('three', toLibsvm(rows.map((row, i) => ({...row, label: i % 3}))))
    const vectorsOf = async (classWeight) => (await train({data: three, model, classWeight}), denseVectors(model, 40))
    const [plain, weighted] = [await vectorsOf(), await vectorsOf({1: 5})]
    assert.deepEqual([weighted[0], weighted[2]], [plain[0], plain[2]])
    assert.notDeepEqual(weighted[1], plain[1])
  })

  for (const scale of ['std', 'maxabs']) {
    it(`gives ftrl the features that --scale ${scale} describes`, async () => {
      const sizes = Array.from({length: 41}, (_, j) => {
        const column = rows.map(({entries}) => entries.find(([id]) => id === j)?.[1] ?? 0)
        const mean = column.reduce((a, b) => a + b) / 200
        return (scale === 'std' ? Math.sqrt(column.reduce((sum, x) => sum + (x - mean) ** 2, 0) / 199) : Math.max(...column)) || 1
      })
      const scaled = rows.map(({label, entries}) => ({label, entries: entries.map(([id, value]) => [id, value / sizes[id]])}))
      const options = {solver: 'ftrl', bias: 1, epochs: 2, blocks: 2}
      const expected = await weightsOf({...options, data: write('scaled', toLibsvm(scaled))})
      assertClose(
        (await weightsOf({...options, scale, workers: 2})).map((weight, j) => weight * sizes[j]),
        expected,
        1e-10,
      )
    })
  }

  for (const options of [{}, {solver: 'ftrl'}, {solver: 'ftrl', scale: 'std'}]) {
    it(`warns once of a class without weight, given ${JSON.stringify(options)}`, async () => {
      const warnings = []
      await train({data, ...options, classWeight: {1: 0}, onWarning: (message) => warnings.push(message)})
      assert.equal(warnings.filter((message) => /no row of class "1" has a weight/.test(message)).length, 1)
    })
  }

  for (const [flags, text, status, message] of [
    ['--row-weights', '1\n2\n', 1, /2 row weights, but .* has 200 rows/],
    ['--solver ftrl --row-weights', '1\n'.repeat(201), 1, /201 row weights/],
    ['--row-weights', '1\n-2\n', 1, /line 2: expected one row weight/],
    ['--row-weights', '1 2\n', 1, /line 1: expected one row weight/],
    ['--row-weights', '0\n'.repeat(200), 1, /every row weight is 0/],
    ['--class-weight 1=0,-1=0', undefined, 1, /every class has a weight of 0/],
    ['-v 3 --row-weights', `1\n${'0\n'.repeat(199)}`, 1, /only one row has a weight above 0/],
    ['--class-weight 7=2', undefined, 1, /class "7", which is not in the data/],
    ['--solver ftrl --class-weight 0=2', undefined, 1, /class "0", which is not in the data/],
    ['--class-weight 1=-2', undefined, 2, /must be 0 or more/],
    ['--class-weight 1=2,+1=3', undefined, 2, /two weights/],
    ['--class-weight even', undefined, 2, /LABEL=WEIGHT/],
  ]) {
    it(`refuses ${flags} ${JSON.stringify(text?.slice(0, 6) ?? '')}`, () => {
      fail(['train', data, path('none'), ...flags.split(' '), ...(text ? [write('bad', text)] : [])], status, message)
      assert.ok(!existsSync(path('none')))
    })
  }
})
