// Draws many samples from known populations, and counts how often the 95% intervals hold the population's value.
import assert from 'node:assert/strict'
import {comparisonsOf} from '../../dist/metrics/comparisons.js'
import {Evaluation} from '../../dist/metrics/evaluation.js'
import {Bootstrap} from '../../dist/metrics/intervals.js'
import {judgeClasses, judgeTargets} from '../../dist/metrics/judgement.js'
import {Classifier} from '../../dist/model/classifier.js'
import {draws, mean} from '../support/draws.js'

const TRIALS = 400

/** `each` rows share a group's effects on the score and on the label. `theirs` is a noisier model's score. */
function sample({normal, label}, units, {each = 1, regression, counts}) {
  const rows = Array.from({length: units}, (_, group) => {
    const [seen, unseen] = each > 1 ? [normal(), 1.5 * normal()] : [0, 0]
    return Array.from({length: each}, () => {
      const ours = seen + 1.3 * normal()
      const truth = regression ? ours + unseen + normal() : label(ours + unseen)
      return {ours, theirs: ours + normal(), truth, group}
    })
  }).flat()
  if (!counts) return rows
  const cells = new Map()
  for (const {ours, theirs, truth} of rows) {
    const cell = {ours: Math.round(ours), theirs: Math.round(theirs), truth}
    const name = Object.values(cell).join()
    cells.set(name, {...cell, weight: (cells.get(name)?.weight ?? 0) + 1})
  }
  return [...cells.values()]
}

const column = (rows, name) => Float64Array.from(rows, (row) => row[name])

function judge(rows, model, {regression}) {
  if (regression) return judgeTargets({predictions: column(rows, model), targets: column(rows, 'truth')})
  const evaluation = new Evaluation(new Classifier({scheme: 'binary', labels: ['0', '1'], loss: 'logistic', threshold: 0}))
  for (const row of rows) evaluation.add([row[model]], row.truth, row.weight)
  return judgeClasses(evaluation, ['0', '1'], [0, 1])
}

/** Per metric, the share of its intervals that hold the truth, and then the same for its differences. */
function coverage(units, kind, {usesGroups = kind.each > 1, trials = TRIALS} = {}) {
  const draw = draws(JSON.stringify(kind))
  const population = sample(draw, 300_000 / (kind.each ?? 1), kind)
  const [ours, theirs] = ['ours', 'theirs'].map((model) => judge(population, model, kind).metrics)
  const hits = {}
  for (let trial = 0; trial < trials; trial++) {
    const rows = sample(draw, units, kind)
    const given = {
      rows: rows.length,
      keys: usesGroups ? column(rows, 'group') : undefined,
      weights: kind.counts && column(rows, 'weight'),
    }
    const judged = ['ours', 'theirs'].map((model) => judge(rows, model, kind))
    const {intervals, difference} = comparisonsOf(new Bootstrap(given, trial), ...judged, true)
    for (const [name, [low, high]] of Object.entries(intervals)) {
      const gap = ours[name] - theirs[name]
      ;(hits[name] ??= []).push(Number(low <= ours[name] && ours[name] <= high))
      ;(hits[`difference in ${name}`] ??= []).push(Number(difference[name].low <= gap && gap <= difference[name].high))
    }
  }
  return Object.fromEntries(Object.entries(hits).map(([name, own]) => [name, mean(own)]))
}

describe('95% intervals', () => {
  for (const [name, units, kind] of [
    ['150 rows', 150, {}],
    ['30 groups of 8 rows', 30, {each: 8}],
    ['a table of counts of 600 rows', 600, {counts: true}],
    ['100 targets', 100, {regression: true}],
    ['30 groups of 8 targets', 30, {regression: true, each: 8}],
  ]) {
    it(`cover the truth about 95% of the time, for ${name}`, () => {
      const shares = coverage(units, kind)
      // One share has a standard error of 0.011.
      for (const [metric, share] of Object.entries(shares)) assert.ok(share >= 0.9 && share <= 0.985, `${metric}: ${share}`)
      assert.ok(Math.abs(mean(Object.values(shares)) - 0.95) < 0.02, JSON.stringify(shares))
    })
  }

  it('are too narrow if rows are resampled in place of their groups', () => {
    assert.ok(coverage(15, {regression: true, each: 20}, {usesGroups: false, trials: 100}).mse < 0.7)
  })

  it("are as wide as the binomial's where rows or groups are put into sets", () => {
    const rows = sample(draws(1), 30_000, {})
    const judgement = judge(rows, 'ours', {})
    const {accuracy} = judgement.metrics
    for (const keys of [undefined, Float64Array.from(rows.keys(), (row) => 2 ** 40 + (row >> 1))]) {
      const [low, high] = comparisonsOf(new Bootstrap({rows: rows.length, keys}, 1), judgement, undefined, true).intervals
        .accuracy
      assert.ok(Math.abs((high - low) / (2 * 1.96 * Math.sqrt((accuracy * (1 - accuracy)) / rows.length)) - 1) < 0.08)
    }
  })
})
