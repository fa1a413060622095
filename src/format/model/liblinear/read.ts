import {ModelError} from '../../../errors.js'
import {canonicalLabel} from '../../../model/labels.js'
import type {ModelInfo} from '../../../model/model.js'
import {breathe, type Observer} from '../../../observer.js'
import {MAX_CLASSES} from '../../data/tally.js'
import {gather, MAX_WIDTH} from '../dense.js'
import type {ModelFile} from '../file.js'
import {endsWithinLine, type Lines, parseFinite, readLines, unexpected} from '../text.js'
import type {OpenedModel} from '../types.js'
import {columnCount, CRAMMER_SINGER, isLiblinearLabel, SOLVER_TYPES} from './solvers.js'

const KEYS = ['solver_type', 'nr_class', 'label', 'nr_feature', 'bias']

interface Header {
  solverType: string
  labels: string[]
  width: number
  /** Negative for none. */
  bias: number
}

type Fields = Map<string, {line: number; text: string}>

function refuseNonClassifier(file: ModelFile, solverType: string): void {
  const kind = solverType === 'ONECLASS_SVM' ? 'one-class' : /^L2R_L[12]LOSS_SVR(_DUAL)?$/.test(solverType) && 'regression'
  if (kind) throw new ModelError(`${file.name} is a LIBLINEAR ${kind} model (${solverType}); halfspace handles classifiers only`)
}

/** Splits a file's first lines at the line "w". */
function splitHeader(file: ModelFile, lines: string[]): {fields: Fields; rest: Lines} {
  const fields: Fields = new Map()
  for (const [i, line] of lines.entries()) {
    const [key, ...values] = line.trim().split(/\s+/)
    if (key === '') continue
    if (key === 'w') return {fields, rest: {first: i + 1, lines: [values.join(' '), ...lines.slice(i + 1)]}}
    if (!KEYS.includes(key) || fields.has(key)) {
      throw unexpected(file, i + 1, [...KEYS.filter((other) => !fields.has(other)), 'w'].join(' or '), line)
    }
    if (key === 'solver_type') refuseNonClassifier(file, values[0])
    fields.set(key, {line: i + 1, text: values.join(' ')})
  }
  throw new ModelError(`${file.name} is truncated: it ends before the line "w" that starts the weights`)
}

function parseHeader(file: ModelFile, fields: Fields): Header {
  const field = (key: string, expected: string, isValid: (text: string) => boolean) => {
    const found = fields.get(key)
    if (!found) throw new ModelError(`${file.name} is not a whole LIBLINEAR model: it has no ${key} line`)
    if (!isValid(found.text)) throw unexpected(file, found.line, `${expected} after ${key}`, found.text)
    return found.text
  }
  const count = (key: string, least: number, most: number) =>
    Number(field(key, `a whole number from ${least} to ${most}`, (text) => /^\d+$/.test(text) && +text >= least && +text <= most))
  const solverType = field('solver_type', 'the name of a LIBLINEAR solver', (text) => SOLVER_TYPES.has(text))
  const classes = count('nr_class', 1, MAX_CLASSES)
  const areLabels = (words: string[]) =>
    words.length === classes && words.every(isLiblinearLabel) && new Set(words.map(Number)).size === classes
  const labels = field('label', `${classes} different integers`, (text) => areLabels(text.split(' ')))
  return {
    solverType,
    labels: labels.split(' ').map(canonicalLabel),
    width: count('nr_feature', 0, MAX_WIDTH),
    bias: Number(field('bias', 'a number', (text) => !Number.isNaN(parseFinite(text)))),
  }
}

/** Adds the numbers on these lines to the first `filled` of `weights`, and gives the new count. */
function parseWeights(file: ModelFile, {first, lines}: Lines, weights: Float64Array, filled: number): number {
  for (let i = 0; i < lines.length; i++) {
    const line = lines[i].trim()
    if (line === '') continue
    const single = line === '0' ? 0 : parseFinite(line)
    if (!Number.isNaN(single) && filled < weights.length) {
      weights[filled++] = single
      continue
    }
    for (const word of line.split(/\s+/)) {
      if (filled === weights.length) throw unexpected(file, first + i, `the end of the file after ${filled} weights`, word)
      weights[filled] = parseFinite(word)
      if (Number.isNaN(weights[filled++])) throw unexpected(file, first + i, 'a finite number', word)
    }
  }
  return filled
}

/** LIBLINEAR gives the first of two labels to a positive score, so that one is our positive label. */
function infoOf({solverType, labels, width, bias}: Header, biasWeights: Float64Array): ModelInfo {
  const binary = labels.length === 2
  return {
    scheme: binary ? 'binary' : solverType === CRAMMER_SINGER ? 'crammer-singer' : 'ovr',
    labels: binary ? labels.toReversed() : labels,
    ...SOLVER_TYPES.get(solverType)!,
    bias: bias >= 0 ? {value: bias, weights: [...biasWeights]} : null,
    threshold: 0,
    settings: {},
    width,
    liblinear: {solverType, labelOrder: labels},
  }
}

export async function open(file: ModelFile, observer: Observer): Promise<OpenedModel> {
  const batches = readLines(file)
  const {fields, rest} = splitHeader(file, (await batches.next()).value?.lines ?? [])
  const header = parseHeader(file, fields)
  const columns = columnCount(header.solverType, header.labels.length)
  const total = (header.width + Number(header.bias >= 0)) * columns
  const truncated = (found: string) =>
    new ModelError(`${file.name} is truncated: its header calls for ${total} weights, ${found}`)
  if (2 * total > file.size) throw truncated(`which cannot fit in its ${file.size} bytes`)

  let weights = new Float64Array(total)
  let filled = parseWeights(file, rest, weights, 0)
  for await (const batch of batches) {
    filled = parseWeights(file, batch, weights, filled)
    await breathe(observer)
  }
  if (filled < total) throw truncated(`and it has ${filled}`)
  if (await endsWithinLine(file)) throw truncated('and the last has no line end after it')

  // With two classes LIBLINEAR predicts from the first column alone, even where it stores two.
  if (columns === 2) weights = weights.filter((_, i) => i % 2 === 0)
  const vectors = columns === 2 ? 1 : columns
  const chunk = gather(weights.subarray(0, header.width * vectors), vectors)
  const info = infoOf(header, weights.subarray(header.width * vectors))
  return {format: 'liblinear', info, count: chunk.ids.length, chunks: [chunk]}
}
