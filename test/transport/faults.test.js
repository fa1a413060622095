import assert from 'node:assert/strict'
import {existsSync, readFileSync} from 'node:fs'
import {setTimeout} from 'node:timers/promises'
import {fail, scratch, succeed} from '../support/cli.js'
import {makeRows, toLibsvm} from '../support/models.js'
import {background, childrenOf, isRunning} from '../support/processes.js'

const SOLVERS = {
  cocoa: ['--solver=cocoa', '--merge=average', '--tolerance=0', '--iterations=2500'],
  ftrl: ['--solver=ftrl', '--batch-size=100', '--epochs=100', '-q'],
}

describe('lost workers', () => {
  const {path, write} = scratch()
  const start = background()
  before(() => write('data', toLibsvm(makeRows({rows: 20_000}))))
  const train = (model, flags) => ['train', path('data'), path(model), '--workers=2', ...flags]

  /** The two workers of a run, once they are none of those given. */
  const workersOf = (run, earlier = []) =>
    run.until(() => {
      const workers = childrenOf(run.child.pid).filter((pid) => !earlier.includes(pid))
      return workers.length === 2 && workers
    })

  for (const [solver, signal, warning] of [
    ['cocoa', 'SIGKILL', /^warning: .*worker \d.*restarting the workers \(1 of 3\)/m],
    ['cocoa', 'SIGSTOP', /^warning: worker \d showed no sign of life for 2 s; restarting/m],
    ['ftrl', 'SIGKILL', /^warning: .*worker \d.*restarting/m],
  ]) {
    it(`gives ${solver}'s usual model after a worker gets ${signal}`, async () => {
      if (!existsSync(path(solver))) succeed(train(solver, SOLVERS[solver]))
      const run = start(train('disturbed', SOLVERS[solver]), {HALFSPACE_WORKER_TIMEOUT: '2'})
      const workers = await workersOf(run)
      await setTimeout(400)
      process.kill(workers[1], signal)
      assert.equal(await run.ended, 0, run.stderr)
      assert.match(run.stderr, warning)
      assert.deepEqual(readFileSync(path('disturbed')), readFileSync(path(solver)))
      assert.deepEqual(workers.filter(isRunning), [])
    })
  }

  it('gives up after three restarts, and keeps the earlier model', async () => {
    write('earlier', 'old')
    const run = start(train('earlier', ['--solver=cocoa', '--tolerance=0', '--iterations=1e9']))
    const seen = []
    for (let kills = 0; kills < 4; kills++) {
      seen.push(...(await workersOf(run, seen)))
      process.kill(seen.at(-1), 'SIGKILL')
    }
    assert.equal(await run.ended, 1)
    assert.match(run.stderr, /^error: .*worker \d.*giving up after 3 restarts/m)
    assert.equal(readFileSync(path('earlier'), 'utf8'), 'old')
    assert.deepEqual(seen.filter(isRunning), [])
  })

  it('takes neither a long computation nor a pause of the whole job for a hang', async () => {
    const endlessRound = ['--solver=cocoa', '--tolerance=0', '--iterations=1e9', '--local-iterations=1e9']
    const run = start(train('model', endlessRound), {HALFSPACE_WORKER_TIMEOUT: '1'})
    const workers = await workersOf(run)
    try {
      await setTimeout(4000)
      for (const pid of [run.child.pid, ...workers]) process.kill(pid, 'SIGSTOP')
      await setTimeout(3000)
      for (const pid of [...workers, run.child.pid]) process.kill(pid, 'SIGCONT')
      await setTimeout(1500)
      assert.deepEqual(childrenOf(run.child.pid), workers)
      assert.doesNotMatch(run.stderr, /warning/)
    } finally {
      for (const pid of workers.filter(isRunning)) process.kill(pid, 'SIGKILL')
    }
  })

  it('refuses a timeout that is no number', () => {
    fail(train('model', []), 2, /HALFSPACE_WORKER_TIMEOUT must be/, {env: {...process.env, HALFSPACE_WORKER_TIMEOUT: 'soon'}})
  })
})
