import assert from 'node:assert/strict'
import {readFileSync} from 'node:fs'
import {train} from 'halfspace'
import {LOSSES} from '../../dist/model/losses.js'
import {autoPlan, RULES} from '../../dist/training/memory/auto.js'
import {resolveSettings} from '../../dist/training/options/settings.js'
import {SOLVER_TABLE, takesLoss} from '../../dist/training/options/solvers.js'
import {json, scratch, succeed} from '../support/cli.js'
import {makeRows, toLibsvm} from '../support/models.js'
import {awkwardTable, tableText} from '../support/tables.js'

const SMALL = {rows: 500, entries: 5000, dimension: 11, meanSquaredNorm: 1}
const TALL = {rows: 1e6, entries: 5e7, dimension: 51, meanSquaredNorm: 1}
const TEXT = {rows: 1e6, entries: 5e7, dimension: 200_000, meanSquaredNorm: 1}
const GENES = {rows: 500, entries: 1e7, dimension: 20_001, meanSquaredNorm: 20_000}
const unscaled = (shape) => ({...shape, meanSquaredNorm: 1e8})
/** The `shareBeyond` of data in which this many columns have nearly all of ‖x‖². */
const largeColumns = (count) => async (columns) => (columns >= count ? 1e-6 : 1 - columns / count)

const L1 = {loss: 'logistic', penalty: 'l1'}
const start = new Float64Array(1)
const warmStart = {name: '', growth: 2}

/** By reason: the options, the shape, and any more of the problem. */
const CASES = {
  'least squares without a penalty': [[{loss: 'squared', penalty: 'none'}, TEXT]],
  'a start from saved weights': [
    [{}, TEXT, {start}],
    [L1, TALL, {start}],
    [{loss: 'one-class'}, TEXT, {start}],
  ],
  'a one-class SVM on many rows': [[{loss: 'one-class'}, TEXT]],
  'a one-class SVM on few rows, or with no tolerance': [
    [{loss: 'one-class'}, SMALL],
    [{loss: 'one-class', tolerance: 0}, TEXT],
  ],
  'a search for C on few columns': [[{loss: 'logistic'}, TALL, {warmStart}]],
  'L1 with more columns than rows': [
    [L1, GENES],
    [{...L1, penalty: 'elastic-net'}, GENES, {start}],
  ],
  'few columns, with large values or a high C': [
    [{}, unscaled(TALL)],
    [{}, SMALL, {c: 31}],
    [L1, unscaled(SMALL)],
  ],
  'softmax on few columns': [[{loss: 'logistic'}, TALL, {vectors: 3}]],
  'a small regression': [[{loss: 'squared'}, SMALL]],
  'unscaled columns among many others': [
    [{loss: 'logistic'}, unscaled(TEXT), {large: 300}],
    [{loss: 'logistic'}, unscaled(TEXT), {large: 10, vectors: 3}],
    [{}, unscaled(TEXT), {large: 10, c: 1e-4}],
  ],
  'L1 with moderate values and C': [
    [L1, TEXT],
    [L1, TEXT, {start}],
    [L1, TALL, {warmStart}],
  ],
  'L2 with moderate values and C': [
    [{}, SMALL, {c: 29}],
    [{}, TALL, {warmStart}],
    [{loss: 'squared'}, TALL],
    [{loss: 'logistic'}, TEXT, {vectors: 3}],
    [{loss: 'logistic'}, unscaled(TEXT), {large: 10}],
    [{...L1, penalty: 'elastic-net', l1Ratio: 0}, TEXT],
  ],
}

function planOf(options, shape, {large, ...more} = {}) {
  const problem = {settings: resolveSettings(options), costs: [-1, 1], c: 1, vectors: 1, ...more}
  return autoPlan(problem, shape, large ? largeColumns(large) : () => assert.fail('it took a pass that cannot decide'))
}

describe('--solver auto', () => {
  const {path, write} = scratch()

  for (const [reason, solver] of RULES)
    it(`runs ${solver} for ${reason}`, async () => {
      for (const [k, given] of CASES[reason].entries()) {
        const plan = await planOf(...given)
        assert.deepEqual([plan.reason, plan.first.solver], [reason, solver], `case ${k}`)
        assert.equal(plan.second?.solver, solver === 'newton' ? undefined : 'newton')
      }
    })

  it('has the rules that the manual lists', () => {
    const page = readFileSync(new URL('../../docs/solvers.md', import.meta.url), 'utf8')
    const listed = [...page.matchAll(/^\| ([^`|]+) \| `([\w-]+)` \|/gm)].map(([, reason, solver]) => [reason, solver])
    assert.deepEqual(
      listed,
      RULES.map(([reason, solver]) => [reason, solver]),
    )
  })

  it('lets CoCoA run alone for a given number of rounds, and gives proximal SDCA half of them', async () => {
    assert.equal((await planOf({iterations: 7}, TEXT)).second, undefined)
    assert.equal((await planOf({...L1, iterations: 7}, TEXT)).first.iterations, 4)
  })

  it('reports its reason, and a named solver has none', () => {
    const args = ['train', write('data', toLibsvm(makeRows())), path('model')]
    assert.match(succeed([...args, '-c', 1000]).stdout, /^solver +newton.*\nreason +few columns, with large values or a high C$/m)
    assert.equal(json([...args, '--loss', 'logistic', '-c', 0.01]).solverReason, 'L2 with moderate values and C')
    assert.equal(json([...args, '--solver', 'newton']).solverReason, undefined)
  })

  it('says when another solver has handed over', async () => {
    const {rows, c} = awkwardTable(26)
    const result = await train({data: write('table', tableText(rows)), c, ...L1, bias: 1, freeBias: true})
    assert.deepEqual([result.solver, result.solverReason, result.converged], ['newton', 'proximal was slow to converge', true])
  })
})

describe('what a solver needs of a loss', () => {
  const BY_ROWS = 'hinge squared-hinge logistic squared epsilon-insensitive squared-epsilon-insensitive'
  for (const [solver, losses] of Object.entries({
    cocoa: BY_ROWS,
    sgd: BY_ROWS,
    proximal: 'squared-hinge logistic squared squared-epsilon-insensitive',
    newton: `${BY_ROWS} one-class`,
    'frank-wolfe': 'one-class',
    ftrl: 'logistic',
  }))
    it(`gives ${solver} its losses`, () =>
      assert.equal(LOSSES.filter((loss) => takesLoss(SOLVER_TABLE[solver], loss)).join(' '), losses))
})
