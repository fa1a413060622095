import assert from 'node:assert/strict'
import {once} from 'node:events'
import {connect} from 'node:net'
import seedrandom from 'seedrandom'
import {BlockSum} from '../../dist/transport/block-sum.js'
import {allCombine, allGather} from '../../dist/transport/collectives.js'
import {onMesh} from '../support/mesh.js'

describe('the mesh of workers', () => {
  it('delivers messages of any length whole and in order', async () => {
    const messages = [0, 1, 3_000_000, 0, 5, 262_144].map((length, i) => new Uint8Array(length).fill(i + 1))
    const [, received] = await onMesh(2, async (mesh) => {
      if (mesh.rank === 0) return Promise.all(messages.map((message) => mesh.send(1, message)))
      const all = []
      while (all.length < messages.length) all.push(await mesh.receive(0))
      return all
    })
    assert.deepEqual(received, messages)
  })

  it('refuses a message longer than the room for it', async () => {
    const exchange = onMesh(2, (mesh) => (mesh.rank === 0 ? mesh.send(1, new Uint8Array(9)) : mesh.receive(0, new Uint8Array(8))))
    await assert.rejects(exchange, /9 bytes where at most 8/)
  })

  it('fails a receive when the peer goes away', async () => {
    const exchange = onMesh(2, (mesh) => (mesh.rank === 0 ? mesh.close() : mesh.receive(0)))
    await assert.rejects(exchange, /lost the connection to worker 1/)
  })

  it('drops a caller without the token, and carries on', async () => {
    const results = await onMesh(2, async (mesh, addresses) => {
      const stranger = connect(addresses[mesh.rank])
      stranger.resume().write(Buffer.alloc(36))
      await once(stranger, 'close')
      assert.equal(stranger.bytesRead, 0)
      return allGather(mesh, mesh.rank)
    })
    assert.deepEqual(results, [
      [0, 1],
      [0, 1],
    ])
  })

  for (const size of [1, 2, 3, 5]) {
    it(`combines values along a tree of ${size}`, async () => {
      const results = await onMesh(size, (mesh) => allCombine(mesh, String(mesh.rank), (a, b) => a + b))
      assert.deepEqual(results, Array(size).fill('01234'.slice(0, size)))
    })

    it(`sums in block order, to the bit, on ${size} workers`, async () => {
      const random = seedrandom('sums')
      for (const [blocks, length] of [
        [1, 10],
        [2, 70_000],
        [4, 3],
        [7, 140_001],
      ]) {
        const vectors = Array.from({length: blocks}, () =>
          Float64Array.from({length}, () => (random() - 0.5) * 10 ** (8 * random())),
        )
        const expected = vectors.reduce((sum, vector) => sum.map((value, i) => value + vector[i]))
        const owners = vectors.map((_, block) => block % size)
        const totals = await onMesh(size, (mesh) => {
          const own = vectors.filter((_, block) => owners[block] === mesh.rank)
          return new BlockSum(mesh, owners).sum(own, new Float64Array(length))
        })
        for (const total of totals) assert.deepEqual(total, expected)
      }
    })
  }
})
