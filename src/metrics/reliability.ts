const BINS = 10

export interface ReliabilityBin {
  rows: number
  /** The mean probability given to the outcome. */
  predicted: number
  /** The share of rows that had it. */
  observed: number
}

/** Compares probabilities with what happened, in bins of equal width. */
export class Reliability {
  private readonly sums = Array.from({length: BINS}, () => ({rows: 0, predicted: 0, observed: 0}))

  add(probability: number, happened: boolean, weight: number): void {
    // Infinite scores of several classes leave their probabilities undefined.
    if (Number.isNaN(probability)) return
    const bin = this.sums[Math.min(BINS - 1, Math.floor(BINS * probability))]
    bin.rows += weight
    bin.predicted += weight * probability
    bin.observed += weight * Number(happened)
  }

  /** Those that have rows. */
  bins(): ReliabilityBin[] {
    return this.sums
      .filter(({rows}) => rows > 0)
      .map(({rows, predicted, observed}) => ({rows, predicted: predicted / rows, observed: observed / rows}))
  }
}
