// The coordinator of cocoa and sgd: load, fit, save.
import {HalfspaceError, UsageError} from '../errors.js'
import {withTeam} from '../transport/team.js'
import type {Fit} from './batch-job.js'
import {orderLabels} from './classes.js'
import {defaultWorkers, load} from './dealing.js'
import {biasOf, describeModel, type Run, type RunResult} from './run.js'
import {type BatchSettings, checkStepsize} from './settings.js'

function summarise({solutions, weights, biasWeights}: Fit) {
  const objectives = solutions.flatMap(({objective}) => objective ?? [])
  const gaps = solutions.flatMap(({gap}) => gap ?? [])
  if (![...objectives, ...gaps].every(Number.isFinite)) throw new HalfspaceError('training overflowed; lower -c, or use --scale')
  let nonZeroWeights = biasWeights.filter(Boolean).length
  for (let i = 0; i < weights.length; i++) if (weights[i] !== 0) nonZeroWeights++
  return {
    rounds: Math.max(...solutions.map(({rounds}) => rounds)),
    objective: objectives.length > 0 ? objectives.reduce((a, b) => a + b) : null,
    gap: gaps.length > 0 ? Math.max(...gaps) : null,
    converged: solutions.every(({converged}) => converged),
    nonZeroWeights,
  }
}

function capWarning({rounds, gap}: Pick<RunResult, 'rounds' | 'gap'>, {tolerance}: BatchSettings): string {
  if (gap === null)
    return `sgd did not converge in ${rounds} rounds; raise --iterations, or use --solver cocoa, which proves its distance from the optimum`
  return `did not converge: the gap is ${gap.toPrecision(3)} after ${rounds} rounds, above the tolerance of ${tolerance}; try --scale std, a lower -c, or a high --iterations`
}

export async function trainInMemory(run: Run, settings: BatchSettings): Promise<RunResult> {
  const {options, observer} = run
  const started = performance.now()
  const [wanted, input] = options.workers === undefined ? await defaultWorkers(run.input) : [options.workers, run.input]
  const useful = Math.min(wanted, options.blocks ?? wanted)
  const workers = options.workers ?? (useful > 1 ? useful : 0)
  const blocks = options.blocks ?? Math.max(1, workers)
  checkStepsize(settings, blocks)

  return withTeam('batch', {workers, observer}, async (team) => {
    const tally = await load(team, input, {layout: input.layout, blocks, exact: settings.solver === 'sgd'}, observer)
    for (const note of tally.notes) observer.onNote?.(note)
    const labels = orderLabels(
      tally.labels.map(({label}) => label),
      input.name,
      options.positiveLabel,
    )
    if (labels.length > 2 && options.threshold)
      throw new UsageError(`--threshold needs two classes, but ${input.name} has ${labels.length}`)
    run.checkLabels(labels)
    await team.all('finishLoading', labels, biasOf(options))
    const loaded = performance.now()

    const fit = (await team.all('fit', settings, labels.length))[0]!
    const seconds = {load: (loaded - started) / 1000, solve: (performance.now() - loaded) / 1000}
    const summary = summarise(fit)
    const width = Number(fit.ids.at(-1) ?? 0)
    await run.save({info: {...describeModel(run, settings, labels, fit.biasWeights), width}, chunks: [fit]})
    if (!summary.converged && settings.tolerance > 0) observer.onWarning?.(capWarning(summary, settings))
    return {rows: tally.rows, features: fit.ids.length, classes: labels, ...summary, workers, blocks: fit.blocks, seconds}
  })
}
