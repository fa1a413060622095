// FTRL at scale, through the real command: memory per id on two workers, save, resume, predict, and memory against rows.
//   npm run bench:ftrl -- [IDS]
import assert from 'node:assert/strict'
import {mkdirSync, rmSync, statSync} from 'node:fs'
import {pipeline} from 'node:stream/promises'
import {halfspace, measure} from './measure.js'

const ids = Number(process.argv[2] ?? 1e8)
const PER_ROW = 100
const rows = ids / PER_ROW
const model = '.cache/ftrl-scale.model'

/** Row r has ids of its own, which ascend, and spread over the whole 64-bit range. */
function rowText(r) {
  const head = 100_000_000 + ((r * 7919) % 1_700_000_003)
  let text = String(r % 2)
  for (let k = 0; k < PER_ROW; k++) text += ` ${head}${1e9 + k * 9_999_991}:1`
  return `${text}\n`
}

const feed = (count, rowAt) => (stdin) =>
  pipeline(function* () {
    for (let start = 0; start < count; start += 100) {
      yield Array.from({length: Math.min(100, count - start)}, (_, i) => rowText(rowAt(start + i))).join('')
    }
  }, stdin)

async function run(title, args, input) {
  const result = await measure([...halfspace, ...args, '-q'], input)
  console.log(
    `${title}: ${result.seconds.toFixed(1)} s; peak MB by process: ${result.peaks.map((bytes) => Math.round(bytes / 1e6)).join(', ')}`,
  )
  return result
}

mkdirSync('.cache', {recursive: true})
const train = ['train', '-', model, '--solver', 'ftrl', '--l1', 0, '--batch-size', 100, '--workers', 2, '--json']
const first = await run(
  `train on ${ids} ids`,
  train,
  feed(rows, (r) => r),
)
assert.equal(JSON.parse(first.stdout).nonZeroWeights, ids)
console.log(`  ${(first.bytes / ids).toFixed(1)} bytes an id over all processes; the model has ${statSync(model).size} bytes`)
const resumed = await run(
  'resume with 1000 rows seen before',
  [...train, '--resume', model],
  feed(1000, (r) => r),
)
assert.equal(JSON.parse(resumed.stdout).features, ids)

// A row's first gradient is ±1/2 on each of its ids; the resumed rows have had a second.
const weight = (z, n) => z / (1 + (1 + Math.sqrt(n)) / 0.1)
const once = weight(0.5, 0.25)
const error = 1 / (1 + Math.exp(PER_ROW * once))
const twice = weight(0.5 + error + ((Math.sqrt(0.25 + error ** 2) - 0.5) / 0.1) * once, 0.25 + error ** 2)
const sampled = (i) => (i % 10 === 0 ? i : (i * 104_729) % rows)
const scores = (await run('predict 1000 rows', ['predict', '-', model, '--scores'], feed(1000, sampled))).stdout
  .trim()
  .split('\n')
assert.equal(scores.length, 1000)
scores.forEach((score, i) => {
  const expected = (sampled(i) % 2 ? 1 : -1) * PER_ROW * (sampled(i) < 1000 ? twice : once)
  assert.ok(Math.abs(score - expected) < 1e-9, `row ${sampled(i)}: ${score}, not ${expected}`)
})
console.log('  all match the closed form')

for (const count of [rows / 20, rows / 2])
  await run(
    `${count} rows over ${ids / 100} ids`,
    train,
    feed(count, (r) => r % (rows / 100)),
  )
rmSync(model)
