import assert from 'node:assert/strict'
import {readFileSync} from 'node:fs'
import {fileURLToPath} from 'node:url'

import {assertClose, json, scratch, succeed} from '../support/cli.js'
import {needCommand, needPublicData, needPythonPackage, peer, publicData, python} from './peers.js'

const ask = (requests) => python(fileURLToPath(new URL('objectives_peer.py', import.meta.url)), requests)

describe("objectives beside LIBLINEAR's and scikit-learn's", () => {
  needPublicData()
  needCommand('liblinear-train')
  needPythonPackage('liblinear')
  needPythonPackage('sklearn')
  const {path, write} = scratch()

  /** Both tools' `predict` must print and write the same. */
  function assertSamePredictions(test, model, flags) {
    const printed = succeed(['predict', ...flags, test, model, path('ours.out')]).stdout
    assert.equal(printed, peer('liblinear-predict', [...flags, test, model, path('theirs.out')]))
    const [ours, theirs] = ['ours.out', 'theirs.out'].map((name) => readFileSync(path(name), 'utf8'))
    if (ours === theirs) return
    // A last digit may differ, since the two round their sums in another order.
    assert.equal(ours.split('\n', 1)[0], theirs.split('\n', 1)[0])
    assertClose(...[ours, theirs].map((text) => text.trim().split(/\s/).slice(1).map(Number)), 1.1e-6)
  }

  for (const [name, weights] of [
    ['a9a', {1: 3, [-1]: 0.5}],
    ['dna.scale', {1: 3, 3: 0.5}],
  ]) {
    const weightFlags = Object.entries(weights).flatMap(([label, weight]) => [`-w${label}`, weight])
    for (const s of [0, 1, 2, 3, 5, 6, 7]) {
      it(`-s ${s} on ${name}, with and without bias and class weights`, () => {
        const [data, test] = [publicData(name), publicData(`${name}.t`)]
        const variants = [
          [],
          ['-B', 2],
          weightFlags,
          ['-B', 1, ...weightFlags],
          ...([0, 2, 5, 6].includes(s) ? [['-B', 1, '-R']] : []),
        ]
        const requests = variants.map((extra, k) => {
          const flags = ['-q', '-s', s, '-c', 0.5, ...extra]
          const models = [path(`ours${k}`), path(`theirs${k}`)]
          const free = extra.includes('-R')
          const {objective, converged} = json(['train', ...flags, data, models[0]])
          assert.ok(converged, flags.join(' '))
          if (!free) peer('liblinear-train', [...flags, data, models[1]])
          const judged = models.map((model) => ['judge', data, model, 0.5, extra.includes('-w1') ? weights : {}, free])
          return {
            flags,
            models,
            objective,
            asked: [...(free ? [['trainLiblinear', data, models[1], flags.join(' ')]] : []), ...judged],
          }
        })
        const answers = ask(requests.flatMap(({asked}) => asked)).filter((answer) => answer !== null)
        requests.forEach(({flags, models, objective}, k) => {
          const [ours, theirs] = answers.slice(2 * k)
          assert.ok(ours <= 1.001 * theirs, `${flags.join(' ')}: ${ours} against ${theirs}`)
          assertClose(objective, ours, 1e-6, flags.join(' '))
          assert.equal(...models.map((model) => readFileSync(model, 'utf8').split('\nw\n')[0]))
          for (const model of models) assertSamePredictions(test, model, [0, 6, 7].includes(s) ? ['-b', 1] : [])
        })
      })
    }
  }

  it("cross-validates and searches C to about LIBLINEAR's accuracy, in its words", () => {
    for (const [flags, line] of [
      [['-s', 0, '-v', 5], /^Cross Validation Accuracy = ([\d.]+)%$/m],
      [['-C'], /^Best C = [\d.e-]+ {2}CV accuracy = ([\d.]+)%$/m],
    ]) {
      const args = ['-q', ...flags, publicData('dna.scale')]
      const [ours, theirs] = [succeed(['train', ...args]).stdout, peer('liblinear-train', args)].map((text) =>
        Number(line.exec(text)[1]),
      )
      assert.ok(Math.abs(ours - theirs) < 1, `${ours} against ${theirs}`)
    }
  })

  it("reaches scikit-learn's objective for softmax and for row weights", () => {
    for (const [name, rows, weightOf] of [
      ['dna.scale', 2000, () => 1],
      ['dna.scale', 2000, (i) => (i % 5) / 2],
      ['a9a', 32_560, (i) => (i % 5) / 2],
    ]) {
      const weights = Array.from({length: rows}, (_, i) => weightOf(i))
      const [expected] = ask([['sklearn', publicData(name), 2, weights]])
      const flags = [
        '--loss',
        'logistic',
        '--multiclass',
        'softmax',
        '-c',
        2,
        '--row-weights',
        write('weights', weights.join('\n')),
      ]
      assertClose(json(['train', publicData(name), path('m'), ...flags]).objective, expected, 0.001, name)
      assertClose(json(['train', publicData(name), path('m'), ...flags, '--tolerance', 1e-9]).objective, expected, 1e-8, name)
    }
  })

  it('converges on breast-cancer with --scale std --bias 1, and cross-validates above 95%', () => {
    const args = ['train', publicData('breast-cancer'), path('m'), '--scale', 'std', '--bias', 1]
    assert.ok(json(args).converged)
    const {converged, crossValidation} = json([...args, '--folds', 5])
    assert.ok(converged && crossValidation.value > 0.95, `${crossValidation.value}`)
  })
})
