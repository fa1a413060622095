import assert from 'node:assert/strict'
import {readFileSync} from 'node:fs'
import fc from 'fast-check'
import {areas} from '../../dist/metrics/areas.js'
import {assertClose, fail, json, scratch, succeed} from '../support/cli.js'

const liblinear = (solver, labels, weights) =>
  `solver_type ${solver}\nnr_class ${labels.length}\nlabel ${labels.join(' ')}\nnr_feature ${weights.length}\nbias -1\nw\n${weights.join('\n')}\n`
const sigmoid = (score) => 1 / (1 + Math.exp(-score))

describe('predict and evaluate', () => {
  const {path, write} = scratch()
  let data, model
  const predicted = (...args) =>
    succeed(['predict', ...args])
      .stdout.trim()
      .split(/\s/)
      .map(Number)
  before(() => {
    model = write('model', liblinear('L2R_LR', [1, 0], [1]))
    data = write('data', '1 1:2\n0 1:1\n1 1:1\n1 9:5\n0 1:-1\n')
  })

  it('gives labels, scores and probabilities', () => {
    assert.deepEqual(predicted(data, model), [1, 1, 1, 0, 0])
    assert.deepEqual(predicted(data, model, '--threshold', 1), [1, 0, 0, 0, 0])
    assert.deepEqual(predicted(data, model, '--scores'), [2, 1, 1, 0, -1])
    assertClose(predicted(data, model, '--probabilities'), [2, 1, 1, 0, -1].map(sigmoid), 1e-15)
    assert.deepEqual(predicted(write('bare', '1:3\n1:-3 2:1\n'), model), [1, 0])
    fail(['predict', data, write('svm', liblinear('L2R_L1LOSS_SVC_DUAL', [1, 0], [1])), '--probabilities'], 1, /no probabilities/)
  })

  it('gives the metrics worked out by formula', () => {
    const {confusion, baseline, ...metrics} = json(['evaluate', data, model, '--pairs', path('pairs')])
    const logLoss = -[2, -1, 1, 0, 1].reduce((sum, margin) => sum + Math.log(sigmoid(margin)), 0) / 5
    const auPR = (1 + (1 + 2 / 3) / 2 + (2 / 3 + 3 / 4) / 2) / 3
    const expected = {
      rows: 5,
      accuracy: 0.6,
      errorRate: 0.4,
      balancedAccuracy: (1 / 2 + 2 / 3) / 2,
      auc: 0.75,
      auPR,
      averagePrecision: (1 + 2 / 3 + 3 / 4) / 3,
      precision: 2 / 3,
      recall: 2 / 3,
      f1: 2 / 3,
      logLoss,
    }
    assert.deepEqual(Object.keys(metrics), Object.keys(expected))
    assertClose(Object.values(metrics), Object.values(expected), 1e-15)
    assertClose(
      [baseline.accuracy, baseline.auc, baseline.f1, baseline.logLoss],
      [0.6, 0.5, 0.75, -Math.log(0.6 ** 0.6 * 0.4 ** 0.4)],
      1e-15,
    )
    assert.deepEqual(confusion, {
      labels: [0, 1],
      counts: [
        [1, 1],
        [1, 2],
      ],
    })
    assert.equal(readFileSync(path('pairs'), 'utf8'), '1\t1\n0\t1\n1\t1\n1\t0\n0\t0\n')
  })

  it('has an ROC area equal to the share of pairs in the right order', () => {
    const scores = fc.array(fc.integer({min: -5, max: 5}), {minLength: 1})
    const property = fc.property(scores, scores, (positives, negatives) => {
      const pairs = positives.flatMap((p) => negatives.map((n) => (Math.sign(p - n) + 1) / 2))
      assertClose(
        areas({positives: Float64Array.from(positives).sort(), negatives: Float64Array.from(negatives).sort()}).auc,
        pairs.reduce((a, b) => a + b) / pairs.length,
        1e-12,
      )
    })
    fc.assert(property, {seed: 1})
    assert.equal(areas({positives: Float64Array.of(1), negatives: Float64Array.of()}).auc, null)
  })

  it('matches -1 with 0, counts unknown labels as wrong, and refuses data with none that it knows', () => {
    const run = (text) => succeed(['evaluate', write('other', text), model, '--json'])
    const twin = run('-1 1:-1\n+1 1:1\n')
    assert.equal(JSON.parse(twin.stdout).accuracy, 1)
    assert.match(twin.stderr, /note: .*-1 is matched/)
    const unknown = run('5 1:-1\n1 1:1\n')
    assert.equal(JSON.parse(unknown.stdout).accuracy, 0.5)
    assert.match(unknown.stderr, /warning: .*"5"/)
    fail(['evaluate', write('other', '2 1:1\n4 1:1\n'), model], 1, /no label of the data/)
  })

  it('gives three classes their columns in sorted order, and macro averages', () => {
    const three = write('three', liblinear('L2R_LR', [3, 1, 2], ['1 0 -1', '0 1 2']))
    const rows = write('rows', '3 1:1\n2 2:1\n1 2:2\n')
    assert.deepEqual(predicted(rows, three), [3, 2, 2])
    assert.deepEqual(predicted(rows, three, '--scores').slice(0, 3), [0, -1, 1])
    assertClose(
      predicted(rows, three, '--probabilities').slice(0, 3),
      [0, -1, 1].map((score) => sigmoid(score) / 1.5),
      1e-15,
    )
    const {recall, f1, perClass} = json(['evaluate', rows, three])
    assertClose([recall, f1], [2 / 3, (0 + 2 / 3 + 1) / 3], 1e-15)
    assert.deepEqual(
      perClass.map(({precision}) => precision),
      [null, 0.5, 1],
    )
  })

  it('applies a LIBLINEAR model of one class', () => {
    const one = write('one', liblinear('L2R_LR', [1], [1]))
    assert.deepEqual(predicted(data, one), [1, 1, 1, 1, 1])
    assert.equal(json(['evaluate', data, one]).accuracy, 0.6)
  })

  it('says when DATA and MODEL are swapped', () => {
    fail(['predict', model, data], 1, /swapped/)
    fail(['train', model, path('none')], 1, /swapped/)
  })
})
