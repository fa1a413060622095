// What each format cannot express at all, and what it expresses only with a change that the user must hear of.
import {ModelError, UsageError} from '../../util/errors.js'
import {canonicalLabel} from '../../model/labels.js'
import type {ModelInfo, Scheme} from '../../model/model.js'
import type {Pipeline} from '../../model/pipeline.js'
import type {Observer} from '../../util/observer.js'
import {checkRanges, ranges} from '../../util/ranges.js'
import {MAX_WIDTH} from './dense.js'
import {unabsorbablePart} from './absorb.js'
import {isLiblinearLabel} from './liblinear/solvers.js'
import {quote} from '../../util/quote.js'
import {MODEL_FORMATS, type ModelFormat} from './names.js'

const SCHEME_NAMES: Record<Scheme, string> = {
  binary: 'two-class',
  ovr: 'one-vs-rest',
  softmax: 'softmax',
  'crammer-singer': 'Crammer-Singer',
  regression: 'regression',
  'one-class': 'one-class',
}

const ADVICE: Record<Scheme, string> = {
  binary: 'Use --format native',
  ovr: 'Use --format native or liblinear, or train with --loss logistic --multiclass softmax for --format spark',
  softmax: 'Use --format native or spark, or train with --multiclass ovr for --format liblinear',
  'crammer-singer': 'Use --format native or liblinear',
  regression: 'Use --format native or liblinear',
  'one-class': 'Use --format native or liblinear',
}

const MULTICLASS_SCHEMES: Partial<Record<ModelFormat, Scheme[]>> = {
  liblinear: ['ovr', 'crammer-singer', 'regression', 'one-class'],
  spark: ['softmax'],
  'spark-ml-logistic': ['softmax'],
}

/** What is known of a model so far. Before training, `solver` and `hasBias` stand in for `ftrl` and `bias`. */
export interface Outline extends Partial<ModelInfo> {
  solver?: string
  hasBias?: boolean
}

const isAngel = (format: ModelFormat) => format.startsWith('angel')

/** Refuses an unknown format, and a width that is out of range or means nothing to the format. */
export function checkFormatOptions({format, features}: {format: ModelFormat; features?: number}): void {
  if (!MODEL_FORMATS.includes(format)) throw new UsageError(`--format must be one of ${MODEL_FORMATS.join(', ')}`)
  if (features === undefined) return
  checkRanges({features}, {features: ranges.whole(1, MAX_WIDTH)})
  if (isAngel(format)) throw new UsageError(`--features does not apply to --format ${format}, which has no width`)
}

function angelObstacle(format: ModelFormat, known: Outline): string | undefined {
  const {bias, hasBias, threshold, settings, solver = 'ftrl'} = known
  if (hasBias || (bias && bias.value !== 0)) {
    return 'has no bias. Train without --bias, or use --format native'
  }
  if (threshold)
    return 'has no threshold. Train without --threshold or --tune-threshold, and give a threshold to predict, or use --format native'
  if (format !== 'angel-state') return undefined
  if (!known.ftrl && ('ftrl' in known || solver !== 'ftrl')) {
    return "holds FTRL's z and n, and this model has none. Train with --solver ftrl, or use --format angel for the weights alone"
  }
  if (settings?.scale === 'maxabs' || settings?.scale === 'std') {
    return 'cannot hold the factors of --scale. Use --format native or angel, for the weights alone'
  }
  return undefined
}

/** An ONNX graph expresses any scheme, and standardises numbers and fills in missing ones itself. */
function onnxObstacle({schema, steps}: Pipeline): string | undefined {
  const others = steps.filter(({step}) => step !== 'standardise')
  return unabsorbablePart({schema, steps: others}) ?? (steps.length > 1 ? 'more than one step' : undefined)
}

/** Only the native format says how a column's cells become a date or tags. */
function unreadableColumn({schema}: Pipeline): string | undefined {
  const column = schema.columns.find(({kind}) => kind === 'date' || kind === 'tags')
  return column && `the ${column.kind === 'date' ? 'dates' : 'tags'} of column ${quote(column.name)}`
}

function obstacle(format: ModelFormat, known: Outline): string | undefined {
  const {scheme, labels, pipeline} = known
  const part = pipeline && (unreadableColumn(pipeline) ?? (format === 'onnx' ? onnxObstacle : unabsorbablePart)(pipeline))
  if (part)
    return `cannot hold ${part}. Use --format native; or write the rows as LibSVM text with \`halfspace transform\`, and train on those`
  if (format === 'onnx') return undefined
  if (
    scheme &&
    scheme !== 'binary' &&
    ((labels?.length === 2 && (scheme === 'ovr' || scheme === 'softmax')) || !MULTICLASS_SCHEMES[format]?.includes(scheme))
  ) {
    return `cannot hold a ${SCHEME_NAMES[scheme]} model. ${ADVICE[scheme]}`
  }
  if (labels && labels.length > 2 && !MULTICLASS_SCHEMES[format]) {
    return `holds two classes, and this model has ${labels.length}. Use --format native`
  }
  if (format === 'spark-ml-logistic' && known.loss && known.loss !== 'logistic')
    return `holds logistic models, and this one has ${known.loss} loss. Use --format spark-ml, or train with --loss logistic`
  const numbers = format === 'liblinear' ? labels?.map(canonicalLabel) : undefined
  const isAmbiguous = (k: number) => numbers![k] !== labels![k] && numbers!.some((other, j) => j !== k && other === numbers![k])
  const word = numbers && labels!.find((_, k) => !isLiblinearLabel(numbers[k]) || isAmbiguous(k))
  if (word !== undefined) return `has 32-bit integers as labels, not ${quote(word)}. Use --format native, or relabel the data`
  return isAngel(format) ? angelObstacle(format, known) : undefined
}

/** Refuses, with the way out, a model that the format cannot express. It judges only the fields that are given. */
export function checkExportable(format: ModelFormat, known: Outline): void {
  const reason = format === 'native' ? undefined : obstacle(format, known)
  if (reason) throw new ModelError(`the ${format} format ${reason}`)
}

function reportThreshold({threshold, loss}: ModelInfo, {onNote, onWarning}: Observer): void {
  const message = `the threshold ${threshold} is moved into the bias: labels stay the same, and scores move by ${-threshold}`
  if (loss === 'logistic') onWarning?.(`${message}, so the exported model gives other probabilities`)
  else onNote?.(message)
}

/** Tells how the exported model differs from this one. */
export function reportChanges(format: ModelFormat, info: ModelInfo, observer: Observer): void {
  if (format === 'native') return
  const {onNote, onWarning} = observer
  if (format === 'onnx')
    return info.zeroBased ? onNote?.("the training data's id j, from 0, is at position j of the input") : undefined
  if (format === 'liblinear' && info.scheme === 'binary' && info.threshold !== 0) reportThreshold(info, observer)
  const respelled = format === 'liblinear' && info.labels.find((label) => canonicalLabel(label) !== label)
  if (respelled) onNote?.(`LIBLINEAR's labels are numbers, so ${quote(respelled)} is written as ${canonicalLabel(respelled)}`)
  if (info.calibration) onWarning?.(`the ${format} format has no place for calibration, so the calibrated probabilities are lost`)
  if (format === 'spark-ml' && info.loss === 'logistic') {
    onWarning?.(
      'a LinearSVCModel gives scores but no probabilities; --format spark keeps a logistic model as one, as does spark-ml-logistic',
    )
  }
  if (isAngel(format) && info.loss !== 'logistic') {
    onWarning?.(`an angel model loads as logistic, but this one has ${info.loss} loss, so its probabilities will mean nothing`)
  }
  if (info.zeroBased) {
    onNote?.(`the ids are those of the training data plus 1, which the ${format} format does not record: give --zero-based again`)
  }
  if (info.columns?.names)
    onNote?.(
      `the ${format} format keeps no column names: feature column j is id j, so give it tables with only those columns, in order, and name their label with --label-column`,
    )
}
