import assert from 'node:assert/strict'
import fc from 'fast-check'
import {Evaluation} from '../../dist/metrics/evaluation.js'
import {judgeClasses, judgeTargets} from '../../dist/metrics/judgement.js'
import {Classifier} from '../../dist/model/classifier.js'
import {median, sortedOrder} from '../../dist/util/sorting.js'
import {assertClose} from '../support/cli.js'
import {draws} from '../support/draws.js'

describe('the influence of a row', () => {
  const ROWS = 40
  const ofClasses = (scheme, labels) => (draw) => {
    const width = scheme === 'binary' ? 1 : labels.length
    // Rounding makes ties.
    const scores = Array.from({length: ROWS}, () => Array.from({length: width}, () => Math.round(3 * draw.normal()) / 2))
    return (weights) => {
      const evaluation = new Evaluation(new Classifier({scheme, labels, loss: 'logistic', threshold: 0}))
      scores.forEach((own, row) => evaluation.add(own, row % labels.length, weights[row]))
      return judgeClasses(evaluation, labels, [...labels.keys()])
    }
  }
  const ofTargets = ({normal}) => {
    const [predictions, targets] = [0, 1].map(() => Float64Array.from({length: ROWS}, normal))
    return (weights) => judgeTargets({predictions, targets, weights})
  }

  for (const [name, make, count] of [
    ['two classes', ofClasses('binary', ['0', '1']), 10],
    ['one-vs-rest', ofClasses('ovr', ['a', 'b', 'c']), 10],
    ['softmax', ofClasses('softmax', ['a', 'b', 'c', 'd']), 10],
    ['targets', ofTargets, 4],
  ]) {
    it(`is the derivative of each metric by its weight, for ${name}`, () => {
      for (let seed = 0; seed < 3; seed++) {
        const draw = draws(seed)
        const judge = make(draw)
        const weights = Float64Array.from({length: ROWS}, () => 0.5 + draw.uniform())
        const influences = Object.entries(judge(weights).influences({count: ROWS, ofRow: Uint16Array.from(weights.keys())}))
        assert.equal(influences.length, count)
        for (let row = 0; row < ROWS; row++) {
          const [up, down] = [1e-5, -1e-5].map((step) => judge(weights.with(row, weights[row] + step)).metrics)
          for (const [metric, own] of influences) assertClose(own[row], (up[metric] - down[metric]) / 2e-5, 1e-8, metric)
        }
      }
    })
  }
})

describe('sorting with places', () => {
  const lists = (item) => fc.array(item, {minLength: 1, maxLength: 600, size: 'max'})

  it('orders any doubles as a comparison does', () => {
    const property = fc.property(lists(fc.oneof(fc.double({noNaN: true}), fc.integer({min: -3, max: 3}))), (list) => {
      const values = Float64Array.from(list)
      const order = [...sortedOrder(values)]
      assert.equal(new Set(order).size, list.length)
      assert.ok(order.every((place, k) => k === 0 || values[order[k - 1]] <= values[place]))
    })
    fc.assert(property, {seed: 1})
  })

  it('finds a number with at most half of the weight on either side', () => {
    const property = fc.property(lists(fc.tuple(fc.integer({min: -20, max: 20}), fc.integer({min: 1, max: 9}))), (rows) => {
      const middle = median(...[0, 1].map((k) => Float64Array.from(rows, (row) => row[k])))
      const weightOf = (test) => rows.reduce((sum, [value, weight]) => sum + weight * test(value), 0)
      return (
        2 *
          Math.max(
            weightOf((value) => value < middle),
            weightOf((value) => value > middle),
          ) <=
        weightOf(() => true)
      )
    })
    fc.assert(property, {seed: 1})
  })
})
