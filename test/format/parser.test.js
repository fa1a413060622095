import assert from 'node:assert/strict'
import {gzipSync} from 'node:zlib'
import fc from 'fast-check'
import seedrandom from 'seedrandom'
import {HalfspaceError} from '../../dist/errors.js'
import {openInput} from '../../dist/format/data/input.js'
import {RowReader} from '../../dist/format/data/row-reader.js'
import {settleTallies} from '../../dist/format/data/tally.js'
import {scratch} from '../support/cli.js'

const number = fc.oneof(
  fc.double({noNaN: true, min: -1e300, max: 1e300}).map(String),
  fc.stringMatching(/^[+-]?[0-9]\.[0-9]{0,18}$/),
  fc.stringMatching(/^[+-]?([0-9]{1,21}|[0-9]{0,9}\.[0-9]{1,12})([eE][+-]?[0-9]{1,2})?$/),
  fc.constantFrom('1', '1e-320', '9007199254740993', '0.000000000000000000000000001'),
)
const id = fc.oneof(fc.bigInt(0n, 200n), fc.bigInt(0n, 10n ** 9n), fc.bigInt(-(2n ** 63n), 2n ** 64n - 1n))
const signed = (value) => BigInt.asIntN(64, value)
const byId = (a, b) => (signed(a[0]) < signed(b[0]) ? -1 : 1)
const row = fc.record({
  label: fc.constantFrom('1', '+1', '-1', '0.0', '2.0000000000'),
  entries: fc.uniqueArray(fc.tuple(id, number), {selector: ([id]) => signed(id), maxLength: 8}),
  sorted: fc.nat(4),
  blank: fc.constantFrom(' ', ' ', '\t', '  '),
  end: fc.constantFrom('\n', '\n', '\r\n', '\r', ' \n\n', ' # 1:1\n'),
})
const lineOf = ({label, entries, sorted, blank, end}) =>
  [label, ...(sorted ? entries.toSorted(byId) : entries).map((entry) => entry.join(':'))].join(blank) + end
const plan = fc.record({pieceBytes: fc.integer({min: 1, max: 300}), readers: fc.integer({min: 1, max: 3}), packed: fc.boolean()})

describe('the parser', () => {
  const {write} = scratch()

  async function parse(text, {pieceBytes, readers: count, packed}, inputFormat) {
    const input = await openInput(write('data', packed ? gzipSync(text) : text), {labels: 'required', inputFormat}, pieceBytes)
    const readers = await Promise.all(Array.from({length: count}, () => RowReader.create(input.layout)))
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
      ]
    })
    const lines = texts.map((row) => `1 ${row.map((text, j) => `${10 ** (2 * j)}:${text}`).join(' ')}\n`)
    const rows = await parse(lines.join(''), {pieceBytes: 1e5, readers: 1})
    assert.deepEqual(
      rows.flatMap(([, entries]) => entries.map(([, value]) => value)),
      texts.flat().map(Number),
    )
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
