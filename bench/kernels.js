// The comparisons on kernels. Each section yields rows of the table.
import {execFileSync} from 'node:child_process'
import {readFileSync, writeFileSync} from 'node:fs'

import {halfspace, inTurn, measure} from './measure.js'
import {evaluate, OURS, THEIRS, train} from './peers.js'
import {python, scratch, workload} from './setup.js'
import {memoryRow, percent, timeRow} from './table.js'

const FASHION = {c: 10, gamma: 0.0102, components: 2500}

/** Needs HALFSPACE_PUBLIC_DATA. */
async function* letter(runs) {
  const folder = process.env.HALFSPACE_PUBLIC_DATA
  if (!folder) return void console.error('letter is left out, since HALFSPACE_PUBLIC_DATA is not set')
  const flags = ['--kernel', 'rbf', '--gamma', 2, '-c', 8, '--components', 2000]
  const [ours] = await inTurn(runs, () => train(`${folder}/letter.scale`, ...flags))
  const {accuracy} = await evaluate(`${folder}/letter.scale.t`)
  yield {
    job: `Train letter, \`${flags.join(' ')}\``,
    figures: `${ours.seconds.toFixed(2)} s`,
    quality: percent(accuracy),
  }
}

async function* polynomial(runs) {
  const [data, test] = ['train.csv', 'test.csv'].map((part) => workload('sensors', 1, part))
  const [ours, theirs] = await inTurn(
    runs,
    () => train(data, '--kernel', 'poly', '--loss', 'logistic'),
    async () => {
      const {bytes, stdout} = await measure([python(), 'bench/kernels.py', data, test])
      return {bytes, ...JSON.parse(stdout)}
    },
  )
  const {auc} = await evaluate(test)
  const quality = `AUC ${auc.toFixed(4)} / ${theirs.auc.toFixed(4)}`
  yield timeRow('Train sensors as CSV, `--kernel poly`', 'Polars and scikit-learn', ours.seconds, theirs.total, quality)
  yield memoryRow(ours, theirs)
}

async function* tenfoldRows(runs) {
  const data = workload('sensors', 1, 'train.csv')
  const [small, large] = await inTurn(
    runs,
    ...[30_000, 300_000].map((rows) => {
      const path = scratch(`sensors.${rows}.csv`)
      writeFileSync(path, execFileSync('head', ['-n', String(rows), data], {maxBuffer: 2 ** 30}))
      return () => train(path, '--kernel', 'rbf')
    }),
  )
  yield timeRow('Train 300,000 rows of sensors, `--kernel rbf`', '30,000 rows', large.seconds, small.seconds)
  yield memoryRow(large, small)
}

export async function* kernels(runs) {
  for (const section of [letter, polynomial, tenfoldRows]) yield* section(runs)
}

/** Times the commands that train on fashion10 and that write a label for each test row. Gives {train, predict, accuracy}. */
async function onFashion(trainCommand, predictCommand) {
  const [data, test, out] = [workload('fashion10'), workload('fashion10', 1, 'test'), scratch('fashion10.predicted')]
  const seconds = {
    train: (await measure(trainCommand(data))).seconds,
    predict: (await measure(predictCommand(test, out))).seconds,
  }
  const [truth, predicted] = [test, out].map((path) => readFileSync(path, 'latin1').match(/^\S+/gm).map(Number))
  return {...seconds, accuracy: truth.filter((label, row) => label === predicted[row]).length / truth.length}
}

function ourFashionKernel() {
  const {c, gamma, components} = FASHION
  return onFashion(
    (data) => [...halfspace, 'train', data, OURS, '-q', '--kernel', 'rbf', '--gamma', gamma, '-c', c, '--components', components],
    (test, out) => [...halfspace, 'predict', test, OURS, out, '-q'],
  )
}

function libsvmFashionKernel() {
  const {c, gamma} = FASHION
  execFileSync('scripts/install-peers.sh', ['libsvm-tools'], {stdio: ['ignore', 2, 2]})
  return onFashion(
    (data) => ['svm-train', '-q', '-c', c, '-g', gamma, data, THEIRS],
    (test, out) => ['svm-predict', '-q', test, THEIRS, out],
  )
}

/** LIBSVM takes about 20 minutes, and runs once. */
export async function* libsvmRace(runs) {
  const [ours] = await inTurn(runs, ourFashionKernel)
  const theirs = await libsvmFashionKernel()
  const quality = `${percent(ours.accuracy)} / ${percent(theirs.accuracy)}`
  const job = `Train fashion10, \`--kernel rbf --components ${FASHION.components}\``
  yield timeRow(job, 'svm-train', ours.train, theirs.train, quality)
  yield timeRow('… predict its 10,000 test rows', 'svm-predict', ours.predict, theirs.predict, quality)
}
