import assert from 'node:assert/strict'
import {existsSync, readFileSync} from 'node:fs'
import {train} from 'halfspace'
import {assertClose, fail, fixture, json, scratch, succeed} from '../support/cli.js'
import {makeRows, readModel, toLibsvm, withBias} from '../support/models.js'

/** McMahan's algorithm with summed batches. Gives the weights by id as text, and each epoch's loss. */
function plainFtrl(rows, {alpha = 0.1, beta = 1, l1 = 1, l2 = 1, batchSize = 1, epochs = 1}) {
  const state = new Map()
  const cell = (id) => state.get(String(id)) ?? state.set(String(id), {z: 0, n: 0}).get(String(id))
  const weight = ({z, n}) => (Math.abs(z) <= l1 ? 0 : -(z - Math.sign(z) * l1) / (l2 + (beta + Math.sqrt(n)) / alpha))
  const epochLoss = Array.from({length: epochs}, () => {
    let loss = 0
    for (let start = 0; start < rows.length; start += batchSize) {
      const changes = rows.slice(start, start + batchSize).flatMap(({label, entries}) => {
        const p = 1 / (1 + Math.exp(-entries.reduce((sum, [id, x]) => sum + weight(cell(id)) * x, 0)))
        loss -= Math.log(label > 0 ? p : 1 - p)
        return entries.map(([id, x]) => {
          const g = (p - Number(label > 0)) * x
          const sigma = (Math.sqrt(cell(id).n + g * g) - Math.sqrt(cell(id).n)) / alpha
          return [cell(id), g - sigma * weight(cell(id)), g * g]
        })
      })
      for (const [target, z, n] of changes) Object.assign(target, {z: target.z + z, n: target.n + n})
    }
    return loss / rows.length
  })
  return {weights: new Map([...state].map(([id, value]) => [id, weight(value)])), epochLoss}
}

describe('FTRL', () => {
  const {path, write} = scratch()
  // Several pieces of text, with ids that differ only in their high halves.
  const rows = makeRows({rows: 6000, features: 3000}).map(({label, entries}) => ({
    label,
    entries: entries.map(([id, value]) => [id % 2 ? id : BigInt.asIntN(64, BigInt(id) << 52n), value / 3]),
  }))
  let data, model
  before(() => ([data, model] = [write('data', toLibsvm(rows)), path('model')]))
  const scores = (from) => succeed(['predict', data, from, '--scores']).stdout

  const angel = {alpha: 2, beta: 1, l1: 0.1, l2: 5, batchSize: 100, epochs: 3}
  for (const [options, settings] of [
    [{}, {}],
    [
      {l1: 0, epochs: 2, workers: 2, bias: 2},
      {l1: 0, epochs: 2},
    ],
    [{blocks: 2, l1: 0.01}, {l1: 0.01}],
    [{preset: 'angel', workers: 2, bias: 1}, angel],
    [{batchSize: 5000, workers: 3, blocks: 2}, {batchSize: 5000}],
  ]) {
    it(`matches a plain reference with ${JSON.stringify(options)}`, async () => {
      const result = await train({data, model, solver: 'ftrl', ...options})
      const expected = plainFtrl(options.bias ? withBias(rows, options.bias) : rows, settings)
      const {info, weights} = await readModel(model)
      assert.equal(result.features, weights.size)
      if (info.bias) weights.set('0', info.bias.weights[0])
      assertClose(result.epochLoss, expected.epochLoss, 1e-11)
      assertClose(
        [...expected.weights.keys()].map((id) => weights.get(id)),
        [...expected.weights.values()],
        1e-10,
      )
    })
  }

  for (const [what, idOf] of [
    ['from 0', (id) => id - 1],
    ['on both sides of the largest that is kept in a table', (id) => 2 ** 22 - 2998 + id],
  ]) {
    it(`matches it on ids ${what}, also when resumed`, async () => {
      const own = makeRows({rows: 6000, features: 3000}).map(({label, entries}) => ({
        label,
        entries: entries.map(([id, value]) => [idOf(id), value]),
      }))
      await train({data: write('first', toLibsvm(own.slice(0, 3000))), model, solver: 'ftrl', l1: 0})
      await train({data: write('second', toLibsvm(own.slice(3000))), model, resume: model})
      const expected = plainFtrl(own, {l1: 0}).weights
      const {weights} = await readModel(model)
      assert.deepEqual([...weights.keys()], [...expected.keys()])
      assertClose([...weights.values()], [...expected.values()], 1e-10)
    })
  }

  it('gives the same bytes on any number of workers, from a file or a pipe', () => {
    const bytes = (source, workers) => {
      succeed(['train', source, model, '--preset', 'angel', '--blocks', 3, '--workers', workers], {
        input: source === '-' ? readFileSync(data) : '',
      })
      return readFileSync(model)
    }
    const expected = bytes(data, 0)
    for (const [source, workers] of [
      [data, 2],
      ['-', 0],
      ['-', 4],
    ])
      assert.ok(bytes(source, workers).equals(expected))
  })

  it('resumes in place to exactly the model of one run', () => {
    const settings = ['--solver', 'ftrl', '--alpha', 0.5, '--l1', 0.1, '--bias', 1]
    succeed(['train', data, path('whole'), ...settings])
    succeed(['train', write('first', toLibsvm(rows.slice(0, 2500))), model, ...settings])
    succeed(['train', write('second', toLibsvm(rows.slice(2500))), model, '--resume', model, '--workers', 2])
    assert.ok(readFileSync(model).equals(readFileSync(path('whole'))))
    const {stderr} = succeed(['train', '-', model, '--resume', model, '--alpha', 1, '--blocks', 2], {input: '0 1:1\n'})
    assert.match(stderr, /--alpha 1 replaces the model's 0.5[^]*label 0 is matched/)
  })

  it("saves and loads both of Angel's formats", () => {
    const {nonZeroWeights} = json(['train', data, model, '--solver', 'ftrl'])
    for (const format of ['angel', 'angel-state']) {
      succeed(['train', data, path(format), '--solver', 'ftrl', '--format', format])
      assertClose(scores(path(format)).split('\n').map(Number), scores(model).split('\n').map(Number), 1e-14)
    }
    assert.equal(readFileSync(path('angel'), 'utf8').trim().split('\n').length, nonZeroWeights)
    for (const from of [model, path('angel-state')]) succeed(['train', data, from, '--resume', from])
    assert.equal(scores(path('angel-state')), scores(model))
  })

  it('exports its stream of weights to the dense formats', () => {
    const small = write('small', toLibsvm(makeRows()))
    const scoresIn = (format) => {
      succeed(['train', small, path(format), '--solver', 'ftrl', '--bias', 1, '--format', format])
      return succeed(['predict', small, path(format), '--scores']).stdout
    }
    const expected = scoresIn('native')
    for (const format of ['liblinear', 'spark']) assert.equal(scoresIn(format), expected)
  })

  it('resumes from the saved sample of format version 1', async () => {
    succeed(['train', '-', model, '--resume', fixture('models/v1-ftrl-two-rows.model')], {input: '1 5:1\n'})
    const seen = [
      {label: 1, entries: [[5, 2]]},
      {
        label: 0,
        entries: [
          [5, 1],
          [9, 1],
        ],
      },
      {label: 1, entries: [[5, 1]]},
    ]
    assertClose([...(await readModel(model)).weights.values()], [...plainFtrl(seen, {l1: 0}).weights.values()], 1e-15)
  })

  for (const [text, flags, status, message] of [
    ['2 1:1\n4 1:1\n', [], 1, /needs --positive-label/],
    ['0 1:1\n1 1:1\n2 1:1\n', [], 1, /takes two labels/],
    ['1 1:1\n', [], 1, /only one class/],
    ['1 1:1\n0 10:1\n', ['--dim', 10], 1, /line 2: .*outside \[0, 10\)/],
    ['1 1:1\n0 1:1\n', ['--alpha', 0], 2, /--alpha must be above 0/],
    ['1 1:1\n0 1:1\n', ['-c', 1], 2, /does not apply to ftrl/],
    ['1 1:1e30\n0 1:1e30\n', ['--alpha', 1e308, '--l2', 0], 1, /diverged; lower --alpha/],
  ]) {
    it(`refuses ${JSON.stringify(text)} ${flags.join(' ')}`, () => {
      fail(['train', '-', path('none'), '--solver', 'ftrl', ...flags], status, message, {input: text})
      assert.ok(!existsSync(path('none')))
    })
  }
})
