// The comparisons with other tools. Each section yields rows of the table.
import {readFileSync} from 'node:fs'

import {halfspace, inTurn, measure} from './measure.js'
import {arraysOf, COSTS, judge, LARGE, python, readArray, rewritten, scratch, workload} from './setup.js'
import {geometricMean, memoryRow, objectives, timeRow} from './table.js'

export const LIBLINEAR_SOLVERS = {hinge: 3, logistic: 0}
export const [OURS, THEIRS] = [scratch('ours.model'), scratch('theirs.model')]

/** Adds the seconds of the solver alone, and the rest of the JSON, to the measures. */
export async function train(data, ...flags) {
  const measured = await measure([...halfspace, 'train', data, OURS, '-q', '--json', ...flags])
  const result = JSON.parse(measured.stdout)
  return {...measured, solve: result.seconds.solve, result}
}

/** The metrics of the model that `train` wrote last. */
export const evaluate = async (data) => JSON.parse((await measure([...halfspace, 'evaluate', data, OURS, '-q', '--json'])).stdout)

/** Runs a Python script of this folder, and gives the JSON of its last line. */
export async function runPython(script, ...args) {
  const env = {SPARK_LOCAL_IP: '127.0.0.1', PYSPARK_PYTHON: python()}
  const {stdout} = await measure([python(), `bench/${script}`, ...args], undefined, env)
  return JSON.parse(stdout.trim().split('\n').at(-1))
}

export const peer = (...args) => runPython('peers.py', ...args)

const cases = (names) => names.flatMap((name) => Object.keys(LIBLINEAR_SOLVERS).map((loss) => [name, loss]))
const trainFor = (name, loss) => train(workload(name), '--loss', loss, '-c', COSTS[name], '--format', 'liblinear')

export async function* wholeTraining(runs) {
  const ratios = []
  for (const [name, loss] of cases(Object.keys(COSTS))) {
    const flags = ['-q', '-s', LIBLINEAR_SOLVERS[loss], '-c', COSTS[name]]
    const [ours, theirs] = await inTurn(
      runs,
      () => trainFor(name, loss),
      () => measure(['liblinear-train', ...flags, workload(name), THEIRS]),
    )
    const quality = objectives(await judge(name, OURS, loss), await judge(name, THEIRS, loss))
    const row = timeRow(`Train ${name}, ${loss}`, 'liblinear-train', ours.seconds, theirs.seconds, quality)
    yield row
    if (LARGE.includes(name)) ratios.push(row.ratio)
    yield memoryRow(ours, theirs)
  }
  yield {job: '**Geometric mean of the large three**', peer: 'liblinear-train', ratio: geometricMean(ratios)}
}

/** The objectives of LIBLINEAR's other solvers, by `-s`. */
const OTHER_OBJECTIVES = {1: ['squared-hinge', 'l2'], 5: ['squared-hinge', 'l1'], 6: ['logistic', 'l1']}

export async function* otherObjectives(runs) {
  for (const [name, c] of Object.entries(COSTS)) {
    for (const [s, [loss, penalty]] of Object.entries(OTHER_OBJECTIVES)) {
      const [data, flags] = [workload(name), ['-s', s, '-c', c]]
      const [ours, theirs] = await inTurn(
        runs,
        () => train(data, ...flags),
        () => measure(['liblinear-train', '-q', ...flags, data, THEIRS]),
      )
      const quality = objectives(await judge(name, OURS, loss, c, penalty), await judge(name, THEIRS, loss, c, penalty))
      yield timeRow(`Train ${name}, \`-s ${s}\``, 'liblinear-train', ours.seconds, theirs.seconds, quality)
    }
  }
}

export async function* solverAlone(runs) {
  const ratios = []
  for (const [name, loss] of cases(Object.keys(COSTS))) {
    const arrays = await arraysOf(name)
    const [ours, ...peers] = await inTurn(
      runs,
      () => trainFor(name, loss),
      () => peer('liblinear', arrays, LIBLINEAR_SOLVERS[loss], COSTS[name], scratch('weights0')),
      () => peer('snapml', arrays, loss, COSTS[name], scratch('weights1')),
    )
    const k = peers[0].solve <= peers[1].solve ? 0 : 1
    const names = ['multi-core LIBLINEAR', 'Snap ML']
    const quality = objectives(await judge(name, OURS, loss), await judge(name, readArray(scratch(`weights${k}`)), loss))
    const rival = `${names[k]} (${names[1 - k]}: ${peers[1 - k].solve.toFixed(2)} s)`
    const row = timeRow(`Solve ${name}, ${loss}`, rival, ours.solve, peers[k].solve, quality)
    ratios.push(row.ratio)
    yield row
  }
  yield {job: '**Geometric mean of the solvers alone**', peer: 'the faster', ratio: geometricMean(ratios)}
}

export async function* multiclass(runs) {
  const [data, flags] = [workload('fashion10'), ['-s', 1, '-c', 0.1]]
  const [ours, theirs] = await inTurn(
    runs,
    () => train(data, ...flags),
    () => measure(['liblinear-train', '-q', ...flags, data, THEIRS]),
  )
  const quality = objectives(
    await judge('fashion10', OURS, 'squared-hinge', 0.1),
    await judge('fashion10', THEIRS, 'squared-hinge', 0.1),
  )
  yield timeRow('Train fashion10, `-s 1 -c 0.1`', 'liblinear-train', ours.seconds, theirs.seconds, quality)
}

export async function* ftrl(runs) {
  const [data, converted] = [workload('clicks'), rewritten('clicks', 'vowpal', 's/^0 /-1 /; s/ / | /')]
  const [ours, theirs] = await inTurn(
    runs,
    () => train(data, '--solver', 'ftrl'),
    () => peer('vw', converted),
  )
  yield timeRow(
    'One FTRL epoch on clicks',
    'Vowpal Wabbit',
    ours.seconds,
    theirs.total,
    objectives(ours.result.epochLoss[0], theirs.loss),
  )
}

export async function* sgd(runs) {
  const data = workload('news')
  const flags = ['--solver', 'sgd', '--tolerance', 0, '--format', 'liblinear']
  const [ours, theirs] = await inTurn(
    runs,
    () => train(data, ...flags),
    () => peer('spark', rewritten('news', 'zero-one', 's/^-1 /0 /'), scratch('weights0')),
  )
  const c = 1 / (0.01 * ours.result.rows)
  const quality = objectives(
    await judge('news', OURS, 'hinge', c),
    await judge('news', readArray(scratch('weights0')), 'hinge', c),
  )
  yield timeRow('100 SGD iterations on news', 'Spark MLlib, `local[2]`', ours.seconds, theirs.total, quality)
  yield timeRow('… without start-up and loading', 'Spark MLlib, `local[2]`', ours.solve, theirs.solve, quality)
}

export async function* predict(runs) {
  await trainFor('news', 'hinge')
  const outputs = [scratch('ours.out'), scratch('theirs.out')]
  const commands = [[...halfspace, 'predict'], ['liblinear-predict']]
  const [ours, theirs] = await inTurn(
    runs,
    ...commands.map((command, k) => () => measure([...command, workload('news'), OURS, outputs[k]])),
  )
  const same = readFileSync(outputs[0]).equals(readFileSync(outputs[1]))
  yield timeRow(
    'Predict news.train',
    'liblinear-predict',
    ours.seconds,
    theirs.seconds,
    same ? 'same labels' : '**other labels**',
  )
}
