import assert from 'node:assert/strict'
import {readFileSync} from 'node:fs'
import {scratch, succeed} from '../support/cli.js'
import {needCommand, needPublicData, peer, publicData} from './peers.js'

describe('models exchanged with LIBLINEAR', () => {
  needPublicData()
  needCommand('liblinear-train')
  const {path} = scratch()
  const theirLabels = (test) => (
    peer('liblinear-predict', [publicData(test), path('model'), path('out')]),
    readFileSync(path('out'), 'utf8')
  )
  const ourLabels = (test, model = 'model') => succeed(['predict', publicData(test), path(model)]).stdout

  for (const [data, test] of [
    ['a9a', 'a9a.t'],
    ['small_train.dat', 'small_test.dat'],
    ['dna.scale', 'dna.scale.t'],
  ]) {
    it(`liblinear-predict gives our labels from our model of ${data}`, () => {
      for (const flags of [[], ['--loss', 'logistic', '--bias', 2], ...(data === 'a9a' ? [['--threshold', 0.5]] : [])]) {
        succeed(['train', publicData(data), path('model'), '--format', 'liblinear', ...flags])
        succeed(['train', publicData(data), path('native'), ...flags])
        assert.equal(ourLabels(test, 'native'), theirLabels(test))
      }
    })

    it(`we give its labels from its models of ${data}`, () => {
      for (const solver of [0, 1, 2, 3, 5, 6, 7]) {
        peer('liblinear-train', ['-q', '-s', solver, '-c', 0.1, '-B', solver % 2 ? 2 : -1, publicData(data), path('model')])
        assert.equal(ourLabels(test), theirLabels(test))
      }
    })
  }
})
