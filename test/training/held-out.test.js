import assert from 'node:assert/strict'
import {cpSync, existsSync} from 'node:fs'
import {evaluate, loadModel, predict, train} from 'halfspace'
import {assignFolds} from '../../dist/training/selection/cross-validation.js'
import {assertClose, fail, fixture, json, succeed} from '../support/cli.js'
import {draws, mean, sigmoid, toCsv} from '../support/draws.js'
import {makeVisits, withWeights, writtenOut} from '../support/visits.js'
import {tableScratch} from '../tables/support.js'

describe('cross-validation', () => {
  const {path, write, trainOn} = tableScratch()
  const rows = makeVisits({patients: 4, each: 60, trait: 1})
  const logLossOf = (scored) => mean(scored.map(({label, score}) => -Math.log(sigmoid(label ? score : -score))))

  /** Trains a model on each first list of rows, and scores the second by it. */
  async function byHand(pairs, options) {
    const scored = []
    for (const [seen, unseen] of pairs) {
      const {model} = await train({...options, data: seen.map(({label, x, z}) => ({label, features: [x, z]}))})
      scored.push(...unseen.map((row) => ({...row, score: model.scores([row.x, row.z])})))
    }
    return scored
  }

  const sorted = rows.toSorted((a, b) => a.day - b.day)
  const firstDays = rows.map((row) => ({...row, day: row.day % 4}))
  const schemes = [
    [
      rows,
      {groupColumn: 'patient', ignore: 'day'},
      ['p0', 'p1', 'p2', 'p3'].map((one) => [false, true].map((side) => rows.filter(({patient}) => (patient === one) === side))),
    ],
    [
      firstDays,
      {timeColumn: 'day', ignore: 'day,patient'},
      [1, 2, 3].map((one) => [firstDays.filter(({day}) => day < one), firstDays.filter(({day}) => day === one)]),
    ],
    // 240 rows make 7 folds of 30, after a first 30.
    [
      sorted,
      {inOrder: true, ignore: 'day,patient'},
      [1, 2, 3, 4, 5, 6, 7].map((k) => [sorted.slice(0, 30 * k), sorted.slice(30 * k, 30 * k + 30)]),
    ],
  ]
  for (const [data, scheme, pairs] of schemes) {
    for (const [options, placement] of [
      [
        {loss: 'logistic', regularization: 0.05, tolerance: 1e-13},
        {workers: 2, blocks: 3},
      ],
      [{solver: 'ftrl', l1: 0.01}, {workers: 2}],
    ]) {
      it(`equals training on each fold's rows, with ${JSON.stringify({...scheme, ...options})}`, async () => {
        const {crossValidation, heldOut} = await trainOn(toCsv(data), {
          ...scheme,
          ...options,
          ...placement,
          folds: pairs.length,
          metric: 'logLoss',
        })
        assertClose(crossValidation.value, logLossOf(await byHand(pairs, options)), 1e-6)
        assert.equal(heldOut.by, scheme.groupColumn ? 'groups' : 'time')
      })
    }
  }

  it('finds the groups of rows that lie in many pieces, by a column or by qid', async () => {
    const many = makeVisits({patients: 300, each: 100, trait: 1})
    const options = {folds: 3, metric: 'logLoss', solver: 'sgd', loss: 'logistic', iterations: 5}
    const expected = (await trainOn(toCsv(many), {...options, groupColumn: 'patient', ignore: 'day', workers: 0})).crossValidation
      .value
    const lines = many.map(({label, patient, x, z}) => `${label} qid:${patient.slice(1)} 1:${x} 2:${z}\n`).join('')
    assertClose((await trainOn(lines, {...options, groupColumn: 'qid', workers: 2})).crossValidation.value, expected, 1e-9)
  })

  it('holds on new patients with --group-column, and warns without it', async () => {
    const patients = (seed) => toCsv(makeVisits({patients: 150, each: 6, signal: 0.5, trait: 30, seed}))
    const flattered = await trainOn(patients(1), {auto: true})
    assert.ok(flattered.crossValidation.value < 0.2)
    assert.match(
      flattered.warnings,
      /column "patient" looks like a group: .*AUC of (0\.9\d+|1) falls to 0\.[45].*--group-column patient/,
    )
    const grouped = await trainOn(patients(1), {auto: true, groupColumn: 'patient'})
    assert.deepEqual(grouped.columns[0], {name: 'patient', kind: 'ignored'})
    assertClose(
      grouped.crossValidation.value,
      (await evaluate({data: write('new', patients(2)), model: path('model')})).logLoss,
      0.02,
    )
  })

  it('calibrates on later rows alone', async () => {
    const [data, , pairs] = schemes[1]
    await trainOn(toCsv(data), {timeColumn: 'day', ignore: 'day,patient', calibrate: true, tolerance: 1e-9})
    const model = await loadModel(path('model'))
    const scored = await byHand(pairs, {tolerance: 1e-9})
    // At its optimum, Platt's sigmoid has the mean of its targets.
    const logitAt = (x) => -Math.log(1 / model.probabilities({x, z: 0}) - 1)
    const slope = (logitAt(1) - logitAt(0)) / model.scores({x: 1, z: 0})
    const positives = scored.filter(({label}) => label).length
    const negatives = scored.length - positives
    const targets = (positives * (positives + 1)) / (positives + 2) + negatives / (negatives + 2)
    assertClose(mean(scored.map(({score}) => sigmoid(slope * score + logitAt(0)))), targets / scored.length, 1e-4)
  })

  it('takes fewer folds than its default if the groups are few, and warns of a fold that sees one class', async () => {
    const {heldOut, warnings} = await trainOn(toCsv(rows), {auto: true, groupColumn: 'patient'})
    assert.deepEqual([heldOut.folds, warnings], [4, '--group-column has only 4 groups, so each is a fold of its own'])
    const byLabel = await trainOn(toCsv(rows.toSorted((a, b) => a.label - b.label)), {auto: true, inOrder: true})
    assert.match(byLabel.warnings, /fold 1 sees only the class "0", since the earliest rows are all of it/)
  })

  it('refuses a checkpoint of other groups', async () => {
    const options = {searchC: true, groupColumn: 'patient', checkpoint: path('progress')}
    await trainOn(toCsv(rows), options)
    await assert.rejects(trainOn(toCsv(rows.with(0, {...rows[0], patient: 'p1'})), options), /from other data/)
    await assert.rejects(
      trainOn(toCsv(rows), {...options, groupColumn: undefined, ignore: 'patient'}),
      /--group-column was "patient"/,
    )
  })

  for (const [flags, status, message] of [
    ['--folds 5 --group-column patient', 1, /only 4 groups, which is too few for --folds 5/],
    ['--folds 40 --time-column day', 1, /only 40 distinct times.*too few for --folds 40/],
    ['--in-order', 2, /--in-order says which rows are held out, so it needs one of --folds/],
    ['--auto --group-column patient --time-column day', 2, /not both/],
    ['--auto --group-column label', 2, /is the label/],
    ['--auto --group-column day --numeric day', 2, /is no feature/],
    ['--tune-threshold best', 2, /needs f1, accuracy, balancedAccuracy, precision=P or recall=R/],
    ['--tune-threshold recall=90', 2, /rates are fractions/],
    ['--tune-threshold f1 --threshold 1', 2, /not both/],
    ['--tune-threshold f1 --loss squared', 2, /does not apply to regression/],
    ['--tune-threshold f1 --label-column patient', 2, /needs two classes/],
    ['--probability-threshold 0.3', 2, /needs --loss logistic or --calibrate/],
    ['--probability-threshold 1 --loss logistic', 2, /above 0 and below 1/],
  ]) {
    it(`refuses ${flags}`, () =>
      void fail(['train', write('data', toCsv(rows)), path('none'), ...flags.split(' ')], status, message))
  }

  describe('with row weights', () => {
    const {normal, uniform} = draws(5)
    const words = ['red', 'green', 'blue', 'wide', 'thin']
    const noteOf = () => [0, 1, 2].map(() => words[Math.floor(5 * uniform())]).join(' ')
    const good = makeVisits({patients: 40}).map((row, k) => ({
      ...row,
      z: k % 9 ? row.z : '',
      note: noteOf(),
      amount: (2 * row.x + 0.3 * normal()).toFixed(3),
    }))
    const junk = good.map((row) => ({
      ...row,
      label: 1 - row.label,
      x: 500 * uniform(),
      z: 7,
      note: 'red red junk',
      amount: 100 * normal(),
    }))
    const scoresOf = async () =>
      (await predict({data: write('rows', toCsv(good)), model: path('model'), scores: true})).predictions

    async function assertSameRun(twin, weighted, weights, options, tolerance) {
      const common = {text: 'note', tolerance: 1e-12, ...options}
      const expected = await trainOn(toCsv(twin), common)
      const scores = await scoresOf()
      for (const [text, own] of [
        [toCsv(withWeights(weighted, weights)), {weightColumn: 'w'}],
        [toCsv(weighted), {rowWeights: weights}],
      ]) {
        const result = await trainOn(text, {...common, ...own})
        assert.equal(result.bestC, expected.bestC)
        for (const name of ['metrics', 'baseline'])
          assertClose(
            Object.values(result.heldOut[name]).map(Number),
            Object.values(expected.heldOut[name]).map(Number),
            tolerance,
            name,
          )
        assertClose([result.threshold ?? 0, ...(await scoresOf())], [expected.threshold ?? 0, ...scores], tolerance)
      }
    }

    const regression = {auto: true, loss: 'squared', labelColumn: 'amount', ignore: 'label,patient'}
    const classes = {auto: true, ignore: 'amount,patient', tuneThreshold: 'f1'}
    for (const options of [
      regression,
      {...classes, metric: 'averagePrecision'},
      {...classes, timeColumn: 'day', kernel: 'poly', scale: 'std'},
    ]) {
      it(`leaves rows of weight 0 out of every figure and choice, with ${JSON.stringify(options)}`, () =>
        assertSameRun(
          good,
          good.flatMap((row, k) => [junk[k], row]),
          good.flatMap(() => [0, 1]),
          options,
          1e-4,
        ))
    }

    // Random folds would part the copies of a row.
    for (const options of [
      {...regression, groupColumn: 'patient'},
      {...classes, metric: 'balancedAccuracy', timeColumn: 'day'},
    ]) {
      it(`counts a row of weight 2 as two rows, with ${JSON.stringify(options)}`, () => {
        const weights = good.map((_, row) => 1 + (((row * row) % 7) % 3))
        return assertSameRun(writtenOut(good, weights), good, weights, options, 1e-4)
      })
    }

    const cells = Array.from({length: 60}, (_, k) => ({label: k % 3, site: `s${k % 5}`, dose: k % 4}))
    const counts = cells.map(({label, site, dose}, k) => (k % 11 ? 1 + ((3 * label + dose * site[1]) % 9) ** 2 : 0))
    for (const options of [
      {auto: true, workers: 2},
      {auto: true, loss: 'squared'},
      {calibrate: true, loss: 'squared-hinge', blocks: 1, workers: 2},
    ]) {
      it(`gives a table of counts the folds of its rows written out, with ${JSON.stringify(options)}`, async () => {
        const common = {tolerance: 1e-12, ...options}
        const expected = await trainOn(toCsv(writtenOut(cells, counts)), common)
        const {bestC, heldOut, objective} = await trainOn(toCsv(withWeights(cells, counts)), {...common, weightColumn: 'w'})
        assert.equal(bestC, expected.bestC)
        const name = 'mse' in heldOut.metrics ? 'mse' : 'logLoss'
        assertClose([heldOut.metrics[name], objective], [expected.heldOut.metrics[name], expected.objective], 1e-4)
      })
    }

    it('measures a table of four large counts as it does on new rows, also with ftrl', async () => {
      const table = (size) => toCsv([0, 1, 2, 3].map((k) => ({label: k % 2, x: 2 * (k >> 1) - 1, w: size * (k % 3 ? 1 : 9)})))
      for (const [size, options] of [
        [1e8, {loss: 'logistic'}],
        [100, {solver: 'ftrl', epochs: 5}],
      ]) {
        const {heldOut, warnings} = await trainOn(table(size), {...options, folds: 5, weightColumn: 'w'})
        assertClose(heldOut.metrics.accuracy, 0.9, 1e-9)
        assert.equal(warnings, '')
      }
    })

    it('gives --row-weights to the right rows of a table of many pieces', async () => {
      const many = makeVisits({patients: 1, each: 40_000})
      const weights = many.map(({x}) => Number(x > 0))
      await trainOn(toCsv(many.filter((_, row) => weights[row])), {
        prepare: true,
        loss: 'logistic',
        ignore: 'patient',
        tolerance: 1e-12,
      })
      const expected = await scoresOf()
      await trainOn(toCsv(many), {
        prepare: true,
        loss: 'logistic',
        ignore: 'patient',
        tolerance: 1e-12,
        rowWeights: weights,
        workers: 2,
      })
      assertClose(await scoresOf(), expected, 1e-5)
      await assert.rejects(trainOn(toCsv(many), {prepare: true, rowWeights: [1, 2]}), /2 row weights, but .* has 40000 rows/)
    })

    it('resumes a search of version 0.1.0, where they counted only in the loss', async () => {
      cpSync(fixture('checkpoints/weighted-v2-search'), path('released'), {recursive: true})
      const flags = [
        '--search-c',
        '--metric=logLoss',
        '--solver',
        'newton',
        '--prepare',
        '--weight-column',
        'w',
        '--checkpoint',
        path('released'),
      ]
      const {bestC, objective, crossValidation} = json(['train', fixture('checkpoints/weighted.csv'), path('model'), ...flags])
      // That release reached these from the same sample.
      assertClose([bestC, objective, crossValidation.value], [0.25, 11.615864173, 0.560712909], 1e-7)
    })
  })

  describe('for a threshold', () => {
    const rare = makeVisits({patients: 1, each: 400, seed: 4}).map((row) => ({...row, label: row.z > 0 ? row.label : 0}))
    const folds = assignFolds(
      rare.map(({label}) => label),
      5,
      1,
    )
    const pairs = [0, 1, 2, 3, 4].map((fold) =>
      [false, true].map((side) => rare.filter((_, row) => (folds[row] === fold) === side)),
    )

    function outcomeAt(scored, threshold) {
      const count = (label, flagged) => scored.filter((row) => row.label === label && row.score > threshold === flagged).length
      const [tp, fp, fn, tn] = [count(1, true), count(0, true), count(1, false), count(0, false)]
      const recall = tp / (tp + fn)
      return {
        flagged: tp + fp,
        precision: tp / (tp + fp),
        recall,
        f1: (2 * tp) / (2 * tp + fp + fn),
        accuracy: (tp + tn) / scored.length,
        balancedAccuracy: (recall + tn / (tn + fp)) / 2,
      }
    }

    for (const options of [
      {loss: 'logistic', bias: 1, tolerance: 1e-13},
      {solver: 'ftrl', bias: 1, l1: 0},
    ]) {
      it(`takes the best on held-out scores, and stores it, with ${JSON.stringify(options)}`, async () => {
        const scored = await byHand(pairs, options)
        const outcomes = scored.map(({score}) => outcomeAt(scored, score))
        const plain = await trainOn(toCsv(rare), {...options, ignore: 'day,patient'})
        for (const [goal, name, allows] of [
          ['f1', 'f1', () => true],
          ['accuracy', 'accuracy', () => true],
          ['balancedAccuracy', 'balancedAccuracy', () => true],
          ['precision=0.7', 'recall', ({precision, flagged}) => precision >= 0.7 && flagged >= 10],
          ['recall=0.9', 'precision', ({recall}) => recall >= 0.9],
        ]) {
          const {threshold, heldOut, objective, epochLoss} = await trainOn(toCsv(rare), {
            ...options,
            ignore: 'day,patient',
            tuneThreshold: goal,
          })
          const best = Math.max(...outcomes.filter(allows).map((outcome) => outcome[name]))
          assertClose([outcomeAt(scored, threshold)[name], heldOut.metrics[name]], [best, best], 1e-12, goal)
          assert.deepEqual(
            [(await loadModel(path('model'))).threshold, objective, epochLoss],
            [threshold, plain.objective, plain.epochLoss],
          )
        }
      })
    }

    it('gives the best precision if the goal cannot be reached, and that can then be', () => {
      const run = (goal) => [
        'train',
        write('data', toCsv(rare)),
        path('tuned'),
        '--ignore',
        'patient,x,z',
        '--tune-threshold',
        `precision=${goal}`,
      ]
      const [, best] = /is ([\d.]+), with a recall/.exec(
        fail(run(0.95), 1, /precision=0.95 cannot be reached; the best precision/).stderr,
      )
      assert.ok(!existsSync(path('tuned')))
      assert.match(succeed(run(best)).stdout, /^threshold +\S+, at which class 1 has a held-out precision of/m)
    })

    for (const options of [{loss: 'logistic'}, {calibrate: true}, {solver: 'ftrl'}]) {
      it(`stores a probability as its score, with ${JSON.stringify(options)}`, async () => {
        await trainOn(toCsv(rare), {...options, ignore: 'day,patient', probabilityThreshold: 0.3})
        const model = await loadModel(path('model'))
        const x = model.threshold / model.scores({x: 1, z: 0})
        assertClose(model.probabilities({x, z: 0}), 0.3, 1e-9)
      })
    }
  })

  it('prints a held-out figure that a person can read', () => {
    const prices = toCsv(rows.map(({x, z}) => ({label: Math.round(5e5 + 2e5 * x + 1e5 * Math.sin(9 * z)), x, z})))
    assert.match(
      succeed(['train', write('data', prices), path('model'), '--auto', '--loss', 'squared']).stdout,
      /^held out +RMSE \d{5} \(a constant gets \d{6}\), over 5 folds$/m,
    )
    const {stdout} = succeed(['train', write('data', toCsv(rows)), path('model'), '--auto', '--time-column', 'day'])
    assert.match(
      stdout,
      /^held out +accuracy \d\d\.\d% \(a constant gets \d\d\.\d%\), log loss 0\.\d+, over 5 folds in order of time$/m,
    )
  })
})
