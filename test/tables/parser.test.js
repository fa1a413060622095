import assert from 'node:assert/strict'
import {readFileSync} from 'node:fs'
import {gzipSync} from 'node:zlib'
import {parse} from 'csv-parse/sync'
import fc from 'fast-check'
import seedrandom from 'seedrandom'
import {HalfspaceError} from 'halfspace'
import {openInput} from '../../dist/format/data/input.js'
import {RawReader} from '../../dist/format/data/raw-reader.js'
import {settleTallies} from '../../dist/format/data/tally.js'
import {fixture, scratch} from '../support/cli.js'

const number = fc.oneof(
  fc.double({noNaN: true, min: -1e30, max: 1e30}).map(String),
  fc.double({noNaN: true, min: -100, max: 100}).map((value) => value.toExponential(18).replace(/e(.)(\d)$/, 'e$10$2')),
  fc.stringMatching(/^[+-]?([0-9]{1,21}|[0-9]{0,9}\.[0-9]{1,16})([eE][+-]?[01]?[0-9])?$/).filter((text) => Math.abs(text) < 1e38),
  fc.constantFrom('0', '-0.0', '', 'NA', 'null', '#N/A', 'True', 'FALSE', '1.'),
)
/** Categories that other tools write in another way, with their one spelling; and some that only look like those. */
const SPELLINGS = new Map(
  Object.entries({
    True: 'true',
    FALSE: 'false',
    truer: 'truer',
    'false!': 'false!',
    '-0.0': '0',
    '-0.50': '-0.50',
    '01': '01',
    '4.10': '4.10',
    '1e-05': '0.00001',
    '-2E+16': '-20000000000000000',
    '1.5e-07': '1.5e-7',
    '1.0E7': '10000000',
    '1E5': '1E5',
    'age-10': 'age-10',
    '2024-01-31': '2024-01-31',
    '2024-01-31T00:00': '2024-01-31',
    '2024-01-31 00:00:00': '2024-01-31',
    '2024-01-31T10:00:00.000Z': '2024-01-31T10:00:00',
    '2024-02-01 00:30:00.123456700+01:00': '2024-01-31T23:30:00.1234567',
    '2024-02-31 00:00:00': '2024-02-31 00:00:00',
    '10:30:00.000': '10:30:00',
    '10:30': '10:30',
  }),
)
const category = fc.oneof(
  fc.constantFrom(...SPELLINGS.keys()),
  fc.stringMatching(/^[a-cA ,"\né]{0,20}$/),
  fc.stringMatching(/^[ab0.#]{0,18}$/),
  fc.constantFrom('?', 'None', 'n/a', '12', '12.0', '1.50'),
)
const text = fc.stringMatching(/^([abB1 ,.'"\néЖ好#+]|\+\+){0,40}$/)
const row = fc.record({
  cells: fc.tuple(fc.constantFrom('yes', 'no', 'not at all, no'), number, category, number, number, text, category),
  quoted: fc.nat(3),
  blank: fc.constantFrom('', '', ' '),
  end: fc.constantFrom('\n', '\n', '\r\n', '\r', '\n\n'),
})
const lineOf = ({cells, quoted, blank, end}) =>
  cells.map((cell) => (!quoted || /[",\n]/.test(cell) ? `"${cell.replaceAll('"', '""')}"` : cell)).join(`,${blank}`) + end
const HEADER = 'label,a,c,b,d,t,skip\n'
const KINDS = {numeric: ['a,b,d'], categorical: ['c'], text: ['t'], ignore: ['skip'], header: 'yes', inputFormat: 'dense'}
const plan = fc.record({pieceBytes: fc.integer({min: 30, max: 400}), readers: fc.integer({min: 1, max: 3}), packed: fc.boolean()})
const WHOLE = {pieceBytes: 1e6, readers: 1}

const isMissing = (cell) => ['', '?', 'na', 'n/a', 'null', 'none', '#n/a'].includes(cell.toLowerCase())
const termsIn = (cell) => cell.toLowerCase().match(/好|[a-z](\+\+|#)|[a-z\déж]+/g) ?? []

/** The features of a record by name, worked out plainly from the cells that csv-parse finds. */
function plainFeatures([label, a, c, b, d, t]) {
  const features = {}
  for (const [k, cell] of [a, b, d].entries()) {
    const value = isMissing(cell) ? 0 : ({true: 1, false: 0}[cell.toLowerCase()] ?? Number(cell))
    if (value !== 0) features[k + 1] = value
  }
  features[`c=${isMissing(c) ? '' : (SPELLINGS.get(c) ?? c.replace(/^(\d+)\.0+$/, '$1'))}`] = 1
  const words = termsIn(t)
  for (const term of [...words, ...words.slice(1).map((word, k) => `${words[k]} ${word}`)])
    features[`t=${term}`] = (features[`t=${term}`] ?? 0) + 1
  return [label, features]
}

describe('the parsers of tables', () => {
  const {write} = scratch()

  /** Rows as [label, features by name]. With `general`, the WebAssembly path is not taken. A `layout` replaces detection. `ids` gains each name's id. */
  async function read(content, {pieceBytes, readers: count, packed, general, layout}, options, ids = new Map()) {
    const reading = {labels: 'required', training: true, ...options}
    const path = write('data', packed ? gzipSync(content) : content)
    const whole = {index: 0, path, start: 0, end: Buffer.byteLength(content)}
    const input = layout ? {layout, pieces: () => [whole]} : await openInput(path, reading, pieceBytes)
    const readers = await Promise.all(Array.from({length: count}, () => RawReader.create(input.layout)))
    const rows = []
    for await (const piece of input.pieces()) {
      const reader = readers[piece.index % count]
      const batch = reader.read(piece, general ? () => {} : undefined)
      for (let r = 0, k = 0; r < batch?.rows; r++) {
        const features = {}
        for (let previous = 0n; k < batch.ends[r]; k++) {
          const id = (BigInt(batch.idHigh?.[k] ?? 0) << 32n) + BigInt(batch.idLow[k])
          assert.ok(id > previous)
          previous = id
          const source =
            id >> 32n ? batch.texts.bytes.toString('utf8', batch.texts.spans[2 * k], batch.texts.spans[2 * k + 1]) : ''
          const name = id >> 61n === 2n ? `t=${termsIn(source).join(' ')}` : id >> 32n ? `c=${source}` : String(id)
          if (options === KINDS && ids.checked) assert.equal(ids.get(name) ?? ids.set(name, id).get(name), id)
          features[ids.checked ? name : id] = batch.values?.[k] ?? 1
        }
        rows.push([reader.tally.labels[batch.labels[r]].label, features])
      }
    }
    settleTallies(
      readers.map(({tally}) => tally),
      input.layout,
    )
    return rows
  }
  const outcome = (...args) =>
    read(...args).catch((error) => (assert.ok(error instanceof HalfspaceError, error.stack), error.message))

  it('agree with csv-parse and Number for any piece size and number of readers, and give a name one id', async () => {
    const ids = Object.assign(new Map(), {checked: true})
    const property = fc.asyncProperty(fc.array(row, {minLength: 1}), plan, async (rows, plan) => {
      const content = HEADER + rows.map(lineOf).join('')
      const records = parse(content, {from: 2, trim: true, skip_empty_lines: true, record_delimiter: ['\r\n', '\n', '\r']})
      const expected = records.map((cells) => plainFeatures(cells.map((cell) => cell.trim())))
      assert.deepEqual(await read(content, plan, KINDS, ids), expected)
    })
    await fc.assert(property, {seed: 1, numRuns: 300})
    assert.equal(new Set(ids.values()).size, ids.size)
  })

  it('round values of every length as Number does, even those next to halfway between two doubles', async () => {
    const random = seedrandom('cells')
    const below = (bound) => Math.floor(random() * bound)
    const withPoint = (digits, place) => `${digits.slice(0, place)}.${digits.slice(place)}`
    const cells = Array.from({length: 30_000}, () => {
      const digits = Array.from({length: 1 + below(21)}, (_, k) => (k === 0 ? 1 + below(9) : below(10))).join('')
      // An odd number of 54 bits lies halfway, and so does its quotient by a power of two.
      const halvings = below(4)
      const halfway = String((2n ** 53n + 2n * BigInt(below(2 ** 52)) + 1n) * 5n ** BigInt(halvings) + BigInt(below(3) - 1))
      const double = (random() - 0.5) * 10 ** (below(12) - 8)
      return [
        digits,
        `-${withPoint(digits, below(digits.length + 1))}`,
        `0.000${digits}`,
        `${withPoint(halfway, 1)}e+${halfway.length - 1 - halvings}`,
        `${withPoint(digits, 1)}e-0${below(10)}`,
        String(double),
        double.toExponential(18).replace(/e(.)(\d)$/, 'e$10$2'),
      ]
    })
    for (const delimiter of [',', ' ', ';']) {
      const lines = cells.map((own, k) => `${k % 2}${delimiter}${own.join(delimiter)}\n`).join('')
      const rows = await read(delimiter === ';' ? lines.replaceAll('.', ',') : lines, {pieceBytes: 1e5, readers: 1})
      assert.deepEqual(
        rows.flatMap(([, features]) => Object.values(features)),
        cells.flat().map(Number),
      )
    }
  })

  it('give mutated CSV the same rows or the same clean error however it is cut, and on the general path', async () => {
    const edit = fc.tuple(fc.nat(), fc.constantFrom(...' \t.-+eE#,;"\n\r\0x19é\uFEFF'))
    const property = fc.asyncProperty(
      fc.array(row, {minLength: 3}),
      fc.array(edit, {maxLength: 3}),
      plan,
      async (rows, edits, plan) => {
        const chars = [...rows.map(lineOf).join('')]
        for (const [at, char] of edits) chars[at % chars.length] = char
        const content = HEADER + chars.join('')
        const expected = await outcome(content, {...WHOLE, general: true}, KINDS)
        assert.deepEqual(await outcome(content, WHOLE, KINDS), expected)
        assert.deepEqual(await outcome(content, plan, KINDS), expected)
      },
    )
    await fc.assert(property, {seed: 1, numRuns: Number(process.env.HALFSPACE_MUTATIONS ?? 300)})
  })

  it('read dates, tags, the likes of NA, other quotes and earlier spellings as the general path does', async () => {
    const date = fc.constantFrom('2024-01-31', '31 Jan 2024 10:00', '01/02/2024', '45322', '', '', 'NA')
    const tags = fc.oneof(category, fc.constantFrom('a|b|a', 'NA;b', "['a', 'b c']", '["a","b"]'))
    const cells = fc.tuple(fc.constantFrom('yes', 'no'), fc.constantFrom('1.5', '', '-2'), category, date, category, text, tags)
    const settings = fc.record({
      quote: fc.constantFrom(...'"\'B-', ''),
      literal: fc.array(fc.boolean(), {minLength: 7, maxLength: 7}),
      spelled: fc.boolean(),
    })
    let readRows = 0
    const property = fc.asyncProperty(
      fc.array(fc.tuple(cells, fc.nat(3)), {minLength: 1}),
      settings,
      async (rows, {quote, literal, spelled}) => {
        const write = (cell, quoted) =>
          !quote
            ? cell.replaceAll(/[,\n]/g, ' ')
            : quoted || /[,\n]/.test(cell) || cell.startsWith(quote)
              ? quote + cell.replaceAll(quote, quote + quote) + quote
              : cell
        const content = HEADER + rows.map(([own, quoted]) => `${own.map((cell) => write(cell, !quoted))}\n`).join('')
        const kinds = ['numeric', 'categorical', 'date', 'categorical', 'text', 'tags']
        const columns = kinds.map((kind, k) => ({name: String(k), kind}))
        const schema = {columns, named: true, ngrams: 2, spelling: spelled ? 2 : undefined}
        const roles = [
          {name: 'label', kind: 'label', id: 0},
          ...columns.map((column, k) => ({...column, id: [1, 1, 2, 2, 3, 4][k], literal: literal[k], dateOrder: 'dmy'})),
        ]
        const csv = {
          delimiter: ',',
          quote,
          spanning: quote !== '',
          origins: {},
          dropped: 0,
          preamble: [HEADER.trim()],
          hasText: true,
        }
        const layout = {format: 'dense', labels: 'required', table: {roles, schema, csv}}
        const expected = await outcome(content, {...WHOLE, general: true, layout})
        assert.deepEqual(await outcome(content, {...WHOLE, layout}), expected)
        if (Array.isArray(expected)) readRows += expected.length
      },
    )
    await fc.assert(property, {seed: 1, numRuns: 500})
    assert.ok(readRows > 1000)
  })

  for (const [format, content] of Object.entries({
    'JSON Lines': '{"label":"a","x":1.5,"c":"red","v":[1,2]}\n{"label":"b","x":null,"c":"blue","v":[0,3]}\n'.repeat(2),
    ARFF: "@relation r\n@attribute x real\n@attribute 'c d' {p,'q r'}\n@attribute k {a,b}\n@data\n1,p,a\n?,'q r',b,{2}\n{0 3,2 b}\n",
    fastText: '__label__a one two three\n__label__b four é five\n__label__a six\n',
    'Vowpal Wabbit': "1 2 'tag|n:2 a b:0.5 |m c\n-1 |n a:3 | d\n1 | e\n",
    ...Object.fromEntries(
      ['snappy', 'zstd'].map((codec) => [`${codec} Parquet`, readFileSync(fixture(`tables/guests.${codec}.parquet`))]),
    ),
  })) {
    it(`read mutated ${format}, or refuse it cleanly`, async () => {
      const random = seedrandom(format)
      const below = (bound) => Math.floor(random() * bound)
      const options = format.endsWith('Parquet') ? {labelColumn: 'returned'} : {}
      assert.ok((await read(content, WHOLE, options)).length > 2)
      let refused = 0
      for (let run = 0; run < Number(process.env.HALFSPACE_MUTATIONS ?? 150); run++) {
        const bytes = Buffer.from(content)
        for (let edits = 1 + below(3); edits > 0; edits--)
          bytes[below(bytes.length)] = below(2) ? below(256) : Buffer.from(' ,:|{}[]"\'\n?%@-1')[below(16)]
        refused += typeof (await outcome(below(10) ? bytes : bytes.subarray(0, below(bytes.length)), WHOLE, options)) === 'string'
      }
      assert.ok(refused > 0)
    })
  }
})
