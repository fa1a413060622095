// Finds the public data and the peer tools. Where one is missing a test is skipped, but in CI it fails.
import {execFileSync, spawnSync} from 'node:child_process'
import {existsSync} from 'node:fs'
import {join} from 'node:path'

const dataFolder = process.env.HALFSPACE_PUBLIC_DATA
const pythonPath = process.env.HALFSPACE_PYTHON ?? 'python3'

function need(what, isThere) {
  before(function () {
    if (isThere()) return
    if (process.env.CI) throw new Error(`${what} is missing`)
    this.skip()
  })
}

/** Each of these goes at the top of a `describe`. */
export const needPublicData = () => need('HALFSPACE_PUBLIC_DATA', () => dataFolder && existsSync(dataFolder))
export const needCommand = (name) => need(name, () => spawnSync('sh', ['-c', 'command -v "$0"', name]).status === 0)
export const needPythonPackage = (name) =>
  need(`the Python package ${name}`, () => {
    const probe = 'import importlib.util, sys; sys.exit(importlib.util.find_spec(sys.argv[1]) is None)'
    return spawnSync(pythonPath, ['-c', probe, name]).status === 0
  })

export const publicData = (name) => join(dataFolder, name)

/** Runs a peer's command and gives its standard output. */
export const peer = (command, args, options) =>
  execFileSync(command, args.map(String), {encoding: 'utf8', maxBuffer: 2 ** 28, stdio: 'pipe', ...options})

/** Runs a Python script with a JSON request on its standard input, and gives the JSON on its last line of output. */
export function python(script, request) {
  const env = {...process.env, PYSPARK_PYTHON: pythonPath, SPARK_LOCAL_IP: '127.0.0.1'}
  return JSON.parse(
    peer(pythonPath, [script], {input: JSON.stringify(request), env})
      .trim()
      .split('\n')
      .at(-1),
  )
}

/** The objective of a two-class LIBLINEAR model, by the independent judge that lies beside the public data. */
export const judgedObjective = (data, model, loss, cost, penalty = 'l2') =>
  Number(peer(process.execPath, [join(dataFolder, '../tools/objective.mjs'), data, model, loss, cost, penalty]))
