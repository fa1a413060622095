import seedrandom from 'seedrandom'
import {train} from 'halfspace'
import {assertClose, fail, scratch} from '../support/cli.js'
import {addTo, denseWeights, dot, makeRows, toLibsvm, withBias} from '../support/models.js'

/** The rows that each block draws in a round: gaps between them are geometric. */
function sampler(rows, blocks, fraction) {
  const parts = Array.from({length: blocks}, (_, k) => ({
    own: rows.filter((_, i) => i % blocks === k),
    random: seedrandom(`1:${k}`),
  }))
  return () =>
    parts.flatMap(({own, random}) => {
      const skip = () => (fraction === 1 ? 0 : Math.floor(Math.log(1 - random()) / Math.log(1 - fraction)))
      const drawn = []
      for (let i = skip(); i < own.length; i += 1 + skip()) drawn.push(own[i])
      return drawn
    })
}

/** The derivatives of the losses, negated. */
const SLOPES = {
  hinge: (margin) => Number(margin < 1),
  'squared-hinge': (margin) => 2 * Math.max(0, 1 - margin),
  logistic: (margin) => 1 / (1 + Math.exp(margin)),
}

function plainSgd(rows, {loss, penalty, batchFraction, blocks, iterations}) {
  const draw = sampler(rows, blocks, batchFraction)
  let w = Array(41).fill(0).fill(1, 0, 1)
  for (let t = 1; t <= iterations; t++) {
    const batch = draw()
    if (batch.length === 0) continue
    const gradient = w.map(() => 0)
    for (const {label, entries} of batch) {
      const margin = label * dot(w, entries)
      addTo(gradient, entries, (-label * SLOPES[loss](margin)) / batch.length)
    }
    const eta = 1 / Math.sqrt(t)
    w = w.map((weight, j) => weight * (penalty === 'l2' ? 1 - 0.01 * eta : 1) - eta * gradient[j])
    if (penalty === 'l1') w = w.map((weight) => Math.sign(weight) * Math.max(0, Math.abs(weight) - 0.01 * eta))
  }
  return w
}

describe('SGD', () => {
  const {path, write} = scratch()
  // Thirds show any rounding to float32.
  const rows = makeRows().map(({label, entries}) => ({label, entries: entries.map(([id, value]) => [id, value / 3])}))

  for (const loss of Object.keys(SLOPES)) {
    for (const [penalty, batchFraction] of [
      ['l2', 1],
      ['l1', 1],
      ['l1', 0.3],
      ['none', 0.003],
    ]) {
      it(`matches a plain reference: ${loss}, ${penalty}, fraction ${batchFraction}`, async () => {
        const settings = {loss, penalty, batchFraction, blocks: 3, iterations: batchFraction === 1 ? 300 : 30}
        await train({data: write('data', toLibsvm(rows)), model: path('m'), preset: 'spark', bias: 1, tolerance: 0, ...settings})
        assertClose(await denseWeights(path('m'), 40), plainSgd(withBias(rows, 1), settings), 1e-12)
      })
    }
  }

  it('stops when it diverges, naming the setting', () => {
    fail(['train', write('data', toLibsvm(rows)), path('none'), '--solver', 'sgd', '--stepsize', 1e12], 1, /diverged.*--stepsize/)
  })
})
