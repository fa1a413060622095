// What intervals, groups and time cost `evaluate` and `split`, on a narrow table, where reading is the least part.
import {closeSync, openSync, rmSync, writeSync} from 'node:fs'
import seedrandom from 'seedrandom'

import {halfspace, inTurn, measure} from './measure.js'
import {cached, scratch} from './setup.js'
import {memoryRow, timeRow} from './table.js'

const PATIENTS = 100_000

/** Visits of patients in random order, each with its Unix time, two numbers and a label. */
function visits(rows) {
  return cached(`visits-${rows}.csv`, (path) => {
    const random = seedrandom.alea(String(rows))
    const file = openSync(path, 'w')
    writeSync(file, 'label,patient,time,a,b\n')
    for (let done = 0; done < rows; done += 10_000) {
      const lines = Array.from({length: 10_000}, () => {
        const [a, b] = [4 * random() - 2, 4 * random() - 2]
        const label = Number(random() < 1 / (1 + Math.exp(1 - a - b / 2)))
        return `${label},p${Math.floor(PATIENTS * random())},${1.7e9 + Math.floor(3e7 * random())},${a.toFixed(5)},${b.toFixed(5)}\n`
      })
      writeSync(file, lines.join(''))
    }
    closeSync(file)
  })
}

const run =
  (...args) =>
  () =>
    measure([...halfspace, ...args, '-q'])

async function* intervals(runs, data) {
  const [model, other] = [scratch('ours.model'), scratch('theirs.model')]
  const small = await visits(100_000)
  await run('train', small, model, '--loss', 'logistic', '-B', 1, '--ignore', 'patient,time')()
  await run('train', small, other, '--loss', 'logistic', '-B', 1, '--ignore', 'patient,time', '-c', 0.001)()
  const flags = [['--intervals'], ['--intervals', '--group-column', 'patient'], ['--against', other]]
  const [plain, ...results] = await inTurn(runs, ...[[], ...flags].map((own) => run('evaluate', data, model, ...own)))
  const names = ['`--intervals`', '`--intervals --group-column`', '`--against`']
  for (const [k, result] of results.entries()) {
    yield timeRow(`Evaluate ten million rows with ${names[k]}`, 'no flag', result.seconds, plain.seconds)
    yield memoryRow(result, plain)
  }
}

async function* splits(runs, data) {
  const parts = [scratch('part-1'), scratch('part-2')]
  const tenth = await visits(1_000_000)
  for (const flags of [[], ['--group-column', 'patient'], ['--time-column', 'time'], ['--in-order']]) {
    const [large, small] = await inTurn(runs, ...[data, tenth].map((rows) => run('split', rows, ...parts, ...flags)))
    yield timeRow(
      `Split ten million rows ${flags.length > 0 ? `with \`${flags[0]}\`` : 'at random'}`,
      'one million',
      large.seconds,
      small.seconds,
    )
    yield memoryRow(large, small)
  }
  for (const part of parts) rmSync(part)
}

export async function* judging(runs) {
  const data = await visits(10_000_000)
  yield* intervals(runs, data)
  yield* splits(runs, data)
}
