// The comparisons of halfspace with itself. Each section yields rows of the table.
import assert from 'node:assert/strict'
import {once} from 'node:events'
import {writeFileSync} from 'node:fs'

import {withInput} from '../dist/format/data/input.js'
import {RawReader} from '../dist/format/data/raw-reader.js'
import {makeRows, toLibsvm} from '../examples/make-data.js'
import {halfspace, inTurn, measure} from './measure.js'
import {LIBLINEAR_SOLVERS, OURS, train} from './peers.js'
import {COSTS, LARGE, scratch, workload} from './setup.js'
import {memoryRow, timeRow} from './table.js'

export async function* reading(runs) {
  for (const name of LARGE) {
    const read = () =>
      withInput(workload(name), {labels: 'required', training: true}, async (input) => {
        const reader = await RawReader.create(input.layout)
        const started = performance.now()
        for (const piece of input.pieces()) reader.read(piece)
        return {speed: input.bytes / (performance.now() - started) / 1e6}
      })
    const [{speed}] = await inTurn(runs, read)
    yield {job: `Read and parse ${name} on one core`, figures: `${speed.toFixed(2)} GB/s`}
  }
}

export async function* workers(runs) {
  for (const name of LARGE) {
    for (const loss of Object.keys(LIBLINEAR_SOLVERS)) {
      const plans = [['--workers', 1], ['--workers', 2], []].map(
        (plan) => () => train(workload(name), '--loss', loss, '-c', COSTS[name], ...plan),
      )
      const [one, two, usual] = await inTurn(runs, ...plans)
      const row = timeRow(`Two workers on ${name}, ${loss}`, 'one worker', two.seconds, one.seconds)
      yield {...row, figures: `${row.figures}; default ${usual.seconds.toFixed(2)}`}
    }
  }
}

/** On LIBLINEAR's heart_scale if the public data is at hand, and else on made rows of its size. */
export async function* startUp(runs) {
  const folder = process.env.HALFSPACE_PUBLIC_DATA
  const data = folder ? `${folder}/heart_scale` : scratch('small')
  if (!folder) writeFileSync(data, toLibsvm(makeRows({rows: 270, features: 13, perRow: 30})))
  const [ours, bare] = await inTurn(
    5 * runs,
    () => measure([...halfspace, 'train', data, OURS]),
    () => measure([process.execPath, '-e', 0]),
  )
  const more = 1000 * (ours.seconds - bare.seconds)
  const row = timeRow(`Train ${folder ? 'heart_scale' : '270 rows'}`, '`node -e 0`', ours.seconds, bare.seconds)
  yield {...row, figures: `${row.figures}; ${more.toFixed(0)} ms more`}
}

export async function* tenfold(runs) {
  const [large, usual] = await inTurn(
    runs,
    () => train(workload('news', 10)),
    () => train(workload('news')),
  )
  yield timeRow('Train news at ten times the rows', 'its usual size', large.seconds, usual.seconds)
  yield memoryRow(large, usual)
}

/** The same made rows over and over, until they are more than one WebAssembly memory can hold. It runs once. */
export async function* stream() {
  const rows = makeRows({rows: 20_000, features: 100_000, perRow: 200})
  const text = Buffer.from(
    toLibsvm(rows.map((row) => ({...row, entries: row.entries.map(([id, value]) => [id, Math.ceil(8 * value)])}))),
  )
  const repeats = Math.ceil((1.1 * 2 ** 32) / (8 * rows.reduce((sum, {entries}) => sum + entries.length, 0)))
  const feed = async (pipe) => {
    for (let k = 0; k < repeats; k++) if (!pipe.write(text)) await once(pipe, 'drain')
    pipe.end()
  }
  const run = await measure([...halfspace, 'train', '-', OURS, '-q', '--json', '--workers', 1, '--regularization', 10], feed)
  const result = JSON.parse(run.stdout)
  assert.equal(result.rows, repeats * rows.length)
  assert.ok(result.converged)
  const held = Math.max(...run.peaks) / 2 ** 30
  const figures = `${result.rows} rows, ${held.toFixed(1)} GiB held, ${run.seconds.toFixed(0)} s`
  yield {job: 'A stream on one worker', figures}
}
