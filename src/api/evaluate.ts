import {basename} from 'node:path'
import type {Input} from '../format/data/input.js'
import {prepareWith} from '../io/file-systems.js'
import {checkOutputs, writeOutputs} from '../io/output.js'
import {type Comparisons, comparisonsOf} from '../metrics/comparisons.js'
import {doubtOfArea} from '../metrics/doubts.js'
import type {Metrics} from '../metrics/evaluation.js'
import {checkGatesApply, type GateResult, gatesOf, judge} from '../metrics/gates.js'
import type {RegressionMetrics} from '../metrics/regression.js'
import {compareLabels} from '../model/labels.js'
import type {ModelInfo} from '../model/model.js'
import {taskOf} from '../model/tasks.js'
import type {LineFormat} from '../scoring/lines.js'
import {Scorer} from '../scoring/scorer.js'
import {readRowWeights} from '../training/weights.js'
import {DataError, UsageError} from '../util/errors.js'
import type {Observer} from '../util/observer.js'
import {quote} from '../util/quote.js'
import {flagOf, resolveSeed} from '../util/ranges.js'
import {readingFor, type ScoredInput, scoreRows} from './evaluate/scoring.js'
import {type Model, openEither} from './model.js'
import {checkOptions} from './options/check.js'
import {type EvaluateOptions, evaluateOptions} from './options/scoring.js'
import {listed, pathsAmong} from './rows.js'
import {withRowsFor} from './scoring-input.js'

export type {EvaluateOptions}

interface Verdict extends Comparisons {
  /** One for each bound in `min` and `max`, and each metric in `notWorse`. */
  gates: GateResult[]
  /** Whether every gate passed. A failed gate does not throw. */
  passed: boolean
}

export interface EvaluateResult extends Metrics, Verdict {}
export interface RegressionResult extends RegressionMetrics, Verdict {}

/** With fewer groups than this, an interval rests on the form of its formula more than on the data. */
const FEW_GROUPS = 10

const resamples = ({intervals, against}: EvaluateOptions) => Boolean(intervals) || against !== undefined

function checkCombination(options: EvaluateOptions): void {
  if (options.scores && options.pairs === undefined) throw new UsageError('--scores needs --pairs')
  if (options.notWorse?.length && options.against === undefined) throw new UsageError('--not-worse needs --against')
  const idle = (['groupColumn', 'seed'] as const).find((name) => options[name] !== undefined)
  if (idle && !resamples(options)) throw new UsageError(`${flagOf(idle)} needs --intervals or --against`)
  if (options.data === '-' && options.rowWeights === '-')
    throw new UsageError('DATA and --row-weights cannot both be standard input')
}

/** The same observer, which also keeps what it is told. */
function remembering({onNote, onWarning}: Observer, told: Set<string>): Observer {
  return {onNote: (text) => (told.add(text), onNote?.(text)), onWarning: (text) => (told.add(text), onWarning?.(text))}
}

function remarkOn({metrics, doubts}: ScoredInput, {scheme, labels, settings}: ModelInfo, {onNote, onWarning}: Observer): void {
  if (scheme === 'binary' && compareLabels(labels[0], labels[1]) > 0)
    onNote?.(`the model's positive label is ${quote(labels[1])}, so precision, recall and F1 are of that class`)
  if (settings.rowWeights && metrics.totalWeight === undefined)
    onNote?.(
      'the model was trained with row weights, but here every row counts once; --weight-column or --row-weights gives them',
    )
  for (const warning of [...doubts('these rows'), ...('auPR' in metrics ? doubtOfArea(metrics) : [])]) onWarning?.(warning)
}

async function compare(ours: ScoredInput, theirs: ScoredInput | undefined, options: EvaluateOptions): Promise<Comparisons> {
  if (!resamples(options)) return {baseline: ours.baseline}
  options.onProgress?.({stage: 'resampling'})
  const {Bootstrap} = await import('../metrics/intervals.js')
  const bootstrap = new Bootstrap(ours.sample, resolveSeed(options.seed))
  const {size} = bootstrap
  const grouped = options.groupColumn !== undefined
  if (size < 2)
    throw new DataError(`an interval needs two or more ${grouped ? 'groups in --group-column' : 'rows'}, but there is one`)
  if (grouped && size < FEW_GROUPS) options.onWarning?.(`--group-column has only ${size} groups, so the intervals are rough`)
  if (bootstrap.countsCopies)
    options.onNote?.(
      `the weights are whole numbers, so the intervals are those of ${size} rows; if the weights are no counts, give --group-column a column that tells the rows apart`,
    )
  return comparisonsOf(bootstrap, ours, theirs, options.intervals)
}

const nameOf = (model: string | Model, otherwise: string) => (typeof model === 'string' ? basename(model) : otherwise)

/** Scores a model on labelled rows. For a regression, name the type of the result: `evaluate<RegressionResult>(…)`. */
export function evaluate<Result extends EvaluateResult | RegressionResult = EvaluateResult>(
  options: EvaluateOptions,
): Promise<Result>
export async function evaluate(given: EvaluateOptions): Promise<EvaluateResult | RegressionResult> {
  await checkOptions(given, evaluateOptions)
  const bounds = gatesOf(given)
  checkCombination(given)
  const {model, against} = given
  // Rows that can be iterated only once are kept, since each model reads them in its own way.
  const data = against === undefined ? given.data : await listed(given.data)
  const told = new Set<string>()
  const options = {...given, data, ...remembering(given, told)}
  const outputs = pathsAmong(options.pairs, options.report)
  const inputs = pathsAmong(data, model, against, options.rowWeights)
  await prepareWith(options, ...inputs, ...outputs)
  checkOutputs(outputs, inputs)
  const scorer = new Scorer(await openEither(model, options), options)
  const {info} = scorer.classifier
  checkGatesApply(bounds, taskOf(info))
  const other =
    against === undefined
      ? undefined
      : await (await import('./evaluate/against.js')).OtherModel.open(against, info, {...given, data}, told)
  const rowWeights = options.rowWeights === undefined ? undefined : await readRowWeights(options.rowWeights)
  const format: LineFormat = {prediction: options.scores ? 'scores' : 'label', withTruth: true}

  return withRowsFor(scorer.model, options, readingFor(scorer, options), outputs, (input) =>
    writeOutputs(outputs, async (opened) => {
      const [output, report] = [options.pairs, options.report].map((path) =>
        path === undefined ? path : opened[outputs.indexOf(path)],
      )
      const pass = {observer: options, rowWeights, resamples: resamples(options), pairs: output && {output, format}}
      const score = (rows: Input) => scoreRows(scorer, rows, pass)
      const {ours, theirs} = other
        ? await other.scoreAfter(input, rowWeights, score)
        : {ours: await score(input), theirs: undefined}
      remarkOn(ours, info, options)
      const comparisons = await compare(ours, theirs, options)
      const gates = bounds.map((gate) => judge(gate, ours.metrics, comparisons.difference))
      if (report) {
        options.onProgress?.({stage: 'drawing'})
        const names = {
          data: basename(input.name),
          model: nameOf(model, 'the model'),
          against: against && nameOf(against, 'the other model'),
        }
        await report.write(await ours.page({names, model: scorer.model, gates, comparisons}, theirs))
      }
      return {...ours.metrics, ...comparisons, gates, passed: gates.every(({passed}) => passed)}
    }),
  )
}
