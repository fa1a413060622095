import assert from 'node:assert/strict'
import {spawn} from 'node:child_process'
import {once} from 'node:events'
import {readFileSync} from 'node:fs'
import {evaluate} from '../../dist/api/evaluate.js'
import {FIVE_ROWS, saveIdentityModel} from '../report/samples.js'
import {bin, fail, scratch, succeed} from '../support/cli.js'

describe('gates', () => {
  const {path, write} = scratch()
  const command = (flags) => ['evaluate', path('data'), path('model'), ...flags.split(' ')]
  before(() => (write('data', FIVE_ROWS), saveIdentityModel(path('model'), ['0', '1'], {loss: 'hinge'})))

  it('pass at their bounds, and may come before the arguments', () => {
    const gates = '--min accuracy=0.6 --max accuracy=0.6 --min rows=5'.split(' ')
    assert.match(
      succeed(['evaluate', ...gates, path('data'), path('model')]).stdout,
      /passed +rows is 5, which meets the minimum of 5/,
    )
  })

  for (const [flags, message] of [
    [
      '--min auc=0.9 --max errorRate=0.25 -q',
      /auc is 0.833333, below the minimum of 0.9; errorRate is 0.4, above the maximum of 0.25/,
    ],
    ['--min auc=0.9 --min auc=0.5', /minimum of 0.9/],
    ['--min recall=0.666667', /recall is 0.6666666666666666, below/],
    ['--max logLoss=100', /logLoss is undefined \(.*probabilities.*\), so it misses the maximum of 100/],
    ['--min precision=0 --threshold 9', /precision is undefined/],
  ]) {
    it(`fail with ${flags}`, () => void fail(command(flags), 3, message))
  }

  for (const [flags, message] of [
    ['--min auc', /such as auc=0.9, not "auc"/],
    ['--min auc=', /such as/],
    ['--max auc=high', /such as/],
    ['--max logloss=1', /no metric "logloss". Did you mean logLoss\?/],
    ['--min confusion=1', /Use one of accuracy/],
    ['--min accuracy=90', /rates are fractions/],
    ['--max logLoss=1e999', /finite/],
  ]) {
    it(`refuse ${flags} before opening a file`, () =>
      void fail(['evaluate', 'absent', 'absent', ...flags.split(' ')], 2, message))
  }

  it('leave every output in place when they fail', () => {
    const {stdout} = fail([...command('--min auc=0.9 --json'), '--pairs', path('pairs'), '--report', path('page')], 3, /auc/)
    const {accuracy, passed, gates} = JSON.parse(stdout)
    assert.deepEqual([accuracy, passed], [0.6, false])
    assert.deepEqual(gates, [{metric: 'auc', kind: 'min', bound: 0.9, value: 5 / 6, passed: false}])
    assert.equal(readFileSync(path('pairs'), 'utf8'), '1\t1\n1\t1\n0\t1\n1\t0\n0\t0\n')
    assert.match(readFileSync(path('page'), 'utf8'), /below the minimum of 0.9/)
  })

  it('fail even if nobody reads the output', async () => {
    const child = spawn(process.execPath, [bin, ...command('--min auc=0.9')], {stdio: ['ignore', 'pipe', 'ignore']})
    child.stdout.destroy()
    assert.deepEqual(await once(child, 'exit'), [3, null])
  })

  it('are reported by the library, not thrown', async () => {
    const files = {data: path('data'), model: path('model')}
    const {passed, gates} = await evaluate({...files, min: {auc: 0.8, f1: undefined}, max: {errorRate: 0.1}})
    assert.deepEqual([passed, ...gates.map((gate) => gate.passed)], [false, true, false])
    await assert.rejects(evaluate({...files, min: {auc: NaN}}), {name: 'UsageError'})
  })
})
