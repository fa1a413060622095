export interface LossDefinition {
  /** What the rows' labels are, and what the model predicts. */
  task: 'classification' | 'regression' | 'one-class'
  /** Which formulas of wasm/assembly/block/losses.ts apply: with r = t − y·w·x, ln(1 + eʳ), or max(0, r), which may be squared. */
  form: 'logistic' | 'linear' | 'squared'
  /** The t of those formulas. In regression t is the row's target, and r counts on both sides of 0. */
  margin: number
  /** Whether residuals within ε of 0 cost nothing. */
  hasEpsilon?: true
  /** The greatest second derivative. Step sizes follow from it, so a loss with a kink has a typical value here. */
  curvature: number
}

const DEFINITIONS = {
  hinge: {task: 'classification', form: 'linear', margin: 1, curvature: 1},
  'squared-hinge': {task: 'classification', form: 'squared', margin: 1, curvature: 2},
  logistic: {task: 'classification', form: 'logistic', margin: 0, curvature: 0.25},
  squared: {task: 'regression', form: 'squared', margin: 0, curvature: 2},
  'epsilon-insensitive': {task: 'regression', form: 'linear', margin: 0, curvature: 1, hasEpsilon: true},
  'squared-epsilon-insensitive': {task: 'regression', form: 'squared', margin: 0, curvature: 2, hasEpsilon: true},
  'one-class': {task: 'one-class', form: 'linear', margin: 0, curvature: 1},
} satisfies Record<string, LossDefinition>

export const DEFAULT_EPSILON = 0.1
export const DEFAULT_NU = 0.5

export type Loss = keyof typeof DEFINITIONS
export const LOSS_DEFINITIONS: Record<Loss, LossDefinition> = DEFINITIONS
export const LOSSES = Object.keys(DEFINITIONS) as Loss[]

/** Whether the loss has a continuous derivative. */
export const isSmooth = (loss: Loss) => LOSS_DEFINITIONS[loss].form !== 'linear'
