// Each kernel of the block against plain JavaScript, on every form in which a row is stored.
import assert from 'node:assert/strict'

import seedrandom from 'seedrandom'

import {Block} from '../../dist/dataset/block.js'
import {setAscent} from '../../dist/wasm/block.js'
import {assertClose} from '../support/cli.js'
import {addTo, dot} from '../support/models.js'
import {gradientOf, lossOf} from '../support/objective.js'

const [ROWS, FEATURES, BIAS, COSTS] = [24, 24, 1.5, [-0.7, 2]]

const softThreshold = (x, t) => Math.sign(x) * Math.max(0, Math.abs(x) - t)

function build({wide, values, exact}) {
  const random = seedrandom('kernels')
  const draw = (length) => Array.from({length}, () => Math.round(128 * random() - 64) / 64)
  // Row i has i entries, so that every remainder of the unrolled loops occurs.
  const rows = Array.from({length: ROWS}, (_, i) => ({
    label: i % 2 ? 1 : -1,
    weight: Math.abs(COSTS[i % 2]),
    entries: draw(i).map((value, k) => [FEATURES - i + k + 1, values ? value : 1]),
  }))
  const entries = rows.flatMap((row) => row.entries)
  const block = new Block('0', {rounding: exact ? 0 : Infinity})
  block.append(
    {
      rows: ROWS,
      labels: Int32Array.from(rows, (_, i) => i % 2),
      ends: Uint32Array.from(rows, (_, i) => (i * (i + 1)) / 2),
      idLow: Uint32Array.from(entries, ([id]) => id + (wide ? 100_000 : 0)),
      idHigh: null,
      values: values ? Float64Array.from(entries, ([, value]) => value) : null,
    },
    {piece: 0, first: 0, stride: 1},
  )
  block.number(
    Uint32Array.from(block.vocabulary().ids, (id) => Number(id) % 100_000),
    FEATURES + 1,
    BIAS,
    [0, 1],
  )
  block.setCosts(COSTS)
  block.setObjective('hinge', 1)
  block.order.set([...rows.keys()])
  let made = 0
  const vector = (numbers) => {
    const own = block.state(`${made++}`, numbers.length)
    own.values.set(numbers)
    return own
  }
  const zeros = (length = FEATURES + 1) => Array(length).fill(0)
  return {
    block,
    kernel: block.kernel,
    rows: rows.map((row) => ({...row, entries: [[0, BIAS], ...row.entries]})),
    draw,
    vector,
    zeros,
  }
}

describe('a block', () => {
  it('names the ways out when its memory is full', () => {
    assert.throws(
      () => new Block('0', {rounding: Infinity}).allocate(2 ** 32),
      /does not fit in memory; --solver ftrl .* --master/,
    )
  })

  it('shuffles exactly the rows that are active, whatever the runs and streams', () => {
    const [block, rows] = [new Block('0', {rounding: Infinity}), 5003]
    const batch = {
      rows,
      labels: Int32Array.from({length: rows}, (_, i) => Number(i % 7 === 0)),
      ends: new Uint32Array(rows),
      idLow: new Uint32Array(0),
    }
    block.append({...batch, idHigh: null, values: null}, {piece: 0, first: 0, stride: 1})
    block.number(new Uint32Array(block.vocabulary().ids.length), 1, 0, [0, 1])
    block.setCosts([1, 0])
    block.kernel.useActiveFlags(block.state('awake', rows))
    block.kernel.activateAll()
    const active = [...batch.labels.keys()].filter((i) => i % 7 > 0)
    for (const [longest, streams] of [
      [1, 1],
      [3, 5],
      [128, 4],
    ]) {
      const order = [...block.order.subarray(0, block.kernel.shuffle(longest, streams))]
      assert.deepEqual(
        order.toSorted((a, b) => a - b),
        active,
      )
      assert.ok(order.filter((row, k) => row === order[k - 1] + 1).length < 30)
    }
  })

  it('combines vectors, and finds their moments', () => {
    const {draw, vector} = build({})
    const [x, y] = [draw(9), draw(9)]
    const sum = (term) => x.slice(2).reduce((total, own, j) => total + term(own, y[j + 2] - own), 0)
    assertClose(vector(x).moments(vector(y), 2), [sum((a) => a * a), sum((a, d) => a * d), sum((_, d) => d * d)], 1e-15)
    const out = vector(x)
    out.combine(2, out, -3, vector(y), 7)
    assert.deepEqual(
      [...out.values],
      x.map((own, j) => (j < 7 ? 2 * own - 3 * y[j] : own)),
    )
  })
})

for (const form of [false, true].flatMap((wide) => [{wide}, {wide, values: true}, {wide, values: true, exact: true}])) {
  describe(`the block's kernels on rows that are ${JSON.stringify(form)}`, () => {
    for (const loss of ['logistic', 'squared-hinge']) {
      it(`gives the scores, the ${loss} loss and its derivatives`, () => {
        const {block, kernel, rows, draw, vector, zeros} = build(form)
        const [w, v] = [draw(FEATURES + 1).map((x) => x / 3.1), draw(FEATURES + 1)]
        const [scores, alphas, curvatures, sums] = [zeros(ROWS), zeros(ROWS), zeros(ROWS), zeros(2)].map(vector)
        const [gradient, fused, diagonal, product] = [zeros(), zeros(), zeros(), zeros()].map(vector)
        block.setObjective(loss, 1)
        kernel.scoreRows(vector(w), scores)
        kernel.findDuals(scores, alphas, curvatures, sums)
        kernel.addDuals(alphas, gradient)
        gradient.combine(-1, gradient, 0, gradient)
        kernel.addDiagonal(curvatures, diagonal)
        kernel.addHessianTimes(curvatures, vector(v), product)

        const cost = (at) => lossOf(at, rows, loss)
        const hessian = w.map((_, j) => gradientOf((at) => gradientOf(cost, at, 1e-4)[j], w, 1e-4))
        assertClose(
          scores.values,
          rows.map(({entries}) => dot(w, entries)),
          1e-14,
        )
        assertClose([sums.values[0], kernel.addGradient(vector(w), ROWS, fused)], [cost(w), cost(w)], 1e-14)
        for (const own of [gradient, fused]) assertClose(own.values, gradientOf(cost, w), 1e-6)
        assertClose(
          diagonal.values,
          hessian.map((row, j) => row[j]),
          1e-4,
        )
        assertClose(
          product.values,
          hessian.map((row) => dot(v, [...row.entries()])),
          1e-4,
        )
      })
    }

    for (const damped of [0, 10]) {
      it(`takes SDCA's steps with ${damped} features damped, and sums the gap`, () => {
        const {kernel, rows, draw, vector, zeros} = build(form)
        const shares = zeros().map((_, j) => (j < damped ? 1 / (2 + j) : 1))
        const [w, expected] = [draw(FEATURES + 1), zeros(ROWS)]
        const [view, alphas, sums, sum] = [w, expected, zeros(4), zeros()].map(vector)
        kernel.useActiveFlags(vector(zeros(ROWS)))
        kernel.setDamping(vector(shares), damped, vector(zeros(ROWS)))
        setAscent(kernel, {sigma: 2, stiffness: 3, ahead: 4})
        kernel.ascend(view, alphas, 0, ROWS, sums)
        rows.forEach(({label, weight, entries}, i) => {
          const shared = entries.map(([j, value]) => [j, shares[j] * value])
          const norm = entries.reduce((total, [j, value]) => total + shares[j] * value * value, 0)
          expected[i] = Math.min(weight, Math.max(0, (1 - label * dot(w, entries)) / (3 * norm)))
          addTo(w, shared, 2 * label * expected[i])
        })
        assertClose([...view.values, ...alphas.values], [...w, ...expected], 1e-13)

        sums.values.fill(0)
        kernel.sumGapTerms(view, alphas, null, 0, 32, 32, -1, sums)
        assertClose(sums.values.slice(0, 2), [lossOf(w, rows, 'hinge'), expected.reduce((a, b) => a + b)], 1e-13)
        const duals = zeros()
        rows.forEach(({label, entries}, i) => addTo(duals, entries, label * expected[i]))
        kernel.addDuals(alphas, sum)
        assertClose(sum.values, duals, 1e-13)
      })
    }

    it("raises the dual objective with each of SDCA's steps on soft-thresholded weights, by at least the safe step's gain", () => {
      const {block, kernel, rows, draw, vector, zeros} = build(form)
      const [view, alphas, sums] = [draw(FEATURES + 1).map((x) => x / 2), zeros(ROWS), zeros(4)].map(vector)
      kernel.useActiveFlags(vector(zeros(ROWS)))
      block.setObjective('squared-hinge', 1)
      setAscent(kernel, {sigma: 0.5, stiffness: 0.5, threshold: 0.25})
      rows.forEach(({label, weight, entries}, i) => {
        const before = [...view.values]
        const moved = (alpha) => {
          const u = [...before]
          addTo(u, entries, 0.5 * label * alpha)
          return u
        }
        const dual = (alpha) =>
          alpha - alpha ** 2 / (4 * weight) - moved(alpha).reduce((sum, x) => sum + softThreshold(x, 0.25) ** 2, 0)
        const norm = entries.reduce((total, [, value]) => total + value * value, 0)
        const safe = Math.max(
          0,
          (1 -
            label *
              dot(
                before.map((x) => softThreshold(x, 0.25)),
                entries,
              )) /
            (0.5 * norm + 0.5 / weight),
        )
        kernel.ascend(view, alphas, i, i + 1, sums)
        assertClose(view.values, moved(alphas.values[i]), 1e-13)
        assert.ok(dual(alphas.values[i]) >= dual(safe) - 1e-13, `row ${i}`)
      })
    })

    it('sums the squares of the columns', () => {
      const {kernel, rows, vector, zeros} = build(form)
      const [out, expected] = [vector(zeros()), zeros()]
      kernel.addColumnSquares(4, 4, out)
      for (const {weight, entries} of rows)
        addTo(
          expected,
          entries.map(([j, value]) => [j, value * value]),
          weight,
        )
      assertClose([...out.values, kernel.sumSquaredNorms()], [...expected, expected.reduce((a, b) => a + b)], 1e-13)
    })
  })
}

describe('the kernel that moves the centre of proximal SDCA', () => {
  it('matches its formula', () => {
    const {kernel, draw, vector, zeros} = build({})
    const [source, u] = [draw(200), draw(200)]
    const [w, z] = [draw(200), draw(200)].map((all) => all.map((x) => softThreshold(x, 0.5)))
    const vectors = [source, u, w, z].map(vector)
    const sums = vector(zeros(5))
    kernel.setRecentring(0.5, 0.75, 0.6, 1, 0)
    for (const from of [0, 100]) kernel.recentre(...vectors.map((own) => own.part(from)), 100, sums)

    const v = u.map((x, j) => (x - z[j]) / 0.5)
    const next = source.map((x) => softThreshold(x, 0.5))
    const centre = next.map((x, j) => Math.sign(x) * Math.max(0, Math.sign(x) * (x + 0.6 * (x - w[j]))))
    const sum = (term) => next.reduce((total, x, j) => total + term(x, j), 0)
    assertClose(
      vectors.slice(1).flatMap(({values}) => [...values]),
      [...centre.map((x, j) => x + 0.75 * v[j]), ...next, ...centre],
      1e-14,
    )
    assertClose(
      sums.values,
      [
        sum(Math.abs),
        sum((x, j) => x * v[j]),
        sum((x, j) => (x - z[j]) ** 2),
        Math.max(...v.map(Math.abs)),
        sum((_, j) => Math.max(0, Math.abs(v[j]) - 1) ** 2),
      ],
      1e-13,
    )
  })
})
