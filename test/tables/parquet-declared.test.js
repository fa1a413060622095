// `write_declared` in test/interop/parquet_tables.py writes the fixtures. Version 0.1.0 wrote duration-ms.model and its scores.
import assert from 'node:assert/strict'
import {mkdirSync, readFileSync, writeFileSync} from 'node:fs'
import {evaluate, predict, split, train} from 'halfspace'
import {parquetReadObjects} from 'hyparquet'
import {parquetWriteBuffer} from 'hyparquet-writer'
import {assertClose, fixture} from '../support/cli.js'
import {kindsOf, tableScratch} from './support.js'

const parquet = (name) => fixture(`tables/parquet/${name}.parquet`)
const upTo = (length) => Array.from({length}, (_, k) => k)
const csvOf = (rows) => [Object.keys(rows[0]), ...rows.map(Object.values)].map((cells) => `${cells.join()}\n`).join('')

function parquetOf(rows, types = {}) {
  const columnData = Object.keys(rows[0]).map((name) => ({name, data: rows.map((row) => row[name]), type: types[name]}))
  return Buffer.from(parquetWriteBuffer({columnData}))
}

describe('what Parquet declares', () => {
  const {path, write, observed} = tableScratch()
  const fit = (data, options) => observed(train, {data, model: path('model'), ...options})
  const score = (data, options) => observed(predict, {data, model: path('model'), scores: true, ...options})
  const scoresOf = async (data, options) => [...(await score(data, options)).predictions]

  it("gives pandas' categoricals, index and codes their kinds, and leaves numbers in strings numeric", async () => {
    assert.deepEqual(kindsOf(await fit(parquet('declared'))), {
      shop: 'categorical',
      size: 'categorical',
      price: 'numeric',
      branch: 'categorical',
      country: 'categorical',
      customer: 'ignored',
    })
    assert.equal(kindsOf(await fit(parquet('declared'), {numeric: ['customer']})).customer, 'numeric')
  })

  it('takes a Categorical of floats for categories', async () => {
    const columnData = [
      {name: 'label', data: [0, 1, 0]},
      {name: 'floor', data: [1, 2, null], type: 'DOUBLE'},
    ]
    const kvMetadata = [{key: 'pandas', value: JSON.stringify({columns: [{name: 'floor', pandas_type: 'categorical'}]})}]
    const data = write('floors', Buffer.from(parquetWriteBuffer({columnData, kvMetadata})))
    assert.deepEqual(kindsOf(await fit(data)), {floor: 'categorical'})
  })

  it('spells a float as a category with the fewest digits', async () => {
    const rows = upTo(30).map((k) => ({label: Number(k % 3 === 1), dose: [0.1, 2.7, 1e-7][k % 3]}))
    await fit(write('doses.csv', csvOf(rows)), {categorical: ['dose']})
    assert.deepEqual(await scoresOf(write('doses', parquetOf(rows, {dose: 'FLOAT'}))), await scoresOf(path('doses.csv')))
  })

  describe('of durations', () => {
    const FILES = ['s', 'ms', 'us', 'ns', 'fastparquet'].map((unit) => parquet(`duration-${unit}`))
    const seconds = () => write('seconds.csv', csvOf(upTo(40).map((k) => ({label: Number(k % 5 > 2), wait: k % 7}))))

    it('reads every unit as seconds', async () => {
      await fit(seconds())
      const expected = await scoresOf(seconds())
      for (const trained of FILES) {
        await fit(trained)
        for (const data of [seconds(), ...FILES]) {
          const {predictions, warnings} = await score(data)
          assert.deepEqual([[...predictions], warnings], [expected, ''], `${trained} on ${data}`)
        }
      }
    })

    it('reads a target as seconds', async () => {
      const rmseOn = async (data) => (await evaluate({data, model: path('model')})).rmse
      await fit(seconds(), {labelColumn: 'wait', loss: 'squared'})
      const expected = await rmseOn(seconds())
      await fit(FILES[3], {labelColumn: 'wait', loss: 'squared'})
      for (const data of FILES) assertClose(await rmseOn(data), expected, 1e-12, data)
    })

    it('marks the model, so that version 0.1.0 refuses it and does not score the ticks', async () => {
      for (const options of [{}, {labelColumn: 'wait', loss: 'squared'}]) {
        await fit(FILES[3], options)
        assert.match(readFileSync(path('model'), 'latin1'), /"spelling":2/)
      }
    })

    it('gives a model of version 0.1.0 the ticks that it was trained on, and says so', async () => {
      const {predictions, warnings} = await score(FILES[1], {model: fixture('tables/parquet/duration-ms.model')})
      assert.equal(`${predictions.join('\n')}\n`, readFileSync(fixture('tables/parquet/duration-ms.scores'), 'utf8'))
      assert.match(warnings, /"wait" .* holds durations, and the model records no unit .* count of milliseconds/)
    })
  })

  describe('in the names of folders', () => {
    const COUNTRIES = {de: 'de', 'a%2Fb%20%C3%A9': 'a/b é', __HIVE_DEFAULT_PARTITION__: null}
    const rows = []

    function writePart(folder, own) {
      mkdirSync(path(folder), {recursive: true})
      writeFileSync(path(`${folder}/part.parquet`), parquetOf(own))
    }

    before(() => {
      for (const folder of Object.keys(COUNTRIES).sort())
        for (const day of [1, 2]) {
          const own = upTo(10).map((k) => ({label: Number(k + day > 3 + (folder.length % 5)), x: (rows.length + k) / 8 + 0.01}))
          writePart(`hive/country=${folder}/day=${day}`, own)
          rows.push(...own.map((row) => ({...row, country: COUNTRIES[folder], day})))
        }
      write('twin.csv', csvOf(rows))
    })

    it('finds the columns of the CSV twin, in a folder and through a glob', async () => {
      const exact = {loss: 'logistic', tolerance: 1e-12}
      await fit(path('twin.csv'), exact)
      const expected = await scoresOf(path('twin.csv'))
      for (const data of ['hive', 'hive/', 'hive/*/*/*.parquet', 'hive/country=*']) {
        assert.deepEqual(kindsOf(await fit(path(data), exact)), {x: 'numeric', country: 'categorical', day: 'numeric'})
        assertClose(await scoresOf(path(data), {workers: data === 'hive' ? 2 : 0}), expected, 1e-9, data)
      }
    })

    it('takes the folders above what is named only for a model or a flag', async () => {
      const file = path('hive/country=de/day=2/part.parquet')
      await fit(path('hive'))
      assert.deepEqual(await scoresOf(file), (await scoresOf(path('hive'))).slice(-10))
      assert.deepEqual(Object.keys(kindsOf(await fit(path('hive/country=de'), {prepare: true}))), ['x', 'day'])
      await fit(path('hive/*/day=1'), {ignore: ['country', 'day']})
      await score(file, {keep: ['country', 'day'], out: path('kept')})
      assert.match(readFileSync(path('kept'), 'utf8'), /^country,day,\w+\n(de,2,[^,]+\n){10}$/)
    })

    it('gives a model only the columns that it was trained with, also if it has no names', async () => {
      const plain = write('plain.csv', csvOf(rows.map(({label, x}) => ({label, x}))))
      const withDay = write('with-day.csv', csvOf(rows.map(({label, x, day}) => ({label, x, day}))))
      for (const format of ['native', 'liblinear'])
        for (const data of [plain, withDay]) {
          await fit(data, {format})
          const {predictions, warnings} = await score(path('hive'))
          assert.deepEqual([[...predictions], warnings], [await scoresOf(data), ''])
        }
    })

    it('takes the label from them, and the kinds from all paths', async () => {
      for (const [label, shops] of Object.entries({no: upTo(40), yes: [1, '1x']}))
        for (const shop of shops)
          writePart(
            `late/label=${label}/shop=${shop}`,
            upTo(300).map((k) => ({x: k + 0.5})),
          )
      const result = await fit(path('late'))
      assert.deepEqual([result.classes, kindsOf(result)], [['no', 'yes'], {x: 'numeric', shop: 'categorical'}])
      assert.equal((await evaluate({data: path('late'), model: path('model')})).rows, 42 * 300)
    })

    it('writes them as columns of the parts of split', async () => {
      const outputs = [path('first'), path('second')]
      await split({data: path('hive'), outputs, stratify: true, labelColumn: 'day'})
      const copied = await Promise.all(
        outputs.map((part) => parquetReadObjects({file: new Uint8Array(readFileSync(part)).buffer})),
      )
      assert.deepEqual(
        copied.flat().sort((a, b) => a.x - b.x),
        rows.map((row) => ({...row, day: BigInt(row.day)})),
      )
    })
  })
})
