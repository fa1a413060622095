// Finds the public data and the peer tools. Where one is missing a test is skipped, but in CI it fails.
// test/README.md says where the data comes from.
import {execFileSync, spawnSync} from 'node:child_process'
import {existsSync, statSync} from 'node:fs'
import {join} from 'node:path'
import {objectiveOf, parseRows, readVectors} from '../../bench/objective.js'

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

/** The objective of a LIBLINEAR model without a bias, by code that shares nothing with the product. */
export const independentObjective = async (data, model, loss, c, penalty) =>
  objectiveOf(await parseRows(data, statSync(data).size), readVectors(model), loss, Number(c), penalty)
