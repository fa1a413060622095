import assert from 'node:assert/strict'
import {readFileSync} from 'node:fs'
import seedrandom from 'seedrandom'
import {train} from 'halfspace'
import {openInput} from '../../dist/format/data/input.js'
import {MemoryJob} from '../../dist/training/memory/job.js'
import {resolveSettings} from '../../dist/training/options/settings.js'
import {alone} from '../../dist/transport/transport.js'
import {assertClose, json, scratch, succeed} from '../support/cli.js'
import {onMesh} from '../support/mesh.js'
import {addTo, denseWeights, dot, makeRows, readModel, toLibsvm, withBias} from '../support/models.js'
import {losses, objective} from '../support/objective.js'

/** CoCoA and CoCoA+ for the hinge loss as the papers state them, with λ and α in [0, 1]. */
function plainCocoa(rows, {blocks, iterations, localIterations, regularization, stepsize, merge, seed}) {
  const scale = regularization * rows.length
  const [sigma, share] = merge === 'add' ? [stepsize * blocks, stepsize] : [1, stepsize / blocks]
  const parts = Array.from({length: blocks}, (_, k) => {
    const own = rows.filter((_, i) => i % blocks === k)
    return {own, alphas: own.map(() => 0), random: seedrandom(`${seed}:${k}`)}
  })
  const w = Array(41).fill(0)
  for (let round = 0; round < iterations; round++) {
    const changes = parts.map((part) => {
      const change = w.map(() => 0)
      const alphas = [...part.alphas]
      for (let step = 0; step < localIterations; step++) {
        const i = Math.floor(part.random() * part.own.length)
        const {label, entries} = part.own[i]
        const gradient = scale * (label * (dot(w, entries) + sigma * dot(change, entries)) - 1)
        const norm = entries.reduce((sum, [, value]) => sum + value * value, 0)
        const next = Math.min(1, Math.max(0, alphas[i] - gradient / (sigma * norm)))
        addTo(change, entries, (label * (next - alphas[i])) / scale)
        alphas[i] = next
      }
      part.alphas = part.alphas.map((alpha, i) => alpha + share * (alphas[i] - alpha))
      return change
    })
    for (const change of changes) change.forEach((value, j) => (w[j] += share * value))
  }
  return w
}

describe('CoCoA', () => {
  const {path, write} = scratch()
  const rows = makeRows()
  let data, model
  before(() => ([data, model] = [write('data', toLibsvm(rows)), path('model')]))

  for (const [merge, stepsize] of [
    ['average', 1],
    ['average', 0.3],
    ['add', 1],
    ['add', 0.5],
  ]) {
    it(`matches a plain reference with --merge ${merge} --stepsize ${stepsize}`, async () => {
      const settings = {blocks: 4, iterations: 7, localIterations: 100, regularization: 0.01, stepsize, merge, seed: 5}
      await train({data, model, preset: 'flink', workers: 2, ...settings})
      assertClose(await denseWeights(model, 40), plainCocoa(rows, settings), 1e-12)
    })
  }

  it("has Flink's defaults under its preset", async () => {
    assert.equal(json(['train', data, model, '--preset', 'flink']).rounds, 10)
    const defaults = {blocks: 1, iterations: 10, localIterations: 10, regularization: 1, stepsize: 1, merge: 'average', seed: 1}
    assertClose(await denseWeights(model, 40), plainCocoa(rows, defaults), 1e-12)
  })

  it('finds the closed form of two opposite rows', async () => {
    const pair = write('pair', '1 1:2\n-1 1:-2\n')
    // Hinge: the margin is just 1. Squared hinge: w = 8C(1 − 2w).
    for (const [loss, weight] of [
      ['hinge', 0.5],
      ['squared-hinge', 8 / 17],
    ]) {
      await train({data: pair, model, loss, tolerance: 1e-14})
      assertClose((await denseWeights(model, 1))[1], weight, 1e-6)
    }
  })

  for (const loss of Object.keys(losses)) {
    it(`reports the true objective and an honest gap for ${loss} loss with a bias`, async () => {
      const best = await train({data, model, loss, c: 2, bias: 3, tolerance: 1e-8})
      for (const plan of [
        {solver: 'cocoa'},
        {blocks: 5},
        {blocks: 3, merge: 'add'},
        {blocks: 2, localIterations: 400},
        {stepsize: 0.5},
      ]) {
        const result = await train({data, model, loss, c: 2, bias: 3, ...plan})
        assertClose(result.objective, objective(await denseWeights(model, 40), withBias(rows, 3), loss, 2), 1e-10)
        assert.ok(
          result.gap <= 0.001 && result.objective * (1 - result.gap) <= best.objective * (1 + 1e-12),
          JSON.stringify(plan),
        )
      }
    })
  }

  it('gives the same bytes on any number of workers, and others for another seed', () => {
    const bytes = (...flags) => (succeed(['train', data, model, '--blocks', 4, ...flags]), readFileSync(model))
    const expected = bytes()
    for (const workers of [1, 3, 5]) assert.deepEqual(bytes('--workers', workers), expected)
    assert.notDeepEqual(bytes('--seed', 2), expected)
  })

  it('learns the same from 64-bit ids, and from more features than 16 bits number', async () => {
    await train({data, model, tolerance: 1e-10})
    const expected = (await denseWeights(model, 40)).slice(1)
    const rename = (id) => (id % 2 ? BigInt(id) : 2n ** 63n + BigInt(id) * 2n ** 40n)
    const renamed = rows.map(({label, entries}) => ({label, entries: entries.map(([id, value]) => [rename(id), value])}))
    const wide = `1 ${Array.from({length: 70_000}, (_, j) => `${100 + j}:1`).join(' ')}\n`
    assert.equal(
      (await train({data: write('renamed', toLibsvm(renamed) + wide), model, tolerance: 1e-10, blocks: 2})).features,
      70_040,
    )
    const {weights} = await readModel(model)
    assertClose(
      expected.map((_, j) => weights.get(String(BigInt.asIntN(64, rename(j + 1))))),
      expected,
      1e-3,
    )
  })

  it('trains each of three classes against the rest', async () => {
    const three = rows.map((row, i) => ({...row, label: i % 4 === 0 ? 7 : row.label}))
    let sum = 0
    for (const positive of [-1, 1, 7]) {
      const two = three.map((row) => ({...row, label: row.label === positive ? 1 : -1}))
      sum += (await train({data: write('two', toLibsvm(two)), model})).objective
    }
    assertClose((await train({data: write('three', toLibsvm(three)), model})).objective, sum, 1e-12)
  })

  for (const scale of ['std', 'maxabs']) {
    it(`folds --scale ${scale} into the weights`, async () => {
      const sizes = Array.from({length: 41}, (_, j) => {
        const column = rows.map(({entries}) => entries.find(([id]) => id === j)?.[1] ?? 0)
        const mean = column.reduce((a, b) => a + b) / rows.length
        return scale === 'std'
          ? Math.sqrt(column.reduce((sum, x) => sum + (x - mean) ** 2, 0) / (rows.length - 1))
          : Math.max(...column)
      })
      const scaled = rows.map(({label, entries}) => ({label, entries: entries.map(([id, value]) => [id, value / sizes[id]])}))
      const settings = {model, loss: 'logistic', tolerance: 1e-12, blocks: 2}
      await train({data: write('scaled', toLibsvm(scaled)), ...settings})
      const expected = await denseWeights(model, 40)
      await train({data, scale, workers: 2, ...settings})
      assertClose(
        (await denseWeights(model, 40)).map((weight, j) => weight * sizes[j]),
        expected,
        1e-5,
      )
    })
  }

  it('needs few rounds where all rows share large features, and still proves its gap', async () => {
    const shared = makeRows({rows: 2000}).map(({label, entries}, i) => ({
      label,
      entries: [...entries, [41, 8], [42, 16 + (i % 3)]],
    }))
    const options = {data: write('shared', toLibsvm(shared)), model, solver: 'cocoa', loss: 'squared-hinge'}
    const best = await train({...options, solver: 'newton', tolerance: 1e-12})
    for (const blocks of [1, 4]) {
      const {objective, gap, rounds} = await train({...options, blocks})
      assert.ok(gap <= 0.001 && objective * (1 - gap) <= best.objective && rounds < 60, `${rounds} rounds`)
    }
    assert.equal((await train({...options, merge: 'add', iterations: 60})).converged, false)
  })

  describe('on two blocks, with many features that are merged only once a pass', () => {
    let wide
    before(() => (wide = write('wide', toLibsvm(makeRows({rows: 60_000, features: 10_000, perRow: 30})))))
    for (const [loss, c] of [
      ['squared-hinge', 1],
      ['logistic', 10],
      ['hinge', 1],
    ]) {
      it(`needs at most three times the rounds of one block, for ${loss}`, async () => {
        const options = {data: wide, model, solver: 'cocoa', loss, c}
        const alone = await train({...options, blocks: 1})
        const pair = await train({...options, blocks: 2, iterations: 3 * alone.rounds})
        assert.ok(pair.converged, `the gap is ${pair.gap} after ${pair.rounds} rounds`)
        assertClose(pair.objective, alone.objective, 0.001)
      })
    }
  })

  it('advises only what has not been tried, when it does not converge', () => {
    const advice = (...flags) => /try (.*)/.exec(succeed(['train', data, model, '--iterations', 1, ...flags]).stderr)[1]
    assert.equal(advice(), '--solver newton, --scale std, a lower -c or a higher --iterations')
    assert.equal(advice('--solver', 'newton', '--scale', 'std', '-c', 100), 'a lower -c or a higher --iterations')
  })

  it('warns, saves and exits 0 at its cap', () => {
    const {stdout, stderr} = succeed(['train', data, model, '--iterations', 1, '--json'])
    assert.equal(JSON.parse(stdout).converged, false)
    assert.match(stderr, /did not converge: the gap is/)
  })

  describe('on a file of many pieces', () => {
    const many = makeRows({rows: 30_000, features: 3000, perRow: 20})
    let shuffled, expected
    before(async () => (expected = await train({data: (shuffled = write('many', toLibsvm(many))), model, blocks: 2})))

    it('converges as fast when the rows are sorted by label', async () => {
      const sorted = await train({data: write('sorted', toLibsvm(many.toSorted((a, b) => a.label - b.label))), model, workers: 2})
      assertClose(sorted.objective, expected.objective, 0.001)
      assert.ok(sorted.converged && sorted.rounds <= 1.5 * expected.rounds, `${sorted.rounds} rounds against ${expected.rounds}`)
    })

    it('reads it from a pipe on two workers', () => {
      const result = json(['train', '-', model, '--workers', 2], {input: readFileSync(shuffled)})
      assert.equal(result.rows, 30_000)
      assertClose(result.objective, expected.objective, 0.001)
    })

    it('merges less often when the round trip is long', async () => {
      const wide = write('wide', toLibsvm(makeRows({rows: 20_000, features: 1000, perRow: 120})))
      const bytesSent = (roundTripMs) =>
        onMesh(2, async (mesh) => {
          const input = await openInput(wide, {labels: 'required', training: true})
          const job = new MemoryJob({transport: Object.assign(mesh, {roundTripMs}), observer: {}})
          await job.startLoading({layout: input.layout, blocks: 2, rounding: Infinity})
          job.take([...input.pieces()].map((piece) => ({piece})))
          await job.finishLoading(['-1', '1'], 0)
          await job.shape(2)
          await job.begin({settings: resolveSettings({solver: 'cocoa'}), costs: [-1, 1], c: 1, vectors: 1})
          const before = mesh.bytesSent
          await job.advance(1)
          return mesh.bytesSent - before
        })
      const [[near], [far]] = [await bytesSent(0), await bytesSent(5)]
      assert.equal(Math.round(far / 8008), 4)
      assert.ok(near > 2 * far)
    })

    it('continues in further blocks when one is full', async () => {
      const input = await openInput(shuffled, {labels: 'required', training: true})
      const job = new MemoryJob({transport: alone, observer: {}})
      await job.startLoading({layout: input.layout, blocks: 1, rounding: Infinity, blockBytes: 2 ** 21})
      job.take([...input.pieces()].map((piece) => ({piece, block: 0})))
      const {blocks} = await job.finishLoading(['-1', '1'], 0)
      await job.shape(2)
      await job.begin({settings: resolveSettings({solver: 'cocoa'}), costs: [-1, 1], c: 1, vectors: 1})
      await job.advance(Infinity)
      assert.ok(blocks > 2)
      assertClose((await job.finish()).objective, expected.objective, 0.001)
    })
  })
})
