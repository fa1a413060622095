import assert from 'node:assert/strict'
import {PIECE_BYTES, withInput} from '../../dist/format/data/input.js'
import {defaultWorkers, load} from '../../dist/training/dealing.js'
import {withTeam} from '../../dist/transport/team.js'
import {availableParallelism} from 'node:os'
import {scratch} from '../support/cli.js'

describe('dealing rows to blocks', () => {
  const {write} = scratch()

  const blockRows = (text, blocks) =>
    withInput(write('data', text), {labels: 'required'}, (input) =>
      withTeam('batch', {workers: 0, observer: {}}, async (team) => {
        await load(team, input, {layout: input.layout, blocks, exact: false}, {})
        return (await team.call(0, 'report')).blockRows
      }),
    )

  it('leaves no block empty while there are rows enough', async () => {
    assert.deepEqual(await blockRows('1 1:1\n# no row\n0 2:1\n'.repeat(5), 8), [2, 2, 1, 1, 1, 1, 1, 1])
  })

  it('keeps blocks even when every row starts in a piece of the same block', async () => {
    assert.deepEqual(await blockRows(`${'1 1:1'.padEnd(2 * PIECE_BYTES - 1)}\n`.repeat(10), 2), [5, 5])
  })

  it('uses every core for large input', async () => {
    const cores = availableParallelism()
    assert.equal((await defaultWorkers({bytes: 1e12}))[0], cores > 1 ? cores : 0)
  })
})
