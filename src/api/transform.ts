import {RowReader} from '../features/row-reader.js'
import {describeFault, settleTallies} from '../format/data/tally.js'
import type {RowBatch} from '../format/data/types.js'
import {collect} from '../format/model/chunks.js'
import type {OpenedModel} from '../format/model/index.js'
import {prepareFor} from '../io/file-systems.js'
import {checkOutputs, writeOutput} from '../io/output.js'
import {canonicalLabel, isNumericLabel} from '../model/labels.js'
import {FeatureIds, findStep, hasMap} from '../model/pipeline.js'
import {taskOf} from '../model/tasks.js'
import {findLabels} from '../scoring/label-match.js'
import {Scorer} from '../scoring/scorer.js'
import type {OptionsOf} from '../training/options/option.js'
import {placeOf} from '../util/arrays.js'
import {DataError} from '../util/errors.js'
import {type Observer, yieldToEventLoop} from '../util/observer.js'
import {quote} from '../util/quote.js'
import {openEither} from './model.js'
import {checkOptions} from './options/check.js'
import {transformOptions} from './options/scoring.js'
import {pathsAmong} from './rows.js'
import {withRowsFor} from './scoring-input.js'

export interface TransformOptions extends OptionsOf<typeof transformOptions>, Observer {}

export interface TransformResult {
  rows: number
  out: string
}

/** Gives the id that is written for a feature, or 0 for one that the model never saw. */
type Numbering = (low: number, high: number) => number | bigint

const wholeId = (low: number, high: number) => (BigInt(high) << 32n) | BigInt(low)

/** Small ids stay as they are. The hashed ids that the model lists follow them, in ascending order. With products, all are numbered so. */
async function numberingOf(model: OpenedModel, observer: Observer): Promise<Numbering> {
  const {pipeline} = model.info
  if (!pipeline) {
    return (low, high) => {
      if (high < 0 || (high === 0 && low === 0))
        throw new DataError(`the id ${wholeId(low, high)} is below 1, where LibSVM's ids start`)
      return high === 0 ? low : wholeId(low, high)
    }
  }
  if (findStep(pipeline, 'rbf')) return (low) => low
  const small = new FeatureIds(pipeline.schema).numbers + (findStep(pipeline, 'standardise')?.flagged.length ?? 0)
  const all = (await collect(model, observer, model.count)).ids.sort()
  if (hasMap(pipeline)) {
    return (low, high) => {
      const place = placeOf(all, wholeId(low, high))
      return all[place] === wholeId(low, high) ? 1 + place : 0
    }
  }
  const hashed = all.subarray(placeOf(all, 2n ** 32n))
  return (low, high) => {
    if (high === 0) return low
    const id = wholeId(low, high)
    const place = placeOf(hashed, id)
    return hashed[place] === id ? small + 1 + place : 0
  }
}

function linesOf(
  {rows, labels, targets, ends, idLow, idHigh, values}: RowBatch,
  labelOf: (label: number) => string,
  numbering: Numbering,
): string {
  let text = ''
  for (let row = 0, k = 0; row < rows; row++) {
    text += targets && labels[row] >= 0 ? String(targets[row]) : labelOf(labels[row])
    for (; k < ends[row]; k++) {
      const id = numbering(idLow[k], idHigh?.[k] ?? 0)
      if (id !== 0) text += ` ${id}:${values?.[k] ?? 1}`
    }
    text += '\n'
  }
  return text
}

/** Writes the rows as the model sees them, as LibSVM text with ids from 1. */
export async function transform(options: TransformOptions): Promise<TransformResult> {
  await checkOptions(options, transformOptions)
  const {data, out = '-', onNote} = options
  await prepareFor(data, options.model, out)
  checkOutputs([out], pathsAmong(data, options.model))
  const model = await openEither(options.model, options)
  const numbering = await numberingOf(model, options)
  const known = model.info.labels
  // As numbers, 01 and 1 would be one class.
  const hasWords = !known.every(isNumericLabel) || new Set(known.map(canonicalLabel)).size < known.length
  if (hasWords)
    onNote?.(
      `LibSVM's labels are numbers, so they are written as ${known
        .slice(0, 20)
        .map((label, k) => `${k} for ${quote(label)}`)
        .join(', ')}${known.length > 20 ? ', …' : ''}`,
    )
  const reading = {...new Scorer(model, options).readOptions('optional'), labelsAs: taskOf(model.info).predicts, live: false}
  return withRowsFor(model, options, reading, [out], (input) =>
    writeOutput(out, async (output) => {
      const {pipeline} = model.info
      const isKernel = pipeline && findStep(pipeline, 'rbf')
      const asTrained = isKernel ? (await import('../features/maps/whitening.js')).whitened(pipeline) : pipeline
      const reader = await RowReader.create({...input.layout, pipeline: asTrained})
      const written = new Map<number, string>()
      const spell = (number: number) => {
        if (number < 0) return (onNote?.('a row without a label is written with the label 0'), '0')
        const {label} = reader.tally.labels[number]
        if (!hasWords && isNumericLabel(label)) return label
        const [match] = findLabels(known, [label], options)
        if (match < 0)
          throw new DataError(
            `${input.name} has the label ${quote(label)}, which the model does not know; --label-column none leaves labels out`,
          )
        return hasWords ? String(match) : known[match]
      }
      const labelOf = (number: number) => written.get(number) ?? written.set(number, spell(number)).get(number)!
      for await (const piece of input.pieces()) {
        const batch = reader.readUnmapped(piece)
        if (!batch) break
        for (const [part] of reader.mapped(batch)) await output.write(linesOf(part, labelOf, numbering))
        options.onProgress?.({stage: 'transforming', fraction: input.fractionRead(), detail: `${reader.tally.rows} rows`})
        await yieldToEventLoop(options)
      }
      const {rows, notes} = settleTallies([reader.tally], input.layout)
      if (reader.tally.warning) options.onWarning?.(describeFault(reader.tally.warning))
      for (const note of notes) onNote?.(note)
      return {rows, out}
    }),
  )
}
