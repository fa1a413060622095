import assert from 'node:assert/strict'
import {mkdirSync, readFileSync, writeFileSync} from 'node:fs'
import {fileURLToPath} from 'node:url'
import {needPublicData, needPythonPackage, peer, publicData, python} from '../interop/peers.js'
import {assertClose, fail, json, scratch, succeed} from '../support/cli.js'
import {toCsv} from '../support/draws.js'
import {closedPort} from '../support/processes.js'
import {makeVisits, withWeights} from '../support/visits.js'
import {cluster, dfs, needCluster} from './cluster.js'

const A9A_OPTIMUM = 11433.81
const A9A_L1_OPTIMUM = 10558.71

describe('Spark', () => {
  const remote = needCluster()
  needPublicData()
  needPythonPackage('pyspark')
  const {path} = scratch()
  const onSpark = ['--master', cluster.master]

  before(() => {
    dfs('-mkdir', remote())
    dfs('-put', ...['sample_libsvm_data.txt', 'a9a', 'a9a.t'].map(publicData), remote())
  })

  it('runs the tutorial, from HDFS to a model that PySpark loads', () => {
    const parts = [remote('train'), remote('test')]
    succeed(['split', remote('sample_libsvm_data.txt'), ...parts, '--weights=0.6,0.4', '--seed=11', '--sampler=spark2'])
    const {workers} = json([
      'train',
      remote('train'),
      remote('svm'),
      '--preset=spark',
      '--format=spark',
      '--features=692',
      ...onSpark,
    ])
    assert.equal(workers, 2)
    const {auc, rows} = json(['evaluate', remote('test'), remote('svm'), '--pairs', path('pairs'), '--scores', ...onSpark])
    assert.deepEqual({auc, rows}, {auc: 1, rows: 43})
    const ours = readFileSync(path('pairs'), 'utf8')
      .match(/(?<=\t).*/g)
      .map(Number)
    const script = fileURLToPath(new URL('load_model.py', import.meta.url))
    assertClose(python(script, {model: remote('svm'), data: remote('test')}), ours, 1e-9)
  })

  it("reaches a9a's optimum with CoCoA, and predicts as a local run does", () => {
    const {objective, converged} = json(['train', remote('a9a'), path('cocoa'), '--solver=cocoa', '--tolerance=1e-4', ...onSpark])
    assert.ok(converged)
    assertClose(objective, A9A_OPTIMUM, 1e-4)
    succeed(['predict', remote('a9a'), path('cocoa'), remote('scores'), '--scores', ...onSpark])
    assert.equal(dfs('-cat', remote('scores')), succeed(['predict', publicData('a9a'), path('cocoa'), '--scores']).stdout)
  })

  it("reaches a9a's L1 optimum with proximal SDCA", () => {
    const {solver, objective, converged} = json(['train', remote('a9a'), path('sparse'), '-s', 6, ...onSpark])
    assert.deepEqual([solver, converged], ['proximal', true])
    assertClose(objective, A9A_L1_OPTIMUM, 1e-3)
  })

  it('gives the local model with SGD', () => {
    succeed(['train', remote('a9a'), path('cluster'), '--solver=sgd', ...onSpark])
    succeed(['train', publicData('a9a'), path('local'), '--solver=sgd', '--blocks=2'])
    assert.deepEqual(readFileSync(path('cluster')), readFileSync(path('local')))
  })

  it('holds out groups and later rows, and compares two models, as a local run does', () => {
    const visits = makeVisits({patients: 2000, each: 20, trait: 1})
    writeFileSync(
      path('visits.csv'),
      toCsv(
        withWeights(
          visits,
          visits.map((_, row) => row % 3),
        ),
      ),
    )
    dfs('-put', path('visits.csv'), remote('visits.csv'))
    const common = ['--solver=sgd', '--iterations=10', '--loss=logistic', '--prepare', '--weight-column=w', '--tune-threshold=f1']
    for (const [model, ...flags] of [
      ['grouped', '--group-column=patient'],
      ['timed', '--time-column=day', '--ignore=patient'],
    ]) {
      const {heldOut} = json(['train', remote('visits.csv'), path(model), ...common, ...flags, ...onSpark])
      assert.deepEqual(heldOut, json(['train', path('visits.csv'), path('local'), ...common, ...flags, '--blocks=2']).heldOut)
      assert.deepEqual(readFileSync(path(model)), readFileSync(path('local')))
    }
    const flags = [path('grouped'), '--against', path('timed'), '--intervals', '--group-column=patient', '--weight-column=w']
    assert.deepEqual(
      json(['evaluate', remote('visits.csv'), ...flags, ...onSpark]),
      json(['evaluate', path('visits.csv'), ...flags]),
    )
  })

  it('gives the local AUC with FTRL, its state in a shard per executor', () => {
    const ftrl = ['--solver=ftrl', '--batch-size=100']
    assert.equal(json(['train', remote('a9a'), path('cluster'), ...ftrl, ...onSpark]).blocks, 2)
    succeed(['train', publicData('a9a'), path('local'), ...ftrl])
    const aucOf = (model) => json(['evaluate', publicData('a9a.t'), path(model)]).auc
    assertClose(aucOf('cluster'), aucOf('local'), 0.002)
  })

  it('gives the local model and predictions for a table of mixed types', () => {
    dfs('-put', ...['adult.data', 'titanic.parquet'].map((name) => publicData(`tables/${name}`)), remote())
    // Unlike CoCoA, Newton's method does not adapt to the round trip.
    for (const [name, label] of Object.entries({'titanic.parquet': 'Survived', 'adult.data': 15})) {
      const flags = ['--solver=newton', '--label-column', label]
      succeed(['train', remote(name), path('cluster'), ...flags, ...onSpark])
      succeed(['train', publicData(`tables/${name}`), path('local'), ...flags, '--blocks=2'])
      assert.deepEqual(readFileSync(path('cluster')), readFileSync(path('local')), name)
    }
    const {stdout} = succeed(['predict', remote('adult.data'), path('cluster'), '--scores', ...onSpark])
    assert.equal(stdout, succeed(['predict', publicData('tables/adult.data'), path('local'), '--scores']).stdout)
  })

  it('gives the local model for a regression on a kernel, and for the one-class SVM', () => {
    dfs('-put', publicData('heart_scale'), remote())
    for (const task of [['--loss=squared', '--kernel=rbf', '--components=50'], ['--loss=one-class']]) {
      const flags = [...task, '--solver=newton']
      succeed(['train', remote('heart_scale'), path('cluster'), ...flags, ...onSpark])
      succeed(['train', publicData('heart_scale'), path('local'), ...flags, '--blocks=2'])
      assert.deepEqual(readFileSync(path('cluster')), readFileSync(path('local')), task.join(' '))
    }
  })

  it('ships Node in an archive, and takes paths and settings literally', () => {
    mkdirSync(path('runtime'))
    const script = `#!/bin/sh\necho started >> '${path('starts')}'\nexec '${process.execPath}' "$@"\n`
    writeFileSync(path('runtime/node'), script, {mode: 0o755})
    peer('tar', ['-czf', path('node.tar.gz'), '-C', path('runtime'), 'node'])
    const odd = 'a b,$HOME;\'"'
    writeFileSync(path(odd), readFileSync(publicData('heart_scale')))
    const settings = [
      `spark.archives=${path('node.tar.gz')}#shipped`,
      'spark.halfspace.node=shipped/node',
      `spark.app.name=${odd}`,
    ]
    const flags = ['--master=local[3]', ...settings.flatMap((setting) => ['--conf', setting])]
    const env = {...process.env, XDG_CACHE_HOME: path('a cache')}
    assert.equal(json(['train', odd, 'model', ...flags], {cwd: path(), env}).rows, 270)
    assert.equal(readFileSync(path('starts'), 'utf8'), 'started\n'.repeat(3))
  })

  it('names the cause when it cannot run', async () => {
    const train = (...flags) => ['train', publicData('heart_scale'), path('model'), ...flags]
    fail(
      train('--master', `spark://127.0.0.1:${await closedPort()}`),
      1,
      /cannot reach the Spark master .*: nothing listens there/,
    )
    fail(train(...onSpark, '--workers=3'), 1, /has 2 slots for 3 workers/)
    fail(train('--master=local', '--conf', 'spark.halfspace.node=absent'), 1, /cannot start Node \(absent\) on .*install Node/)
  })
})
