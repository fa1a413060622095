// The comparisons on problems that are unscaled, very wide, of many classes or at a large C.
import {inTurn, measure} from './measure.js'
import {OURS, peer, THEIRS, train} from './peers.js'
import {judge, workload} from './setup.js'
import {memoryRow, objectives, timeRow} from './table.js'

const OBJECTIVES = {
  0: ['logistic', 'l2'],
  1: ['squared-hinge', 'l2'],
  2: ['squared-hinge', 'l2'],
  3: ['hinge', 'l2'],
  5: ['squared-hinge', 'l1'],
  6: ['logistic', 'l1'],
}

/**
 * `theirs` is LIBLINEAR's solver and flags, if they are not ours. Its `-s 3` never converges on unscaled columns, so there
 * its `-s 2` serves as a clock, and our objective is held against a known `optimum`.
 */
const JOBS = [
  {name: 'terrain', s: 0},
  {name: 'terrain', s: 3, theirs: [2], optimum: 325_112},
  {name: 'fashion-raw', s: 0},
  {name: 'fashion-raw', s: 3, theirs: [2], optimum: 5807},
  {name: 'wide', s: 0, c: 0.1},
  {name: 'wide', s: 3, c: 0.1},
  {name: 'counts', s: 0, c: 0.1, theirs: [0, '-e', 0.0001]},
  {name: 'counts', s: 6, c: 0.1},
  {name: 'topics', s: 1},
  {name: 'embeddings', s: 1},
  {name: 'glosses', s: 2, c: 100, theirs: [1]},
  {name: 'glosses', s: 5, c: 10, theirs: [5, '-e', 0.001]},
]

export async function* hardProblems(runs) {
  for (const {name, s, c = 1, theirs: flags = [s], optimum} of JOBS) {
    const data = workload(name)
    const [ours, theirs] = await inTurn(
      runs,
      () => train(data, '-s', s, '-c', c),
      () => measure(['liblinear-train', '-q', '-c', c, '-s', ...flags, data, THEIRS]),
    )
    const [loss, penalty] = OBJECTIVES[s]
    const quality = objectives(
      await judge(name, OURS, loss, c, penalty),
      optimum ?? (await judge(name, THEIRS, loss, c, penalty)),
    )
    const remark = ours.result.converged ? '' : ', **not converged**'
    const rival = flags.join() === `${s}` ? 'liblinear-train' : `liblinear-train \`-s ${flags.join(' ')}\``
    yield timeRow(`Train ${name}, \`-s ${s} -c ${c}\``, rival, ours.seconds, theirs.seconds, quality + remark)
    yield memoryRow(ours, theirs)
  }
}

/** Our objective is the one that `train` reports. The tests hold that against a plain reference. */
export async function* softmax(runs) {
  const [data, c] = [workload('embeddings', 1, 'train.csv'), 10]
  const [ours, theirs] = await inTurn(
    runs,
    () => train(data, '--loss', 'logistic', '--multiclass', 'softmax', '-c', c),
    () => peer('softmax', data, c),
  )
  const quality = objectives(ours.result.objective, theirs.objective)
  yield timeRow('Train embeddings as CSV, softmax, `-c 10`', 'Polars and scikit-learn', ours.seconds, theirs.total, quality)
}
