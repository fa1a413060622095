import assert from 'node:assert/strict'
import {gzipSync} from 'node:zlib'
import fc from 'fast-check'
import seedrandom from 'seedrandom'
import {HalfspaceError} from '../../dist/util/errors.js'
import {openInput} from '../../dist/format/data/input.js'
import {RawReader} from '../../dist/format/data/raw-reader.js'
import {settleTallies} from '../../dist/format/data/tally.js'
import {BatchBuffer} from '../../dist/format/data/text/batch-buffer.js'
import {scratch} from '../support/cli.js'

const number = fc.oneof(
  fc.double({noNaN: true, min: -1e300, max: 1e300}).map(String),
  fc.stringMatching(/^[+-]?[0-9]\.[0-9]{0,18}$/),
  fc.stringMatching(/^[+-]?([0-9]{1,21}|[0-9]{0,9}\.[0-9]{1,12})([eE][+-]?[0-9]{1,2})?$/),
  fc.stringMatching(/^-?[0-9]{1,3}(\.[0-9]{0,23})?[eE][+-][0-3][0-9]$/),
  fc.constantFrom('1', '1e-320', '9007199254740993', '0.000000000000000000000000001'),
)
const id = fc.oneof(fc.bigInt(0n, 200n), fc.bigInt(0n, 10n ** 9n), fc.bigInt(-(2n ** 63n), 2n ** 64n - 1n))
const signed = (value) => BigInt.asIntN(64, value)
const byId = (a, b) => (signed(a[0]) < signed(b[0]) ? -1 : 1)
const row = fc.record({
  label: fc.constantFrom('1', '+1', '-1', '0.0', '2.0000000000'),
  entries: fc.uniqueArray(fc.tuple(id, number), {selector: ([id]) => signed(id), maxLength: 8}),
  qid: fc.constantFrom([], [], ['qid:12']),
  sorted: fc.nat(4),
  blank: fc.constantFrom(' ', ' ', '\t', '  '),
  end: fc.constantFrom(
    '\n',
    '\n',
    '\r\n',
    '\r',
    ' \n\n',
    ' # 1:1\n',
    '#é 2:2\r',
    '\n # a comment that is longer than sixteen bytes\n',
  ),
})
const lineOf = ({label, qid, entries, sorted, blank, end}) =>
  [label, ...qid, ...(sorted ? entries.toSorted(byId) : entries).map((entry) => entry.join(':'))].join(blank) + end
const plan = fc.record({pieceBytes: fc.integer({min: 1, max: 300}), readers: fc.integer({min: 1, max: 3}), packed: fc.boolean()})

describe('the parser', () => {
  const {write} = scratch()

  async function parse(text, {pieceBytes, readers: count, packed}, inputFormat) {
    const input = await openInput(write('data', packed ? gzipSync(text) : text), {labels: 'required', inputFormat}, pieceBytes)
    const readers = await Promise.all(Array.from({length: count}, () => RawReader.create(input.layout)))
    const rows = []
    for await (const piece of input.pieces()) {
      const reader = readers[piece.index % count]
      const batch = reader.read(piece)
      for (let r = 0, k = 0; r < batch?.rows; r++) {
        const entries = []
        for (; k < batch.ends[r]; k++)
          entries.push([(BigInt(batch.idHigh?.[k] ?? 0) << 32n) + BigInt(batch.idLow[k]), batch.values?.[k] ?? 1])
        rows.push([Number(reader.tally.labels[batch.labels[r]].label), entries])
      }
    }
    settleTallies(
      readers.map(({tally}) => tally),
      input.layout,
    )
    return rows
  }

  it('agrees with Number and BigInt for any piece size and number of readers', async () => {
    const property = fc.asyncProperty(fc.array(row), plan, async (rows, plan) => {
      const expected = rows.map(({label, entries}) => [
        Number(label),
        entries.toSorted(byId).map(([id, text]) => [signed(id), Number(text)]),
      ])
      assert.deepEqual(await parse(rows.map(lineOf).join(''), plan, 'libsvm'), expected)
    })
    await fc.assert(property, {seed: 1, numRuns: 400})
  })

  it('rounds values of every length as Number does, even those next to halfway between two doubles', async () => {
    const random = seedrandom('values')
    const below = (bound) => Math.floor(random() * bound)
    const withPoint = (digits, place) => `${digits.slice(0, place)}.${digits.slice(place)}`
    const texts = Array.from({length: 40_000}, () => {
      const digits = Array.from({length: 1 + below(21)}, () => below(10)).join('')
      // An odd number of 54 bits lies halfway, and so does its quotient by a power of two.
      const halvings = below(4)
      const halfway = String((2n ** 53n + 2n * BigInt(below(2 ** 52)) + 1n) * 5n ** BigInt(halvings) + BigInt(below(3) - 1))
      const double = String((random() - 0.5) * 10 ** (below(12) - 8))
      return [
        digits,
        `-${withPoint(digits, below(digits.length + 1))}`,
        `0.000${digits}`,
        withPoint(halfway, halfway.length - halvings),
        double,
        Number(double)
          .toExponential(below(21))
          .replace(/e(.)(.)$/, 'e$10$2'),
      ]
    })
    const lines = texts.map((row) => `1 ${row.map((text, j) => `${20 ** j}:${text}`).join(' ')}\n`)
    const rows = await parse(lines.join(''), {pieceBytes: 1e5, readers: 1})
    assert.deepEqual(
      rows.flatMap(([, entries]) => entries.map(([, value]) => value)),
      texts.flat().map(Number),
    )
  })

  it('sorts rows of any length, and sums the values of a repeated id in their order', async () => {
    const random = seedrandom('orders')
    const rows = [2, 15, 16, 17, 100, 256, 257, 3000].flatMap((length) =>
      [length, 1e7, 2 ** 32, 2 ** 50].map((range) =>
        Array.from({length}, () => [BigInt(Math.floor(range * random()) - (range > 2 ** 32) * 2 ** 49), random()]),
      ),
    )
    const expected = rows.map((entries) => {
      const sums = new Map()
      for (const [id, value] of entries) sums.set(id, (sums.get(id) ?? 0) + value)
      return [1, [...sums].sort(byId)]
    })
    const text = rows.map((entries) => `1 ${entries.map((entry) => entry.join(':')).join(' ')}\n`).join('')
    assert.deepEqual(await parse(text, {pieceBytes: 1e4, readers: 1}), expected)
  })

  it('leaves no row with comments, qid, unsorted ids or long values to the general parser', () => {
    const text = '1 qid:3 9:1e-05 2:0.12345678901234567 2:1#c\n# c\n-1:0.5 99999999999:2 5:-1.5E+3 # c\r\n0#\n'
    const buffer = new BatchBuffer({labels: 'required', weighted: true}, true, () => 0)
    buffer.text(text.length).write(text)
    buffer.start(text.length, 0)
    assert.equal(buffer.addLibsvmRows(0, text.length), text.length)
    assert.deepEqual([...buffer.finish().values], [0.12345678901234566 + 1, 1e-5, -1500, 2])
  })

  it('gives mutated text the same rows or the same clean error however it is cut, and on the general path', async () => {
    const edit = fc.tuple(fc.nat(), fc.constantFrom(...' :.-+eE#,;"\n\r\0x19é'))
    const outcome = (...args) =>
      parse(...args).catch((error) => (assert.ok(error instanceof HalfspaceError, error.stack), error.message))
    const property = fc.asyncProperty(
      fc.array(row, {minLength: 1}),
      fc.array(edit, {maxLength: 3}),
      plan,
      async (rows, edits, plan) => {
        const chars = [...rows.map(lineOf).join('')]
        for (const [at, char] of edits) chars[at % chars.length] = char
        const text = chars.join('')
        const whole = {pieceBytes: 1e6, readers: 1}
        assert.deepEqual(await outcome(text, plan), await outcome(text, whole))
        // A BOM sends its line down the general path.
        assert.deepEqual(
          await outcome(text.replaceAll(/^(?=[^\r\n])/gm, '\uFEFF'), whole, 'libsvm'),
          await outcome(text, whole, 'libsvm'),
        )
      },
    )
    await fc.assert(property, {seed: 1, numRuns: 400})
  })
})
