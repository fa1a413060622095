// LIBLINEAR's spellings, as our options.
import {UsageError} from '../errors.js'
import {SOLVER_TYPES} from '../format/model/liblinear/solvers.js'
import type {ModelInfo} from '../model/model.js'
import {checkRanges, ranges} from '../ranges.js'
import {searchesC, type SolverOptions} from './options.js'

/** By `-s`: the name in a model file, the default of `-e`, and whether `-R` applies. */
const NUMBERED: Record<number, {name: string; eps: number; primal: boolean}> = {
  0: {name: 'L2R_LR', eps: 0.01, primal: true},
  1: {name: 'L2R_L2LOSS_SVC_DUAL', eps: 0.1, primal: false},
  2: {name: 'L2R_L2LOSS_SVC', eps: 0.01, primal: true},
  3: {name: 'L2R_L1LOSS_SVC_DUAL', eps: 0.1, primal: false},
  5: {name: 'L1R_L2LOSS_SVC', eps: 0.01, primal: true},
  6: {name: 'L1R_LR', eps: 0.01, primal: true},
  7: {name: 'L2R_LR_DUAL', eps: 0.1, primal: false},
}

const UNSUPPORTED: Record<number, string> = {
  4: "Crammer and Singer's multi-class SVM",
  11: 'regression',
  12: 'regression',
  13: 'regression',
  21: 'the one-class SVM',
}

export const DEFAULT_TOLERANCE = 0.001

export function checkSolverNumber(s: number): void {
  if (s in NUMBERED) return
  const known = `-s ${Object.keys(NUMBERED).join(', ')}`
  throw new UsageError(
    s in UNSUPPORTED
      ? `-s ${s} is ${UNSUPPORTED[s]}, which halfspace does not train; it supports ${known}`
      : `-s ${s} is no solver; halfspace supports ${known}`,
  )
}

function withObjective<Options extends SolverOptions>(options: Options, s: number): Options {
  checkSolverNumber(s)
  const objective = SOLVER_TYPES.get(NUMBERED[s].name)!
  for (const name of ['loss', 'penalty'] as const) {
    if ((options[name] ?? objective[name]) !== objective[name])
      throw new UsageError(`-s ${s} means --${name} ${objective[name]}, not ${options[name]}`)
  }
  if (options.freeBias && !(NUMBERED[s].primal && options.bias === 1)) throw new UsageError('-R needs -B 1, and -s 0, 2, 5 or 6')
  const c = options.c ?? (options.regularization !== undefined || searchesC(options) ? undefined : 1)
  return {...options, ...objective, s, c}
}

/** Fills in what `-s`, `-e` and `-C` mean. */
export function fromLiblinear<Options extends SolverOptions>(given: Options): Options {
  const namesObjective = [given.loss, given.penalty, given.solver, given.preset, given.multiclass].some(Boolean)
  const s = given.s ?? (given.findC && !namesObjective ? 2 : undefined)
  const options = s === undefined ? given : withObjective(given, s)
  if (options.findC && options.searchC) throw new UsageError('give -C, which writes no model, or --search-c, which does')
  if (options.e === undefined) return options
  checkRanges({e: options.e}, {e: ranges.positive})
  if (options.tolerance !== undefined) throw new UsageError('give -e or --tolerance, not both')
  const eps = s === undefined ? (options.loss === 'logistic' || options.penalty === 'l1' ? 0.01 : 0.1) : NUMBERED[s].eps
  return {...options, tolerance: DEFAULT_TOLERANCE * (options.e / eps)}
}

/** LIBLINEAR lists labels as they first appear, except that +1 comes before −1. */
export function liblinearInfo({s, positiveLabel}: SolverOptions, found: string[], labels: string[]): ModelInfo['liblinear'] {
  if (s === undefined) return undefined
  const positiveFirst = positiveLabel !== undefined || found.join() === '-1,1'
  return {solverType: NUMBERED[s].name, labelOrder: positiveFirst ? labels.toReversed() : found}
}
