// The speed of the reader on one core, beside its bare fast path, to show what the handling of other forms costs.
//   npm run bench:load -- FILE...
import {BatchBuffer} from '../dist/format/data/batch-buffer.js'
import {openInput} from '../dist/format/data/input.js'
import {fetchPiece} from '../dist/format/data/piece-text.js'
import {RowReader} from '../dist/format/data/row-reader.js'
import {median} from './measure.js'

const RUNS = 5

for (const path of process.argv.slice(2)) {
  const input = await openInput(path, {labels: 'required', training: true})
  const reader = await RowReader.create(input.layout)
  const buffer = new BatchBuffer(input.layout, () => 0)
  const bare = (piece) => {
    const {from, to} = fetchPiece(piece, (length) => buffer.text(length))
    buffer.start(to + 1, 0)
    if (buffer.addPlainRows(from, to) < to) throw new Error(`${path} is not plain LibSVM`)
  }
  const speedOf = (read) => {
    const started = performance.now()
    for (const piece of input.pieces()) read(piece)
    return input.bytes / (performance.now() - started) / 1e6
  }
  const runs = Array.from({length: RUNS}, () => [speedOf((piece) => reader.read(piece)), speedOf(bare)])
  const [whole, fast] = [0, 1].map((k) => median(runs.map((run) => run[k])))
  console.log(
    `${path}: reader ${whole.toFixed(2)} GB/s, bare fast path ${fast.toFixed(2)} GB/s, ${(100 * (1 - whole / fast)).toFixed(1)}% lost`,
  )
}
