import assert from 'node:assert/strict'
import fc from 'fast-check'
import {Heap} from '../../dist/dataset/heap.js'
import {Scratch, withScratch} from '../../dist/dataset/scratch.js'

describe('scratch vectors', () => {
  it('start as zeros, and keep their values until their owner releases them', () => {
    const steps = fc.array(fc.tuple(fc.nat(2), fc.option(fc.nat(300), {freq: 4})), {minLength: 30})
    const check = (requests) => {
      const heap = new Heap()
      const owners = [0, 1, 2].map(() => ({scratch: new Scratch(), held: []}))
      requests.forEach(([owner, length], step) => {
        const {scratch, held} = owners[owner]
        if (length === null) {
          scratch.release()
          held.length = 0
        } else {
          const vector = scratch.vector(heap, length)
          assert.deepEqual(vector.values, new Float64Array(length))
          vector.values.fill(step + 1)
          held.push([vector, step + 1])
        }
        for (const [vector, value] of owners.flatMap(({held}) => held)) assert.ok(vector.values.every((own) => own === value))
      })
    }
    fc.assert(fc.property(steps, check), {seed: 1, numRuns: 30})
  })

  it('are held until a promise settles, and then used again', async () => {
    const heap = new Heap()
    const addressOf = (scratch) => scratch.vector(heap, 1000).address
    const first = withScratch(async (scratch) => addressOf(scratch))
    const meanwhile = addressOf(new Scratch())
    assert.notEqual(meanwhile, await first)
    assert.equal(withScratch(addressOf), await first)
  })
})
