// The coordinator of the solvers that hold the rows in memory: load, validate, fit, save.
import {sum} from '../../util/arrays.js'
import {DataError, UsageError} from '../../util/errors.js'
import {flagOf} from '../../util/ranges.js'
import type {Input} from '../../format/data/input.js'
import {isSmooth} from '../../model/losses.js'
import type {ModelInfo} from '../../model/model.js'
import {penaltyTerms} from '../../model/penalties.js'
import {taskOf} from '../../model/tasks.js'
import type {WorkerPool} from '../../workers/pool.js'
import type {MemoryJob} from './job.js'
import {absentLabels, orderLabels} from '../classes.js'
import {labelWarnings} from '../label-checks.js'
import {load, loadNearby} from './partitioning.js'
import {countCopies} from './copies.js'
import {memoryJob} from './definition.js'
import {FittedWeights} from './fitted-weights.js'
import {Fitter, type Loaded} from './fitter.js'
import {drawsFolds, onlyValidates, THRESHOLD_OPTIONS} from '../options/options.js'
import {holdOutOption} from '../options/topics/validation.js'
import {RowIndex} from './row-index.js'
import type {RunResult} from '../result.js'
import {biasInfo, biasOf, describeModel, onWorkers, openCheckpoint, type Run} from '../run.js'
import {checkStepsize} from '../options/settings.js'
import {type MemorySettings, removesSingletons, SOLVER_TABLE} from '../options/solvers.js'
import {releasedSettings, VERSION_1} from '../released/solving.js'
import {settingsFor} from './auto.js'
import type {Solved} from './solving.js'
import {checkRowCount, classWeights, weightSums} from '../weights.js'

/** A value that float32 would move by more than this is kept as a double. Only values above 256 can be. */
const MOST_ROUNDING = 2 ** -16

/** What has not been tried yet. */
function adviceFor(settings: MemorySettings, solver: string): string {
  const {loss, scale, iterations} = settings
  const newtonApplies = solver !== 'newton' && (isSmooth(loss) || penaltyTerms(settings).l1 === 0)
  const ways = [
    newtonApplies && '--solver newton',
    !scale && '--scale std',
    settings.nu === undefined && 'a lower -c',
    `a high${iterations ? 'er' : ''} --iterations`,
  ]
  return ways
    .filter(Boolean)
    .join(', ')
    .replace(/, (?!.*, )/, ' or ')
}

function summarise(solves: Solved[], settings: MemorySettings, {observer}: Run) {
  const {tolerance} = settings
  const gaps = solves.flatMap(({gap}) => gap ?? [])
  const gap = gaps.length > 0 ? gaps.reduce((a, b) => Math.max(a, b)) : null
  const rounds = solves.reduce((most, solved) => Math.max(most, solved.rounds), 0)
  const converged = solves.every((solved) => solved.converged)
  const {solver, reason} = solves.find(({solver}) => solver === 'newton') ?? solves[0]
  if (!converged && tolerance > 0) {
    observer.onWarning?.(
      gap === null
        ? `sgd did not converge in ${rounds} rounds; raise --iterations, or use --solver cocoa, which proves its distance from the optimum`
        : `did not converge: the gap is ${gap.toPrecision(3)} after ${rounds} rounds, above the tolerance of ${tolerance}; try ${adviceFor(settings, solver)}`,
    )
  }
  return {solver, ...(reason && {solverReason: reason}), rounds, gap, converged}
}

/** One-class weights are a sum of νn rows. Below this share of the length that rows in one direction would give, they have cancelled. */
const CANCELLED = 1e-3

function warnIfSurrounded({run, shape, totalWeight}: Loaded, {nu}: MemorySettings, {size}: Solved): void {
  if (nu === undefined || size > (CANCELLED * nu * totalWeight) ** 2 * (shape.meanSquaredNorm - biasOf(run.options) ** 2)) return
  run.observer.onWarning?.(
    'the weights are about 0, so the predictions mean little: a linear one-class SVM separates the rows from the origin, and these surround it; do not centre the features',
  )
}

async function fingerprintOf(pool: WorkerPool<MemoryJob>, others: (Float64Array | undefined)[]): Promise<string> {
  const hash = (await import('node:crypto')).createHash('sha256').update((await pool.all('fingerprints')).flat().sort().join())
  for (const numbers of others) if (numbers) hash.update(numbers)
  return hash.digest('hex')
}

/** Singletons can be removed only from a problem that CoCoA solves for one weight vector. */
const suitsRemovingSingletons = (settings: MemorySettings, {scheme}: ModelInfo) =>
  removesSingletons(settings) && penaltyTerms(settings).l1 === 0 && ['binary', 'ovr', 'regression'].includes(scheme)

/** Gets the rows to the workers, with their weights and scale. */
async function prepare(given: Run, pool: WorkerPool<MemoryJob>, input: Input, settings: MemorySettings) {
  let run = given
  const {options, observer} = run
  const checkpoint = await openCheckpoint(run, settings, pool.firstSize, releasedSettings(settings, options))
  const {blocks} = checkpoint
  checkStepsize(settings, blocks)
  const version1 = checkpoint.firstVersion === 1 ? VERSION_1 : undefined
  const rounding = SOLVER_TABLE[settings.solver].valueBytes === 8 ? 0 : (version1?.rounding ?? MOST_ROUNDING)
  const plan = {layout: input.layout, blocks, rounding}
  const nearby = checkpoint.resumes ? undefined : await loadNearby(pool, input, plan, observer)
  const allotment = checkpoint.choice('allotment', nearby?.allotment)
  const tally = nearby?.tally ?? (await load(pool, input, plan, observer, allotment))
  for (const note of tally.notes) observer.onNote?.(note)
  const present = tally.labels.map(({label}) => label)
  const found = taskOf(settings).outline ? present : [...present, ...absentLabels(present, run.resumed?.info)]
  if (tally.rows === 0) throw new DataError(`${input.name} has no rows`)
  // Rows without classes all have the same label.
  const labels = taskOf(settings).outline ? found : orderLabels(found, input.name, options.positiveLabel)
  const info = describeModel(run, settings, labels, found)
  const threshold = THRESHOLD_OPTIONS.find((name) => options[name])
  if (threshold && labels.length > 2)
    throw new UsageError(`${flagOf(threshold)} needs two classes, but ${input.name} has ${labels.length}`)
  if (threshold && info.scheme === 'crammer-singer') throw new UsageError(`${flagOf(threshold)} does not apply to Crammer-Singer`)
  for (const warning of labelWarnings(tally.labels, input.layout)) observer.onWarning?.(warning)
  run.check(info)
  checkRowCount(run.rowWeights, tally.rows, input.name)

  const earlier = run.resumed && (await (await import('./resumed-weights.js')).ResumedWeights.read(run.resumed, info, run))
  const [numbering] = await pool.all('finishLoading', labels, biasOf(options), earlier?.ids)
  const holdsOut = drawsFolds(options)
  const index = run.rowWeights || input.layout.weighted || holdsOut ? await RowIndex.build(pool, tally.rows) : undefined
  if (index?.weights) run = {...run, rowWeights: index.weights.map((weight, row) => weight * (given.rowWeights?.[row] ?? 1))}
  const {rowWeights} = run
  if (rowWeights) await index!.sendWeights(rowWeights)
  const classTotals = index
    ? weightSums(index.classes, labels.length, rowWeights)
    : labels.map((label) => tally.labels.at(found.indexOf(label))?.rows ?? 0)
  const totalWeight = sum(classTotals)
  const start = earlier?.weightsFor(await pool.call(0, 'ids'))
  const weights = classWeights(options, labels, classTotals, observer)
  const foldKeys = holdOutOption(options) && index?.keys
  await checkpoint.bind(() => fingerprintOf(pool, [rowWeights, start, foldKeys]))
  if (settings.scale) await pool.all('rescale', settings.scale, labels.length, totalWeight)
  const [shape] = await pool.all('shape', labels.length)
  if (suitsRemovingSingletons(settings, info) && (version1?.removesSingletons ?? true)) await pool.all('allowRemovingSingletons')
  const loaded: Loaded = {
    run,
    pool,
    checkpoint,
    info,
    classWeights: weights,
    totalWeight,
    start,
    shape,
    features: numbering.features,
    version1,
  }
  return {loaded, found, index: holdsOut ? index : undefined, facts: {rows: tally.rows, classes: info.labels, ...numbering}}
}

export function trainInMemory(planned: Run, given: MemorySettings): Promise<RunResult> {
  const started = performance.now()
  const copies = countCopies(planned)
  const placed = copies > 0 ? {...planned, options: {...planned.options, workers: copies}} : planned
  return onWorkers(memoryJob, placed, {mostWorkers: planned.options.blocks}, async (whole, input, workers) => {
    const run = {...planned, input}
    const ranks = [...Array(copies).keys()]
    if (copies > 0) await whole.all('workAlone')
    const pool = copies > 0 ? whole.asOne(ranks) : whole
    const {loaded, found, index, facts} = await prepare(run, pool, input, given)
    const ready = performance.now()
    const timing = () => ({load: (ready - started) / 1000, solve: (performance.now() - ready) / 1000})
    const fitter = new Fitter(loaded, copies > 0 ? ranks.map((rank) => whole.asOne([rank])) : [pool])
    const validation = index && (await (await import('./validating.js')).validate(loaded, fitter, index, given))
    const common = {...facts, workers, ...validation?.findings}
    if (validation && onlyValidates(run.options)) {
      return {...common, ...summarise(validation.solves, given, run), objective: null, nonZeroWeights: null, seconds: timing()}
    }

    const settings = validation?.settings ?? given
    const {solves, weights: fitted} = await fitter.fit(settings)
    const seconds = timing()
    const summary = summarise(solves, settings, run)
    warnIfSurrounded(loaded, settings, solves[0])
    const ids = await pool.call(0, 'ids')
    const weights = new FittedWeights(ids, fitted)
    const ran = settings.solver === 'auto' ? settingsFor(summary.solver, settings) : settings
    const info = describeModel(run, ran, facts.classes, found)
    const width = Math.max(Number(ids.at(-1) ?? 0), run.resumed?.info.width ?? -Infinity)
    const {threshold = info.threshold} = common
    await run.save({
      info: {...info, threshold, bias: biasInfo(run.options, weights.biasWeights), calibration: validation?.calibration, width},
      chunks: weights,
      idRange: [Number(ids[0] ?? 1), Number(ids.at(-1) ?? 0)],
    })
    const objective = solves[0].objective === null ? null : sum(solves.map((solved) => solved.objective!))
    return {...common, ...summary, objective, nonZeroWeights: weights.countNonZero(), seconds}
  })
}
