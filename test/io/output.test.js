import assert from 'node:assert/strict'
import {linkSync, lstatSync, mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync} from 'node:fs'
import {join} from 'node:path'
import {checkOutputs, writeFolder, writeOutput, writeOutputs} from '../../dist/io/output.js'
import {scratch} from '../support/cli.js'

describe('outputs', () => {
  const {path, write} = scratch()
  const hidden = () => readdirSync(path()).filter((name) => name.startsWith('.'))

  it('leaves earlier files untouched, and nothing else, when the work fails', async () => {
    const earlier = write('earlier', 'old')
    const work = writeOutputs([earlier, path('new')], async (outputs) => {
      for (const output of outputs) await output.write('half')
      throw new Error('stopped')
    })
    await assert.rejects(work, /stopped/)
    assert.equal(readFileSync(earlier, 'utf8'), 'old')
    assert.deepEqual(readdirSync(path()), ['earlier'])
  })

  it('writes through a link', async () => {
    symlinkSync(path('target'), path('link'))
    await writeOutput(path('link'), async (output) => (await output.write('a'), output.write(Buffer.from('b'))))
    assert.equal(readFileSync(path('target'), 'utf8'), 'ab')
    assert.ok(lstatSync(path('link')).isSymbolicLink())
  })

  it('replaces a folder whole', async () => {
    mkdirSync(path('folder'))
    write('folder/old', '')
    await writeFolder(path('folder'), async (folder) => writeFileSync(join(folder, 'new'), ''))
    assert.deepEqual(readdirSync(path('folder')), ['new'])
    assert.deepEqual(hidden(), [])
  })

  it('refuses an input under another name, a repeat, a folder and a missing folder', () => {
    linkSync(write('input', ''), path('alias'))
    assert.throws(() => checkOutputs([path('alias')], [path('input')]), /both an input and an output/)
    assert.throws(() => checkOutputs([path('a'), `${path()}/./a`], []), /twice/)
    assert.throws(() => checkOutputs([path()], []), /is a folder/)
    assert.throws(() => checkOutputs([path('missing/out')], []), /no such file or folder/)
    assert.deepEqual(hidden(), [])
  })
})
