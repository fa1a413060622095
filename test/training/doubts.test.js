import assert from 'node:assert/strict'
import {evaluate} from 'halfspace'
import {saveIdentityModel} from '../report/samples.js'
import {draws, toCsv} from '../support/draws.js'
import {makeVisits} from '../support/visits.js'
import {tableScratch} from '../tables/support.js'

describe('warnings about figures that mislead', () => {
  const {path, write, trainOn, observed} = tableScratch()
  const rows = makeVisits({patients: 100, each: 6})
  const {normal, uniform} = draws(1)
  const warningsOn = async (some, options) => (await trainOn(toCsv(some), {auto: true, ...options})).warnings
  const withColumn = (cellOf, some = rows) => some.map((row, k) => ({...row, extra: cellOf(row, k)}))
  const ofAmount = {loss: 'squared', labelColumn: 'amount', ignore: 'label'}
  const amounts = rows.map((row) => ({...row, amount: Number((50 + 10 * row.x + 8 * normal()).toFixed(2))}))

  for (const [name, cellOf] of [
    ['copies the label', ({label}) => label],
    ['spells it in words', ({label}, k) => (label ? ['cured', 'sent home'][k % 2] : 'waiting')],
    ['copies it in all but a few rows', ({label}, k) => (k % 150 ? label : 1 - label)],
    ['is a number that the label splits', ({label}) => (10 * label + 9 * uniform()).toFixed(3)],
    ['is filled only for one class', ({label}) => (label ? uniform().toFixed(3) : '')],
  ]) {
    it(`names a column that ${name}`, async () => {
      for (const auto of [true, false])
        assert.match(await warningsOn(withColumn(cellOf), {auto}), /column "extra" .* all but decides the label.*--ignore extra/)
    })
  }

  it('names one that decides a rare class, one of many or a target by any curve, and two that add up to it', async () => {
    const rare = makeVisits({patients: 1, each: 3000}).map((row, k) => ({...row, label: Number(k % 100 === 0)}))
    assert.match(
      await warningsOn(
        withColumn(({label}) => label, rare),
        {auto: false},
      ),
      /"extra" .* all but decides/,
    )
    assert.match(
      await warningsOn(
        withColumn(({amount}) => Math.log(amount + 50), amounts),
        ofAmount,
      ),
      /"extra" .* all but decides the target/,
    )
    const many = rows.map((row, k) => ({...row, label: `class ${k % 30}`}))
    assert.match(
      await warningsOn(
        withColumn(({label}) => `of ${label}`, many),
        {auto: false},
      ),
      /"extra" .* all but decides/,
    )
    const parts = amounts.map((row) => ({...row, rest: (row.amount - 4 * row.z).toFixed(3)}))
    assert.match(await warningsOn(parts, ofAmount), /"rest" .* and column "z" together give the target.*--ignore rest --ignore z/)
  })

  it('is quiet about a column that is only strong, ignored, or constant for each patient', async () => {
    assert.equal(await warningsOn(withColumn(({label}) => (3 * label + normal()).toFixed(3))), '')
    assert.equal(
      await warningsOn(
        withColumn(({label}) => label),
        {ignore: 'extra'},
      ),
      '',
    )
    const stays = makeVisits({patients: 30, each: 60, signal: 5, trait: 200})
    assert.doesNotMatch(
      await warningsOn(
        withColumn(({patient}) => Math.sin(patient.slice(1)), stays),
        {groupColumn: 'patient'},
      ),
      /decides/,
    )
  })

  it('finds groups under any name and with ftrl, and leaves the model as it is', async () => {
    const patients = makeVisits({patients: 100, each: 6, trait: 4}).map(({patient, ...row}, k) => ({
      ...row,
      code: k % 50 ? patient : '',
    }))
    const {warnings, objective, bestC} = await trainOn(toCsv(patients), {loss: 'logistic', searchC: true, workers: 2})
    assert.match(warnings, /column "code" looks like a group.*--group-column code/)
    assert.equal((await trainOn(toCsv(patients), {loss: 'logistic', c: bestC, workers: 2})).objective, objective)
    assert.match(
      await warningsOn(patients, {auto: false, solver: 'ftrl', folds: 5, l1: 0, alpha: 1}),
      /"code" looks like a group/,
    )
  })

  it('is quiet about a few large categories, and about groups that other columns explain', async () => {
    assert.equal(
      await warningsOn(makeVisits({patients: 8, each: 100, trait: 3}).map(({patient, ...row}) => ({...row, city: patient}))),
      '',
    )
    const explained = rows.map((row) => ({...row, x: Math.sin(row.patient.slice(1))}))
    assert.equal(await warningsOn(explained.map((row) => ({...row, label: Number(4 * row.x + 2 * normal() > 0)}))), '')
  })

  it('says that a model is no better than a constant, in train and in evaluate', async () => {
    const noise = (seed) => makeVisits({patients: 1, each: 600, signal: 0, seed})
    for (const [options, figure] of [
      [{}, 'ROC AUC'],
      [{loss: 'squared', labelColumn: 'z'}, 'RMSE'],
    ]) {
      assert.match(
        await warningsOn(noise(1), options),
        new RegExp(`no better than a constant on held-out rows: its ${figure}.*--label-column`),
      )
      assert.match(
        (await observed(evaluate, {data: noise(2), model: path('model')})).warnings,
        /no better than a constant on these rows/,
      )
    }
  })

  it('names a class that is never predicted, but lets a good ranking of it pass', async () => {
    const {label} = draws(2)
    const rare = makeVisits({patients: 1, each: 3000}).map((row) => ({...row, label: label(row.x - 5) ? 'sick' : 'well'}))
    const never = (where) =>
      `the model never predicts the class "sick" on ${where} rows; to find more of those, train with --class-weight balanced or --tune-threshold f1`
    assert.equal(await warningsOn(rare, {positiveLabel: 'sick'}), never('held-out'))
    assert.equal((await observed(evaluate, {data: rare, model: path('model')})).warnings, never('these'))
    assert.equal(await warningsOn(rare, {classWeight: 'balanced'}), '')
    assert.equal(await warningsOn(rare, {positiveLabel: 'sick', tuneThreshold: 'f1'}), '')
  })

  it('says where the area under straight lines is far above the average precision', async () => {
    const data = write('one flagged', `1 1:1\n${'1 1:-1\n'.repeat(19)}${'0 1:-1\n'.repeat(1980)}`)
    const result = await observed(evaluate, {
      data,
      model: await saveIdentityModel(path('identity'), ['0', '1']),
      min: {averagePrecision: 0.5},
    })
    assert.match(result.warnings, /auPR is 0.53, but averagePrecision only 0.0595/)
    assert.equal(result.passed, false)
  })
})
