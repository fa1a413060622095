// One table, written by other code in each format, must give one model and one set of scores.
import assert from 'node:assert/strict'
import {predict, train} from 'halfspace'
import {parquetWriteBuffer} from 'hyparquet-writer'
import {inspect} from '../../dist/api/inspect.js'
import {draws} from '../support/draws.js'
import {workbookOf} from '../support/workbooks.js'
import {tableScratch} from './support.js'

const DAY = 86_400_000
const WORDS = ['red', 'light blue', 'größer', "it's", 'a,b', 'say "no"', '東京', '50%', 'x\\y', '{z}']
const pick = ({uniform}, values) => values[Math.floor(uniform() * values.length)]
const day = ({uniform}, days) => new Date(DAY * (19_000 + Math.floor(days * uniform())))

/** Each sort of column: its Parquet type, its ARFF type, a value, and the option that states its kind if one is needed. */
const SORTS = {
  real: ['DOUBLE', 'numeric', ({normal}) => 1000 * normal()],
  tiny: ['DOUBLE', 'numeric', ({normal}) => 1e-9 * normal()],
  count: ['INT32', 'integer', ({uniform}) => Math.floor(50 * uniform()) - 10],
  word: ['STRING', 'nominal', (draw) => pick(draw, WORDS)],
  flag: ['BOOLEAN', 'nominal', ({uniform}) => uniform() < 0.5, 'categorical'],
  code: ['INT32', 'numeric', (draw) => pick(draw, [7, 12, 400]), 'categorical'],
  dose: ['DOUBLE', 'numeric', (draw) => pick(draw, [0.1, 2, 1e-7]), 'categorical'],
  holiday: ['TIMESTAMP', 'date', (draw) => day(draw, 4), 'categorical'],
  moment: ['TIMESTAMP', 'date', (draw) => new Date(Number(day(draw, 900)) + 1000 * Math.floor(86_400 * draw.uniform())), 'date'],
  review: ['STRING', 'string', (draw) => [0, 1, 2, 3].map(() => pick(draw, WORDS)).join(' '), 'text'],
  topics: [
    'STRING',
    'string',
    (draw) => ['news', 'art', 'sport'].filter((_, k) => k === 0 || draw.uniform() < 0.5).join('|'),
    'tags',
  ],
}

const LABELS = [
  ['STRING', 'nominal', (score) => (score > 0 ? 'yes' : 'no'), {}],
  ['BOOLEAN', 'nominal', (score) => score > 0, {loss: 'logistic'}],
  ['INT32', 'numeric', (score) => 2 + Math.round(Math.tanh(score)), {loss: 'logistic', multiclass: 'softmax'}],
  ['DOUBLE', 'numeric', (score) => 100 + score, {loss: 'squared'}],
]

function tableOf(seed) {
  const draw = draws(seed)
  const length = 40 + Math.floor(80 * draw.uniform())
  const columns = Object.entries(SORTS)
    .filter(([name]) => name === 'real' || draw.uniform() < 0.7)
    .map(([name, [type, arffType, valueOf, kind]]) => {
      const gaps = pick(draw, [0, 0.2])
      return {name, type, arffType, kind, data: Array.from({length}, () => (draw.uniform() < gaps ? null : valueOf(draw)))}
    })
  const [type, arffType, labelOf, options] = LABELS[seed % LABELS.length]
  const label = {name: 'outcome', type, arffType, data: columns[0].data.map((real) => labelOf(real / 1000 + draw.normal()))}
  const stated = {}
  for (const {name, kind} of columns) if (kind) (stated[kind] ??= []).push(name)
  columns.splice(Math.floor((columns.length + 1) * draw.uniform()), 0, label)
  return {columns, options: {...options, ...stated, labelColumn: 'outcome', prepare: true}}
}

const rowsOf = (columns) => columns[0].data.map((_, row) => columns.map(({data}) => data[row]))
const linesOf = (lines) => lines.map((line) => `${line}\n`).join('')
const iso = (date) => date.toISOString().slice(0, 19)

/** As pandas writes it. */
function csvCell(cell) {
  if (cell === null) return ''
  if (cell instanceof Date) return iso(cell).replace('T', ' ')
  if (typeof cell === 'boolean') return cell ? 'True' : 'False'
  return /[",]/.test(cell) ? `"${cell.replaceAll('"', '""')}"` : String(cell)
}

function arffCell(cell) {
  if (cell === null) return '?'
  if (cell instanceof Date) return iso(cell)
  return typeof cell === 'string' ? `'${cell.replaceAll(/['\\%]/g, '\\$&')}'` : String(cell)
}

function arffAttribute({name, arffType, data}) {
  const values = [...new Set(data.filter((cell) => cell !== null).map(arffCell))]
  return `@attribute ${name} ${arffType === 'nominal' ? `{${values.join()}}` : arffType}`
}

const WRITERS = {
  csv: (columns) => linesOf([columns.map(({name}) => name), ...rowsOf(columns).map((row) => row.map(csvCell))]),
  jsonl: (columns) =>
    linesOf(rowsOf(columns).map((row) => JSON.stringify(Object.fromEntries(row.map((cell, k) => [columns[k].name, cell]))))),
  parquet: (columns) => Buffer.from(parquetWriteBuffer({columnData: columns.map(({name, type, data}) => ({name, type, data}))})),
  arff: (columns) =>
    linesOf(['@relation table', ...columns.map(arffAttribute), '@data', ...rowsOf(columns).map((row) => row.map(arffCell))]),
  xlsx: (columns) => workbookOf({table: [columns.map(({name}) => name), ...rowsOf(columns)]}),
}

describe('one table as CSV, JSON Lines, Parquet, ARFF and xlsx', () => {
  const {path, write} = tableScratch()

  for (let seed = 0; seed < Number(process.env.HALFSPACE_SEEDS ?? 12); seed++)
    it(`gives the same model and scores, with seed ${seed}`, async () => {
      const {columns, options} = tableOf(seed)
      const files = Object.entries(WRITERS).map(([format, textOf]) => write(format, textOf(columns)))
      let expected
      for (const data of files) {
        const {objective} = await train({data, model: path('model'), ...options})
        const found = {objective, ...(await inspect({model: path('model'), top: 10_000}))}
        assert.equal(found.strongestWeights.length, found.nonZeroWeights)
        // A class keeps its spelling, so that a prediction is written as the labels were.
        const model = JSON.stringify(found, null, 1).replaceAll(/"(True|False)"/g, (word) => word.toLowerCase())
        assert.equal(model, (expected ??= {model}).model, `trained on ${data}`)
        for (const rows of files) {
          const scores = [...(await predict({data: rows, model: path('model'), scores: true})).predictions]
          assert.deepEqual(scores, (expected.scores ??= scores), `trained on ${data}, and scored on ${rows}`)
        }
      }
      assert.ok(new Set(expected.scores.map(String)).size > expected.scores.length / 2)
    })
})
