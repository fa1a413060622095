export const SOLVERS = ['auto', 'cocoa', 'proximal', 'newton', 'frank-wolfe', 'sgd', 'ftrl'] as const

/** What `--solver` may say. */
export type SolverChoice = (typeof SOLVERS)[number]
/** What may run. */
export type SolverName = Exclude<SolverChoice, 'auto'>
