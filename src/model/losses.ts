// The losses. Each is a form, which has the formulas, applied to the residual r = t − y·w·x of a task.

/** What a solver may require of a loss: a continuous derivative, or a bounded second derivative. */
export type Trait = 'smooth' | 'boundedCurvature'

export interface FormDefinition extends Record<Trait, boolean> {
  /** The greatest second derivative. Step sizes follow from it, so a form with a kink or no bound has a typical value here. */
  curvature: number
  /** The p with loss(k·r) = kᵖ·loss(r), if there is one. A regression is then solved in the unit of its targets. */
  degree?: number
  /** The value for a class's row. The solvers have their own copy, with the other formulas. */
  value: (r: number) => number
}

/** The formulas of each are a class of the same name in wasm/assembly/block/losses. The build fails if one is missing. */
export const FORMS = {
  linear: {smooth: false, boundedCurvature: true, curvature: 1, degree: 1, value: (r) => Math.max(0, r)},
  squared: {smooth: true, boundedCurvature: true, curvature: 2, degree: 2, value: (r) => Math.max(0, r) ** 2},
  logistic: {
    smooth: true,
    boundedCurvature: true,
    curvature: 0.25,
    value: (r) => Math.max(0, r) + Math.log1p(Math.exp(-Math.abs(r))),
  },
} satisfies Record<string, FormDefinition>

/** The losses of all classes together. Each has a class there too. */
export const JOINT_LOSSES = ['softmax', 'crammer-singer'] as const

export type Form = keyof typeof FORMS
export type JointLoss = (typeof JOINT_LOSSES)[number]
export type TaskName = 'classification' | 'regression' | 'one-class'

interface LossEntry {
  /** What the rows' labels are, and what the model predicts. */
  task: TaskName
  form: Form
  /** The t of the residual. In regression t is the row's target, and r counts on both sides of 0. */
  margin: number
  /** Whether residuals within ε of 0 cost nothing. */
  hasEpsilon?: true
  /** The loss of all classes together that is this one for two classes. */
  joint?: JointLoss
}

const ENTRIES = {
  hinge: {task: 'classification', form: 'linear', margin: 1, joint: 'crammer-singer'},
  'squared-hinge': {task: 'classification', form: 'squared', margin: 1},
  logistic: {task: 'classification', form: 'logistic', margin: 0, joint: 'softmax'},
  squared: {task: 'regression', form: 'squared', margin: 0},
  'epsilon-insensitive': {task: 'regression', form: 'linear', margin: 0, hasEpsilon: true},
  'squared-epsilon-insensitive': {task: 'regression', form: 'squared', margin: 0, hasEpsilon: true},
  'one-class': {task: 'one-class', form: 'linear', margin: 0},
} satisfies Record<string, LossEntry>

export const DEFAULT_EPSILON = 0.1
export const DEFAULT_NU = 0.5

export type Loss = keyof typeof ENTRIES
export type LossDefinition = LossEntry & FormDefinition

export const LOSSES = Object.keys(ENTRIES) as Loss[]
export const LOSS_DEFINITIONS = Object.fromEntries(
  LOSSES.map((loss) => [loss, {...ENTRIES[loss], ...FORMS[ENTRIES[loss].form]}]),
) as Record<Loss, LossDefinition>

export const isSmooth = (loss: Loss) => LOSS_DEFINITIONS[loss].smooth
