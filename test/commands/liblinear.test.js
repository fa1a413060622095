import assert from 'node:assert/strict'
import {spawnSync} from 'node:child_process'
import {existsSync, readFileSync} from 'node:fs'

import fc from 'fast-check'

import {generalNumber} from '../../dist/format/general-number.js'
import {assertClose, fail, json, scratch, succeed} from '../support/cli.js'
import {makeRows, toLibsvm} from '../support/models.js'

describe("LIBLINEAR's spellings", () => {
  const {path, write} = scratch()
  let data
  before(() => (data = write('data', toLibsvm(makeRows()))))
  const modelOf = (file, flags) => (
    succeed(['train', ...flags.split(' '), file], {cwd: path()}),
    readFileSync(`${file}.model`, 'utf8')
  )

  it('lists labels as they first appear, but +1 before −1', () => {
    assert.match(
      modelOf(write('zero', '0 1:1\n1 1:-1\n'), '-s 3'),
      /^solver_type L2R_L1LOSS_SVC_DUAL\nnr_class 2\nlabel 0 1\nnr_feature 1\nbias -1\nw\n1 \n$/,
    )
    assert.match(modelOf(write('minus', '-1 1:1\n1 1:-1\n'), '-s 7 -B -1'), /L2R_LR_DUAL\n.*\nlabel 1 -1\n/)
    assert.match(modelOf(write('three', '5 1:1\n-2 2:1\n3 3:1\n'), '-s 2 -B 1 -q'), /label 5 -2 3\nnr_feature 3\nbias 1\n/)
  })

  it('says so when that makes the lesser label the positive one', () => {
    const zero = write('zero', '0 1:1\n1 1:-1\n')
    assert.match(succeed(['train', '-s', 0, zero, path('m')]).stderr, /positive label is 0/)
    assert.match(succeed(['evaluate', zero, path('m')]).stderr, /positive label is "0"/)
    assert.match(modelOf(zero, '-s 0 --positive-label 1'), /label 1 0/)
  })

  it('means what our own flags mean', () => {
    const ours =
      '--loss logistic --penalty l1 --bias 1 --free-bias --class-weight 1=6,-1=0.5 --tolerance 0.0001 --format liblinear'
    assert.equal(modelOf(data, '-s 6 -B 1 -R -w1 2 -w-1 0.5 -w+1 3 -e 0.001'), modelOf(data, ours))
    assert.match(succeed(['train', '-s', 1, '-w7', 2, data, path('m')]).stderr, /warning: .*class "7"/)
  })

  it('scales the tolerance by -e over the default of that -s', () => {
    const toleranceOf = (...flags) => {
      succeed(['train', data, path('native'), '--format', 'native', '-e', 0.05, ...flags])
      return json(['inspect', path('native')]).settings.tolerance
    }
    assertClose([toleranceOf('-s', 1), toleranceOf('-s', 2), toleranceOf()], [0.0005, 0.005, 0.0005], 1e-12)
  })

  it('prints the best C, and writes no model', () => {
    assert.match(succeed(['train', '-C', '-q', data, path('none')]).stdout, /^Best C = [\d.e-]+ {2}CV accuracy = [\d.]+%\n$/)
    assert.ok(!existsSync(path('none')))
    assert.equal(json(['train', '-C', '-v', 3, data]).loss, 'squared-hinge')
  })

  it('prints the accuracy, and probabilities in the order of the model file', () => {
    const model = write('lr', 'solver_type L2R_LR\nnr_class 2\nlabel 0 1\nnr_feature 1\nbias -1\nw\n1 \n')
    const test = write('test', '0 1:1\n1 1:2\n1 1:-20\n')
    assert.equal(succeed(['predict', '-b', 1, test, model, path('out')]).stdout, 'Accuracy = 66.6667% (2/3)\n')
    assert.equal(readFileSync(path('out'), 'utf8'), 'labels 0 1\n0 0.731059 0.268941\n0 0.880797 0.119203\n1 2.06115e-09 1\n')
    assert.equal(succeed(['predict', '-q', test, model, path('out')]).stdout, '')
    assert.equal(succeed(['predict', write('bare', '1:1\n'), model, path('out')]).stdout, '')
  })

  it("prints numbers as printf's %g does", () => {
    const values = [
      0,
      100,
      19.53125,
      0.5078125,
      12.34375,
      999999.5,
      1e-4,
      9.999995e-5,
      ...fc.sample(fc.double({min: 1e-300, max: 1e9, noNaN: true}), {seed: 1}),
    ]
    const printed = spawnSync('awk', ['{printf "%g\\n", $1}'], {input: values.join('\n'), encoding: 'utf8'}).stdout
    assert.deepEqual(values.map(generalNumber), printed.trim().split('\n'))
  })

  for (const [flags, message] of [
    ['-s 9', /not a LIBLINEAR solver/],
    ['-s 3 -B 1 -R', /-R needs -B 1, and -s 0, 2, 5, 6 or 11/],
    ['-s 0 -R', /-R needs -B 1/],
    ['-s 0 --loss hinge', /-s 0 means --loss logistic/],
    ['-s 0 -e 0', /-e must be above 0/],
    ['-s 0 -e 0.1 --tolerance 0.1', /not both/],
    ['-s 0 -w1 x', /-w needs a number/],
    ['-s 0 -v 1', /--folds must be/],
    ['-s 0 --solver ftrl', /-s does not apply to ftrl/],
    ['--penalty l1', /needs --loss logistic or squared-hinge/],
    ['--multiclass softmax', /needs --loss logistic/],
    ['--metric auc', /needs --folds/],
    ['--folds 3 --metric logLoss', /--calibrate/],
    ['--loss logistic --calibrate', /is for SVMs/],
  ]) {
    it(`refuses ${flags}`, () => void fail(['train', ...flags.split(' '), data, path('none')], 2, message))
  }

  it('refuses to resume cocoa, and points to --checkpoint', () => {
    succeed(['train', data, path('m')])
    fail(['train', data, path('m'), '--resume', path('m')], 2, /any model into an SVM.*--checkpoint/)
  })
})
