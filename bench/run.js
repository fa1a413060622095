// Times halfspace beside liblinear-train, from file to model, and prints a Markdown table.
//   npm run bench -- [WORKLOAD...] [--runs 3] [--loss hinge] [--data FOLDER]
import {execFileSync} from 'node:child_process'
import {existsSync, mkdirSync, readFileSync, renameSync} from 'node:fs'
import {cpus} from 'node:os'
import {parseArgs} from 'node:util'
import {halfspace, measure, median} from './measure.js'

const COSTS = {news: 1, clicks: 0.1, fashion: 0.1, glosses: 1}
const LIBLINEAR_SOLVERS = {hinge: 3, logistic: 0}

const {values: options, positionals} = parseArgs({
  allowPositionals: true,
  options: {runs: {type: 'string', default: '3'}, loss: {type: 'string'}, data: {type: 'string', default: '.cache/workloads'}},
})
const script = (name, ...args) => execFileSync(process.execPath, [`bench/${name}`, ...args.map(String)], {encoding: 'utf8'})

function workload(name) {
  const path = `${options.data}/${name}.train`
  if (!existsSync(path)) {
    console.error(`generating ${name}`)
    script('make-workloads.js', `${options.data}/partial`, name)
    for (const part of ['test', 'train']) renameSync(`${options.data}/partial/${name}.${part}`, `${options.data}/${name}.${part}`)
  }
  // Both tools start from a warm file cache.
  readFileSync(path)
  return path
}

async function compare(name, loss) {
  const data = workload(name)
  const tools = [
    [...halfspace, 'train', '-q', '--loss', loss, '--format', 'liblinear'],
    ['liblinear-train', '-q', '-s', LIBLINEAR_SOLVERS[loss]],
  ].map((command, i) => ({command, model: `.cache/bench-${i}.model`, runs: []}))
  for (let run = 0; run < options.runs; run++) {
    for (const {command, model, runs} of tools) runs.push(await measure([...command, '-c', COSTS[name], data, model]))
  }
  const [ours, theirs] = tools.map(({model, runs}) => ({
    seconds: median(runs.map(({seconds}) => seconds)),
    megabytes: median(runs.map(({bytes}) => bytes)) / 1e6,
    objective: Number(script('objective.js', data, model, loss, COSTS[name])),
  }))
  const pair = (figure, digits) => `${ours[figure].toFixed(digits)} / ${theirs[figure].toFixed(digits)}`
  const speedUp = (theirs.seconds / ours.seconds).toFixed(1)
  const quality = ours.objective <= 1.001 * theirs.objective ? 'yes' : 'NO'
  return [name, loss, pair('seconds', 2), speedUp, pair('megabytes', 0), pair('objective', 2), quality]
}

mkdirSync('.cache', {recursive: true})
execFileSync('scripts/install-peers.sh', ['liblinear-tools', 'dataset-fashion-mnist', 'wordnet-base'], {stdio: 'inherit'})
const row = (cells) => console.log(`| ${cells.join(' | ')} |`)
console.log(
  `${cpus().length} × ${cpus()[0].model}, Node ${process.version}; medians of ${options.runs}; halfspace / liblinear-train\n`,
)
row(['Workload', 'Loss', 'Seconds', 'Times faster', 'Peak MB', 'Objective', 'Within 0.1%'])
row(Array(7).fill('---'))
for (const name of positionals.length > 0 ? positionals : Object.keys(COSTS)) {
  for (const loss of options.loss ? [options.loss] : Object.keys(LIBLINEAR_SOLVERS)) row(await compare(name, loss))
}
