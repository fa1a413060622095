import assert from 'node:assert/strict'
import {readFileSync} from 'node:fs'
import {checkExportable, openModel, saveModel} from '../../../dist/format/model/index.js'
import {loadWeights} from '../../support/models.js'
import {scratch} from '../../support/cli.js'
import {entriesOf, ftrlModel, listener, model, modelError, roundTrip} from './models.js'

const TUNED = {alpha: 2, beta: 1, l1: 0.1, l2: 5}
const STATE = [
  [0, 0.5, 1],
  [-(2n ** 63n), -32, 4],
]

describe('Angel models', () => {
  const {path, write} = scratch()
  const saved = () => readFileSync(path('out'), 'utf8')

  it('writes non-zero weights alone, and loads them as logistic with labels 0 and 1', async () => {
    const heard = listener()
    const loaded = await roundTrip(path('out'), ftrlModel(STATE, undefined, {labels: ['-1', '1']}), 'angel', heard)
    assert.equal(saved(), '-9223372036854775808,1\n')
    assert.deepEqual(loaded, model([[-(2n ** 63n), 1]], {loss: 'logistic'}))
    assert.match(heard.notes, /"-1" is written as 0/)
  })

  it('writes plain rows 0 and 1 at the default settings, and says what it assumes on loading', async () => {
    const heard = listener()
    assert.deepEqual(await roundTrip(path('out'), ftrlModel(STATE), 'angel-state', heard), ftrlModel(STATE))
    assert.equal(saved(), '0,0,0.5\n1,0,1\n0,-9223372036854775808,-32\n1,-9223372036854775808,4\n')
    assert.match(heard.notes, /assume alpha 0.1, beta 1, l1 1, l2 1/)
  })

  it('carries other settings in row 3', async () => {
    const heard = listener()
    assert.deepEqual(await roundTrip(path('out'), ftrlModel(STATE, TUNED), 'angel-state', heard), ftrlModel(STATE, TUNED))
    assert.match(saved(), /^3,0,2\n3,1,1\n3,2,0.1\n3,3,5\n0,0,0.5\n/)
    assert.equal(heard.notes, '')
  })

  it('streams its own state in small chunks, wherever a read cuts a pair', async () => {
    const whole = ftrlModel(
      Array.from({length: 60_000}, (_, i) => [BigInt.asIntN(64, BigInt(i) * 0x9e3779b97f4a7c15n), 9 * Math.sin(i), i / 7]),
      TUNED,
    )
    assert.deepEqual(await roundTrip(path('out'), whole, 'angel-state'), whole)
    const sizes = []
    for await (const {ids} of (await openModel(path('out'))).chunks) sizes.push(ids.length)
    assert.ok(sizes.length > 5 && Math.max(...sizes) < 10_000, String(sizes))
  })

  it('joins rows that lie apart, in any order', async () => {
    const loaded = await loadWeights(
      write('apart', '0,7,-32.0\r\n0,18446744073709551615,2.2E1\r\n\r\n1,5,9\r\n1,-1,1\r\n1,7,4.0\r\n'),
    )
    assert.deepEqual(entriesOf(loaded), [
      [-1n, -1, 22, 1],
      [5n, 0, 0, 9],
      [7n, 1, -32, 4],
    ])
  })

  it('loads a model with no weights again', async () => {
    assert.ok((await roundTrip(path('out'), model([]), 'angel')).weights.every((weight) => weight === 0))
    assert.deepEqual(await roundTrip(path('out'), ftrlModel([]), 'angel-state'), ftrlModel([]))
  })

  it('negates a model whose positive label is 0, state and all', async () => {
    const loaded = await roundTrip(path('out'), ftrlModel([[7, -32, 4]], undefined, {labels: ['1', '0']}), 'angel-state')
    assert.deepEqual(entriesOf(loaded), [[7n, -1, 32, 4]])
  })

  it('warns of an SVM, and of a last line that may be cut', async () => {
    const heard = listener()
    await saveModel(path('out'), model([[1, 1]]), {format: 'angel', ...heard})
    await loadWeights(write('cut', '1,0.5\n2,0.2'), heard)
    assert.match(heard.warnings, /hinge loss.*\n.*may be truncated/)
  })

  const broken = [
    ['1,1\n2,x\n', /line 2: .*found "2,x"/],
    ['1,1\n18446744073709551616,1\n', /line 2/],
    ['1,1\n2,1e999\n', /line 2/],
    ['1,1\n2,1\n1,3\n', /id 1 occurs twice/],
    ['0,1,5\n1,1,1\n2,1,1\n', /line 3/],
    ['0,1,5\n1,1,1\n0,2,5\n', /truncated: id 2 has a z/],
    ['0,1,5\n1,1,-1\n', /n = -1/],
    ['0,1,5\n0,1,6\n0,2,1\n1,1,1\n', /id 1 occurs twice/],
    ['0,1,5\n1,1,1\n3,0,2\n', /first four lines/],
    ['3,0,2\n0,1,5\n1,1,1\n', /first four lines/],
    ['3,0,0\n3,1,1\n3,2,1\n3,3,1\n', /alpha \(above 0\)/],
  ]
  for (const [content, message] of broken) {
    it(`refuses ${JSON.stringify(content)}`, () => assert.rejects(loadWeights(write('broken', content)), modelError(message)))
  }

  it('refuses a state that would not give the weights back', async () => {
    const refused = (from, message) => assert.rejects(saveModel(path('out'), from, {format: 'angel-state'}), modelError(message))
    await refused({...ftrlModel([[7, -32, 4]]), weights: Float64Array.of(2)}, /the weight 1, not 2/)
    await refused(ftrlModel(STATE, undefined, {settings: {}}), /needs alpha/)
    await refused(model([[1, 1]]), /has none. Train with --solver ftrl/)
  })

  it('refuses an impossible export from what is known before training', () => {
    checkExportable('angel-state', {})
    checkExportable('angel-state', {solver: 'ftrl', hasBias: false, threshold: 0, labels: ['a', 'b']})
    assert.throws(() => checkExportable('angel-state', {solver: 'sgd'}), modelError(/--solver ftrl/))
    assert.throws(() => checkExportable('angel', {hasBias: true}), modelError(/without --bias/))
    assert.throws(() => checkExportable('angel', {bias: {value: 1, weights: []}}), modelError(/without --bias/))
    assert.throws(() => checkExportable('angel', {threshold: 1}), modelError(/without --threshold/))
    assert.throws(() => checkExportable('angel', {labels: ['1', '2', '3']}), modelError(/two classes/))
  })
})
