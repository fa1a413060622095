import assert from 'node:assert/strict'
import fc from 'fast-check'
import {Evaluation} from '../../dist/metrics/evaluation.js'
import {profileOf} from '../../dist/metrics/profile.js'
import {prCurve, rocCurve} from '../../dist/metrics/ranking.js'
import {evaluationPage} from '../../dist/report/evaluation.js'
import {Classifier} from '../../dist/model/classifier.js'
import {assertClose} from '../support/cli.js'

const infoOf = (labels) => ({scheme: labels.length > 2 ? 'ovr' : 'binary', labels, loss: 'logistic', bias: null, threshold: 0})

/** `fill` adds rows to an evaluation. The data's labels are the model's, and then one that it does not know. */
function scored(labels, fill) {
  const classifier = new Classifier(infoOf(labels))
  const evaluation = new Evaluation(classifier)
  fill((label, ...scores) => evaluation.add(scores, label))
  const matches = [...labels.keys(), -1]
  return {classifier, evaluation, matches, metrics: evaluation.metrics([...labels, 'unknown'], matches)}
}

describe('the profile of scored rows', () => {
  it('has the curves worked out on paper', () => {
    const ranking = {positives: Float64Array.of(1, 3), negatives: Float64Array.of(0, 1)}
    const corners = (points) => [...new Set(points.map((point) => point.map((value) => +value.toFixed(2)).join()))].join(' ')
    assert.equal(corners(rocCurve(ranking)), '0,0 0,0.5 0.5,1 1,1')
    assert.equal(corners(prCurve(ranking)), '0,1 0.5,1 1,0.67 1,0.5')
  })

  it('agrees with counting, at every threshold and in every bin', () => {
    const rows = fc.array(fc.tuple(fc.integer({min: 0, max: 2}), fc.integer({min: -9, max: 9})), {minLength: 1})
    const property = fc.property(rows, (rows) => {
      const {sweep, classes} = profileOf(scored(['0', '1'], (add) => rows.forEach((row) => add(...row))))
      const share = (some, test) => (some.length > 0 ? some.filter(test).length / some.length : null)
      for (const {threshold, rates} of sweep) {
        const above = rows.filter(([, score]) => score > threshold)
        assert.equal(
          rates.precision,
          share(above, ([label]) => label === 1),
        )
        assert.equal(
          rates.accuracy,
          share(rows, ([label, score]) => label === Number(score > threshold)),
        )
      }
      const {edges, own} = classes[0].scores
      const binOf = (score) => edges.slice(1, -1).filter((edge) => score > edge).length
      own.forEach((count, bin) =>
        assert.equal(count, rows.filter(([label, score]) => label === 1 && binOf(score) === bin).length),
      )
    })
    fc.assert(property, {seed: 1})
  })

  it('compares probabilities with outcomes', () => {
    const {reliability} = profileOf(scored(['0', '1'], (add) => [1, 1, 0, 0, 0].forEach((label) => add(label, Math.log(3)))))
    assertClose(Object.values(reliability[0]), [5, 0.75, 0.4], 1e-12)
  })

  it('sweeps the winning score of three classes', () => {
    const {sweep} = profileOf(
      scored(['a', 'b', 'c'], (add) => (add(0, 5, 0, 0), add(1, 0, 3, 0), add(1, 0, 0, 2), add(2, 1, 0, 0))),
    )
    assert.deepEqual(sweep.find(({threshold}) => threshold > 1.5).rates, {'rows kept': 0.75, 'their accuracy': 2 / 3})
  })

  it('keeps the page of ten million rows small, and its curve true to the exact area', async () => {
    // Scores are uniform on [0, 1] and [0.5, 1.5], for an area of 7/8.
    const data = scored(['0', '1'], (add) => {
      for (let row = 0; row < 1e7; row++) add(row % 2, ((row * Math.SQRT2) % 1) + (row % 2) / 2)
    })
    const {roc} = profileOf(data).classes[0]
    assertClose(
      roc.slice(1).reduce((area, [x, y], i) => area + ((x - roc[i][0]) * (y + roc[i][1])) / 2, 0),
      7 / 8,
      1e-4,
    )
    const model = {info: data.classifier.info, chunks: []}
    const page = await evaluationPage({
      ...data,
      names: {data: 'data', model: 'model'},
      model,
      gates: [],
      comparisons: {baseline: {}},
    })
    assert.ok(Buffer.byteLength(page) < 200_000)
  })
})
