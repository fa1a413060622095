import assert from 'node:assert/strict'
import {execFileSync} from 'node:child_process'
import {cpSync, readdirSync, readFileSync, rmSync, symlinkSync} from 'node:fs'
import {join} from 'node:path'
import {fileURLToPath} from 'node:url'
import {Script} from 'node:vm'
import {fixture, scratch, succeed} from '../support/cli.js'

const root = fileURLToPath(new URL('../..', import.meta.url))

describe('saved bytecode', () => {
  const {path} = scratch()
  const names = readdirSync(join(root, 'dist/bundle')).filter((name) => name.endsWith('.bytecode'))

  it('is accepted by V8, for the command and the worker', () => {
    const rejections = names.map((name) => {
      const text = readFileSync(join(root, 'dist/bundle', name.replace(/(?<=\.js)\..*/, '')), 'utf8')
      return new Script(text, {cachedData: readFileSync(join(root, 'dist/bundle', name))}).cachedDataRejected
    })
    assert.deepEqual(rejections, [false, false])
  })

  it('is not needed, as on another version of Node', () => {
    for (const name of ['bin', 'dist', 'package.json']) cpSync(join(root, name), path(name), {recursive: true})
    symlinkSync(join(root, 'node_modules'), path('node_modules'))
    for (const name of names) rmSync(path(`dist/bundle/${name}`))
    const train = (model) => ['train', fixture('input/clean.libsvm'), path(model), '-q', '--workers=2']
    execFileSync(process.execPath, [path('bin/run.js'), ...train('without')])
    succeed(train('with'))
    assert.deepEqual(readFileSync(path('without')), readFileSync(path('with')))
  })
})
