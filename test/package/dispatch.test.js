import assert from 'node:assert/strict'
import {readdirSync, readFileSync} from 'node:fs'
import {pathToFileURL} from 'node:url'
import {fail, fixture, scratch, succeed} from '../support/cli.js'

const commands = readdirSync(new URL('../../src/commands', import.meta.url)).map((name) => name.replace('.ts', ''))

describe('finding a command', () => {
  const {path, write} = scratch()

  it('runs and lists every command of the source tree', () => {
    const help = succeed([]).stdout
    for (const command of commands) {
      assert.match(help, new RegExp(`^  ${command} `, 'm'))
      fail([command], 2, /Missing \d required arg/)
    }
  })

  it('gives the same help however it is asked for', () => {
    const {stdout} = succeed(['split', '--help'])
    assert.match(stdout, /--stratify/)
    for (const args of ['help split', 'split -h', '--help split', 'split data --help'])
      assert.equal(succeed(args.split(' ')).stdout, stdout)
  })

  it('fits the short help of train on one screen, and leaves the rest to --help', () => {
    const {stdout} = succeed(['train', '-h'])
    const lines = stdout.trimEnd().split('\n')
    assert.ok(lines.length <= 24, `${lines.length} lines`)
    for (const line of lines) assert.ok(line.length <= 80, line)
    assert.match(stdout, /train DATA \[MODEL\][^]*^ {2}halfspace train .* --auto$[^]*^ {2}--label-column COL [^]*train --help/m)
    for (const args of ['-h train', 'train data -h']) assert.equal(succeed(args.split(' ')).stdout, stdout)

    const full = succeed(['train', '--help']).stdout
    assert.match(full, /FTRL FLAGS/)
    for (const [label] of stdout.matchAll(/^ {2}-.*? {2}/gm)) assert.ok(full.includes(label), label)
    for (const args of ['help train', 'train -h --help']) assert.equal(succeed(args.split(' ')).stdout, full)
  })

  it('gives its version', () => {
    const {version} = JSON.parse(readFileSync(new URL('../../package.json', import.meta.url), 'utf8'))
    assert.equal(succeed(['--version']).stdout.split(' ')[0], `halfspace/${version}`)
  })

  for (const [args, message] of [
    ['trian data', /command trian not found\. Did you mean train\?/],
    ['eval --help', /Did you mean evaluate\?/],
    ['--verison', /Did you mean --version\?/],
    ['constructor', /not found\. Start with one of train, /],
    ['train data --tolerence 1', /--tolerence\. Did you mean --tolerance\?/],
    ['train data --batch_size=1', /Did you mean --batch-size\?/],
    ['predict data model --probs', /Nonexistent flag: --probs/],
  ]) {
    it(`refuses ${args}`, () => assert.equal(fail(args.split(' '), 2, message).stdout, ''))
  }

  it('writes completions for commands and flags', () => {
    const env = {...process.env, HALFSPACE_CACHE_DIR: path('cache')}
    assert.match(succeed(['autocomplete', 'bash'], {env}).stdout, /autocomplete:script bash/)
    assert.ok(succeed(['autocomplete:script', 'bash'], {env}).stdout.includes(path('cache')))
    assert.match(readFileSync(path('cache/autocomplete/functions/bash/halfspace.bash'), 'utf8'), /^train .*--tolerance/m)
  })

  it('loads the plotting library and a second oclif only when they are needed', () => {
    const hooks = `import {appendFileSync} from 'node:fs'
      export const load = (url, context, next) => (appendFileSync(${JSON.stringify(path('loaded'))}, url + '\\n'), next(url, context))`
    const register = `import {register} from 'node:module'; register('${pathToFileURL(write('hooks.mjs', hooks))}')`
    const env = {...process.env, NODE_OPTIONS: `--import=${pathToFileURL(write('register.mjs', register))}`}
    const loadedBy = (command, ...flags) => {
      write('loaded', '')
      succeed([command, fixture('input/clean.libsvm'), path('model'), ...flags], {env})
      return readFileSync(path('loaded'), 'utf8')
    }
    for (const command of ['train', 'evaluate']) assert.doesNotMatch(loadedBy(command), /node_modules/)
    assert.match(loadedBy('evaluate', '--report', path('report.html')), /@observablehq/)
    assert.match(loadedBy('autocomplete', '--help'), /@oclif/)
  })
})
