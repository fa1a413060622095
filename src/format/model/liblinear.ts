// LIBLINEAR's text models. Line j holds the weights of id j, and a positive score means the first label.
import {readFileSync} from 'node:fs'
import {ModelError} from '../../errors.js'
import type {Output} from '../../io/output.js'
import {canonicalLabel, isNumericLabel} from '../../model/labels.js'
import {type Loss, type ModelInfo, type ModelStream, type Penalty, vectorCount} from '../../model/model.js'
import {MAX_CLASSES} from '../data/tally.js'
import {quote} from '../data/tokens.js'

/** An export takes the first name that fits. */
const SOLVER_TYPES: [string, Loss, Penalty][] = [
  ['L2R_L1LOSS_SVC_DUAL', 'hinge', 'l2'],
  ['L2R_L2LOSS_SVC_DUAL', 'squared-hinge', 'l2'],
  ['L2R_L2LOSS_SVC', 'squared-hinge', 'l2'],
  ['L2R_LR', 'logistic', 'l2'],
  ['L2R_LR_DUAL', 'logistic', 'l2'],
  ['L1R_L2LOSS_SVC', 'squared-hinge', 'l1'],
  ['L1R_LR', 'logistic', 'l1'],
]
/** The vector is dense, so a wider one would be a file of little but zeros. */
const MAX_WIDTH = 2 ** 28
const LINES_PER_WRITE = 16_384

/** The tokens of a text, one at a time, and "" after the last. */
function tokenReader(text: Buffer): () => string {
  let at = 0
  return () => {
    while (at < text.length && text[at] <= 32) at++
    const start = at
    while (at < text.length && text[at] > 32) at++
    return text.toString('latin1', start, Math.min(at, start + 1000))
  }
}

export function openLiblinear(path: string): ModelStream {
  const text = readFileSync(path)
  const next = tokenReader(text)
  const bad = (expected: string, found: string) =>
    new ModelError(
      `${path} is not a whole LIBLINEAR model: expected ${expected}, found ${found ? quote(found) : 'the end of the file'}`,
    )
  const number = (what: string, holds: (value: number) => boolean = Number.isFinite) => {
    const token = next()
    if (!isNumericLabel(token) || !holds(Number(token))) throw bad(what, token)
    return Number(token)
  }
  const between = (least: number, most: number) => (value: number) => Number.isInteger(value) && value >= least && value <= most

  let solver, classes, labels, width, bias
  for (let key = next(); key !== 'w'; key = next()) {
    if (key === 'solver_type') {
      const name = next()
      solver = SOLVER_TYPES.find(([known]) => known === name)
      if (!solver)
        throw new ModelError(`${path} is a ${quote(name)} model; only LIBLINEAR's -s 0, 1, 2, 3, 5, 6 and 7 can be read`)
    } else if (key === 'nr_class') classes = number('2 to 10,000 classes', between(2, MAX_CLASSES))
    else if (key === 'label' && classes) labels = Array.from({length: classes}, () => canonicalLabel(String(number('a label'))))
    else if (key === 'nr_feature') width = number('a number of features', between(0, 2 ** 31))
    else if (key === 'bias') bias = number('the bias')
    else throw bad('a header line', key)
  }
  if (!solver || !labels || width === undefined || bias === undefined)
    throw bad('solver_type, nr_class, label, nr_feature and bias', 'w')
  if (new Set(labels).size < labels.length) throw bad('distinct labels', labels.join(' '))
  const vectors = labels.length === 2 ? 1 : labels.length
  if (2 * width * vectors > text.length) throw bad(`${width * vectors} weights`, '')

  const weights = new Float64Array(width * vectors).map(() => number('a weight'))
  const biasWeights = bias < 0 ? [] : Array.from({length: vectors}, () => number('a weight'))
  const extra = next()
  if (extra || text.at(-1)! > 32) throw bad('a line end after the last weight', extra)
  const info: ModelInfo = {
    scheme: vectors === 1 ? 'binary' : 'ovr',
    labels: vectors === 1 ? labels.reverse() : labels,
    loss: solver[1],
    penalty: solver[2],
    bias: bias < 0 ? null : {value: bias, weights: biasWeights},
    threshold: 0,
    settings: {},
    width,
  }
  return {info, chunks: [{ids: new BigInt64Array(width).map((_, j) => BigInt(j + 1)), weights}]}
}

async function denseWeights({info, chunks}: ModelStream, features?: number): Promise<Float64Array> {
  const vectors = vectorCount(info)
  const width = features ?? info.width ?? 0
  if (width * vectors > MAX_WIDTH) throw new ModelError(`a LIBLINEAR model of width ${width} is too large; use --format native`)
  const dense = new Float64Array(Math.max(0, width) * vectors)
  for await (const {ids, weights} of chunks) {
    for (let i = 0; i < ids.length; i++) {
      const id = Number(ids[i])
      if (id === 0) throw new ModelError('LIBLINEAR has no id 0; train with --zero-based, or use --format native')
      if (id < 0) throw new ModelError(`LIBLINEAR has no id ${ids[i]}; use --format native`)
      if (id > width) throw new ModelError(`--features ${width} is below the id ${id}`)
      for (let k = 0; k < vectors; k++) dense[(id - 1) * vectors + k] = weights[i * vectors + k]
    }
  }
  return dense
}

export async function writeLiblinear(model: ModelStream, output: Output, features?: number): Promise<void> {
  const {info} = model
  const vectors = vectorCount(info)
  const weights = await denseWeights(model, features)
  const sameLoss = SOLVER_TYPES.filter(([, loss]) => loss === info.loss)
  const [solverType] = sameLoss.find(([, , penalty]) => penalty === info.penalty) ?? sameLoss[0]
  // LIBLINEAR compares scores with 0, so a threshold moves into the bias.
  const {value, weights: biasWeights} = info.bias ?? {value: info.threshold ? 1 : -1, weights: [0]}
  const labels = info.scheme === 'binary' ? info.labels.toReversed() : info.labels
  const width = weights.length / vectors
  await output.write(
    `solver_type ${solverType}\nnr_class ${labels.length}\nlabel ${labels.join(' ')}\nnr_feature ${width}\nbias ${value}\nw\n`,
  )
  for (let start = 0; start < weights.length; start += LINES_PER_WRITE * vectors) {
    let text = ''
    const end = Math.min(weights.length, start + LINES_PER_WRITE * vectors)
    for (let i = start; i < end; i++) text += (i + 1) % vectors === 0 ? `${weights[i]} \n` : `${weights[i]} `
    await output.write(text)
  }
  if (value >= 0) await output.write(`${biasWeights.map((weight) => weight - info.threshold / value).join(' ')} \n`)
}
