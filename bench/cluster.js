// Prints the Markdown tables of docs/cluster.md for a two-class LibSVM file.
//   npm run bench:cluster -- DATA [--only race|blocks] [-c 1] [--runs 3] [--iterations 100]
// "race" needs scripts/cluster.sh start, and HALFSPACE_PYTHON with pyspark and numpy.
import {execFileSync} from 'node:child_process'
import {mkdirSync, readFileSync, statSync} from 'node:fs'
import {cpus} from 'node:os'
import {parseArgs} from 'node:util'
import {train} from '../dist/api/train.js'
import {halfspace, measure, median} from './measure.js'
import {objectiveOf, parseRows, readVectors} from './objective.js'

const BLOCKS = [2, 4, 8, 16, 32, 64]
const MODEL = '.cache/bench-cluster.model'

const {values: options, positionals} = parseArgs({
  allowPositionals: true,
  options: {
    only: {type: 'string'},
    cost: {type: 'string', short: 'c', default: '1'},
    runs: {type: 'string', default: '3'},
    iterations: {type: 'string', default: '100'},
  },
})
const [data] = positionals
const {cost} = options
if (!data || !['race', 'blocks', undefined].includes(options.only)) {
  console.error('usage: cluster.js DATA [--only race|blocks] [-c 1] [--runs 3] [--iterations 100]')
  process.exit(2)
}

const run = (command, ...args) =>
  execFileSync(command, args.map(String), {encoding: 'utf8', stdio: ['ignore', 'pipe', 'inherit']})
const row = (cells) => console.log(`| ${cells.join(' | ')} |`)
const heading = (cells) => (console.log(), row(cells), row(cells.map(() => '---')))

/** A saved model's objective, by the judge that shares no code with either tool. */
function judge(parsed, model) {
  run(...halfspace, 'convert', '-q', model, MODEL, '--format', 'liblinear')
  return objectiveOf(parsed, readVectors(MODEL), 'hinge', Number(cost))
}

/** Whole jobs, from the command to the model on HDFS. LinearSVC is stopped once it is as good as halfspace, or at its cap. */
async function race() {
  const {master, hdfs, sparkHome} = JSON.parse(readFileSync('.cache/cluster/cluster.json', 'utf8'))
  const python = process.env.HALFSPACE_PYTHON ?? 'python3'
  Object.assign(process.env, {SPARK_HOME: sparkHome, SPARK_LOCAL_IP: '127.0.0.1', PYSPARK_PYTHON: python})
  const [input, ourModel, theirModel] = ['data', 'halfspace', 'linear-svc'].map((name) => `${hdfs}/bench-${name}`)
  run('java', '-cp', 'test/cluster:.cache/hdfs-jars/*', 'org.apache.hadoop.fs.FsShell', '-put', '-f', data, input)

  const settings = ['spark.executor.memory=4g', 'spark.driver.memory=2g', 'spark.ui.enabled=false', 'spark.log.level=ERROR']
  const placement = ['--master', master, ...settings.flatMap((setting) => ['--conf', setting])]
  const ours = [...halfspace, 'train', '-q', '--json', input, ourModel, '-c', cost, '--format', 'spark-ml', ...placement]
  // Each tool has a first run that is not timed.
  const {rows, rounds} = JSON.parse(run(...ours))
  const parsed = await parseRows(data, statSync(data).size)
  const objective = judge(parsed, ourModel)
  const features = /^nr_feature (\d+)/m.exec(readFileSync(MODEL, 'utf8'))[1]
  const submit = [`${sparkHome}/bin/spark-submit`, ...placement, 'bench/cluster.py', input, rows, features, cost]
  const history = JSON.parse(
    run(...submit, options.iterations, theirModel)
      .trim()
      .split('\n')
      .at(-1),
  )
  const asGood = history.findIndex((value) => value <= 1.001 * objective)
  const iterations = asGood < 0 ? options.iterations : asGood

  const commands = [ours, [...submit, iterations, theirModel]]
  const times = commands.map(() => [])
  for (let turn = 0; turn < options.runs; turn++) {
    for (const [i, command] of commands.entries()) times[i].push((await measure(command)).seconds)
  }
  const [ourSeconds, theirSeconds] = times.map(median)
  heading(['Tool', 'Rounds', 'Objective', 'Seconds'])
  row(['halfspace', rounds, judge(parsed, ourModel).toFixed(2), ourSeconds.toFixed(1)])
  row(['LinearSVC', iterations, judge(parsed, theirModel).toFixed(2), theirSeconds.toFixed(1)])
  const caveat = asGood < 0 ? `, at least: LinearSVC was not within 0.1% after ${iterations} iterations` : ''
  console.log(`\n${(theirSeconds / ourSeconds).toFixed(1)} times faster${caveat}. Medians of ${options.runs}.`)
}

/** With a local worker for each block. These figures do not depend on the machine. */
async function blocks() {
  heading(['Blocks', 'Rounds', 'MB sent by the busiest worker', 'The same per round', 'MB sent by all'])
  for (const workers of BLOCKS) {
    let sent
    const onTraffic = (bytes) => (sent = bytes.map((count) => count / 1e6))
    const {rounds, converged} = await train({data, model: MODEL, solver: 'cocoa', c: Number(cost), workers, onTraffic})
    const [most, all] = [Math.max(...sent), sent.reduce((a, b) => a + b)]
    row([workers, converged ? rounds : `over ${rounds}`, most.toFixed(1), (most / rounds).toFixed(2), all.toFixed(0)])
  }
}

mkdirSync('.cache', {recursive: true})
console.log(`${data}, C = ${cost}; ${cpus().length} × ${cpus()[0].model}, Node ${process.version}`)
if (options.only !== 'blocks') await race()
if (options.only !== 'race') await blocks()
