// Plots how far from the optimum each tool's model is, against the time of a whole run, as the tolerance tightens.
import {writeFileSync} from 'node:fs'

import * as Plot from '@observablehq/plot'
import {parseHTML} from 'linkedom'

import {measure} from './measure.js'
import {LIBLINEAR_SOLVERS, OURS, THEIRS, train} from './peers.js'
import {COSTS, judge, LARGE, workload} from './setup.js'

const TOLERANCES = [0.1, 0.01, 0.001, 0.0001]
const EPSILONS = {hinge: [2, 0.5, 0.1], logistic: [0.1, 0.01, 0.001]}

async function pointsOf(name, loss) {
  const [data, c] = [workload(name), COSTS[name]]
  const ours = (tolerance) => train(data, '--loss', loss, '-c', c, '--tolerance', tolerance, '--format', 'liblinear')
  // The dual bound of a long run lies just below the optimum.
  const {objective, gap} = (await ours(2e-6)).result
  const point = async (tool, {seconds}, model) => ({
    name,
    loss,
    tool,
    seconds,
    distance: (await judge(name, model, loss)) / (objective * (1 - gap)) - 1,
  })
  const points = []
  for (const tolerance of TOLERANCES) points.push(await point('halfspace', await ours(tolerance), OURS))
  for (const eps of EPSILONS[loss]) {
    const run = await measure(['liblinear-train', '-q', '-s', LIBLINEAR_SOLVERS[loss], '-c', c, '-e', eps, data, THEIRS])
    points.push(await point('LIBLINEAR', run, THEIRS))
  }
  return points
}

export async function plotConvergence(path) {
  const points = []
  for (const name of LARGE) for (const loss of Object.keys(LIBLINEAR_SOLVERS)) points.push(...(await pointsOf(name, loss)))
  const channels = {x: 'seconds', y: ({distance}) => Math.max(1e-6, distance), fx: 'name', fy: 'loss'}
  const svg = Plot.plot({
    document: parseHTML('<html></html>').document,
    width: 860,
    height: 460,
    marginLeft: 56,
    marginRight: 60,
    grid: true,
    style: {background: 'white', color: 'black', fontSize: '12px'},
    x: {type: 'log', domain: [0.5, 50], ticks: [1, 3, 10, 30], tickFormat: 'd', label: 'Seconds from file to model'},
    y: {type: 'log', domain: [1e-6, 1], ticks: [1e-6, 1e-4, 1e-2, 1], tickFormat: '.0e', label: 'Share above the optimum'},
    fx: {label: null},
    fy: {label: null, padding: 0.15},
    marks: [
      Plot.frame({stroke: '#ccc'}),
      Plot.ruleY([0.001], {strokeDasharray: '4 3'}),
      Plot.line(points, {...channels, stroke: 'tool', marker: 'circle'}),
      Plot.text(points, Plot.selectFirst({...channels, fill: 'tool', text: 'tool', dy: -12})),
    ],
  })
  svg.setAttribute('xmlns', 'http://www.w3.org/2000/svg')
  writeFileSync(path, `${svg.outerHTML}\n`)
}
