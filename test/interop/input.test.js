import assert from 'node:assert/strict'
import {readdirSync} from 'node:fs'
import {assertClose, fail, json, scratch, succeed} from '../support/cli.js'
import {needPublicData, publicData} from './peers.js'

describe('public data files', () => {
  needPublicData()
  const {path} = scratch()
  const refused = {
    'svmlight_invalid.txt': /line 2: .*all numbers or all words/,
    'svmlight_invalid_order.txt': /only one class/,
    'svmlight_multilabel.txt': /multi-label/,
  }

  it('each trains, or gets its message', () => {
    for (const name of readdirSync(publicData('')).filter((name) => !/\.(md|tsv)$|^spark-models$/.test(name))) {
      const args = ['train', publicData(name), path('model'), '--iterations', 5]
      if (refused[name]) fail(args, 1, refused[name])
      else assert.ok(json(args).nonZeroWeights > 0, name)
    }
  })

  it("reaches about 85% on Angel's dummy rows", () => {
    succeed(['train', publicData('a9a_123d_train.dummy'), path('model')])
    assertClose(json(['evaluate', publicData('a9a_123d_train.dummy'), path('model')]).accuracy, 0.85, 0.005)
  })

  it('predicts 2 and 4 for breast-cancer, and converges or warns', () => {
    const {stdout, stderr} = succeed(['train', publicData('breast-cancer'), path('model'), '--json'])
    assert.deepEqual(JSON.parse(stdout).classes, [2, 4])
    assert.ok(JSON.parse(stdout).converged || /did not converge: the gap is.*--scale/.test(stderr))
    assert.match(succeed(['predict', publicData('breast-cancer'), path('model')]).stdout, /^([24]\n){683}$/)
    assert.ok(json(['train', publicData('breast-cancer'), path('model'), '--scale', 'std', '--bias', 1]).converged)
  })
})
