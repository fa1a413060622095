import assert from 'node:assert/strict'
import {ColumnSample} from '../../dist/format/data/tables/column.js'
import {findDateUnit, ordersOfDates} from '../../dist/format/data/tables/date-format.js'
import {findDialect, wordFor} from '../../dist/format/data/tables/dialect.js'
import {findHeader} from '../../dist/format/data/tables/header.js'
import {doubtNumbers, findKind} from '../../dist/format/data/tables/kinds.js'
import {givenLabel, guessLabel} from '../../dist/format/data/tables/label-column.js'
import {findNotations} from '../../dist/format/data/tables/notation.js'
import {recordsOf} from '../../dist/format/data/tables/records.js'

/** A sample with these columns, each a list of cells. */
function columnsWith(cells, facts) {
  const rows = cells[0].map((_, row) => cells.map((column) => column[row % column.length]))
  const sample = {input: 'data', width: cells.length, rows, leading: rows.length, share: 1, ...facts}
  return cells.map((_, index) => new ColumnSample(sample, index))
}

const times = (count, cellOf) => Array.from({length: count}, (_, k) => cellOf(k))
const shown = (...values) => values.map((value) => JSON.stringify(value ?? {}).slice(0, 70)).join(' with ')

describe('the phases that describe a table', () => {
  describe('dialect', () => {
    for (const [text, delimiter, spanning, origin, options] of [
      ['a,b\n1,2\n', ',', true, 'guessed'],
      ['a;b\n1,5;2,5\n', ';', true, 'guessed'],
      ['1,5;2\n0,5;3\n', ';', true, 'guessed'],
      ['1,a;b\n0,a;c\n', ',', true, 'guessed'],
      ['a|b\nx, y, z|1\n', '|', true, 'guessed'],
      ['a\t"say\nb\tno" more\nc\tyes\n', 'tab', false, 'guessed'],
      ['y\tt\na\t"one\ntwo"\nb\tthree\n', 'tab', true, 'guessed'],
      ['1 2\t3\n4 5\t6\n', 'space', false, 'guessed'],
      ['1 2 3\n4  5 6\n', 'space', false, 'guessed'],
      ['see you\nwin a prize now\nok\n', ',', true, 'guessed'],
      ['sep=:\na:b,c\n1:2,3\n', ':', true, 'declared'],
      ['sep=:\na:b,c\n1:2,3\n', ',', true, 'given', {delimiter: ','}],
      ['a,b\n1,2\n', 'none', false, 'given', {delimiter: 'none'}],
      ['a\tb\n1\t2\n', 'tab', false, 'given', {delimiter: '\\t'}],
      ['a,b\n"1,2\n', ',', false, 'guessed', {quote: 'none'}],
      ["a,b\n'x;y;z',2\n'u;v;w',3\n", ',', true, 'guessed', {quote: "'"}],
    ]) {
      it(`${shown(text, options)} has ${delimiter}`, () => {
        const found = findDialect(Buffer.from(text), options ?? {})
        assert.deepEqual(
          [wordFor('delimiter', found.delimiter), found.spanning, found.origins.delimiter],
          [delimiter, spanning, origin],
        )
      })
    }

    for (const options of [{delimiter: '::'}, {delimiter: '.'}, {delimiter: '§'}, {delimiter: '"'}, {quote: ' '}, {quote: ''}])
      it(`refuses ${shown(options)}`, () => assert.throws(() => findDialect(Buffer.from('a'), options), /--(delimiter|quote) /))
  })

  describe('header', () => {
    const numbers = '1,2,3\n0,4,5\n1,6,7\n'
    for (const [text, length, names, options] of [
      [numbers, 0],
      [`a,b,c\n${numbers}`, 1, 'a,b,c'],
      [`a,b,c\n${numbers}`, 0, undefined, {header: 'no'}],
      [numbers, 1, '1,2,3', {header: 'yes'}],
      [`Our report\nSecond line,,\na,b,c\n${numbers}`, 3, 'a,b,c'],
      [`Our report\n${numbers}`, 1],
      [`Our report\n${numbers}`, 0, undefined, {skipRows: 0}],
      [`9,9\n${numbers}`, 0],
      [`# made today\n# a,b,c\n${numbers}`, 2, 'a,b,c'],
      [`# one, two, three\n${numbers}`, 1],
      [`# one, two, three\n${numbers}`, 1, 'one,two,three', {skipRows: 0, header: 'yes'}],
      [`#label,2020,2021\n${numbers}`, 1, 'label,2020,2021'],
      [`b,c\n${numbers.replace('1,6', '2,6')}`, 1, ',b,c'],
      [`a,b,c\nkg,m,s\n${numbers}`, 2, 'a,b,c'],
      [`a,b,c\nkg,m,s\n${numbers}`, 1, 'a,b,c', {header: 'yes'}],
      [`X1,X2,X3\nage,limit,paid\n${numbers}`, 2, 'age,limit,paid', {labelColumn: 'paid'}],
      [`X1,X2,X3\nage,limit,label\n${numbers}`, 2, 'age,limit,label'],
    ]) {
      it(`${shown(text, options)} has ${names ?? 'none'}`, () => {
        const found = findHeader(recordsOf(Buffer.from(text), {delimiter: ',', quote: '"', spanning: true}, 99), options ?? {})
        assert.deepEqual([found.length, found.header?.names.join()], [length, names])
      })
    }
  })

  describe('notation', () => {
    const thousands = (mark) => times(5, (k) => `${k + 1}${mark}200`)
    for (const [cells, other, notation, warns, {decimalCommas, decimal, trained} = {}] of [
      [['1', '2'], '1', undefined],
      [['1', '2'], '1', 'either', false, {decimalCommas: true}],
      [['1', '2'], '2,5', '1000,5'],
      [['1.5'], '2,5', '1,000.5'],
      [['1,5'], '2.5', '1000,5'],
      [['1.200,5'], '1', '1.000,5'],
      [['1.200.000'], '1', '1.000,5'],
      [['1,200,000'], '2,5', '1,000.5'],
      [['1,200'], '1', undefined],
      [['1,200'], '2.5', '1,000.5'],
      [['1,200'], '2,5', '1000,5'],
      [['1,200'], '2.5', '1000,5', true, {decimalCommas: true}],
      [['$1,200'], '2,5', '1,000.5', false, {decimalCommas: true}],
      [thousands(','), '1', '1,000.5', true],
      [thousands('.'), '1', '1,000.5'],
      [thousands('.'), '1', '1,000.5', true, {decimalCommas: true}],
      [thousands('.'), '2,5', '1.000,5', true],
      [thousands('.'), '1', '1.000,5', false, {decimal: 'comma'}],
      [thousands(','), '1', '1,000.5', false, {decimal: 'point', decimalCommas: true}],
      [['1.200'], '1', '1.000,5', false, {trained: '1.000,5', decimalCommas: true}],
      [['1.200'], '1', '1.000,5', true, {trained: '1.000,5'}],
      [['1.200'], '2.5', '1,000.5', false, {trained: '1.000,5'}],
      [['1.200'], '1', '1,000.5', false, {trained: '1.000,5', decimal: 'point'}],
    ]) {
      it(`${cells[0]} beside ${other}, with ${shown({decimalCommas, decimal, trained, cells: cells.length})}, is ${notation}`, () => {
        const columns = columnsWith([cells, [other]], {decimalCommas}).map((column) => ({
          column,
          trained: trained && {notation: trained},
        }))
        const [{format, remarks}] = findNotations(columns, {decimal})
        assert.deepEqual([format.notation, remarks.some(({warning}) => warning)], [notation, warns ?? false])
      })
    }

    for (const [texts, orders] of [
      [['2024-01-02', '3 May 2024'], 'dmy,mdy,ymd'],
      [['01/02/2024'], 'dmy,mdy'],
      [['01/02/2024', '13/02/2024'], 'dmy'],
      [['01/02/2024', 'soon', '02/13/2024'], 'mdy'],
      [['25/12/24'], 'dmy,ymd'],
      [['99/12/24'], 'ymd'],
    ])
      it(`${texts.join(' and ')} may be ${orders}`, () => assert.equal(ordersOfDates(texts).join(), orders))

    for (const [texts, trained, unit, warns = false] of [
      [['2024-01-31'], undefined, undefined],
      [['2024-01-31'], 'ms', 'ms'],
      [['20240131', '19991231'], undefined, 'digits'],
      [['45322', '1999', '30000'], undefined, 'days'],
      [['0', '2678400000', '199901010000', '631152000000', '-315619200000'], undefined, 'ms'],
      [['2678400000'], 'ms', 'ms', true],
      [['1706659200000'], 's', 'ms'],
      [['1706659200', '1706659201', '1706659202', '1706659203', '1706659204'], 'ms', 's'],
    ])
      it(`${texts.join(' and ')} have the unit ${unit}${trained ? ` for a model of ${trained}` : ''}`, () => {
        const {dateUnit, warning} = findDateUnit(texts, {dateUnit: trained})
        assert.deepEqual([dateUnit, warning !== undefined], [unit, warns])
      })
  })

  describe('kinds', () => {
    for (const [cellOf, kind, remark, facts] of [
      [(k) => `${k % 7}.5`, 'numeric'],
      [(k) => (k === 9 ? 'high' : `${k % 7}`), 'numeric'],
      [(k) => (k % 4 ? `${k % 7}` : 'unknown'), 'categorical', /--missing=unknown makes it numeric/],
      [(k) => ['true', 'false', 'maybe'][k % 3], 'categorical'],
      [(k) => `2024-01-${10 + (k % 9)}`, 'ignored', /--date x/],
      [(k) => `${20_240_110 + (k % 9)}`, 'ignored', /--date x or --numeric x/],
      [(k) => ['a', 'b'].slice(k % 3), 'ignored', /--tags x/],
      [(k) => `12000000000000000${k % 5}`, 'numeric', /--categorical x/],
      [(k) => 120_000_000_000_000_000n + BigInt(k % 5), 'numeric', /--categorical x/, {declared: ['numeric'], ownNull: true}],
      [(k) => `${10 * (k % 3)}`, 'numeric'],
      [(k) => 10 * (k % 3), 'numeric', undefined, {ownNull: true}],
      [(k) => `${10 * (k % 3)}`, 'numeric', /--categorical x/, {ownNull: true}],
      [(k) => 10 * (k % 3), 'categorical', undefined, {declared: ['categorical']}],
      [(k) => (k % 2 ? 'NA' : null), 'categorical', undefined, {ownNull: true}],
      [(k) => (k % 2 ? 'NA' : ''), 'ignored', /empty/],
      [(k) => 7 * k, 'ignored', /row index/, {declared: ['index']}],
    ]) {
      it(`${cellOf(0)} and ${cellOf(1)}, with ${shown(facts)}, are ${kind}`, () => {
        const [column] = columnsWith([times(60, cellOf)], {names: ['x'], ...facts})
        const first = findKind(column)
        const found = (first.kind === 'numeric' && doubtNumbers(column, {prepared: true})) || first
        assert.equal(found.kind, kind)
        assert.match(found.warning ?? found.note ?? '', remark ?? /^$/)
      })
    }
  })

  describe('label', () => {
    const cells = {two: (k) => `${k % 2}`, many: (k) => `${k}.5`, words: (k) => 'gb'[(k >> 1) % 2], index: (k) => `${k}`}
    for (const [kinds, names, index, remark, labelColumn] of [
      ['two many many', undefined, 0],
      ['two many words', undefined, 0, /--label-column last/],
      ['two words words', undefined, 0],
      ['many many two', undefined, 0, /cannot be the label.*--label-column last/],
      ['index many two', 'n a b', 0, /row index.*--label-column b/],
      ['many two two', 'x y label', 2],
      ['two many two', 'sex age churn', 0, /--label-column churn/],
      ['two many two', 'a b c', 2, undefined, 'last'],
      ['two many two', 'a last c', 1, undefined, 'last'],
      ['two many two', 'a b c', -1, undefined, 'none'],
    ]) {
      it(`of ${kinds}, named ${names}, with ${labelColumn}, is ${index}`, () => {
        const columns = columnsWith(
          kinds.split(' ').map((kind) => times(40, cells[kind])),
          {names: names?.split(' ')},
        )
        const options = {training: true, labelColumn}
        const found = givenLabel(columns[0].sample, options) ?? guessLabel(columns[0].sample, columns, options)
        assert.equal(found.index, index)
        assert.match(found.refusal ?? found.warning ?? '', remark ?? /^$/)
      })
    }
  })
})
