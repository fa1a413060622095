import assert from 'node:assert/strict'
import {spawnSync} from 'node:child_process'
import {mkdtempSync, rmSync, writeFileSync} from 'node:fs'
import {tmpdir} from 'node:os'
import {join} from 'node:path'
import {fileURLToPath} from 'node:url'

export const bin = fileURLToPath(new URL('../../bin/run.js', import.meta.url))

/** The path of a file under fixtures/. */
export const fixture = (name) => fileURLToPath(new URL(`../../fixtures/${name}`, import.meta.url))

/** Runs the real command and gives {status, stdout, stderr}. The options are spawnSync's, such as input and cwd. */
export function halfspace(args, options = {}) {
  return spawnSync(process.execPath, [bin, ...args.map(String)], {
    encoding: 'utf8',
    maxBuffer: 2 ** 28,
    timeout: 300_000,
    ...options,
  })
}

/** Runs a command that must succeed. */
export function succeed(args, options) {
  const result = halfspace(args, options)
  assert.equal(result.status, 0, `halfspace ${args.join(' ')}\n${result.stderr}`)
  return result
}

/** Runs a command that must succeed with --json, and gives the object it prints. */
export const json = (args, options) => JSON.parse(succeed([...args, '--json'], options).stdout)

/** Runs a command that must end with this status and message, and no stack trace. */
export function fail(args, status, message, options) {
  const result = halfspace(args, options)
  assert.equal(result.status, status, `halfspace ${args.join(' ')}\n${result.stderr}`)
  assert.match(result.stderr, message)
  assert.doesNotMatch(result.stderr, /^\s+at .*:\d+/m)
  return result
}

/** Call in a `describe`: gives a folder that lasts for that suite, with `path(name)` and `write(name, content)`. */
export function scratch() {
  let folder
  before(() => (folder = mkdtempSync(join(tmpdir(), 'halfspace-test-'))))
  after(() => folder && rmSync(folder, {recursive: true, force: true}))
  const path = (name = '') => join(folder, name)
  const write = (name, content) => (writeFileSync(path(name), content), path(name))
  return {path, write}
}

/** Asserts that two numbers, or two lists of them, agree to within tolerance · max(1, |expected|). */
export function assertClose(actual, expected, tolerance, what = 'value') {
  if (typeof expected === 'number') {
    const allowed = tolerance * Math.max(1, Math.abs(expected))
    assert.ok(Math.abs(actual - expected) <= allowed, `${what}: ${actual} is not within ${tolerance} of ${expected}`)
    return
  }
  assert.equal(actual.length, expected.length, `${what}: length`)
  expected.forEach((value, i) => assertClose(actual[i], value, tolerance, `${what}[${i}]`))
}
