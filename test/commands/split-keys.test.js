import assert from 'node:assert/strict'
import {existsSync, readFileSync} from 'node:fs'
import fc from 'fast-check'
import {split} from 'halfspace'
import {parquetReadObjects} from 'hyparquet'
import {parquetWriteBuffer} from 'hyparquet-writer'
import {assertClose, fail, succeed} from '../support/cli.js'
import {draws, toCsv, toJsonLines} from '../support/draws.js'
import {makeVisits} from '../support/visits.js'
import {workbookOf} from '../support/workbooks.js'
import {tableScratch} from '../tables/support.js'

const asParquet = (rows) =>
  Buffer.from(
    parquetWriteBuffer({
      rowGroupSize: 70,
      columnData: Object.keys(rows[0]).map((name) => ({name, data: rows.map((row) => row[name])})),
    }),
  )
const asWorkbook = (rows) => workbookOf({Sheet: [Object.keys(rows[0]), ...rows.map(Object.values)]})

describe('split by group or time', () => {
  const {path, write, observed} = tableScratch()
  const rows = makeVisits().map((row, id) => ({...row, id}))
  const outputs = () => [path('a.csv'), path('b.csv')]
  const idsOf = (parts) => parts.map((part) => part.map(({id}) => id))
  const idsIn = (file) =>
    readFileSync(file, 'utf8')
      .match(/\d+(?=\}?$)/gm)
      .map(Number)

  it('keeps groups whole, fills every part, and comes within a group of its share', async () => {
    const sizes = fc.array(fc.integer({min: 1, max: 30}), {minLength: 3, maxLength: 400})
    const property = fc.asyncProperty(sizes, fc.nat(), async (sizes, seed) => {
      const data = sizes.flatMap((size, group) => Array(size).fill({group, x: 1}))
      const {parts} = await split({data, groupColumn: 'group', weights: [6, 0, 3, 1], seed})
      assert.equal(parts.flatMap((part) => [...new Set(part.map(({group}) => group))]).length, sizes.length)
      assert.deepEqual(
        parts.map((part) => part.length > 0),
        [true, false, true, true],
      )
      parts.forEach((part, k) =>
        assert.ok(Math.abs(part.length - [0.6, 0, 0.3, 0.1][k] * data.length) <= 1.5 * Math.max(...sizes)),
      )
    })
    await fc.assert(property, {seed: 1, numRuns: 40})
  })

  it('stratifies as nearly as the groups allow, and follows the seed', async () => {
    // Ten of the groups have the positives: 1, 2, … 10 of them. Only some choices give a fifth of the 55.
    const data = Array.from({length: 1000}, (_, row) => ({
      label: Number(row % 20 <= row / 20 - 1 + 1e-9 && row < 220),
      group: Math.floor(row / 20),
    }))
    const chosen = new Set()
    for (let seed = 0; seed < 5; seed++) {
      const [, held] = (await split({data, groupColumn: 'group', stratify: true, seed})).parts
      assert.deepEqual([held.length, held.filter(({label}) => label).length], [200, 11])
      chosen.add(held.map(({group}) => group).join())
    }
    assert.equal(chosen.size, 5)
  })

  it('cuts between instants, as near to the shares as it can', async () => {
    const times = fc
      .array(fc.integer({min: -20, max: 20}), {minLength: 2, maxLength: 200})
      .filter((list) => new Set(list).size > 1)
    const property = fc.asyncProperty(times, async (times) => {
      const [early, late] = (await split({data: times.map((time) => ({time})), timeColumn: 'time'})).parts.map((part) =>
        part.map(({time}) => time),
      )
      assert.ok(early.length > 0 && late.length > 0 && Math.max(...early) < Math.min(...late))
      const missOf = (count) => Math.abs(count - 0.8 * times.length)
      const possible = times.map((cut) => times.filter((time) => time < cut).length).filter(Boolean)
      assert.ok(missOf(early.length) <= Math.min(...possible.map(missOf)) + 1e-9)
    })
    await fc.assert(property, {seed: 1, numRuns: 60})
  })

  for (const options of [{groupColumn: 'patient'}, {timeColumn: 'day'}, {inOrder: true}]) {
    it(`gives the same parts in every format and from a pipe, with ${JSON.stringify(options)}`, async () => {
      const expected = idsOf((await split({data: rows, ...options})).parts)
      if (options.inOrder) assert.deepEqual(expected, idsOf([rows.slice(0, 240), rows.slice(240)]))
      // Quotes send a record down the general path.
      const quoted = rows.map((row, k) => (k % 3 ? row : {...row, patient: `"${row.patient}"`}))
      for (const content of [toCsv(quoted), toJsonLines(rows), asWorkbook(rows)]) {
        await split({data: write('data', content), outputs: outputs(), ...options})
        assert.deepEqual(outputs().map(idsIn), expected)
      }
      await split({data: write('data', asParquet(rows)), outputs: outputs(), ...options})
      const read = (file) => parquetReadObjects({file: new Uint8Array(readFileSync(file)).buffer})
      assert.deepEqual(idsOf(await Promise.all(outputs().map(read))), expected)
      const [[name, value]] = Object.entries(options)
      succeed(
        ['split', '-', ...outputs(), `--${name.replace(/[A-Z]/, '-$&').toLowerCase()}`, ...(value === true ? [] : [value])],
        {input: toCsv(rows)},
      )
      assert.deepEqual(outputs().map(idsIn), expected)
    })
  }

  it('orders dates by the calendar, and by the zone', async () => {
    const lateOf = async (when, options) =>
      (await split({data: when.map((time) => ({time})), timeColumn: 'time', weights: [2, 1], ...options})).parts[1][0].time
    assert.equal(await lateOf(['12/31/2023', '01/02/2024', '02/01/2023']), '01/02/2024')
    assert.equal(await lateOf(['2024-01-01T10:00+05:00', '2024-01-01T06:00Z', '2023-12-31']), '2024-01-01T06:00Z')
    assert.equal(await lateOf(['01/02/2024', '02/01/2024', '03/01/2024'], {dateOrder: 'dmy'}), '01/02/2024')
    await assert.rejects(lateOf(['01/02/2024', '02/01/2024', '03/01/2024']), /day and month cannot be told apart.*--date-order/)
  })

  it("takes LibSVM's qid and Vowpal Wabbit's tag, however long", async () => {
    for (const [groupColumn, lineOf] of [
      ['qid', (group, row) => `1 qid:${row % 2 ? '00' : ''}${group} 1:${row}`],
      ['qid', (group, row) => `1 qid:1234567890123456789${group} 1:${row}`],
      ['tag', (group, row) => `1 'g${group}|f a:${row}`],
    ]) {
      await split({
        data: write('data', rows.map((_, row) => `${lineOf(row % 5, row)}\n`).join('')),
        outputs: outputs(),
        groupColumn,
      })
      assert.deepEqual(
        outputs().map((file) => new Set(idsIn(file).map((row) => row % 5)).size),
        [4, 1],
      )
    }
  })

  const changed = (cells) => toCsv(rows.with(200, {...rows[200], ...cells}))
  for (const [text, flags, status, message] of [
    [
      changed({patient: ''}),
      '--group-column patient',
      1,
      /line 202: column "patient": --group-column needs a group in every row, but found an empty cell/,
    ],
    [changed({patient: 'NA'}), '--group-column patient', 1, /"NA", which means missing; --no-default-missing makes it a group/],
    [changed({day: -999}), '--time-column day --missing=-999', 1, /line 202: .*needs a time in every row/],
    [changed({day: 'soon'}), '--time-column day', 1, /line 202: column "day": --time-column needs a number/],
    [changed({}), '--time-column patient', 1, /line 2: .*expected a date or a time, found "p0"/],
    ['y,g\n1,a\n0,a\n', '--group-column g', 1, /only 1 group, which is too few for 2 parts/],
    ['y,t\n1,5\n0,5\n', '--time-column t', 1, /only 1 distinct time/],
    ['1 qid:1 1:1\n0 1:1\n', '--group-column qid', 1, /line 2: --group-column needs a qid in every row/],
    ['1 qid:1 1:1\n', '--group-column 1', 2, /needs a table, or qid/],
    ['1 qid:1 1:1\n', '--time-column qid', 2, /needs a table/],
    [changed({}), '--group-column doctor', 2, /neither a column's name/],
    [changed({}), '--group-column patient --in-order', 2, /not both/],
    [changed({}), '--in-order --stratify', 2, /does not go with --in-order/],
    [changed({}), '--in-order --sampler spark3', 2, /Spark's samplers/],
  ]) {
    it(`refuses ${flags} with ${message}`, () => {
      fail(['split', write('data', text), path('none'), path('neither'), ...flags.split(' ')], status, message)
      assert.ok(!existsSync(path('none')))
    })
  }

  it('notes the share of held-out rows that repeat a training row, in every kind of file', async () => {
    const thrice = [...rows, ...rows, ...rows]
    const {parts} = await split({data: thrice})
    const share = Math.round((100 * parts[1].filter((row) => parts[0].includes(row)).length) / parts[1].length)
    for (const encode of [(some) => toCsv(some).trimEnd(), asParquet, asWorkbook]) {
      const notesOn = async (some, options) =>
        (await observed(split, {data: write('data', encode(some)), outputs: outputs(), ...options})).notes
      assert.match(await notesOn(thrice), new RegExp(`^${share}% of the held-out rows repeat a row of .*--group-column`))
      assert.equal((await notesOn(thrice, {groupColumn: 'id'})) + (await notesOn(rows)), '')
    }
  })

  it('estimates that share from some of many rows', async () => {
    const {uniform} = draws('repeats')
    const lines = Array.from({length: 100_000}, () => `1 1:${Math.floor(80_000 * uniform())}\n`)
    const {notes} = await observed(split, {data: write('data', lines.join('')), outputs: outputs()})
    assertClose(Number(/^about (\d+)%/.exec(notes)?.[1]) / 100, 1 - Math.exp(-1), 0.03, notes)
  })
})
