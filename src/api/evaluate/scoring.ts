// One pass of a model over labelled rows.
import type {Input} from '../../format/data/input.js'
import type {ReadOptions} from '../../format/data/types.js'
import type {Output} from '../../io/output.js'
import {counted} from '../../metrics/judgement.js'
import type {Classifier} from '../../model/classifier.js'
import {taskOf} from '../../model/tasks.js'
import type {LineFormat} from '../../scoring/lines.js'
import type {Scorer} from '../../scoring/scorer.js'
import {checkRowCount} from '../../training/weights.js'
import {joined} from '../../util/arrays.js'
import {DataError} from '../../util/errors.js'
import type {Observer} from '../../util/observer.js'
import {MEASURES} from '../measures/index.js'

export interface Pass {
  observer: Observer
  rowWeights?: Float64Array
  /** Whether intervals will follow. */
  resamples?: boolean
  pairs?: {output: Output; format: LineFormat}
  /** Takes the place of the scorer's, and gets the negatives of its scores. */
  reversed?: Classifier
}

export function readingFor(
  scorer: Scorer,
  {weightColumn, groupColumn}: Pick<ReadOptions, 'weightColumn' | 'groupColumn'>,
): ReadOptions {
  const labelsAs = taskOf(scorer.classifier.info).predicts
  return {...scorer.readOptions('required'), labelsAs, readsWeights: true, weightColumn, groupColumn}
}

export async function scoreRows(scorer: Scorer, input: Input, {observer, rowWeights, resamples, pairs, reversed}: Pass) {
  const classifier = reversed ?? scorer.classifier
  const gatherer = MEASURES[taskOf(classifier.info).predicts].evaluate(classifier, {layout: input.layout, observer, resamples})
  const kept = {weights: [] as Float64Array[], keys: [] as Float64Array[]}
  const count = {all: 0, counted: 0}
  const tally = await scorer.run(input, pairs?.format, async (rows) => {
    const {length} = rows.labels
    const given = rowWeights?.subarray(count.all, (count.all += length))
    // Too few weights are reported at the end, with the number of rows.
    if (length === 0 || (given && given.length < length)) return
    const weights = given?.map((weight, row) => weight * (rows.weights?.[row] ?? 1)) ?? rows.weights
    gatherer.add({...rows, weights, scores: reversed ? rows.scores.map((score) => -score) : rows.scores})
    count.counted += counted(rows.labels, weights).length
    if (resamples && weights) kept.weights.push(counted(weights, weights))
    if (resamples && rows.keys) kept.keys.push(counted(rows.keys, weights))
    await pairs?.output.write(rows.text)
  })
  if (tally.rows === 0) throw new DataError(`${input.name} has no rows`)
  checkRowCount(rowWeights, tally.rows, input.name)
  if (count.counted === 0) throw new DataError('every row weight is 0')
  const [weights, keys] = [kept.weights, kept.keys].map((parts) => (parts.length > 0 ? joined(parts, Float64Array) : undefined))
  return {...gatherer.finish(tally), layout: input.layout, sample: {rows: count.counted, weights, keys}}
}

/** `sample` has the rows of weight above 0. */
export type ScoredInput = Awaited<ReturnType<typeof scoreRows>>
