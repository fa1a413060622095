import assert from 'node:assert/strict'
import {spawn} from 'node:child_process'
import {once} from 'node:events'
import {cpSync, existsSync, readdirSync, readFileSync, rmSync, writeFileSync} from 'node:fs'
import {setTimeout} from 'node:timers/promises'

import {train} from 'halfspace'
import {Checkpoint} from '../../dist/training/checkpoint.js'
import {assertClose, bin, fail, fixture, scratch, succeed} from '../support/cli.js'
import {loadWeights, makeRows, toLibsvm} from '../support/models.js'

describe('--checkpoint', () => {
  const {path, write} = scratch()
  const rows = makeRows()
  let data, large, model, checkpoint
  before(() => {
    ;[data, model, checkpoint] = [write('data', toLibsvm(rows)), path('model'), path('saved')]
    large = write('large', toLibsvm(makeRows({rows: 30_000, features: 500, perRow: 16})))
    write('unscaled', toLibsvm(rows.map(({label, entries}, i) => ({label, entries: [...entries, [999, 2000 + (i % 37)]]}))))
    write('three', toLibsvm(rows.map((row, i) => ({...row, label: i % 4 === 0 ? 7 : row.label}))))
  })
  beforeEach(() => rmSync(checkpoint, {recursive: true, force: true}))

  /** Saves at every chance, and stops the run after that many saves. Gives whether it did stop. */
  async function stopAfter(saves, options) {
    const {prototype} = Checkpoint
    const own = Object.getOwnPropertyDescriptors(prototype)
    const stop = new Error('stopped')
    Object.defineProperty(prototype, 'due', {get: () => true})
    prototype.save = async function (...args) {
      await own.save.value.apply(this, args)
      if (--saves === 0) throw stop
    }
    return train({...options, model, checkpoint})
      .then(
        () => false,
        (error) => (error === stop ? true : Promise.reject(error)),
      )
      .finally(() => Object.defineProperties(prototype, own))
  }

  for (const [file, saves, options] of [
    ['large', 2, {}],
    ['data', 2, {merge: 'add', loss: 'logistic', iterations: 60}],
    ['data', 1, {loss: 'logistic', penalty: 'l1', bias: 1, freeBias: true, scale: 'std'}],
    ['large', 2, {loss: 'squared-hinge', penalty: 'l1'}],
    ['data', 9, {loss: 'logistic', penalty: 'l1', searchC: true, folds: 2, c: 0.25}],
    ['data', 3, {solver: 'sgd', batchFraction: 0.3, tolerance: 0}],
    ['data', 3, {solver: 'sgd', stepsize: 20, tolerance: 0}],
    ['three', 2, {loss: 'squared-hinge', c: 100}],
    ['data', 2, {c: 1000, bias: 1, freeBias: true}],
    ['unscaled', 2, {solver: 'cocoa', bias: 1}],
    ['unscaled', 2, {solver: 'proximal', loss: 'logistic', penalty: 'l1', bias: 1}],
    ['data', 14, {searchC: true, folds: 2, c: 0.25, calibrate: true}],
    ['three', 9, {searchC: true, folds: 2, c: 8, loss: 'logistic', multiclass: 'softmax'}],
    ['large', 1, {solver: 'ftrl', batchSize: 97, epochs: 3, bias: 1, scale: 'maxabs'}],
  ]) {
    it(`resumes, even twice and on other workers, to the same bytes with ${JSON.stringify(options)}`, async () => {
      const all = {data: path(file), blocks: 3, ...options}
      const expected = await train({...all, model: path('expected')})
      assert.ok(await stopAfter(saves, all))
      await stopAfter(1, all)
      const notes = []
      const result = await train({...all, model, checkpoint, workers: 2, onNote: (note) => notes.push(note)})
      assert.match(notes.join(), /resuming from the checkpoint/)
      assert.deepEqual(readFileSync(model), readFileSync(path('expected')))
      assert.deepEqual([result.rounds, result.search, result.epochLoss], [expected.rounds, expected.search, expected.epochLoss])
    })
  }

  for (const options of [{}, {solver: 'ftrl', batchSize: 97, epochs: 3}]) {
    it(`keeps the blocks that the first run's workers gave, with ${JSON.stringify(options)}`, async () => {
      await train({data: large, ...options, workers: 3, model: path('expected')})
      assert.ok(await stopAfter(1, {data: large, ...options, workers: 3}))
      for (const workers of [0, 4]) {
        await train({data: large, ...options, model, checkpoint, workers})
        assert.ok(readFileSync(model).equals(readFileSync(path('expected'))))
      }
    })
  }

  it('learns no row twice when ftrl is stopped again before it has caught up', async () => {
    const all = {data: write('long', readFileSync(large, 'utf8').repeat(8)), solver: 'ftrl'}
    await train({...all, model: path('expected')})
    assert.ok(await stopAfter(2, all))
    assert.ok(await stopAfter(1, all))
    await train({...all, model, checkpoint})
    assert.ok(readFileSync(model).equals(readFileSync(path('expected'))))
  })

  it('resumes after the whole job was killed', async () => {
    const args = ['train', large, model, '--workers', 2, '--solver', 'sgd', '--tolerance', 0, '--iterations', 500].map(String)
    succeed(args)
    const expected = readFileSync(model)
    rmSync(model)
    const run = spawn(process.execPath, [bin, ...args, '--checkpoint', checkpoint])
    while (!existsSync(`${checkpoint}/checkpoint`)) await setTimeout(5)
    run.kill('SIGKILL')
    await once(run, 'close')
    assert.match(succeed([...args, '--checkpoint', checkpoint]).stderr, /resuming from/)
    assert.deepEqual(readFileSync(model), expected)
  })

  for (const flags of [[], ['--solver', 'ftrl', '--epochs', 2]]) {
    it(`refuses other data, other settings and a damaged file ${flags.join(' ')}`, () => {
      const args = (file, ...more) => ['train', file, model, '--checkpoint', checkpoint, ...flags, ...more]
      succeed(args(data))
      const last = rows.at(-1)
      for (const changed of [
        {...last, label: -last.label},
        {...last, entries: last.entries.map(([id, value]) => [id, value / 2])},
      ]) {
        fail(args(write('other', toLibsvm(rows.with(-1, changed)))), 1, /is from other data/)
      }
      fail(args(data, '--bias', 1), 1, /other settings \(--bias was unset, and is now 1\)/)
      fail(args(data, '--blocks', 2), 1, /--blocks was 1/)
      const bytes = readFileSync(`${checkpoint}/checkpoint`)
      for (const damaged of [bytes.subarray(0, -4), bytes.with(-100, bytes.at(-100) ^ 1)]) {
        writeFileSync(`${checkpoint}/checkpoint`, damaged)
        fail(args(data), 1, /truncated, altered/)
      }
    })
  }

  const softmax = {data: fixture('checkpoints/three-classes.libsvm'), loss: 'logistic', multiclass: 'softmax'}
  const samples = {
    auto: {loss: 'logistic', blocks: 2, tolerance: 1e-10},
    cocoa: {blocks: 2, tolerance: 1e-10},
    proximal: {solver: 'proximal', blocks: 2, tolerance: 1e-10},
    newton: {solver: 'newton', tolerance: 1e-12},
    sgd: {solver: 'sgd', batchFraction: 0.5},
    ftrl: {solver: 'ftrl', epochs: 2, l1: 0},
    'newton-softmax': {...softmax, tolerance: 1e-12},
    'sgd-softmax': {...softmax, solver: 'sgd'},
    'newton-hinge': {solver: 'newton', loss: 'hinge', c: 100, tolerance: 1e-10},
  }

  /** The weights that a run ends with, its notes, and the round and gap of its first report. */
  async function observe(options) {
    const [notes, details] = [[], []]
    const onProgress = ({stage, detail}) => stage === 'training' && details.push(detail)
    await train({data: fixture('checkpoints/data.libsvm'), model, ...options, onProgress, onNote: (note) => notes.push(note)})
    const [round, gap] = ['round', 'gap'].map((name) => Number(new RegExp(`${name} ([^,]+)`).exec(details[0])?.[1]))
    const {weights} = await loadWeights(model)
    return {weights: [...weights], notes: notes.join(), round, gap}
  }

  it('resumes from version 1 on an unscaled column, which it did not treat apart', async () => {
    cpSync(fixture('checkpoints/unscaled-v1-cocoa'), checkpoint, {recursive: true})
    const result = await train({data: fixture('checkpoints/unscaled.libsvm'), model, checkpoint, solver: 'cocoa', iterations: 20})
    // The release of version 1 reached this from the same sample.
    assertClose(result.objective, 29.377555, 1e-7)
  })

  for (const sample of readdirSync(fixture('checkpoints')).filter((name) => /^v\d/.test(name))) {
    it(`resumes from the saved sample ${sample}`, async () => {
      const options = samples[sample.slice(3)]
      const fresh = await observe(options)
      cpSync(fixture(`checkpoints/${sample}`), checkpoint, {recursive: true})
      const resumed = await observe({...options, checkpoint})
      assert.match(resumed.notes, /resuming from/)
      // A run that restored nothing would reach the same weights, but from the first round or epoch.
      if (options.solver === 'ftrl') assert.match(resumed.notes, /^(?!.*epoch 1).*epoch 2/)
      else
        assert.ok(resumed.round > 1 && !(resumed.gap > 0.7 * fresh.gap), JSON.stringify([resumed.round, resumed.gap, fresh.gap]))
      assertClose(resumed.weights, fresh.weights, /sgd|ftrl/.test(sample) ? 1e-12 : 1e-4)
    })
  }
})
