// What row weights mean for a sample variance.

/** Row weights count as repeats, unless they are too small to be counts. */
export const degreesOfFreedom = (totalWeight: number) => (totalWeight >= 2 ? totalWeight - 1 : totalWeight)
