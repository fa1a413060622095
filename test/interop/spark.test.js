import assert from 'node:assert/strict'
import {readFileSync} from 'node:fs'
import {fileURLToPath} from 'node:url'
import {assertClose, json, scratch, succeed} from '../support/cli.js'
import {denseWeights, makeRows, toLibsvm} from '../support/models.js'
import {needPublicData, needPythonPackage, publicData, python} from './peers.js'

const table = (path) =>
  readFileSync(path, 'utf8')
    .trim()
    .split('\n')
    .map((line) => line.split('\t').map(Number))

describe("Spark's published results", () => {
  needPublicData()
  const {path} = scratch()
  const split = (sampler) =>
    json([
      'split',
      publicData('sample_libsvm_data.txt'),
      path('train'),
      path('test'),
      '--weights',
      '0.6,0.4',
      '--seed',
      11,
      '--sampler',
      sampler,
    ])

  it("gives the tutorial's 43 scores", () => {
    assert.deepEqual(
      split('spark3').parts.map(({rows}) => rows),
      [61, 39],
    )
    assert.deepEqual(
      split('spark2').parts.map(({rows}) => rows),
      [57, 43],
    )
    succeed(['train', path('train'), path('model'), '--preset', 'spark'])
    assert.equal(json(['evaluate', path('test'), path('model'), '--pairs', path('pairs'), '--scores']).auc, 1)
    assertClose(
      table(path('pairs')).flat(),
      table(publicData('spark-tutorial-scores.tsv')).flatMap((pair) => pair.reverse()),
      1e-9,
    )
  })

  it('makes 123 errors on the dense sample', () => {
    succeed(['train', publicData('sample_svm_data.txt'), path('model'), '--solver', 'sgd'])
    assert.equal(json(['evaluate', publicData('sample_svm_data.txt'), path('model')]).errorRate, 123 / 322)
  })
})

describe('PySpark', () => {
  needPythonPackage('pyspark')
  const {path, write} = scratch()
  const iterations = 25
  const cases = ['hinge', 'logistic'].flatMap((loss) =>
    ['l2', 'l1', 'none'].flatMap((penalty) => [false, true].map((intercept) => ({loss, penalty, intercept}))),
  )
  let data, spark, metrics
  before(() => {
    const rows = makeRows().map(({label, entries}) => ({
      label: Number(label > 0),
      entries: entries.map(([id, value]) => [id, value / 0.7]),
    }))
    data = write('data', toLibsvm(rows))
    // A heavy penalty leaves few weights, and so many tied scores.
    succeed(['train', data, path('sparse'), '--solver', 'sgd', '--penalty', 'l1', '--regularization', 0.04])
    metrics = json(['evaluate', data, path('sparse'), '--pairs', path('pairs'), '--scores'])
    spark = python(fileURLToPath(new URL('spark_peer.py', import.meta.url)), {
      data,
      iterations,
      cases,
      pairs: table(path('pairs')),
    })
  })

  cases.forEach(({loss, penalty, intercept}, i) => {
    it(`gives the same weights for ${loss}, ${penalty}${intercept ? ', with an intercept' : ''}`, async () => {
      const flags = [
        '--loss',
        loss,
        '--penalty',
        penalty,
        '--iterations',
        iterations,
        ...(intercept ? ['--bias', 1, '--workers', 2] : []),
      ]
      succeed(['train', data, path('model'), '--preset', 'spark', ...flags])
      const weights = await denseWeights(path('model'), 40)
      spark.weights[i].forEach((expected, j) =>
        assert.ok(Math.abs(weights[j] - expected) <= 1e-9 * Math.abs(expected), `weight ${j}`),
      )
    })
  })

  it('gives the same areas, with ties', () => {
    assert.ok(new Set(table(path('pairs')).map(([, score]) => score)).size < 280)
    assertClose([metrics.auc, metrics.auPR], spark.areas, 1e-12)
  })

  it('picks the same rows in randomSplit', () => {
    succeed(['split', data, path('a'), path('b'), '--weights', '0.6,0.4', '--seed', 11, '--sampler', 'spark3', '--partitions', 3])
    assert.deepEqual(
      ['a', 'b'].map((name) => readFileSync(path(name), 'utf8').trim().split('\n')),
      spark.parts,
    )
  })
})
