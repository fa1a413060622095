import assert from 'node:assert/strict'
import {gzipSync} from 'node:zlib'

import fc from 'fast-check'
import {parquetWriteBuffer} from 'hyparquet-writer'

import {evaluate, predict, train} from 'halfspace'
import {addExtremes, noExtremes} from '../../dist/features/extremes.js'
import {standardise} from '../../dist/features/standardise.js'
import {assertClose, scratch, succeed} from '../support/cli.js'
import {draws, toCsv, toJsonLines} from '../support/draws.js'

function patients(seed, count = 1000) {
  const {normal, label} = draws(seed)
  return Array.from({length: count}, () => {
    const z = normal()
    return {label: label(3 * z), noise: normal(), level: Number((50 + 10 * z).toFixed(1))}
  })
}

const withLevels = (rows, levels) => rows.map((row, i) => (i in levels ? {...row, ...levels[i]} : row))

describe('values far from the rest of their column', () => {
  const {path, write} = scratch()
  const aucOf = async () => (await evaluate({data: write('new.csv', toCsv(patients('new'))), model: path('model')})).auc
  async function warningsOf(rows, options) {
    const warnings = []
    const data = write('rows.csv', toCsv(rows))
    await train({data, prepare: true, loss: 'logistic', ...options, onWarning: (text) => warnings.push(text)})
    return warnings
  }

  it('warns of one sentinel with its line, and searches on to a C at which the column counts', async () => {
    const data = write('one.csv', toCsv(withLevels(patients(1), {400: {level: 99999, label: 1}})))
    const {stderr} = succeed(['train', data, path('model'), '--auto'])
    assert.match(stderr, /warning: column "level" has 99999 in 1 row \(.*one\.csv, line 402\).*--missing=99999$/m)
    assert.ok((await aucOf()) > 0.88)
  })

  it('warns of 2% of -999, and the flag that it offers mends the model', async () => {
    const rows = patients(2).map((row, i) => (i % 50 === 7 ? {...row, level: -999} : row))
    const data = write('many.csv', toCsv(rows))
    const {stderr} = succeed(['train', data, path('model'), '--auto'])
    const [, flag] = /warning: column "level" has -999 in 20 rows \(first: .*many\.csv, line 9\).* (--missing=-999)$/m.exec(
      stderr,
    )
    assert.doesNotMatch(succeed(['train', data, path('model'), '--auto', flag]).stderr, /warning/)
    assert.ok((await aucOf()) > 0.88)
  })

  it('finds the place far into a file of any format, on a pipe, and with several workers', () => {
    const rows = withLevels(patients(3, 60_000), {55_000: {level: -9999}})
    const columnData = Object.keys(rows[0]).map((name) => ({name, data: rows.map((row) => row[name]), type: 'DOUBLE'}))
    const cases = [
      [write('far.csv', toCsv(rows)), 'far.csv, line 55002'],
      [write('far.csv.gz', gzipSync(toCsv(rows))), 'far.csv.gz, line 55002'],
      [write('far.jsonl', toJsonLines(rows)), 'far.jsonl, line 55001'],
      [write('far.parquet', Buffer.from(parquetWriteBuffer({columnData, rowGroupSize: 20_000}))), 'far.parquet, row 55001'],
      ['-', 'standard input, line 55002'],
    ]
    for (const [data, place] of cases) {
      const flags = ['--prepare', '--loss', 'logistic', '--workers', 2, '--json']
      const {stderr, stdout} = succeed(['train', data, path('model'), ...flags], data === '-' && {input: toCsv(rows)})
      assert.ok(stderr.includes(`${place})`), stderr)
      assert.equal(JSON.parse(stdout).rows, rows.length)
    }
  })

  it('names several codes, on both sides, among few values, and in most of the rows', async () => {
    const rows = patients(4)
    const cases = [
      [withLevels(rows, {5: {level: 9998}, 9: {level: 9999}, 70: {level: -999}}), '-999,9998,9999'],
      [withLevels(rows, {5: {level: 3.4e38}}), '3.4e+38'],
      [rows.map((row, i) => (i % 3 ? row : {...row, level: 1e6})), '1000000'],
      [rows.map((row, i) => ({...row, level: i % 100 ? 1 + (i % 5) : 99})), '99'],
      [rows.map((row, i) => ({...row, level: i % 20 ? 999 : i % 27})), '999'],
      [rows.map((row, i) => ({...row, level: i % 100 ? 47 + row.level / 100 : 0})), '0'],
    ]
    for (const [table, listed] of cases) {
      const warnings = await warningsOf(table)
      assert.deepEqual(
        warnings.map((text) => text.split('--missing=')[1]),
        [listed],
      )
    }
  })

  it('is quiet on skewed columns, flags, and columns that are mostly zero', async () => {
    for (let seed = 0; seed < 10; seed++) {
      const {normal, uniform} = draws(seed)
      const more = (i) => ({
        income: Math.exp(10 + normal()),
        price: [4.99, 9.99, 99.99][i % 3],
        flag: Number(i === 3),
        visits: Math.floor(-3 * Math.log(1 - uniform())),
        refund: i % 200 ? 0 : 500 + i,
        rebuilt: i % 20 ? 0 : 1950 + (i % 67),
      })
      assert.deepEqual(await warningsOf(patients(seed).map((row, i) => ({...row, ...more(i)}))), [])
    }
  })

  it('counts the lowest and highest values as sorting would, however the pieces are shared out', () => {
    const value = fc.oneof(fc.integer({min: -8, max: 20}), fc.constantFrom(0.5, 2.5, 2 ** 32 + 1, NaN))
    const share = fc.record({column: fc.array(value, {minLength: 1}), worker: fc.nat(1)})
    const property = fc.property(fc.array(share, {minLength: 1}), (shares) => {
      const gatherers = [0, 1].map(() => standardise.createGatherer({columns: [{name: 'x', kind: 'numeric'}]}))
      const all = noExtremes(1)
      shares.forEach(({column, worker}, piece) => {
        const values = Float64Array.from(column.filter((cell) => cell !== 0))
        let entries = 0
        const ends = Uint32Array.from(column, (cell) => (entries += cell === 0 ? 0 : 1))
        gatherers[worker].add({rows: column.length, ends, idLow: new Uint32Array(entries).fill(1), idHigh: null, values}, piece)
        if (shares[piece + 1]?.worker !== worker) addExtremes(all[0], gatherers[worker].take().extremes[0])
      })
      const pieces = shares.map(({column}) => column.filter((cell) => !Number.isNaN(cell)))
      const counts = [...new Set(pieces.flat())]
        .sort((a, b) => a - b)
        .map((value) => ({
          value,
          rows: pieces.flat().filter((other) => other === value).length,
          piece: pieces.findIndex((column) => column.includes(value)),
        }))
      assert.deepEqual(all[0], {lows: counts.slice(0, 5), highs: counts.toReversed().slice(0, 5)})
    })
    fc.assert(property, {seed: 1})
  })
})

describe('a constant that is written in several precisions', () => {
  const {write} = scratch()

  for (const spellings of [
    [0.3, Math.fround(0.3)],
    [-1234.56, Math.fround(-1234.56), -1234.5601],
    [1, 0.99999994, 1.0000001],
    [123456789.1, Math.fround(123456789.1)],
    [0, 0.1 + 0.2 - 0.3],
  ]) {
    it(`has no weight to speak of: ${spellings.join(', ')}`, async () => {
      const rows = patients(5).map((row, i) => ({...row, rate: spellings[(i + row.label * (i % 2)) % spellings.length]}))
      const {model} = await train({data: write('rates.csv', toCsv(rows)), auto: true})
      const fresh = [spellings[0], 1.03 * spellings[0] + 0.01].map((rate) => ({noise: 0, level: 48, rate}))
      const {predictions} = await predict({data: write('new.csv', toCsv(fresh)), model, probabilities: true})
      assertClose(predictions[1], predictions[0], 1e-6)
    })
  }

  it('is not mistaken for a column with a large offset', async () => {
    const {uniform} = draws(6)
    for (const valueOf of [
      (y) => 4.1e9 + 30 * y,
      (y) => 1e9 + (y + uniform()) / 4,
      (y) => [40.71277, 40.71278][y],
      (y) => 1.6e-19 * y,
    ]) {
      const data = write('offset.csv', toCsv(patients(6).map(({label}) => ({label, at: valueOf(label)}))))
      const {model} = await train({data, auto: true, numeric: 'at'})
      assert.ok((await evaluate({data, model})).accuracy > 0.99)
    }
  })
})
