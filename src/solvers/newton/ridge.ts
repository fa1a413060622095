// What Newton's method adds to the diagonal of the Hessian, as shares of that diagonal.

/** Under an L1 penalty the Hessian may be singular. Its damping falls by `factor` after a whole step, and grows after a short one. */
const DAMPING = {first: 0.1, most: 1e6, factor: 4}
/** Every ridge is at least this share, so that rounding in the gradient cannot cause a long step. */
const LEAST_RIDGE = {first: 1e-22, growth: 30, most: 1e-12}

export class Ridge {
  /** Checkpoints save this. */
  readonly state = {damping: DAMPING.first, leastRidge: LEAST_RIDGE.first}

  /** For when only rounding is left, and the gap is still not proved. */
  raiseLeast(): void {
    this.state.leastRidge = Math.min(LEAST_RIDGE.most, this.state.leastRidge * LEAST_RIDGE.growth)
  }

  /** `t` is the share of the step that the line search took. */
  review(t: number): void {
    const {state} = this
    const factor = t > 0.9 ? 1 / DAMPING.factor : t > 0.3 ? 1 : DAMPING.factor ** (t > 0.03 ? 1 : 3)
    state.damping = Math.max(state.leastRidge, Math.min(DAMPING.most, state.damping * factor))
  }
}
