import assert from 'node:assert/strict'
import {existsSync, readFileSync} from 'node:fs'
import {fail, scratch, succeed} from '../support/cli.js'

describe('split', () => {
  const {path, write} = scratch()
  const lines = Array.from({length: 2000}, (_, i) => `${i % 10 === 0 ? '+1' : '-1'}  ${i + 1}:1.50${i % 7 ? '' : ' # note'}\r\n`)
  const parts = (text, count, ...flags) => {
    const outputs = Array.from({length: count}, (_, i) => path(`part${i}`))
    succeed(['split', write('data', text), ...outputs, ...flags])
    return outputs.map((output) => readFileSync(output, 'utf8').split(/(?<=\n)/))
  }

  it('puts every row in one part, unchanged and in order, by the seed', () => {
    const [first, second] = parts(lines.join(''), 2)
    assert.deepEqual(
      first,
      lines.filter((line) => !second.includes(line)),
    )
    assert.deepEqual(
      second,
      lines.filter((line) => !first.includes(line)),
    )
    assert.ok(Math.abs(first.length - 1600) < 70)
    assert.deepEqual(parts(lines.join(''), 2, '--seed', 1)[0], first)
    assert.notDeepEqual(parts(lines.join(''), 2, '--seed', 2)[0], first)
  })

  it('gives each part its share of each class', () => {
    const positives = parts(lines.join(''), 3, '--weights', '5,3,2', '--stratify').map(
      (part) => part.filter((line) => line[0] === '+').length,
    )
    positives.forEach((count, i) => assert.ok(Math.abs(count - [100, 60, 40][i]) <= 1, `${positives}`))
  })

  it('gives a header to all parts', () => {
    const all = parts(`y,a\n${'1,2\n0,3\n'.repeat(20)}`, 2)
    assert.deepEqual(
      all.map(([header]) => header),
      ['y,a\n', 'y,a\n'],
    )
    assert.equal(all.flat().length, 42)
  })

  it('writes nothing for a malformed row or weights that do not fit', () => {
    fail(['split', write('bad', '1 1:1\n1 1:\n'), path('a'), path('b')], 1, /line 2/)
    fail(['split', path('bad'), path('a'), path('b'), path('c')], 2, /--weights/)
    assert.ok(!existsSync(path('a')))
  })
})
