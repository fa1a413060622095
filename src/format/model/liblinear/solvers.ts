import type {Loss, ModelInfo, Penalty} from '../../../model/model.js'

export const CRAMMER_SINGER = 'MCSVM_CS'
export const ONE_CLASS = 'ONECLASS_SVM'

/** LIBLINEAR's solvers by their name in a model file. An export takes the first that fits. */
export const SOLVER_TYPES = new Map<string, {loss: Loss; penalty: Penalty}>([
  ['L2R_LR', {loss: 'logistic', penalty: 'l2'}],
  ['L2R_L2LOSS_SVC_DUAL', {loss: 'squared-hinge', penalty: 'l2'}],
  ['L2R_L2LOSS_SVC', {loss: 'squared-hinge', penalty: 'l2'}],
  ['L2R_L1LOSS_SVC_DUAL', {loss: 'hinge', penalty: 'l2'}],
  [CRAMMER_SINGER, {loss: 'hinge', penalty: 'l2'}],
  ['L1R_L2LOSS_SVC', {loss: 'squared-hinge', penalty: 'l1'}],
  ['L1R_LR', {loss: 'logistic', penalty: 'l1'}],
  ['L2R_LR_DUAL', {loss: 'logistic', penalty: 'l2'}],
  ['L2R_L2LOSS_SVR', {loss: 'squared-epsilon-insensitive', penalty: 'l2'}],
  ['L2R_L2LOSS_SVR_DUAL', {loss: 'squared-epsilon-insensitive', penalty: 'l2'}],
  ['L2R_L1LOSS_SVR_DUAL', {loss: 'epsilon-insensitive', penalty: 'l2'}],
  [ONE_CLASS, {loss: 'one-class', penalty: 'l2'}],
])

/** The loss of LIBLINEAR's that predicts as each of ours does. Least squares is its squared ε-insensitive loss with p = 0. */
const EXPORTED_LOSSES: Record<Loss, Loss> = {
  hinge: 'hinge',
  'squared-hinge': 'squared-hinge',
  logistic: 'logistic',
  squared: 'squared-epsilon-insensitive',
  'epsilon-insensitive': 'epsilon-insensitive',
  'squared-epsilon-insensitive': 'squared-epsilon-insensitive',
  'one-class': 'one-class',
}

/** The loss always matches, since it decides whether LIBLINEAR gives probabilities. The penalty plays no part in predicting. */
export function solverTypeOf({scheme, loss, penalty, liblinear}: ModelInfo): string {
  if (scheme === 'crammer-singer') return CRAMMER_SINGER
  if (liblinear && SOLVER_TYPES.get(liblinear.solverType)?.loss === loss) return liblinear.solverType
  const sameLoss = [...SOLVER_TYPES].filter(([, solver]) => solver.loss === EXPORTED_LOSSES[loss])
  return (sameLoss.find(([, solver]) => solver.penalty === penalty) ?? sameLoss[0])[0]
}

/** Two classes share one column of weights, except under Crammer and Singer's solver. */
export const columnCount = (solverType: string, classes: number) => (classes === 2 && solverType !== CRAMMER_SINGER ? 1 : classes)

/** LIBLINEAR's labels are C ints. */
export const isLiblinearLabel = (label: string) => /^[+-]?\d+$/.test(label) && Number(label) === (Number(label) | 0)

/** The labels as a model file lists them: as LIBLINEAR had them, or else with the positive one first. */
export const labelOrderOf = ({liblinear, scheme, labels}: ModelInfo) =>
  liblinear?.labelOrder ?? (scheme === 'binary' ? labels.toReversed() : labels)

/** With ν = 1 no row bounds rho from above, and LIBLINEAR writes "inf". A model's numbers are finite, so the largest stands for it. */
export const INFINITE_RHO = new Map([
  ['inf', Number.MAX_VALUE],
  ['-inf', -Number.MAX_VALUE],
])
