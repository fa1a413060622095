// The modelling choices of `--auto`, and the flags that repeat them.
import {RowReader} from '../features/row-reader.js'
import {weightedRows} from '../features/row-selection.js'
import type {Input} from '../format/data/input.js'
import type {Layout, Piece} from '../format/data/types.js'
import {type Column, isHashed} from '../model/pipeline.js'
import {taskOf} from '../model/tasks.js'
import {onlyValidates, searchesC, type SolverOptions} from '../training/options/options.js'
import {resolveSettings, type Settings} from '../training/options/settings.js'
import {areUsualLabels} from '../training/stream/labels.js'
import {SOLVER_TABLE, streams} from '../training/options/solvers.js'
import {attempt} from '../util/errors.js'
import {flagOf} from '../util/ranges.js'

type Options = SolverOptions & {prepare?: boolean; format?: string}

/** Adds each choice that the user has left open, if it goes with what they gave. */
export function withAutoChoices<Given extends Options>(given: Given): Given {
  let options = given
  const choose = (choices: Options) => {
    const isOpen = Object.keys(choices).every((name) => options[name as keyof Options] === undefined)
    if (isOpen && attempt(() => resolveSettings({...options, ...choices}))) options = {...options, ...choices}
  }
  // The loss is set without `choose`'s check, since a flag such as --penalty l1 is refused with the default hinge loss.
  if (options.loss === undefined && !options.calibrate && options.multiclass !== 'crammer-singer')
    options = {...options, loss: 'logistic'}
  if (options.resume === undefined) choose({bias: 1})
  // LIBLINEAR's format cannot hold softmax.
  if ((options.format ?? (options.s === undefined ? 'native' : 'liblinear')) !== 'liblinear') choose({multiclass: 'softmax'})
  if (options.c === undefined && options.regularization === undefined && !options.findC) {
    // With --folds the run writes no model, and still finds the best C.
    choose(onlyValidates(options) ? {findC: true} : {searchC: true})
    // Accuracy moves in steps, and so picks C less surely than a smooth measure does.
    if (options.searchC) choose({metric: options.loss === 'logistic' ? 'logLoss' : taskOf(options).metrics[0]})
  }
  return options
}

/** Whether the first piece has a value outside [−1, 1], as raw counts do. A pipe cannot be read ahead, so it is always scaled. */
async function needsScaling(input: Input, rowWeights?: Float64Array): Promise<boolean> {
  if (!input.rereadable) return true
  const reader = await RowReader.create(input.layout)
  for await (const piece of input.pieces() as AsyncIterable<Piece>) {
    const batch = reader.read(piece)
    const values = batch && weightedRows(batch, (rowWeights?.length ?? 0) >= batch.rows ? rowWeights : undefined).values
    return values?.some((value) => Math.abs(value) > 1) ?? false
  }
  return false
}

/** Whether a cell gives many hashed features, as text does. */
const isLikeText = (column: Column) => isHashed(column) && column.kind !== 'categorical'

/** Where the search for C starts. A prepared column adds about 1 to a row's squared length, so smaller values learn little. */
function firstC({table}: Layout): number {
  const columns = table?.schema.columns.filter(({kind}) => kind !== 'ignored') ?? []
  if (columns.length > 0 && columns.every(isLikeText)) return 4
  const width = columns.reduce((sum, {size = 1}) => sum + size, 0)
  return 2 ** -Math.ceil(Math.log2(8 * (width || 16)))
}

/** The choices that depend on the input: an intercept for prepared columns; and under `--auto`, a first C and a scale for sparse rows. */
export async function choicesFor(
  input: Input,
  {stated, options, settings}: {stated: Options; options: Options; settings: Settings},
  rowWeights?: Float64Array,
): Promise<Options> {
  const {table, prepared, pipeline} = input.layout
  const choices: Options = {}
  const task = taskOf(options)
  if ((prepared || pipeline?.steps.length) && options.bias === undefined && !task.bias) choices.bias = 1
  const takesFreeBias = () =>
    stated.bias === undefined &&
    options.s === undefined &&
    attempt(() => resolveSettings({...options, ...choices, freeBias: true}))
  // A penalty on the intercept would pull every prediction towards 0, however far from it the targets lie.
  if (task.learnsFrom === 'targets' && takesFreeBias()) choices.freeBias = true
  if (!options.auto) return choices
  // A regression's first C depends on the size of its targets, which is known once they are loaded.
  const choosesC = searchesC(options) && stated.c === undefined && task.learnsFrom === 'classes'
  if (choosesC && SOLVER_TABLE[settings.solver].hasGap) choices.c = firstC(input.layout)
  // Text and sparse rows do best at a large C, where the penalty on the bias hardly counts, and a free one takes longer.
  const isDense = prepared?.centred && table && !table.schema.columns.some(isLikeText)
  if (isDense && takesFreeBias()) choices.freeBias = true
  if (!table && options.scale === undefined && options.resume === undefined && (await needsScaling(input, rowWeights)))
    choices.scale = 'maxabs'
  return choices
}

/** The flags that repeat what `--auto` chose, such as `--loss logistic --bias 1`. */
export function autoFlags(
  given: Options,
  {chosen, settings, layout: {prepared, table}}: {chosen: Options; settings: Settings; layout: Layout},
  {classes, bestC}: {classes: string[]; bestC?: number},
): string[] {
  const {loss, bias, freeBias, scale} = chosen
  const multiclass = classes.length > 2 ? chosen.multiclass : undefined
  const prepare =
    prepared && table?.schema.columns.every(({kind}) => kind === 'numeric' || kind === 'ignored') && !table.schema.namespaces
  const needsPositive = streams(settings) && chosen.resume === undefined && !areUsualLabels(classes)
  const choices = {loss, multiclass, bias, freeBias, c: bestC, scale, prepare, positiveLabel: needsPositive && classes[1]}
  const flags = Object.entries(choices).flatMap(([name, value]) => {
    if (!value || given[name as keyof Options] !== undefined) return []
    return value === true ? flagOf(name) : [flagOf(name), String(value)]
  })
  return [...flags, ...(prepared?.identifiers.flatMap((name) => ['--ignore', name]) ?? [])]
}
