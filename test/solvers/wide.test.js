// Data with far more features than rows, most of them in one row only.
import assert from 'node:assert/strict'
import {readFileSync} from 'node:fs'

import seedrandom from 'seedrandom'

import {train} from 'halfspace'
import {balancingFactors} from '../../dist/solvers/duality.js'
import {assertClose, scratch} from '../support/cli.js'
import {denseVectors, denseWeights, dot, makeRows, toLibsvm, withBias} from '../support/models.js'
import {lossOf, objective, penaltyOf} from '../support/objective.js'

describe('wide data', () => {
  const {path, write} = scratch()
  let features = 3000
  const random = seedrandom('wide')
  const shared = makeRows({rows: 2000, features, perRow: 10})
  const rows = shared.map(({label, entries}, i) => ({
    label,
    entries: [...entries, ...Array.from({length: i % 5 ? 42 : 0}, () => [++features, Math.ceil(8 * random()) / 64])],
  }))
  let data, model
  before(() => ([data, model] = [write('data', toLibsvm(rows)), path('model')]))

  for (const loss of ['hinge', 'squared-hinge', 'logistic']) {
    for (const freeBias of [false, true]) {
      it(`gives the singletons their weights, with an honest gap, for ${loss} loss${freeBias ? ' and a free bias' : ''}`, async () => {
        const options = {data, loss, c: 2, bias: 1, freeBias, blocks: 2}
        const best = await train({...options, solver: 'newton', tolerance: 1e-6})
        const result = await train({...options, model})
        const w = await denseWeights(model, features)
        assert.deepEqual([result.solver, result.converged, best.converged], ['cocoa', true, true])
        assertClose(result.objective, penaltyOf(w.slice(Number(freeBias))) + 2 * lossOf(w, withBias(rows, 1), loss), 1e-10)
        assertClose(result.objective, best.objective, 0.001)
        assert.ok(result.objective * (1 - result.gap) <= best.objective)
      })
    }
  }

  it('gives the same bytes on any workers, and the weights of each class, through a scale', async () => {
    const three = rows.map((row, i) => ({...row, label: i % 4 === 0 ? 2 : (row.label + 1) / 2}))
    const options = {data: write('three', toLibsvm(three)), model, loss: 'squared-hinge', blocks: 3}
    const result = await train(options)
    const against = (k) => three.map((row) => ({...row, label: row.label === k ? 1 : -1}))
    const vectors = await denseVectors(model, features)
    assertClose(
      result.objective,
      vectors.reduce((sum, w, k) => sum + objective(w, against(k), 'squared-hinge', 1), 0),
      1e-10,
    )
    const bytes = async (workers) => (await train({...options, scale: 'maxabs', workers}), readFileSync(model))
    assert.ok((await bytes(0)).equals(await bytes(2)))
  })

  it('scores held-out rows as a solver that folds nothing does', async () => {
    const options = {data, loss: 'logistic', folds: 2, metric: 'logLoss', tolerance: 1e-8}
    const [shortened, whole] = [await train(options), await train({...options, solver: 'newton'})]
    assertClose(shortened.crossValidation.value, whole.crossValidation.value, 1e-4)
  })

  for (const loss of ['hinge', 'squared-hinge']) {
    it(`needs few rounds where equal rows have opposite labels and C is large, for ${loss} loss`, async () => {
      const counts = shared
        .slice(0, 400)
        .map(({label, entries}) => ({label, entries: entries.map(([id, value]) => [id, 16 * value])}))
      const twins = [...counts, ...counts.slice(0, 3).map((row) => ({...row, label: -row.label}))]
      const result = await train({data: write('twins', toLibsvm(twins)), model, solver: 'cocoa', loss, c: 100})
      assert.ok(result.converged && result.rounds < 400, `${result.rounds} rounds`)
      assertClose(result.objective, objective(await denseWeights(model, 3000), twins, loss, 100), 1e-10)
    })
  }

  /** The shared rows, after a few columns that are far from 0, have a long tail or are mostly absent, up to 10⁹ in size. */
  function withLargeColumns(seed) {
    const random = seedrandom(`large ${seed}`)
    const forms = [(z) => 2000 + 30 * z, (z) => Math.exp(5 * z), (z) => (z > 0.7 ? z : 0), (z) => z]
    const columns = Array.from({length: 1 + (seed % 6)}, (_, k) => [forms[(seed + k) % 4], 10 ** (2 + Math.floor(5 * random()))])
    return shared.map(({label, entries}) => {
      const large = columns.map(([form, size], k) => [k + 1, Math.fround(size * form(2 * random() - 1 + 0.1 * label))])
      return {label, entries: [...large.filter(([, value]) => value), ...entries.map(([id, value]) => [id + 6, value])]}
    })
  }

  for (const [loss, penalty, solver] of [
    ['hinge', 'l2', 'cocoa'],
    ['squared-hinge', 'l2', 'cocoa'],
    ['logistic', 'l2', 'cocoa'],
    ['logistic', 'l1', 'proximal'],
  ]) {
    it(`needs few rounds beside a few unscaled columns, and has an honest gap, for ${loss} loss and ${penalty}`, async () => {
      for (let seed = 0; seed < 12; seed++) {
        const mixed = withLargeColumns(seed)
        const [c, bias] = [[0.3, 3][seed % 2], [{}, {bias: 1}, {bias: 1, freeBias: true}][seed % 3]]
        const options = {data: write('mixed', toLibsvm(mixed)), loss, penalty, c, ...bias}
        const result = await train({...options, model, blocks: 1 + (seed % 5 > 2)})
        assert.ok(
          result.solver === solver && result.converged && result.rounds < 300,
          `seed ${seed}: ${result.solver}, ${result.rounds}`,
        )
        const w = await denseWeights(model, 3006)
        const ours =
          penaltyOf(w.slice(Number(bias.freeBias ?? 0)), penalty) + c * lossOf(w, withBias(mixed, bias.bias ?? 0), loss)
        assertClose(result.objective / ours, 1, 1e-7)
        if (seed > 2) continue
        const best = await train({...options, solver: 'newton', tolerance: 1e-4})
        assert.ok(ours <= 1.0011 * best.objective && ours * (1 - result.gap) <= best.objective, `seed ${seed}`)
      }
    })
  }

  it("hands unscaled columns that are copies of each other to Newton's method at once", async () => {
    const copied = withLargeColumns(0).map(({label, entries}) => ({label, entries: [...entries, [3007, entries[0][1]]]}))
    for (const penalty of ['l2', 'l1']) {
      const result = await train({data: write('copied', toLibsvm(copied)), loss: 'logistic', penalty, c: 0.3})
      assert.ok(result.solver === 'newton' && result.converged && result.rounds < 60, `${penalty}: ${result.rounds}`)
    }
  })

  for (const [penalty, solver] of [
    ['l2', 'cocoa'],
    ['l1', 'proximal'],
  ]) {
    for (const freeBias of [false, true]) {
      it(`trains softmax by ${solver}${freeBias ? ' with a free bias' : ''}`, async () => {
        const many = makeRows({rows: 1500, features: 6000}).map((row, i) => ({
          ...row,
          label: i % 7 === 0 ? 2 : (row.label + 1) / 2,
        }))
        const options = {
          data: write('many', toLibsvm(many)),
          loss: 'logistic',
          multiclass: 'softmax',
          penalty,
          c: 3,
          bias: 1,
          freeBias,
          blocks: 2,
        }
        const best = await train({...options, solver: 'newton', tolerance: 1e-6})
        const result = await train({...options, model})
        const vectors = await denseVectors(model, 6000)
        const loss = withBias(many, 1).reduce((sum, {label, entries}) => {
          const scores = vectors.map((w) => dot(w, entries))
          return sum + Math.log(scores.reduce((odds, score) => odds + Math.exp(score), 0)) - scores[label]
        }, 0)
        assert.deepEqual([result.solver, result.converged], [solver, true])
        assertClose(
          result.objective,
          3 * loss +
            penaltyOf(
              vectors.flatMap((w) => w.slice(Number(freeBias))),
              penalty,
            ),
          1e-10,
        )
        assertClose(result.objective, best.objective, 0.001)
        assert.ok(result.objective * (1 - result.gap) <= best.objective)
      })
    }
  }

  it('keeps to proximal SDCA under L1 with a free bias, and resumes in fewer rounds', async () => {
    const options = {data, loss: 'logistic', penalty: 'l1', c: 4, bias: 1, freeBias: true}
    const best = await train({...options, model: path('best'), solver: 'newton', tolerance: 1e-7})
    const [fresh, resumed] = [await train(options), await train({...options, resume: path('best')})]
    for (const result of [fresh, resumed]) {
      assert.deepEqual([result.solver, result.converged], ['proximal', true])
      assertClose(result.objective, best.objective, 0.001)
      assert.ok(result.objective * (1 - result.gap) <= best.objective)
    }
    assert.ok(resumed.rounds < fresh.rounds / 2)
  })

  it("balances the classes' dual variables, and leaves out a class with no rows", () => {
    const flows = [3, -1, 0, -2, -4, 9, 0, -5, 0, 0, 0, 0, -1, -6, 0, 7]
    const factors = balancingFactors(Float64Array.from(flows), 4)
    assert.deepEqual([Math.max(...factors), factors[2]], [1, 0])
    for (let k = 0; k < 4; k++)
      assertClose(
        factors.reduce((sum, f, y) => sum + f * flows[4 * y + k], 0),
        0,
        1e-14,
      )
  })
})
