// The comparisons with LIBLINEAR on regression, Crammer and Singer's SVM, and the one-class SVM.
import {inTurn, measure} from './measure.js'
import {OURS, peer, THEIRS, train} from './peers.js'
import {arraysOf, judge, workload} from './setup.js'
import {objectives, timeRow} from './table.js'

const JOBS = [
  ['ratings', 11, 'squared-epsilon-insensitive'],
  ['ratings', 12, 'squared-epsilon-insensitive'],
  ['ratings', 13, 'epsilon-insensitive'],
  ['fashion10', 4, 'crammer-singer', 0.1],
  ['embeddings', 4, 'crammer-singer'],
]

const liblinear = (data, ...flags) => measure(['liblinear-train', '-q', ...flags, data, THEIRS])

/** Debian's command has no `-s 21`. So the peer's time is that command's when it stops after reading, plus that of the 2.50 solver. */
async function oneClassPeer(name) {
  const {seconds} = await liblinear(workload(name), '-s', 2, '-e', 1e9)
  return {seconds: seconds + (await peer('one_class', await arraysOf(name), THEIRS)).solve}
}

export async function* otherTasks(runs) {
  for (const [name, s, loss, c = 1] of [...JOBS, ['news', 21, 'one-class']]) {
    const data = workload(name)
    const [ours, theirs] = await inTurn(
      runs,
      () => train(data, '-s', s, ...(c === 1 ? [] : ['-c', c])),
      () => (s === 21 ? oneClassPeer(name) : liblinear(data, '-s', s, '-c', c)),
    )
    const quality = objectives(await judge(name, OURS, loss, c), await judge(name, THEIRS, loss, c))
    const rival = s === 21 ? 'LIBLINEAR 2.50' : 'liblinear-train'
    yield timeRow(`Train ${name}, \`-s ${s}${c === 1 ? '' : ` -c ${c}`}\``, rival, ours.seconds, theirs.seconds, quality)
  }
}
