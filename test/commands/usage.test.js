import assert from 'node:assert/strict'
import {existsSync, readFileSync} from 'node:fs'
import {fail, json, scratch, succeed} from '../support/cli.js'

describe('usage', () => {
  const {path, write} = scratch()
  before(() => write('data', 'ham 1:1\nspam 2:1\n'))

  for (const [flags, message] of [
    ['-c 0', /-c must be above 0/],
    ['-c one', /-c needs a number/],
    ['-c 1 --regularization 1', /not both/],
    ['--workers 1025', /from 0 to 1024/],
    ['--batch-fraction 0.5', /does not apply to cocoa/],
    ['--solver sgd --merge add', /does not apply to sgd/],
    ['--solver sgd --loss squared-hinge', /does not apply to sgd/],
    ['--solver sgd --preset flink', /is for cocoa/],
    ['--merge add --stepsize 2', /at most 1/],
    ['--no-such-flag', /Nonexistent flag|Unexpected argument/],
  ]) {
    it(`refuses train ${flags}`, () => {
      fail(['train', path('data'), path('none'), ...flags.split(' ')], 2, message)
      assert.ok(!existsSync(path('none')))
    })
  }

  it('names the model after the data, but needs a name for a stream', () => {
    assert.deepEqual(json(['train', path('data')], {cwd: path()}).classes, ['ham', 'spam'])
    assert.ok(existsSync(path('data.model')))
    fail(['train', '-'], 2, /MODEL is needed/, {input: ''})
  })

  it('keeps its input, and an earlier model when it fails', () => {
    fail(['train', path('data'), path('data')], 2, /both an input and an output/)
    fail(['train', write('bad', '1 1:1\n0 2:x\n'), write('earlier', 'kept')], 1, /bad, line 2: .*"2:x"/)
    assert.equal(readFileSync(path('earlier'), 'utf8'), 'kept')
  })

  it('gives a positive score to the positive label', () => {
    succeed(['train', path('data'), path('m'), '--positive-label', 'ham'])
    assert.equal(succeed(['predict', path('data'), path('m'), '--scores', '--with-truth']).stdout, 'ham\t1\nspam\t-1\n')
  })

  it('refuses exports that LIBLINEAR cannot express', () => {
    fail(['train', path('data'), path('none'), '--format', 'liblinear'], 1, /32-bit integers/)
    fail(['train', write('zero', '1 0:1\n0 1:1\n'), path('none'), '--format', 'liblinear'], 1, /--zero-based/)
  })

  it('shows examples in the help of every command', () => {
    for (const command of ['train', 'predict', 'evaluate', 'split']) assert.match(succeed([command, '--help']).stdout, /EXAMPLES/)
  })
})
