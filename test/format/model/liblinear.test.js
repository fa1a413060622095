import assert from 'node:assert/strict'
import {existsSync, readFileSync} from 'node:fs'
import {saveModel} from '../../../dist/format/model/index.js'
import {loadWeights} from '../../support/models.js'
import {scratch} from '../../support/cli.js'
import {entriesOf, listener, model, modelError, roundTrip} from './models.js'

const text = (solver, labels, width, bias, weights) =>
  `solver_type ${solver}\nnr_class ${labels.length}\nlabel ${labels.join(' ')}\nnr_feature ${width}\nbias ${bias}\nw\n` +
  weights.map((line) => `${line} \n`).join('')

describe('LIBLINEAR models', () => {
  const {path, write} = scratch()
  const load = (content) => loadWeights(write('in', content))
  const exported = async (saved, options) => {
    await saveModel(path('out'), saved, {format: 'liblinear', ...options})
    return readFileSync(path('out'), 'utf8')
  }

  it('makes the first label the positive one, and keeps the bias apart from the ids', async () => {
    const info = {labels: ['1', '0'], loss: 'logistic', penalty: 'l1', bias: {value: 2, weights: [0.25]}, width: 2}
    const liblinear = {solverType: 'L1R_LR', labelOrder: ['0', '1']}
    assert.deepEqual(await load(text('L1R_LR', [0, 1], 2, 2, [0, -1.5, 0.25])), model([[2, -1.5]], {...info, liblinear}))
  })

  it('reads the first column alone of a two-class Crammer-Singer model', async () => {
    const loaded = await load(text('MCSVM_CS', [4, 2], 1, 1, ['3 5', '7 9']))
    assert.deepEqual([loaded.info.scheme, entriesOf(loaded), loaded.info.bias.weights], ['binary', [[1n, 3]], [7]])
  })

  const files = {
    'two classes': text('L2R_L2LOSS_SVC', [2, 4], 3, -1, [0.1, 0, -1e-7]),
    'a bias of 0': text('L2R_LR_DUAL', [1, -1], 1, 0, [2, 0]),
    'one-vs-rest': text('L2R_LR', [3, 1, 2], 2, 1, ['1 2 3', '0 0 0', '4 5 6']),
    'Crammer-Singer': text('MCSVM_CS', [3, 1, 2], 1, -1, ['1 2 -3']),
    'two-class Crammer-Singer': text('MCSVM_CS', [0, 1], 1, 1, ['1 -1', '-2 2']),
    'one class': text('L2R_LR', [5], 1, -1, [1]),
    'no features': text('L2R_LR', [1, -1], 0, -1, []),
  }
  for (const [kind, content] of Object.entries(files)) {
    it(`writes back a model of ${kind} unchanged, by way of native`, async () => {
      assert.equal(await exported(await roundTrip(path('native'), await load(content), 'native')), content)
    })
  }

  it('reads CRLF, a byte order mark and any spacing of the weights', async () => {
    const clean = text('L2R_LR', [1, -1], 2, -1, [1, 2])
    assert.deepEqual(await load(`\uFEFF${clean.replace('w\n1 \n', 'w 1\t').replaceAll('\n', '\r\n')}`), await load(clean))
  })

  it('lists the positive label first, or negates for the order that LIBLINEAR would have used', async () => {
    const info = {bias: {value: 1, weights: [0.5]}}
    assert.equal(await exported(model([[2, 3]], info)), text('L2R_L1LOSS_SVC_DUAL', [1, 0], 2, 1, [0, 3, 0.5]))
    const liblinear = {solverType: 'L2R_L1LOSS_SVC_DUAL', labelOrder: ['0', '1']}
    assert.equal(await exported(model([[2, 3]], {...info, liblinear})), text('L2R_L1LOSS_SVC_DUAL', [0, 1], 2, 1, [0, -3, -0.5]))
  })

  it('reorders the columns of several classes', async () => {
    const liblinear = {solverType: 'L2R_LR', labelOrder: ['3', '1', '2']}
    const saved = model([[1, 10, 20, 30]], {scheme: 'ovr', labels: ['1', '2', '3'], loss: 'logistic', liblinear})
    assert.equal(await exported(saved), text('L2R_LR', [3, 1, 2], 1, -1, ['30 10 20']))
  })

  it('moves a threshold into the bias, and warns where probabilities change', async () => {
    const savedBias = async (info, heard) =>
      (await roundTrip(path('out'), model([[1, 1]], {threshold: 3, ...info}), 'liblinear', heard)).info.bias
    const heard = listener()
    assert.deepEqual(await savedBias({}, heard), {value: 1, weights: [-3]})
    assert.deepEqual(await savedBias({bias: {value: 2, weights: [5]}}), {value: 2, weights: [3.5]})
    assert.deepEqual(await savedBias({bias: {value: 0, weights: [5]}}), {value: 1, weights: [-3]})
    assert.match(heard.notes, /moved into the bias/)
    assert.equal(heard.warnings, '')
    await savedBias({loss: 'logistic'}, heard)
    assert.match(heard.warnings, /other probabilities/)
  })

  it('tells of lost calibration and shifted ids', async () => {
    const heard = listener()
    await exported(model([[1, 1]], {calibration: [{slope: 1, offset: 0}], zeroBased: true}), heard)
    assert.match(heard.warnings, /calibrated probabilities are lost/)
    assert.match(heard.notes, /plus 1.*--zero-based/)
  })

  it('takes its width from --features, else from training', async () => {
    assert.match(await exported(model([[1, 7]], {width: 3})), /nr_feature 3\nbias -1\nw\n7 \n0 \n0 \n$/)
    assert.match(await exported(model([[1, 7]], {width: 2 ** 40}), {features: 2}), /nr_feature 2\nbias -1\nw\n7 \n0 \n$/)
  })

  it('keeps every weight of a file of many reads and writes', async () => {
    const entries = Array.from({length: 30_000}, (_, i) => [i + 1, Math.sin(i + 1), Math.exp(-i / 50), -i - 1])
    const saved = model(entries, {scheme: 'ovr', labels: ['1', '2', '3']})
    assert.deepEqual((await roundTrip(path('long'), saved, 'liblinear')).weights, saved.weights)
  })

  const impossible = [
    ['id 0', model([[0, 1]]), /has id 0\. Train with --zero-based/],
    ['a negative id', model([[-5, 1]]), /has id -5\. Use --format native/],
    ['a 64-bit id', model([[2 ** 40 + 1, 1]]), /has id 1099511627777\. Use --format native/],
    ['a billion lines', model([[1e9, 1]]), /1000000000 lines.*--features 1000000000/],
    [
      'more lines and classes than memory holds',
      model([[2e9, 1, 2, 3]], {scheme: 'ovr', labels: ['0', '1', '2']}),
      /2000000000 lines/,
    ],
    ['a huge width', model([[3, 1]], {width: 2 ** 40}), /--features 3/],
    ['too few features', model([[3, 1]]), /at least 3/, {features: 2}],
    ['words', model([], {labels: ['ham', 'spam']}), /integers as labels, not "ham"/],
    ['a fraction as a label', model([], {labels: ['0.5', '1']}), /not "0.5"/],
    ['a label past 32 bits', model([], {labels: ['0', '2147483648']}), /not "2147483648"/],
    ['softmax', model([], {scheme: 'softmax', labels: ['0', '1', '2']}), /softmax.*--multiclass ovr/],
  ]
  for (const [kind, saved, message, options] of impossible) {
    it(`refuses to export ${kind}, with the way out`, async () => {
      await assert.rejects(saveModel(path('refused'), saved, {format: 'liblinear', ...options}), modelError(message))
      assert.ok(!existsSync(path('refused')))
    })
  }

  const good = text('L2R_LR', [1, -1], 2, -1, [0.25, 0.75])
  const broken = [
    ['an unknown solver', good.replace('L2R_LR', 'BOOST'), /line 1: .*"BOOST"/],
    ['a repeated label', good.replace('1 -1', '1 +1'), /line 3: expected 2 different integers/],
    ['a missing line', good.replace('bias -1\n', ''), /no bias line/],
    ['a width that the file cannot hold', good.replace('nr_feature 2', 'nr_feature 2000000000'), /cannot fit/],
    ['too few weights', good.replace('0.75 \n', ''), /truncated.*2 weights, and it has 1/],
    ['a cut number', good.slice(0, -3), /truncated/],
    ['too many weights', `${good}3\n`, /line 9: expected the end of the file/],
    ['nan', good.replace('0.75', 'nan'), /line 8: expected a finite number, found "nan"/],
    ['a hexadecimal weight', good.replace('0.75', '0x10'), /line 8/],
  ]
  for (const [kind, content, message] of broken)
    it(`refuses to read ${kind}`, () => assert.rejects(load(content), modelError(message)))
})
