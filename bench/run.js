// Measures halfspace beside its peers and itself, and prints a Markdown table. It installs what it needs.
//   npm run bench -- [SECTION...] [--runs 3]        HALFSPACE_WORKLOADS names the folder of the data
import {cpus} from 'node:os'
import {parseArgs} from 'node:util'

import {plotConvergence} from './convergence.js'
import {archives, spellings} from './forms.js'
import {hardProblems, softmax} from './hard-problems.js'
import {judging} from './judging.js'
import {kernels, libsvmRace} from './kernels.js'
import {otherTasks} from './other-tasks.js'
import {ftrl, multiclass, otherObjectives, predict, sgd, solverAlone, wholeTraining} from './peers.js'
import {reading, startUp, stream, tenfold, workers} from './scaling.js'
import {installPeers} from './setup.js'
import {heading, rowText} from './table.js'
import {clickTable, loadingTables, publishedTables, rawText} from './tables.js'

const sections = {
  train: wholeTraining,
  objectives: otherObjectives,
  hard: hardProblems,
  softmax,
  tasks: otherTasks,
  published: publishedTables,
  text: rawText,
  'click-table': clickTable,
  'load-tables': loadingTables,
  kernels,
  libsvm: libsvmRace,
  solve: solverAlone,
  multiclass,
  ftrl,
  sgd,
  predict,
  judging,
  read: reading,
  spellings,
  archives,
  workers,
  start: startUp,
  tenfold,
  stream,
}
const known = [...Object.keys(sections), 'plot']

const {values, positionals} = parseArgs({allowPositionals: true, options: {runs: {type: 'string', default: '3'}}})
if (positionals.some((name) => !known.includes(name))) throw new Error(`the sections are ${known.join(', ')}`)

installPeers()
console.log(`${cpus().length} × ${cpus()[0].model}, Node ${process.version}; medians of ${values.runs}\n\n${heading}`)
for (const name of positionals.length > 0 ? positionals : known) {
  if (name === 'plot') await plotConvergence('docs/convergence.svg')
  else for await (const row of sections[name](Number(values.runs))) console.log(rowText(row))
}
