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

  const rows = makeRows({rows: 9000})
  const approved = () => readFileSync(path('build/approved.model'))

  it('is the one in the manual', () => {
    const page = readFileSync(new URL('../../docs/judging.md', import.meta.url), 'utf8')
    assert.equal(/^```make\n(.*?)^```/ms.exec(page)[1], readFileSync(makefile, 'utf8'))
  })

  it('approves a model only once it passes the gates, and a later one only if it is not worse', () => {
    write('data.libsvm', toLibsvm(rows.slice(0, 3000)))
    assert.match(make('-j2', 'GATES=--min accuracy=1').stderr, /below the minimum of 1\n.* 3\n/)
    assert.ok(existsSync(path('build/report.html')) && !existsSync(path('build/approved.model')))

    const {status, stdout, stderr} = make()
    assert.equal(status, 0, stderr)
    assert.doesNotMatch(stdout, / (split|train) /)
    assert.deepEqual(approved(), readFileSync(path('build/candidate.model')))
    assert.equal(make('--question').status, 0)

    // A faulty export gives a stretch of the new rows the wrong label.
    const first = approved()
    write('data.libsvm', toLibsvm(rows.map((row, k) => (k >= 3000 && k < 5000 ? {...row, label: -row.label} : row))))
    assert.match(make('GATES=').stderr, /logLoss differs from the other model's .* which is worse\n.* 3\n/)
    assert.deepEqual(approved(), first)

    write('data.libsvm', toLibsvm(rows))
    assert.match(make().stdout, /passed +auc differs from the other model's/)
    assert.notDeepEqual(approved(), first)
  })
})
