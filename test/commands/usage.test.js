import assert from 'node:assert/strict'
import {existsSync, readFileSync} from 'node:fs'
import {train} from 'halfspace'
import {convertOptions, inspectOptions} from '../../dist/api/options/models.js'
import {evaluateOptions, predictOptions} from '../../dist/api/options/scoring.js'
import {splitOptions} from '../../dist/api/options/split.js'
import {trainOptions} from '../../dist/api/options/train.js'
import {flagOf} from '../../dist/util/ranges.js'
import {fail, json, scratch, succeed} from '../support/cli.js'

const tables = {
  train: trainOptions,
  predict: predictOptions,
  evaluate: evaluateOptions,
  split: splitOptions,
  inspect: inspectOptions,
  convert: convertOptions,
}

describe('usage', () => {
  const {path, write} = scratch()
  before(() => write('data', 'ham 1:1\nspam 2:1\n'))

  for (const [flags, message] of [
    ['-c 0', /-c must be above 0/],
    ['-c one', /-c needs a number/],
    ['-c 1 --regularization 1', /not both/],
    ['--workers 1025', /from 0 to 1024/],
    ['--batch-fraction 0.5', /does not apply to auto; it needs --solver sgd/],
    ['--solver sgd --merge add', /does not apply to sgd/],
    ['--solver sgd --loss one-class', /does not apply to sgd/],
    ['--solver sgd --preset flink', /is for cocoa/],
    ['--merge add --stepsize 2', /at most 1/],
    ['--no-such-flag', /Nonexistent flag: --no-such-flag/],
    ['--loss hinged', /to be one of: hinge, squared-hinge, logistic/],
    ['--class-weight ham=1,ham=2', /given two weights/],
    ['--conf a=b', /must be provided when using --conf: --master/],
    ['--master nowhere', /--master must be local\[N\]/],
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
    const env = {...process.env, TMPDIR: path()}
    fail(['train', write('zero', '1 0:1\n0 1:1\n'), path('none'), '--format', 'liblinear'], 1, /--zero-based/, {env})
  })

  it('opens the help of train with its common jobs and a handful of flags', () => {
    const [opening, topics] = succeed(['train', '--help']).stdout.split(/^(?=PROBLEM FLAGS)/m)
    assert.match(opening, /^EXAMPLES\n {2}# Train an SVM\n {2}halfspace train /m)
    assert.ok(opening.split('\n').length <= 45)
    assert.ok(opening.match(/^ {2}-/gm).length <= 8)
    assert.match(opening, /^ {2}--loss NAME +hinge, squared-hinge, logistic, squared, /m)
    assert.match(topics, /^FTRL FLAGS\n {2}--alpha A /m)
  })

  it("lists every flag of a command's table in its help, once", () => {
    for (const [command, table] of Object.entries(tables)) {
      const {stdout} = succeed([command, '--help'])
      for (const [name, {help, argument}] of Object.entries(table)) {
        if (!help || argument) continue
        const lines = stdout.match(new RegExp(`^  (-\\w, )?${flagOf(name)} `, 'gm'))
        assert.equal(lines?.length, 1, `${command} ${name}`)
      }
    }
  })

  it('refuses a number out of range for every option that has one, before it reads any file', async () => {
    const outOfRange = {
      c: 0,
      e: 0,
      regularization: -1,
      iterations: 1.5,
      tolerance: -1,
      localIterations: 0,
      stepsize: 0,
      batchFraction: 1.1,
      alpha: 0,
      beta: -1,
      l1: -1,
      l2: -1,
      batchSize: 0,
      epochs: 0,
      dim: 0,
      workers: -1,
      blocks: 1025,
      bias: 1e39,
      threshold: NaN,
      folds: 1,
    }
    for (const [name, value] of Object.entries(outOfRange)) {
      const message = new RegExp(`^${flagOf(name)} must be .*, not `)
      await assert.rejects(train({data: path('absent'), resume: path('absent'), [name]: value}), {name: 'UsageError', message})
    }
    fail(['predict', path('absent'), path('absent'), '-b', 2], 2, /-b must be 0 or 1, not 2/)
    fail(['inspect', path('absent'), '--top', -1], 2, /--top must be a whole number from 0/)
    fail(['split', path('absent'), path('a'), path('b'), '--partitions', 0], 2, /--partitions must be a whole number of 1/)
  })
})
