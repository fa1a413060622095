// The coordinator of the solvers that hold the rows in memory: load, validate, fit, save.
import {sum} from '../arrays.js'
import {UsageError} from '../errors.js'
import type {Input} from '../format/data/input.js'
import {vectorCount} from '../model/model.js'
import type {Team} from '../transport/team.js'
import type {BatchJob} from './batch-job.js'
import {orderLabels} from './classes.js'
import {load} from './dealing.js'
import {Fitter, type Loaded} from './fitter.js'
import {onlyValidates, searchesC} from './options.js'
import {RowIndex} from './row-index.js'
import type {RunResult} from './result.js'
import {biasInfo, biasOf, describeModel, onWorkers, openJournal, type Run} from './run.js'
import {type BatchSettings, checkStepsize} from './settings.js'
import type {Solved} from './solving.js'
import {checkRowCount, classWeights, massesOf} from './weights.js'

function summarise(solves: Solved[], {tolerance, loss}: BatchSettings, {observer}: Run) {
  const gaps = solves.flatMap(({gap}) => gap ?? [])
  const gap = gaps.length > 0 ? gaps.reduce((a, b) => Math.max(a, b)) : null
  const rounds = solves.reduce((most, solved) => Math.max(most, solved.rounds), 0)
  const converged = solves.every((solved) => solved.converged)
  const {solver} = solves.find(({solver}) => solver === 'newton') ?? solves[0]
  if (!converged && tolerance > 0) {
    observer.onWarning?.(
      gap === null
        ? `sgd did not converge in ${rounds} rounds; raise --iterations, or use --solver cocoa, which proves its distance from the optimum`
        : `did not converge: the gap is ${gap.toPrecision(3)} after ${rounds} rounds, above the tolerance of ${tolerance}; try ${loss === 'hinge' || solver === 'newton' ? '' : '--solver newton, '}--scale std, a lower -c, or a high --iterations`,
    )
  }
  return {solver, rounds, gap, converged}
}

/** A fit's weights as a model holds them: the bias weights, and the rest id by id. */
function arrange(fitted: Float64Array[], ids: number, vectors: number) {
  const columns = fitted.flatMap((all) =>
    Array.from({length: all.length / (ids + 1)}, (_, k) => all.subarray(k * (ids + 1), (k + 1) * (ids + 1))),
  )
  const weights = vectors === 1 ? columns[0].subarray(1) : new Float64Array(ids * vectors)
  let nonZeroWeights = 0
  columns.forEach((column, k) => {
    for (let i = 0; i <= ids; i++) if (column[i] !== 0) nonZeroWeights++
    if (vectors > 1) for (let i = 0; i < ids; i++) weights[i * vectors + k] = column[i + 1]
  })
  return {weights, biasWeights: columns.map((column) => column[0]), nonZeroWeights}
}

async function fingerprintOf({team, run, start}: Loaded): Promise<string> {
  const hash = (await import('node:crypto')).createHash('sha256').update((await team.all('fingerprints')).flat().sort().join())
  for (const numbers of [run.rowWeights, start]) if (numbers) hash.update(numbers)
  return hash.digest('hex')
}

/** Gets the rows to the workers, with their weights and scale. */
async function prepare(run: Run, team: Team<BatchJob>, input: Input, settings: BatchSettings) {
  const {options, observer, rowWeights} = run
  const blocks = options.blocks ?? team.firstSize
  checkStepsize(settings, blocks)
  const journal = await openJournal(run, settings, blocks)
  const tally = await load(team, input, {layout: input.layout, blocks, exact: settings.solver === 'sgd'}, observer)
  for (const note of tally.notes) observer.onNote?.(note)
  const found = tally.labels.map(({label}) => label)
  const labels = orderLabels(found, input.name, options.positiveLabel)
  if (labels.length > 2 && options.threshold)
    throw new UsageError(`--threshold needs two classes, but ${input.name} has ${labels.length}`)
  const info = describeModel(run, settings, labels, found)
  run.check(info)
  checkRowCount(rowWeights, tally.rows, input.name)

  const earlier = run.resumed && (await (await import('./warm-start.js')).WarmStart.read(run.resumed, info, run))
  const [shape] = await team.all('finishLoading', labels, biasOf(options), earlier?.ids)
  const holdsOut = options.folds !== undefined || searchesC(options) || options.calibrate
  const index = rowWeights || holdsOut ? await RowIndex.build(team, tally.rows) : undefined
  if (rowWeights) await index!.sendWeights(rowWeights)
  const masses = index
    ? massesOf(index.classes, labels.length, rowWeights)
    : labels.map((label) => tally.labels[found.indexOf(label)].rows)
  const mass = sum(masses)
  const start = earlier?.weightsFor(await team.call(0, 'ids'))
  const loaded: Loaded = {run, team, journal, info, classWeights: classWeights(options, labels, masses, observer), mass, start}
  await journal.bind(() => fingerprintOf(loaded))
  if (settings.scale) await team.all('rescale', settings.scale, labels.length, mass)
  return {loaded, found, index: holdsOut ? index : undefined, facts: {rows: tally.rows, classes: labels, ...shape}}
}

export function trainInMemory(run: Run, given: BatchSettings): Promise<RunResult> {
  const started = performance.now()
  return onWorkers('batch', run, {mostWorkers: run.options.blocks}, async (team, input, workers) => {
    const {loaded, found, index, facts} = await prepare(run, team, input, given)
    const ready = performance.now()
    const timing = () => ({load: (ready - started) / 1000, solve: (performance.now() - ready) / 1000})
    const fitter = new Fitter(loaded)
    const validation = index && (await (await import('./validating.js')).validate(loaded, fitter, index, given))
    const common = {...facts, workers, ...validation?.findings}
    if (validation && onlyValidates(run.options)) {
      return {...common, ...summarise(validation.solves, given, run), objective: null, nonZeroWeights: null, seconds: timing()}
    }

    const settings = validation?.settings ?? given
    const {solves, weights: fitted} = await fitter.fit(settings)
    const seconds = timing()
    const summary = summarise(solves, settings, run)
    const ids = await team.call(0, 'ids')
    const {weights, biasWeights, nonZeroWeights} = arrange(fitted, ids.length, vectorCount(loaded.info))
    const info = describeModel(run, settings, facts.classes, found)
    info.settings.solver = summary.solver
    const width = Math.max(Number(ids.at(-1) ?? 0), run.resumed?.info.width ?? -Infinity)
    await run.save({
      info: {...info, bias: biasInfo(run.options, biasWeights), calibration: validation?.calibration, width},
      chunks: [{ids, weights}],
    })
    const objective = solves[0].objective === null ? null : sum(solves.map((solved) => solved.objective!))
    return {...common, ...summary, objective, nonZeroWeights, seconds}
  })
}
