import assert from 'node:assert/strict'
import {readFileSync} from 'node:fs'
import {evaluate, train} from 'halfspace'
import {parseHTML} from 'linkedom'
import {saveIdentityModel} from '../report/samples.js'
import {assertClose, fail, json, succeed} from '../support/cli.js'
import {toCsv, toJsonLines} from '../support/draws.js'
import {makeVisits, withWeights, writtenOut} from '../support/visits.js'
import {tableScratch} from '../tables/support.js'

const numbersOf = (result) =>
  JSON.stringify(result, (name, value) => (['rows', 'totalWeight', 'notes', 'warnings'].includes(name) ? undefined : value))
    .match(/-?\d[\d.e-]*/g)
    .map(Number)

describe('evaluate', () => {
  const {path, write, observed} = tableScratch()
  const rows = makeVisits({patients: 80, each: 5, seed: 2})
  const weights = rows.map((_, row) => (row * 7) % 4)
  let data, good, poor

  before(async () => {
    const seen = write('seen.csv', toCsv(makeVisits()))
    ;[data, good, poor] = [write('new.csv', toCsv(rows)), path('good'), path('poor')]
    await train({data: seen, model: good, loss: 'logistic', ignore: 'patient,day'})
    await train({data: seen, model: poor, loss: 'logistic', ignore: 'patient,x', categorical: 'day'})
    await train({data: seen, model: path('number'), loss: 'squared', ignore: 'patient,day'})
  })

  describe('with weights', () => {
    for (const model of ['good', 'number']) {
      it(`gives the figures of the rows written out, for the model ${model}`, async () => {
        const expected = await evaluate({data: write('out.csv', toCsv(writtenOut(rows, weights))), model: path(model)})
        for (const options of [
          {data: write('weighted.csv', toCsv(withWeights(rows, weights))), weightColumn: 'w', report: path('page')},
          {data, rowWeights: write('weights', weights.join('\n')), workers: 2},
          {data: rows, rowWeights: weights},
        ]) {
          const result = await observed(evaluate, {...options, model: path(model)})
          assert.deepEqual([result.rows, result.totalWeight, result.notes.includes('"w"')], [400, expected.rows, false])
          assertClose(numbersOf(result), numbersOf(expected), 1e-12)
        }
        assert.doesNotMatch(readFileSync(path('page'), 'utf8'), /NaN|undefined/)
      })
    }

    it('reads those that rows carry, and a column of them without a header', async () => {
      const identity = await saveIdentityModel(path('identity'), ['0', '1'])
      assert.equal(json(['evaluate', write('own', '1:9 1:1\n0:1 1:1\n1:1 1:-1\n0:9 1:-1\n'), identity]).auc, 0.9)
      await train({data: write('bare.csv', '1,1.5\n0,-1.5\n1,2.5\n0,-2.5\n'), model: path('bare')})
      assert.equal(
        json(['evaluate', write('counts.csv', '1,3,1.5\n0,1,1.5\n'), path('bare'), '--weight-column', 2]).accuracy,
        0.75,
      )
    })

    it('takes no notice of a label that only a row of weight 0 has', async () => {
      const more = [
        ...withWeights(
          rows,
          rows.map(() => 1),
        ),
        {...rows[0], label: 7, w: 0},
      ]
      const {confusion, logLoss, warnings} = await observed(evaluate, {data: more, model: good, weightColumn: 'w'})
      assert.deepEqual([confusion.labels, logLoss > 0, warnings], [[0, 1], true, ''])
    })

    it('notes that the model was trained with them', async () => {
      await train({data, model: path('weighted'), ignore: 'patient', rowWeights: weights})
      assert.match(
        succeed(['evaluate', data, path('weighted')]).stderr,
        /note: the model was trained with row weights.*--weight-column/,
      )
    })

    it('refuses the wrong number of them, only zeros, and a column that is a feature', () => {
      fail(['evaluate', data, good, '--row-weights', write('few', '1\n2\n')], 1, /2 row weights, but .* has 400 rows/)
      fail(
        [
          'evaluate',
          write(
            'zeros.csv',
            toCsv(
              withWeights(
                rows,
                rows.map(() => 0),
              ),
            ),
          ),
          good,
          '--weight-column',
          'w',
        ],
        1,
        /every row weight is 0/,
      )
      fail(['evaluate', data, poor, '--weight-column', 'day'], 2, /is a feature of the model/)
    })
  })

  it('shows the best constant beside the model', async () => {
    assert.match(succeed(['evaluate', data, good]).stdout, /model +constant\n[^]*ROC AUC +0\.\d+ +0\.500000\n/)
    const targets = [1, 2, 3, 4, 10].map((label) => ({...rows[0], label}))
    assert.deepEqual((await evaluate({data: targets, model: path('number')})).baseline, {
      mse: 10,
      rmse: Math.sqrt(10),
      mae: 2.2,
      r2: 0,
    })
  })

  it('takes a threshold as a probability, and notes one that may be meant so', async () => {
    const identity = await saveIdentityModel(path('identity'), ['0', '1'])
    const some = write('some', '1 1:0.24\n1 1:-0.84\n0 1:-0.85\n')
    assert.equal(succeed(['predict', some, identity, '--probability-threshold', 0.3]).stdout, '1\n1\n0\n')
    const {stdout, stderr} = succeed(['predict', some, identity, '--threshold', 0.3])
    assert.deepEqual([stdout, /note: .*probability is 0.574.*--probability-threshold 0.3/.test(stderr)], ['0\n0\n0\n', true])
    const calibration = [{slope: 2, offset: -0.5}]
    const svm = await saveIdentityModel(path('svm'), ['0', '1'], {loss: 'hinge', calibration})
    assert.equal((await evaluate({data: some, model: svm, probabilityThreshold: 0.49})).recall, 0.5)
    assert.equal((await evaluate({data: some, model: svm, probabilityThreshold: 0.5})).recall, 0)
    await saveIdentityModel(svm, ['0', '1'], {loss: 'hinge'})
    fail(['predict', some, svm, '--probability-threshold', 0.3], 2, /needs a model with probabilities/)
    fail(['evaluate', some, identity, '--probability-threshold', 0.3, '--threshold', 1], 2, /not both/)
  })

  describe('with intervals', () => {
    it('follows the seed, and not the workers or the format', async () => {
      const intervalsOf = async (options) =>
        (await evaluate({data, model: good, intervals: true, groupColumn: 'patient', ...options})).intervals
      const first = await intervalsOf()
      assert.deepEqual(await intervalsOf({workers: 2, data: write('new.jsonl', toJsonLines(rows))}), first)
      assert.notDeepEqual(await intervalsOf({seed: 2}), first)
    })

    it('gains nothing from copies of a row in one group, also by qid', async () => {
      const identity = await saveIdentityModel(path('identity'), ['0', '1'])
      const lines = (copies) => rows.flatMap(({label, x}, row) => Array(copies).fill(`${label} qid:${row} 1:${x}\n`)).join('')
      const intervalOf = async (copies, groupColumn) =>
        (await evaluate({data: write('lines', lines(copies)), model: identity, intervals: true, groupColumn})).intervals.auc
      const once = await intervalOf(1)
      assertClose(await intervalOf(4, 'qid'), once, 1e-9)
      const [low, high] = await intervalOf(4)
      assertClose((high - low) / (once[1] - once[0]), 0.5, 0.06)
    })

    it('takes whole weights as counts, with a note, and keeps others with their row', async () => {
      const run = (weight) => observed(evaluate, {data, model: good, intervals: true, rowWeights: rows.map(() => weight)})
      const [one, half, four] = [await run(1), await run(0.5), await run(4)]
      const widthOf = ({intervals: {auc}}) => auc[1] - auc[0]
      assertClose(half.intervals.auc, one.intervals.auc, 1e-9)
      assertClose(widthOf(four) / widthOf(one), 0.5, 0.06)
      assert.deepEqual(
        [one, half, four].map(({notes}) => /those of 1600 rows/.test(notes)),
        [false, false, true],
      )
    })

    it("gives a perfect score Clopper and Pearson's bound", async () => {
      const identity = await saveIdentityModel(path('identity'), ['0', '1'])
      const {intervals} = await evaluate({data: write('perfect', '1 1:1\n0 1:-1\n'.repeat(10)), model: identity, intervals: true})
      assertClose([...intervals.accuracy, ...intervals.recall], [0.025 ** (1 / 20), 1, 0.025 ** (1 / 10), 1], 1e-12)
    })

    it('needs two groups, and a group in every row', () => {
      const run = (changed) => [
        'evaluate',
        write('changed.csv', toCsv(changed)),
        good,
        '--intervals',
        '--group-column',
        'patient',
      ]
      fail(run(rows.map((row) => ({...row, patient: 'p'}))), 1, /two or more groups/)
      fail(run(rows.with(7, {...rows[7], patient: ''})), 1, /line 9: column "patient": --group-column needs a group in every row/)
    })
  })

  describe('against another model', () => {
    it('fails only the model that is clearly worse, by a metric of either direction', () => {
      const gates = ['--not-worse', 'auc', '--not-worse', 'logLoss']
      const better = json(['evaluate', data, good, '--against', poor, ...gates])
      const theirs = json(['evaluate', data, poor])
      assert.deepEqual([better.against.auc, better.difference.auc.value], [theirs.auc, better.auc - theirs.auc])
      assert.ok(better.passed && better.difference.auc.low > 0 && better.difference.logLoss.high < 0)
      const {stdout} = fail(
        ['evaluate', data, poor, '--against', good, ...gates, '--json'],
        3,
        /auc differs .* by -0\.\d+ .*which is worse; logLoss/,
      )
      assert.deepEqual(JSON.parse(stdout).gates[0], {
        metric: 'auc',
        kind: 'notWorse',
        bound: 0,
        ...JSON.parse(stdout).difference.auc,
        passed: false,
      })
    })

    it('passes a model that is worse only within the noise', async () => {
      await train({
        data: write('other.csv', toCsv(makeVisits({seed: 3}))),
        model: path('twin'),
        loss: 'logistic',
        ignore: 'patient,day',
      })
      for (const [model, against] of [
        [good, path('twin')],
        [path('twin'), good],
      ]) {
        const {passed, difference, intervals} = await evaluate({data, model, against, notWorse: 'auc', intervals: true})
        assert.ok(passed && difference.auc.value !== 0)
        // Pairing removes most of the noise.
        assert.ok(difference.auc.high - difference.auc.low < (intervals.auc[1] - intervals.auc[0]) / 3)
      }
    })

    it('finds no difference from a model that has the other label as its positive one', async () => {
      const ours = await saveIdentityModel(path('identity'), ['0', '1'], {threshold: 1})
      const against = write('reversed', 'solver_type L2R_LR\nnr_class 2\nlabel 0 1\nnr_feature 1\nbias -1\nw\n-1\n')
      const {difference} = await evaluate({
        data: write('lines', rows.map(({label, x}) => `${label} 1:${x}\n`).join('')),
        model: ours,
        threshold: 0,
        against,
      })
      for (const own of Object.values(difference)) assertClose(Object.values(own), [0, 0, 0], 1e-12)
    })

    it('reads a pipe, or rows that can be iterated once, for both', async () => {
      const expected = json(['evaluate', data, good, '--against', poor]).difference
      assert.deepEqual(json(['evaluate', '-', good, '--against', poor], {input: toCsv(rows)}).difference, expected)
      assert.deepEqual((await evaluate({data: rows.values(), model: good, against: poor})).difference, expected)
    })

    it('shows both models in the report, and their names as text', async () => {
      const against = write('<b>old', readFileSync(poor))
      const result = await evaluate({data, model: good, against, report: path('page')})
      const {document} = parseHTML(readFileSync(path('page'), 'utf8'))
      const cellsOf = (first) =>
        [...[...document.querySelectorAll('tr')].find((row) => row.firstChild.textContent === first).children].map(
          (cell) => cell.textContent,
        )
      assert.deepEqual(cellsOf(''), ['', 'good', 'constant', '<b>old', 'difference', '95% interval'])
      assert.deepEqual(
        cellsOf('ROC AUC').slice(1, 4),
        [result.auc, 0.5, result.against.auc].map((value) => value.toFixed(4)),
      )
      assert.deepEqual([document.querySelectorAll('.matrix').length, document.querySelectorAll('b').length], [2, 0])
    })

    it('fails a gate on a metric that the other lacks, and refuses one of another label', async () => {
      await train({data, model: path('svm'), ignore: 'patient'})
      fail(['evaluate', data, good, '--against', path('svm'), '--not-worse', 'logLoss'], 3, /undefined for one of the models/)
      await train({data, model: path('of z'), loss: 'squared', labelColumn: 'z', ignore: 'patient'})
      fail(
        ['evaluate', data, path('number'), '--against', path('of z')],
        1,
        /--against: it predicts column "z", but MODEL "label"/,
      )
    })

    for (const [flags, message] of [
      [() => ['--not-worse', 'auc'], /needs --against/],
      [() => ['--against', poor, '--not-worse', 'rows'], /no metric "rows"/],
      [() => ['--against', poor, '--not-worse', 'mse'], /does not apply to classification/],
      [() => ['--against', path('number')], /is a model of regression/],
      [() => ['--against', poor, '--report', poor], /both an input and an output/],
      [() => ['--group-column', 'patient'], /needs --intervals or --against/],
    ]) {
      it(`refuses what gives ${message}`, () => void fail(['evaluate', data, good, ...flags()], 2, message))
    }
  })
})
