import assert from 'node:assert/strict'

import seedrandom from 'seedrandom'

import {TablePrinter} from '../../dist/wasm/printer.js'

describe('the printer of weights', () => {
  function assertAsJavaScript(numbers) {
    const printer = new TablePrinter(numbers.length, 1, [1])
    printer.table.set(numbers)
    const lines = Buffer.from(printer.print(numbers.length)).toString().split(' \n')
    assert.deepEqual(
      numbers.filter((number, i) => lines[i] !== String(number)),
      [],
    )
  }

  it('spells every power of two and of ten, and their neighbours, as JavaScript does', () => {
    const powers = [
      ...Array.from({length: 2098}, (_, k) => 2 ** (k - 1074)),
      ...Array.from({length: 632}, (_, k) => Number(`1e${k - 323}`)),
    ]
    const bits = new BigInt64Array(Float64Array.from(powers).buffer)
    const neighbours = [-1n, 1n].flatMap((step) => [...new Float64Array(bits.map((own) => own + step).buffer)])
    assertAsJavaScript([0, -0, Number.MAX_VALUE, ...powers, ...neighbours])
  })

  it('does the same for random bits and for short decimals', () => {
    const random = seedrandom('printer')
    const any = [...new Float64Array(Int32Array.from({length: 200_000}, () => random.int32()).buffer)]
    const short = Array.from({length: 100_000}, () =>
      Number(((random() - 0.5) * 10 ** (32 * random() - 9)).toPrecision(1 + Math.floor(17 * random()))),
    )
    assertAsJavaScript([...any.filter(Number.isFinite), ...short])
  })

  it('picks and negates columns', () => {
    const printer = new TablePrinter(2, 2, [2, -1])
    printer.table.set([0.5, 3, 0, -1e-7])
    assert.equal(Buffer.from(printer.print(2)).toString(), '3 -0.5 \n-1e-7 0 \n')
  })
})
