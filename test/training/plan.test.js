import assert from 'node:assert/strict'
import {withData} from '../../dist/api/with-data.js'
import {planRun} from '../../dist/api/train/plan.js'
import {readOptionsOf, requestOf} from '../../dist/api/train/request.js'
import {scratch} from '../support/cli.js'

function freeze(value) {
  if (typeof value !== 'object' || value === null || ArrayBuffer.isView(value)) return value
  Object.values(value).forEach(freeze)
  return Object.freeze(value)
}

describe('the plan of a run', () => {
  const {path, write} = scratch()
  const lines = (line) => Array.from({length: 40}, (_, k) => `${line(k)}\n`).join('')

  before(() => {
    write('numbers.csv', `label,a,b\n${lines((k) => `${k % 2},${(k % 7) / 8},${(k % 5) / 8}`)}`)
    write('mixed.csv', `label,a,colour\n${lines((k) => `${k % 2},${(k % 7) / 8},${['red', 'green', 'blue'][k % 3]}`)}`)
    write(
      'counts',
      lines((k) => `${k % 2} 1:${k + 2} 3:1`),
    )
  })

  /** Plans from a frozen request and layout, so that a write to either throws. */
  async function planOf(name, options) {
    const request = freeze(await requestOf({data: path(name), onNote() {}, ...options}))
    return withData(path(name), readOptionsOf(request), {}, (input) => planRun(request, {...input, layout: freeze(input.layout)}))
  }

  const namesOf = (steps = []) => steps.map(({step}) => step)

  for (const [name, options, expected] of [
    ['counts', {}, {}],
    ['numbers.csv', {}, {}],
    ['numbers.csv', {prepare: true}, {unfitted: ['standardise'], bias: 1}],
    ['mixed.csv', {}, {unfitted: ['names', 'standardise'], bias: 1}],
    ['mixed.csv', {kernel: 'rbf'}, {unfitted: ['names', 'standardise', 'rbf'], bias: 1}],
    ['counts', {auto: true}, {bias: 1, scale: 'maxabs'}],
    ['counts', {kernel: 'poly', scale: 'std'}, {unfitted: ['poly'], bias: 1}],
    ['counts', {solver: 'ftrl', cross: '1:3'}, {ready: ['cross'], bias: 1}],
  ]) {
    it(`is plain data for ${name} with ${JSON.stringify(options)}`, async () => {
      const plan = await planOf(name, options)
      assert.deepEqual(structuredClone(plan), plan)
      const {pipeline, unfitted} = plan.layout
      assert.deepEqual(
        {ready: namesOf(pipeline?.steps), unfitted: namesOf(unfitted), bias: plan.options.bias, scale: plan.settings.scale},
        {ready: [], unfitted: [], bias: undefined, scale: undefined, ...expected},
      )
    })
  }

  it('gives --scale to the map, and remembers that it was chosen', async () => {
    const {chosen, options, layout} = await planOf('counts', {auto: true, kernel: 'poly'})
    assert.deepEqual([chosen.scale, layout.unfitted[0].scale, options.scale], ['maxabs', 'maxabs', undefined])
  })
})
