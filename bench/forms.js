// The same rows in other spellings, through a pipe and in archives, each against the plain file.
import {execFileSync} from 'node:child_process'
import {createReadStream, createWriteStream, readFileSync, writeFileSync} from 'node:fs'
import {createInterface} from 'node:readline'
import {pipeline} from 'node:stream/promises'
import seedrandom from 'seedrandom'

import {halfspace, inTurn, measure} from './measure.js'
import {OURS} from './peers.js'
import {cached, workload} from './setup.js'
import {timeRow} from './table.js'

const command = (data) => [...halfspace, 'train', data, OURS, '-q']

const random = seedrandom('forms')

function shuffled(items) {
  for (let k = items.length; k > 1;) {
    const other = Math.floor(random() * k--)
    ;[items[k], items[other]] = [items[other], items[k]]
  }
  return items
}

/** Nine more digits for each value that has no exponent. */
const lengthened = (entry) => (/\.\d+$/.test(entry) ? `${entry}${100_000_000 + Math.floor(9e8 * random())}` : entry)

const SPELLINGS = {
  comments: ['`qid:` and a comment on every row', (entries, row) => [`qid:${row >> 4}`, ...entries, `# document ${row}`]],
  unsorted: ['unsorted ids', shuffled],
  long: ['16-digit values', (entries) => entries.map(lengthened)],
}

async function* respelled(respell) {
  let row = 0
  for await (const line of createInterface(createReadStream(workload('news')))) {
    const [label, ...entries] = line.trim().split(' ')
    yield `${label} ${respell(entries, row++).join(' ')}\n`
  }
}

export async function* spellings(runs) {
  const against = async (job, words) => {
    const plain = command(workload('news'))
    const [ours, usual] = await inTurn(
      runs,
      () => measure(words),
      () => measure(plain),
    )
    return timeRow(job, 'the plain file', ours.seconds, usual.seconds)
  }
  for (const [kind, [what, respell]] of Object.entries(SPELLINGS)) {
    const data = await cached(`news.${kind}`, (path) => pipeline(respelled(respell), createWriteStream(path)))
    yield await against(`Train news with ${what}`, command(data))
  }
  yield await against('Train news through a pipe', ['sh', '-c', 'cat "$0" | "$@"', workload('news'), ...command('-')])
}

const PACKERS = {gz: 'gzip', bz2: 'bzip2', xz: 'xz', zst: 'zstd'}
const [SLICE_ROWS, REPEATS] = [20_000, 10]

/** On half the size of news: a slice, packed once and repeated, since xz takes many minutes to pack the whole. */
export async function* archives(runs) {
  execFileSync('scripts/install-peers.sh', ['bzip2', 'xz-utils', 'zstd'], {stdio: ['ignore', 2, 2]})
  const slice = await cached('news.slice', (path) =>
    writeFileSync(path, execFileSync('head', ['-n', SLICE_ROWS, workload('news')], {maxBuffer: 2 ** 28})),
  )
  const repeated = (name, bytesOf) => cached(name, (path) => writeFileSync(path, Buffer.concat(Array(REPEATS).fill(bytesOf()))))
  const plain = await repeated('news.half', () => readFileSync(slice))
  for (const [ending, program] of Object.entries(PACKERS)) {
    const data = await repeated(`news.half.${ending}`, () => execFileSync(program, ['-c', slice], {maxBuffer: 2 ** 28}))
    const [unpacking, usual, ours, alone] = await inTurn(
      runs,
      () => measure(['sh', '-c', '"$0" -dc "$1" > /dev/null', program, data]),
      () => measure(command(plain)),
      () => measure(command(data)),
      () => measure(command(data), undefined, {PATH: ''}),
    )
    const both = unpacking.seconds + usual.seconds
    yield timeRow(`Train half of news from ${program}`, `\`${program} -d\` plus the plain job`, ours.seconds, both)
    yield timeRow('… with no program on the `PATH`', undefined, alone.seconds, both)
  }
}
