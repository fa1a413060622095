// Installs the package as a user would, in an empty folder outside the checkout. It needs the npm registry or a warm cache.
import assert from 'node:assert/strict'
import {cpSync, existsSync, mkdirSync, readFileSync, writeFileSync} from 'node:fs'
import {join} from 'node:path'
import {fileURLToPath, pathToFileURL} from 'node:url'
import {scratch} from '../support/cli.js'
import {makeRows, toLibsvm} from '../support/models.js'
import {needCommand, peer} from './peers.js'

const checkout = fileURLToPath(new URL('../..', import.meta.url))

describe('the package', () => {
  needCommand('git')
  const {path, write} = scratch()
  // Under `npm run`, these would lead the inner npm back to the checkout.
  const env = Object.fromEntries(
    Object.entries(process.env).filter(([name]) => !/^npm_(package|lifecycle|config_local_prefix)/.test(name)),
  )
  const npm = (args, cwd) => peer('npm', [...args, '--prefer-offline', '--no-audit', '--no-fund'], {cwd, env})

  // A repository of the working tree, so that changes are tested before they are committed.
  before(() => {
    const files = peer('git', ['ls-files', '-z', '--cached', '--others', '--exclude-standard'], {cwd: checkout}).split('\0')
    for (const file of files) if (file && existsSync(join(checkout, file))) cpSync(join(checkout, file), path(`source/${file}`))
    const git = (...args) =>
      peer('git', ['-c', 'user.name=test', '-c', 'user.email=test@example.com', ...args], {cwd: path('source')})
    git('init')
    git('add', '.')
    git('commit', '--no-gpg-sign', '--message', 'Snapshot')
    write('data', toLibsvm(makeRows({rows: 2000})))
  })

  function installAndUse(name, ...spec) {
    const cwd = path(name)
    mkdirSync(cwd)
    writeFileSync(join(cwd, 'package.json'), '{}')
    npm(['install', ...spec], cwd)
    for (const tool of ['typescript', 'assemblyscript', 'esbuild']) assert.ok(!existsSync(join(cwd, 'node_modules', tool)), tool)

    const halfspace = (...args) => peer(join(cwd, 'node_modules/.bin/halfspace'), args, {cwd})
    const trained = JSON.parse(halfspace('train', path('data'), 'model', '--workers', 2, '--json'))
    assert.deepEqual([trained.workers, trained.converged], [2, true])
    assert.ok(JSON.parse(halfspace('evaluate', path('data'), 'model', '--report', 'report.html', '--json')).accuracy > 0.85)
    assert.match(readFileSync(join(cwd, 'report.html'), 'utf8'), /<svg/)
    halfspace('convert', 'model', 'spark', '--format', 'spark')
    assert.equal(JSON.parse(halfspace('inspect', 'spark', '--json')).format, 'spark')
    assert.match(halfspace('--help'), /autocomplete[^]*train/)

    cpSync(join(checkout, 'examples/library.ts'), join(cwd, 'library.mts'))
    peer(join(checkout, 'node_modules/.bin/tsc'), ['--strict', '--module', 'nodenext', '--target', 'es2022', 'library.mts'], {
      cwd,
    })
    assert.match(peer(process.execPath, ['library.mjs'], {cwd}), /^accuracy 1\nspam with probability 0\.9/)
  }

  it('works from a tarball, which runs no script and holds only what is built', () => {
    mkdirSync(path('source/dist'))
    write('source/dist/stale.js', '')
    const [{filename, files}] = JSON.parse(npm(['pack', '--json', '--pack-destination', path()], path('source')))
    const wanted = /^(package\.json|README\.md|LICENSE|bin\/(run\.js|package\.json)|dist\/.+\/[^.][^/]*|dist\/\w+\.(js|d\.ts))$/
    assert.deepEqual(
      files.map((file) => file.path).filter((name) => !wanted.test(name) || name.includes('stale')),
      [],
    )
    installAndUse('from-tarball', path(filename), '--ignore-scripts')
  })

  it('works from a git URL', () => installAndUse('from-git', `git+${pathToFileURL(path('source'))}`))
})
