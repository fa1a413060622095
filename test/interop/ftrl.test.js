import assert from 'node:assert/strict'
import {fileURLToPath} from 'node:url'
import {assertClose, json, scratch, succeed} from '../support/cli.js'
import {needPublicData, needPythonPackage, publicData, python} from './peers.js'

describe('FTRL on a9a', () => {
  needPublicData()
  needPythonPackage('vowpalwabbit')
  const {path} = scratch()
  const train = (...flags) => json(['train', publicData('a9a'), path('model'), '--solver', 'ftrl', ...flags])

  it("gives an independent implementation's figures", () => {
    const {epochLoss, nonZeroWeights} = train()
    assertClose([...epochLoss, json(['evaluate', publicData('a9a.t'), path('model')]).auc], [0.335307, 0.902254], 5e-7)
    assert.equal(nonZeroWeights, 109)
    for (const workers of [1, 2]) {
      assertClose(train('--batch-size', 100, '--epochs', 3, '--workers', workers).epochLoss, [0.336947, 0.32671, 0.325674], 5e-7)
    }
  })

  it("gives Vowpal Wabbit's probabilities, to the precision of its float32 sums", () => {
    train()
    const ours = succeed(['predict', publicData('a9a.t'), path('model'), '--probabilities'])
      .stdout.trim()
      .split('\n')
      .map(Number)
    const theirs = python(fileURLToPath(new URL('vw_peer.py', import.meta.url)), {
      train: publicData('a9a'),
      test: publicData('a9a.t'),
    })
    assertClose(ours, theirs, 1e-5)
  })
})
