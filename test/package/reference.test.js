import assert from 'node:assert/strict'
import {execFileSync} from 'node:child_process'
import {readFileSync} from 'node:fs'
import {fileURLToPath} from 'node:url'

const path = (name) => fileURLToPath(new URL(`../../${name}`, import.meta.url))

describe('the command reference', () => {
  it('is current', () => {
    const generated = execFileSync(process.execPath, [path('scripts/reference.js')], {encoding: 'utf8'})
    assert.equal(readFileSync(path('docs/reference.md'), 'utf8'), generated, 'docs/reference.md is stale: run `npm run docs`')
  })
})
