import assert from 'node:assert/strict'
import {spawnSync} from 'node:child_process'
import {readdirSync} from 'node:fs'
import {bin, json, scratch, succeed} from '../support/cli.js'
import {makeRows, toLibsvm} from '../support/models.js'

/** A module that kills its process as the nth rename is about to begin. */
const killerAt = (nth) => `
  import fs from 'node:fs'
  import {syncBuiltinESMExports} from 'node:module'
  const {renameSync} = fs
  let renames = 0
  fs.renameSync = (...paths) => (++renames === ${nth} && process.kill(process.pid, 'SIGKILL'), renameSync(...paths))
  syncBuiltinESMExports()`

describe('a save that is cut short', () => {
  const {path, write} = scratch()
  before(() => write('data', toLibsvm(makeRows({rows: 200}))))
  const hidden = () => readdirSync(path()).filter((name) => name.startsWith('.'))

  for (const [format, renames] of Object.entries({native: 1, spark: 2})) {
    const train = (cost) => ['train', path('data'), path(format), '--format', format, '-c', cost]
    const inspect = () => json(['inspect', path(format)])

    it(`leaves the earlier ${format} model when no more can be written`, () => {
      succeed(train('1'))
      const earlier = inspect()
      // With its signal ignored, a limit on file size fails a write just as a full disk does.
      const node = [process.execPath, '--import', write('deaf.mjs', "process.on('SIGXFSZ', () => {})")]
      const {status, stderr} = spawnSync('bash', ['-c', 'ulimit -f 0; exec "$@"', '-', ...node, bin, ...train('0.01')], {
        encoding: 'utf8',
      })
      assert.equal(status, 1)
      assert.match(stderr, /cannot write .*: the file is too large/)
      assert.deepEqual(inspect(), earlier)
      assert.deepEqual(hidden(), [])
    })

    it(`leaves the earlier ${format} model after a kill, and the next save clears up`, () => {
      succeed(train('1'))
      const earlier = inspect()
      for (let nth = 1; nth <= renames; nth++) {
        const {signal} = spawnSync(process.execPath, ['--import', write('killer.mjs', killerAt(nth)), bin, ...train('0.01')])
        assert.equal(signal, 'SIGKILL')
        assert.deepEqual(inspect(), earlier)
      }
      succeed(train('0.01'))
      assert.notDeepEqual(inspect(), earlier)
      assert.deepEqual(hidden(), [])
    })
  }
})
