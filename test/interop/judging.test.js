// Metrics and folds against scikit-learn, and the warnings on public tables.
import assert from 'node:assert/strict'
import {readFileSync} from 'node:fs'
import {fileURLToPath} from 'node:url'
import {evaluate, predict, split, train} from '../../dist/index.js'
import {assertClose} from '../support/cli.js'
import {draws, mean} from '../support/draws.js'
import {tableScratch} from '../tables/support.js'
import {needPublicData, needPythonPackage, publicData, python} from './peers.js'

const ask = (requests) => python(fileURLToPath(new URL('judging_peer.py', import.meta.url)), requests)
const regression = {loss: 'squared'}

/** Every public table, with its label, and without the columns that give that away. */
const SOUND_TABLES = [
  ['tables/adult.data', '15'],
  ['tables/adult.test', 'target'],
  ['tables/titanic.csv', 'Survived'],
  ['tables/titanic.parquet', 'Survived'],
  ['tables/iris-header.csv', 'species'],
  ['tables/pima-header.csv', 'Outcome'],
  ['tables/wdbc-data.csv', 'diagnosis'],
  ['tables/winequality-red-uci.csv', 'quality', regression],
  ['tables/SMSSpamCollection'],
  ['tables/credit.g.arff'],
  ['tables/rcv1_small.dat'],
  ['tables/criteo_sample.txt', 'label'],
  ['more-tables/telco-churn.csv', 'Churn'],
  ['more-tables/bank-full.csv', 'last'],
  ['more-tables/magic04.data', 'last'],
  ['more-tables/spambase.data', 'last'],
  ['more-tables/ionosphere.data', 'last'],
  ['more-tables/phoneme.csv', 'last'],
  ['more-tables/concrete.csv', 'strength', regression],
  ['more-tables/insurance.csv', 'charges', regression],
  ['more-tables/california-housing.csv', 'median_house_value', regression],
  ['more-tables/diamonds.csv', 'price', regression],
  ['more-tables/kc_house_data.csv', 'price', {...regression, categorical: 'zipcode'}],
  ['more-tables/bike-hour.csv', 'cnt', {...regression, ignore: 'casual,registered'}],
  ['more-tables/cta-ridership.csv', 'total_rides', {...regression, ignore: 'bus,rail_boardings'}],
  ['more-tables/Folds5x2_pp.xlsx', 'EP', regression],
]

const DOUBTS = /all but decides|together give|looks like a group|no better than a constant|never predicts|averagePrecision/

describe('judging a model', () => {
  needPublicData()
  needPythonPackage('sklearn')
  const {path, write, observed} = tableScratch()

  it("gives scikit-learn's metrics, for a model and for a constant, with and without weights", async () => {
    const {uniform} = draws(1)
    const [requests, results] = [[], []]
    for (const [name, options] of [
      ['a9a.t', {loss: 'logistic'}],
      ['dna.scale.t', {loss: 'logistic', multiclass: 'softmax', c: 0.001}],
      ['heart_scale', regression],
    ]) {
      const data = publicData(name)
      const {model, classes} = await train({data, ...options})
      const labels = readFileSync(data, 'utf8').match(/^\S+/gm).map(Number)
      const {predictions} = await predict({data, model, probabilities: classes.length > 0})
      for (const weights of [undefined, labels.map(() => (uniform() < 0.1 ? 0 : Math.exp(3 * uniform() - 2)))]) {
        const chances = predictions.map((own) => (Array.isArray(own) ? own : [1 - own, own]))
        const truth = labels.map((label) => classes.indexOf(label))
        requests.push(classes.length > 0 ? ['classes', truth, chances, weights] : ['targets', labels, predictions, weights])
        const result = await evaluate({data, model, rowWeights: weights})
        results.push(result, result.baseline)
      }
    }
    for (const [k, expected] of ask(requests).flat().entries()) {
      for (const [name, value] of Object.entries(expected)) {
        if (value === null) assert.equal(results[k][name], null)
        else assertClose(results[k][name], value, 1e-9, `${name} of result ${k}`)
      }
    }
  })

  it("has TimeSeriesSplit's folds", async () => {
    const {normal} = draws(2)
    const x = Array.from({length: 203}, () => [normal(), normal()])
    const y = x.map(([a, b], row) => a + (b * row) / 100 + normal())
    const data = x.map((features, row) => ({label: y[row], features}))
    const options = {...regression, bias: 1, freeBias: true, inOrder: true, tolerance: 1e-14}
    const ours = await Promise.all([3, 5].map(async (folds) => (await train({data, ...options, folds})).crossValidation.value))
    assertClose(ours, ask([3, 5].map((folds) => ['forward', x, y, folds])), 1e-6)
  })

  for (const ignore of ['motor_UPDRS', undefined]) {
    it(`foretells the error on new subjects of Parkinson's data, ${ignore ? 'without' : 'with'} motor_UPDRS`, async () => {
      const data = publicData('more-tables/parkinsons_updrs.data')
      const options = {...regression, auto: true, labelColumn: 'total_UPDRS', categorical: 'subject#', ignore}
      const groupColumn = 'subject#'
      const parts = [0, 1, 2, 3, 4, 5].map((part) => path(`part ${part}`))
      await split({data, outputs: parts, weights: parts.map(() => 1), groupColumn, seed: 7})
      const errors = []
      for (const part of parts) {
        const seen = parts.filter((other) => other !== part).map((other) => readFileSync(other, 'utf8'))
        const {model} = await train({...options, data: write('seen', seen.join('')), groupColumn})
        errors.push((await evaluate({data: part, model})).mse)
      }
      const unseen = Math.sqrt(mean(errors))
      const grouped = await train({...options, data, groupColumn})
      assertClose(grouped.heldOut.metrics.rmse / unseen, 1, 0.1)
      for (const categorical of ['subject#', undefined]) {
        const {heldOut, warnings} = await observed(train, {...options, data, categorical})
        assert.ok(heldOut.metrics.rmse < 0.9 * unseen)
        assert.match(warnings, /column "subject#" looks like a group.*--group-column 'subject#'/)
      }
    })
  }

  it('names the columns that add up to the target', async () => {
    for (const [name, labelColumn] of [
      ['bike-hour.csv', 'cnt'],
      ['cta-ridership.csv', 'total_rides'],
    ])
      assert.match(
        (await observed(train, {...regression, data: publicData(`more-tables/${name}`), labelColumn})).warnings,
        /together give the target/,
      )
  })

  for (const [name, labelColumn, options] of SOUND_TABLES) {
    it(`has no doubts about ${name}`, async () => {
      // A row without its target is an error.
      const hasGaps = name.endsWith('kc_house_data.csv')
      const data = hasGaps
        ? write('priced', readFileSync(publicData(name), 'utf8').replaceAll(/^[^,]*,[^,]*,,.*\n/gm, ''))
        : publicData(name)
      const {model, warnings} = await observed(train, {data, labelColumn, auto: true, ...options})
      assert.doesNotMatch(warnings + (await observed(evaluate, {data, model})).warnings, DOUBTS)
    })
  }
})
