import assert from 'node:assert/strict'
import {execFileSync} from 'node:child_process'
import {existsSync, mkdirSync, readdirSync, readFileSync, symlinkSync} from 'node:fs'
import {delimiter, dirname, join} from 'node:path'
import {fileURLToPath} from 'node:url'

import {makeGuests, toCsv} from '../examples/make-table.js'
import {bin, scratch} from './support/cli.js'
import {makeRows, toLibsvm} from './support/models.js'

const root = fileURLToPath(new URL('..', import.meta.url))
const read = (page) => readFileSync(join(root, page), 'utf8')
const blocksOf = (page, language) =>
  [...read(page).matchAll(new RegExp(`^\`\`\`${language}\\n(.*?)^\`\`\``, 'gms'))].map(([, code]) => code)

describe('the manual', () => {
  const {path, write} = scratch()
  const run = (command, ...args) =>
    execFileSync(command, args, {
      cwd: path(),
      encoding: 'utf8',
      stdio: 'pipe',
      env: {...process.env, PATH: [path('bin'), dirname(process.execPath), process.env.PATH].join(delimiter)},
    })

  before(() => {
    write('guests.csv', toCsv(makeGuests(300)))
    symlinkSync(join(root, 'examples'), path('examples'))
    write('all.libsvm', toLibsvm(makeRows({rows: 1000})))
    for (const [folder, target] of [
      ['bin', bin],
      ['node_modules', root],
    ]) {
      mkdirSync(path(folder))
      symlinkSync(target, path(`${folder}/halfspace`))
    }
  })

  it("runs the README's commands, and then the JavaScript of the README and of the library's page", () => {
    const printed = run(
      'sh',
      '-ec',
      blocksOf('README.md', 'sh')
        .filter((code) => code.startsWith('halfspace'))
        .join(''),
    )
    assert.match(printed, /Accuracy = [^]*Best C = /)
    for (const made of ['labels.txt', 'report.html', 'tuned.model', 'l1.model', 'spark-svm'])
      assert.ok(existsSync(path(made)), made)
    for (const page of ['README.md', 'docs/library.md'])
      assert.match(run('node', write('example.mjs', blocksOf(page, 'js')[0])), /^\d.* -?1\n$/)
  })

  it('runs the tutorial on tables, through to its gate', () => {
    const printed = run('sh', '-ec', blocksOf('docs/tables.md', 'sh').join(''))
    assert.match(printed, /ignored +guest_id, arrived[^]*passed +auc[^]*review: not good/)
    assert.match(readFileSync(path('chances.csv'), 'utf8'), /^guest_id,probability\n\d+,0\.\d+\n/)
  })

  it('runs the demo', () => assert.match(run('node', join(root, 'examples/demo.js')), /accuracy/))

  it('links only to files that exist, and lists every page', () => {
    const pages = readdirSync(join(root, 'docs'))
      .filter((name) => name.endsWith('.md'))
      .map((name) => `docs/${name}`)
    for (const page of ['README.md', 'test/README.md', ...pages]) {
      for (const [, target] of read(page).matchAll(/\]\(([^)#:]+)(#[^)]*)?\)/g))
        assert.ok(existsSync(join(root, dirname(page), target)), `${page}: ${target}`)
    }
    for (const page of pages) assert.ok(read('README.md').includes(`(${page})`), page)
  })
})
