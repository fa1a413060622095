import assert from 'node:assert/strict'
import {spawnSync} from 'node:child_process'
import {existsSync, readFileSync} from 'node:fs'
import {fileURLToPath} from 'node:url'
import {bin, scratch} from '../support/cli.js'
import {makeRows, toLibsvm} from '../support/models.js'
import {needCommand} from './peers.js'

const makefile = fileURLToPath(new URL('../../examples/Makefile', import.meta.url))

describe('the example Makefile', () => {
  needCommand('make')
  const {path, write} = scratch()
  const make = (...args) =>
    spawnSync('make', ['-f', makefile, `HALFSPACE="${process.execPath}" "${bin}"`, ...args], {cwd: path(), encoding: 'utf8'})

  it('approves a model only once it passes the gates', () => {
    write('data.libsvm', toLibsvm(makeRows({rows: 3000})))
    assert.match(make('-j2', 'GATES=--min accuracy=1').stderr, /below the minimum of 1\n.* 3\n/)
    assert.ok(existsSync(path('build/report.html')) && !existsSync(path('build/approved.model')))

    const {status, stdout, stderr} = make()
    assert.equal(status, 0, stderr)
    assert.doesNotMatch(stdout, / (split|train) /)
    assert.deepEqual(readFileSync(path('build/approved.model')), readFileSync(path('build/candidate.model')))
    assert.equal(make('--question').status, 0)
  })
})
